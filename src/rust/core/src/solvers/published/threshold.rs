//! Threshold accepting (Fitzenberger and Winker 2007): a random walk over sets of interpolated
//! rows that swaps one row at a time, and accepts a step unless it is worse by more than a
//! threshold that falls to zero.

use crate::error::Result;
use crate::linalg::moved;
use crate::problem::Rows;
use crate::random::Generator;
use crate::simplex::Basis;
use crate::solvers::shared::minima::Point;
use crate::solvers::{Solution, Status, Task};
use rand::RngExt;

const STEPS: usize = 20_000;

/// The swaps whose changes in the objective give the thresholds, and the quantile of those changes
/// at which the thresholds begin.
const TRIAL_SWAPS: usize = 500;
const FIRST_SHARE: f64 = 0.2;

struct Walker<'a> {
    rows: &'a Rows,
    basis: Basis,
    here: Point,
    swaps: usize,
}

impl Walker<'_> {
    /// Tries a random swap and makes it if it raises the objective by at most `threshold`. Returns
    /// the change, unless the new rows would be dependent.
    fn try_swap(&mut self, generator: &mut Generator, threshold: f64) -> Option<f64> {
        let rows = self.rows;
        let (slot, i) = (generator.random_range(0..rows.columns()), generator.random_range(0..rows.len()));
        let edge = self.basis.direction(slot, 1.0);
        let speed = Some(rows.z.row_dot(i, &edge)).filter(|speed| rows.moves(i, 1e-4 * speed))?;
        let step = (rows.y[i] - rows.z.row_dot(i, &self.here.theta)) / speed;
        let next = Point::new(rows, moved(&self.here.theta, step, &edge));
        let change = next.objective - self.here.objective;
        if change <= threshold {
            self.here = next;
            self.basis.pivot(rows, slot, i);
            self.swaps += 1;
            if self.swaps % (20 + rows.columns()) == 0 {
                self.basis = Basis::of(rows, self.basis.members());
            }
            self.basis.interpolate(rows, &mut self.here.theta, |i| rows.y[i]);
        }
        Some(change)
    }
}

pub(crate) fn solve(task: &Task<'_>) -> Result<Solution> {
    let (rows, generator) = (&task.rows, &mut task.generator(0));
    let (basis, theta) = match &task.start {
        Some(start) => {
            let misses: Vec<f64> =
                rows.z.product(start).iter().zip(rows.y.iter()).map(|(t, y)| (t - y).abs()).collect();
            let mut nearest: Vec<usize> = (0..rows.len()).collect();
            nearest.sort_by(|&a, &b| misses[a].total_cmp(&misses[b]));
            task.vertex_through(nearest)
        }
        None => task.random_vertex(generator),
    };
    let mut walker = Walker { rows, basis, here: Point::new(rows, theta), swaps: 0 };

    let mut changes = vec![0.0];
    for _ in (0..TRIAL_SWAPS).take_while(|_| !task.out_of_time()) {
        task.context.check()?;
        changes.extend(walker.try_swap(generator, 0.0).map(f64::abs));
    }
    changes.sort_by(f64::total_cmp);

    let (steps, mut best) = (task.settings.max_iterations.unwrap_or(STEPS), walker.here.clone());
    for step in 0..steps {
        if let Some(status) = task.stop(step, steps)? {
            return Ok(Solution::new(best.theta, status, step));
        }
        let share = FIRST_SHARE * (1.0 - step as f64 / steps as f64).powi(2);
        walker.try_swap(generator, changes[(share * changes.len() as f64) as usize]);
        best.lower_to(walker.here.clone());
    }
    Ok(Solution::new(best.theta, Status::Converged, steps))
}
