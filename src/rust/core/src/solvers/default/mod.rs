//! The default: descend from the three-step estimate to a local minimum, and look for a better
//! one nearby. Minima farther off are ignored on purpose, since under heavy censoring the
//! lowest is often a steep plane through a few extreme rows.

use crate::error::Result;
use crate::linalg::moved;
use crate::problem::{Rows, improves};
use crate::random::stream;
use crate::simplex::{self, Ending, Survey, THINNING, Vertex, band_size, descend, settle, walk_within};
use crate::solvers::multistep::threestep;
use crate::solvers::shared::precision::Precision;
use crate::solvers::{Solution, Status, Task};

/// Informative rows per coefficient. Below `SCARCE`, a lower objective says nothing about the
/// quality of an estimate; from `SOUND` on it does; beyond `AMPLE`, neighbouring minima differ
/// by next to nothing.
const SCARCE: f64 = 10.0;
const SOUND: f64 = 25.0;
const AMPLE: f64 = 2500.0;

/// Informative weights within this ratio of each other count as equal support.
const SAME_SUPPORT: f64 = 0.9;

/// The share of its informative weight that a shake must keep, unless information is plentiful.
const KEPT_SUPPORT: f64 = 0.95;

/// The multiplications that the shakes of one quantile may take.
const SHAKE_WORK: f64 = 1e9;

/// A local minimum, with what it rests on.
struct Minimum {
    vertex: Vertex,
    informative: Rows,
    /// The informative rows per coefficient, and their total weight.
    information: f64,
    support: f64,
}

impl Minimum {
    fn new(rows: &Rows, vertex: Vertex) -> Self {
        let informative = rows.informative(&vertex.theta);
        let information = informative.count_active() as f64 / rows.columns() as f64;
        Self { vertex, information, support: informative.weight.iter().sum(), informative }
    }

    fn below(task: &Task<'_>, rows: &Rows, start: &Vertex) -> Result<Self> {
        Ok(Self::new(rows, descend(rows, start, band_size(rows, 1.0), task.context)?))
    }
}

/// How many of `wanted` descents on a band of `size` rows the budget allows.
fn affordable(task: &Task<'_>, wanted: usize, size: usize) -> u64 {
    let k = task.rows.columns() as f64;
    (wanted as f64).min(SHAKE_WORK / (k * k * size.min(task.rows.len()) as f64)) as u64
}

/// A start for all rows: the minimum at a quantile a quarter of the way to the uncensored end.
fn neighbouring_start(task: &Task<'_>) -> Result<Vertex> {
    let (tau, rung) = (task.rows.tau, &task.pilot.rungs()?[0]);
    let rows = rung.at(tau + 0.25 * (f64::from(task.problem.orientation() > 0.0) - tau));
    let (start, _) = threestep::estimate(task, rung, rows.tau)?;
    Ok(Minimum::below(task, &rows, &start)?.vertex)
}

/// The minimum below the three-step estimate `start` of all rows. Where information is short,
/// other starts are tried too, and a minimum that rests on clearly more rows is preferred.
fn well_supported(task: &Task<'_>, start: &Vertex) -> Result<Minimum> {
    let (rows, context) = (&task.rows, task.context);
    let mut best = Minimum::below(task, rows, start)?;
    let anchor = Minimum::new(rows, start.clone());
    let size = band_size(rows, 1.0);
    let tries = affordable(task, task.settings.shakes, size);
    let total: f64 = rows.weight.iter().sum();
    if best.information.min(anchor.information) >= SOUND || best.support >= SAME_SUPPORT * total || tries == 0
    {
        return Ok(best);
    }
    let neighbour = Minimum::below(task, rows, &neighbouring_start(task)?)?;
    if neighbour.information >= SOUND
        && improves(rows.objective(&neighbour.vertex.theta), rows.objective(&best.vertex.theta))
    {
        return Ok(neighbour);
    }
    if best.information >= SOUND {
        return Ok(best);
    }
    let precision = Precision::at(&anchor.informative, &start.theta, context)?;
    let shaken = |number: u64| Vertex::at(moved(&start.theta, 1.0, &precision.draw(&mut stream(1, number))));
    let ignoring_limits = simplex::solve(&rows.without_limits(), start, context)?;
    let others =
        (0..tries).map(shaken).chain([ignoring_limits]).map(|start| Minimum::below(task, rows, &start));
    let (ceiling, mut bar) = (rows.objective(&start.theta), best.support / SAME_SUPPORT);
    for other in std::iter::once(Ok(neighbour)).chain(others) {
        let other = other?;
        if other.support > bar * (1.0 + 1e-9) && improves(rows.objective(&other.vertex.theta), ceiling) {
            (bar, best) = (other.support, other);
        }
    }
    Ok(best)
}

