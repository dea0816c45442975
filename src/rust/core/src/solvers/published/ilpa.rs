//! ILPA (Buchinsky 1994) and MILPA (Fitzenberger 1994): run an ordinary quantile regression on the
//! rows that the last one placed inside their limits, until those rows stay the same.

use crate::error::Result;
use crate::simplex::{self, Vertex};
use crate::solvers::shared::minima::Point;
use crate::solvers::{Solution, Status, Task};

/// MILPA differs from ILPA in keeping the rows that lie exactly on a limit.
pub(crate) fn solve(task: &Task<'_>, keep_rows_on_limit: bool) -> Result<Solution> {
    let (rows, plain) = (&task.rows, task.rows.without_limits());
    let inside = |theta: &[f64]| -> Vec<bool> {
        let margin = rows.tolerance(theta) * if keep_rows_on_limit { -1.0 } else { 1.0 };
        rows.z.product(theta).iter().enumerate().map(|(i, &fitted)| rows.informs(i, fitted, margin)).collect()
    };
    let mut here = Vertex::at(task.start_or_zero());
    let (mut best, mut seen) = (None::<Point>, Vec::new());
    let status = loop {
        let mut kept = inside(&here.theta);
        if !kept.contains(&true) {
            // The papers leave an empty set open. All rows are the only neutral choice.
            kept.fill(true);
        }
        if seen.last() == Some(&kept) {
            return Ok(Solution::new(here.theta, Status::Converged, seen.len()));
        }
        if seen.contains(&kept) {
            break Status::Oscillating;
        }
        if let Some(status) = task.stop(seen.len(), 20)? {
            break status;
        }
        here = simplex::solve(&plain.select(|i| kept[i]), &here, task.context)?;
        let point = Point::new(rows, here.theta.clone());
        best.get_or_insert_with(|| point.clone()).lower_to(point);
        seen.push(kept);
    };
    Ok(Solution::new(best.map_or(here.theta, |best| best.theta), status, seen.len()))
}
