//! The global minimum: by enumeration where that is cheap, otherwise by rounds of independent
//! chains of descents. Rounds have a fixed size, so the result does not depend on the threads.

mod chain;

use crate::error::Result;
use crate::simplex::{Vertex, band_size, descend, settle};
use crate::solvers::published::ipol;
use crate::solvers::shared::minima::{Minima, Point};
use crate::solvers::{Solution, Status, Task, default};
use chain::Chain;

/// The lines times rows up to which enumeration takes about a second.
const CHEAP_ENUMERATION: f64 = 3e7;

const CHAINS: usize = 8;
const DESCENTS_PER_CHAIN: usize = 25;

/// The default number of descents: more for more coefficients, fewer where each is costly.
fn default_descents(task: &Task<'_>) -> usize {
    let (n, k) = (task.rows.len() as f64, task.rows.columns() as f64);
    (50.0 * k.powi(3)).max(800.0).min(1e9 / (n * k * k)).max(CHAINS as f64) as usize
}

/// The lowest points overall, and the lowest that rest on enough rows.
#[derive(Default)]
struct Found {
    lowest: Minima,
    supported: Minima,
}

impl Found {
    fn add(&mut self, task: &Task<'_>, point: Point) {
        if self.supported.admits(point.objective) {
            let informative = task.problem.count(&task.rows.informative(&point.theta));
            if !task.problem.is_thin(informative) {
                self.supported.add(point.clone());
            }
        }
        self.lowest.add(point);
    }
}

fn search(task: &Task<'_>, first: &Point, found: &mut Found) -> Result<(Status, usize)> {
    let unlimited = task.settings.time_limit.map(|_| usize::MAX);
    let budget = task.settings.max_iterations.or(unlimited).unwrap_or_else(|| default_descents(task));
    let mut spent = 0;
    for round in 0.. {
        if spent >= budget || task.out_of_time() {
            break;
        }
        let length = (budget - spent).div_ceil(CHAINS).min(DESCENTS_PER_CHAIN);
        let chains = task.context.map(round * CHAINS..(round + 1) * CHAINS, |number, context| {
            let task = Task { context, ..task.clone() };
            let mut chain = Chain::new(&task, number);
            let start = match number % CHAINS {
                0 => found.lowest.best().unwrap_or(first).theta.clone(),
                1 => found.supported.best().unwrap_or(first).theta.clone(),
                2 | 3 => chain.one_of(&found.lowest).unwrap_or(first).theta.clone(),
                4 | 5 => chain.through_random_rows(),
                _ => chain.through_extreme_rows()?,
            };
            chain.run(start, length)
        })?;
        spent += chains.iter().map(Vec::len).sum::<usize>();
        chains.into_iter().flatten().for_each(|point| found.add(task, point));
    }
    Ok((if spent < budget { Status::TimeLimit } else { Status::Converged }, spent))
}

pub(super) fn solve(task: &Task<'_>) -> Result<Solution> {
    let (rows, context) = (&task.rows, task.context);
    let first = Point::new(rows, default::minimum(&Task { deadline: None, ..task.clone() })?.theta);
    let mut found = Found::default();
    found.add(task, first.clone());
    let (certified, (status, iterations)) = if rows.is_convex() {
        (true, (Status::Converged, 0))
    } else if task.settings.exact && ipol::work(rows) <= CHEAP_ENUMERATION.min(task.settings.max_work) {
        let (lowest, lines) = ipol::enumerate(task)?;
        for point in lowest.points() {
            let mut below = Point::new(
                rows,
                descend(rows, &Vertex::at(point.theta.clone()), band_size(rows, 1.0), context)?.theta,
            );
            below.lower_to(point.clone());
            found.add(task, below);
        }
        (true, (Status::Converged, lines))
    } else {
        (false, search(task, &first, &mut found)?)
    };

    let mut best = first.clone();
    if let Some(lowest) = found.lowest.best() {
        best.lower_to(Point::new(rows, settle(rows, Vertex::at(lowest.theta.clone()), context)?.theta));
    }
    let mut table = Vec::new();
    for point in [&best, &first].into_iter().chain(found.lowest.points()).chain(found.supported.points()) {
        let informative = task.problem.count(&rows.informative(&point.theta));
        let thin = f64::from(task.problem.is_thin(informative));
        table.extend([task.problem.objective(rows, &point.theta), informative as f64, thin]);
        table.extend(task.problem.coordinates.coefficients(&point.theta));
    }
    Ok(Solution { certified, ..Solution::new(best.theta, status, iterations).with("minima", table) })
}