/// The minimum that the shakes start from. A large problem is solved on its thinnest sound
/// sample, and that solution is carried up through the larger ones.
fn first_minimum(task: &Task<'_>) -> Result<Minimum> {
    let (tau, rungs) = (task.rows.tau, task.pilot.rungs()?);
    for level in (1..rungs.len()).rev() {
        let (start, _) = threestep::estimate(task, &rungs[level], tau)?;
        let Minimum { mut vertex, information, .. } = Minimum::below(task, &rungs[level].at(tau), &start)?;
        if information >= SOUND {
            for rung in rungs[..level].iter().rev() {
                let rows = rung.at(tau);
                let size = band_size(&rows, (THINNING - 1.0).sqrt());
                vertex = descend(&rows, &vertex.lifted(&rung.sampled), size, task.context)?;
            }
            return Ok(Minimum::new(&task.rows, vertex));
        }
    }
    well_supported(task, &threestep::estimate(task, &rungs[0], tau)?.0)
}

/// The lowest minimum near `first` that `count` shakes of about `errors` standard errors find,
/// starting from `best`.
fn shake(task: &Task<'_>, first: &Minimum, mut best: Vertex, count: usize, errors: f64) -> Result<Vertex> {
    let (rows, centre, context) = (&task.rows, &first.vertex.theta, task.context);
    let size = band_size(&first.informative, 1.5 * errors);
    let (band, index) = if 2 * size < rows.len() {
        Survey::of(rows, &best.jittered, context)?.band(rows, size, &[])?
    } else {
        (rows.clone(), (0..rows.len()).collect())
    };
    if band.is_convex() {
        return Ok(best);
    }
    let precision = Precision::at(&first.informative, centre, context)?;
    let radius = ((first.information - SCARCE) / (2.0 * (SOUND - SCARCE))).min(3.0);
    let near = |vertex: &Vertex| {
        vertex.ending == Ending::Minimum && precision.distance(&vertex.theta, centre) <= radius
    };
    let (mut lowest, mut lowest_in_band) = (rows.objective(&best.theta), band.objective(&best.theta));
    let mut generator = stream(0, count as u64);
    for number in (0..affordable(task, count, size)).take_while(|_| !task.out_of_time()) {
        let step = errors * [1.0, 2.0, 0.5][number as usize % 3];
        let start = Vertex {
            pivots: best.pivots,
            ..Vertex::at(moved(&best.theta, step, &precision.draw(&mut generator)))
        };
        let found = walk_within(&band, &index, &start, context)?;
        best.pivots = found.pivots;
        if near(&found) && improves(band.objective(&found.theta), lowest_in_band) {
            let found = Minimum::new(rows, descend(rows, &found, size / 4, context)?);
            let supported = first.information >= 2.0 * SOUND || found.support >= KEPT_SUPPORT * first.support;
            let objective = rows.objective(&found.vertex.theta);
            if near(&found.vertex) && supported && improves(objective, lowest) {
                (lowest, lowest_in_band, best) =
                    (objective, band.objective(&found.vertex.theta), found.vertex);
            }
        }
    }
    Ok(best)
}

/// Shakes as hard as the information allows.
fn improve(task: &Task<'_>, first: &Minimum) -> Result<Vertex> {
    let (rows, count) = (&task.rows, task.settings.shakes);
    let trust = ((first.information - SCARCE) / (SOUND - SCARCE)).min(1.0);
    if trust <= 0.0 || count == 0 || first.information > AMPLE {
        return Ok(first.vertex.clone());
    }
    let best = shake(task, first, first.vertex.clone(), count, trust)?;
    // A real gain shows a rough surface, on which more and wider shakes pay.
    let rough = rows.objective(&best.theta) < (1.0 - 1e-5) * rows.objective(&first.vertex.theta);
    if rough { shake(task, first, best, count.saturating_mul(2), 2.0 * trust) } else { Ok(best) }
}

pub(super) fn minimum(task: &Task<'_>) -> Result<Vertex> {
    let (rows, context) = (&task.rows, task.context);
    if rows.is_convex() {
        return simplex::solve(
            rows,
            &Vertex::at(task.start.clone().unwrap_or_else(|| vec![0.0; rows.columns()])),
            context,
        );
    }
    let first = match &task.start {
        Some(start) => Minimum::below(task, rows, &Vertex::at(start.clone()))?,
        None => first_minimum(task)?,
    };
    settle(rows, improve(task, &first)?, context)
}

pub(super) fn solve(task: &Task<'_>) -> Result<Solution> {
    let solution = Solution::from(minimum(task)?);
    Ok(Solution { certified: solution.status == Status::Converged && task.rows.is_convex(), ..solution })
}
