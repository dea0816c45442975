//! The default: descend from the three-step estimate to a local minimum, and look for a better
//! one nearby. Minima farther off are ignored on purpose, since under heavy censoring the
//! lowest is often a steep plane through a few extreme rows.

mod shake;
mod start;

use crate::context::Context;
use crate::error::Result;
use crate::problem::{Assessment, Rows};
use crate::simplex::{self, Vertex, band_size, descend, settle};
use crate::solvers::{Solution, Status, Task};
use start::Anchor;

/// Informative rows per coefficient. Below `SCARCE`, a lower objective says nothing about the
/// quality of an estimate; from `SOUND` on it does.
const SCARCE: f64 = 10.0;
const SOUND: f64 = 25.0;

/// The multiplications that the shakes of one quantile may take.
const SHAKE_WORK: f64 = 2e8;

/// A local minimum, with what it rests on.
#[derive(Clone)]
struct Minimum {
    vertex: Vertex,
    informative: Rows,
    /// The informative rows per coefficient, and their total weight.
    information: f64,
    support: f64,
    objective: f64,
    /// Whether it puts a row on a limit that its response is not on.
    touches_limit: bool,
}

impl Minimum {
    fn new(rows: &Rows, vertex: Vertex, context: Context<'_>) -> Result<Self> {
        let Assessment { objective, informative, touches_limit } = rows.assess(&vertex.theta, context)?;
        let information = informative.count_active() as f64 / rows.columns() as f64;
        let support = informative.weight.iter().sum();
        Ok(Self { vertex, informative, information, support, objective, touches_limit })
    }

    fn below(task: &Task<'_>, rows: &Rows, start: &Vertex) -> Result<Self> {
        Self::new(rows, descend(rows, start, band_size(rows, 1.0), task.context)?, task.context)
    }
}

/// How many of `wanted` descents on a band of `size` rows the budget allows.
fn affordable(task: &Task<'_>, wanted: usize, size: usize) -> u64 {
    let k = task.rows.columns() as f64;
    (wanted as f64).min(SHAKE_WORK / (k * k * size.min(task.rows.len()) as f64)) as u64
}

fn anchored_minimum(task: &Task<'_>) -> Result<(Minimum, Option<Anchor>)> {
    let (rows, context) = (&task.rows, task.context);
    if rows.is_convex() {
        let start = task.start.clone().unwrap_or_else(|| vec![0.0; rows.columns()]);
        return Ok((Minimum::new(rows, simplex::solve(rows, &Vertex::at(start), context)?, context)?, None));
    }
    let (first, anchor) = match &task.start {
        Some(start) => (Minimum::below(task, rows, &Vertex::at(start.clone()))?, None),
        None => start::first_minimum(task)?,
    };
    let best = shake::improve(task, first)?;
    if !best.touches_limit {
        return Ok((best, anchor));
    }
    Ok((Minimum::new(rows, settle(rows, best.vertex, context)?, context)?, anchor))
}

pub(super) fn minimum(task: &Task<'_>) -> Result<Vertex> {
    Ok(anchored_minimum(task)?.0.vertex)
}

pub(super) fn solve(task: &Task<'_>) -> Result<Solution> {
    let (minimum, anchor) = anchored_minimum(task)?;
    let distance = match anchor {
        Some(anchor) => anchor.left_behind(&minimum, task.context)?,
        None => None,
    };
    let mut solution = Solution::from(minimum.vertex);
    solution.assessed = Some((minimum.objective, minimum.informative));
    solution.certified = solution.status == Status::Converged && task.rows.is_convex();
    solution.details.extend(distance.map(|distance| ("far_from_start", vec![distance])));
    Ok(solution)
}
