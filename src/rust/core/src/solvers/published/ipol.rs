//! IPOL (Fitzenberger 1997): some global minimum passes through as many rows as there are
//! coefficients, so try every such set. The sets that share all rows but one lie on a line, and
//! one scan of that line evaluates them all.

use crate::error::{Error, Result};
use crate::problem::Rows;
use crate::simplex::{Flat, Line, subsets};
use crate::solvers::shared::minima::Minima;
use crate::solvers::{Solution, Status, Task};

/// Lines times rows.
pub(crate) fn work(rows: &Rows) -> f64 {
    subsets(rows.len(), rows.columns() - 1) * rows.len() as f64
}

/// The lowest point of each line, for the lines on which that is lowest; and the number of lines.
pub(crate) fn enumerate(task: &Task<'_>) -> Result<(Minima, usize)> {
    let rows = &task.rows;
    let (all, whole) = ((0..rows.len()).collect::<Vec<_>>(), Flat::whole(rows.columns()));
    let depth = rows.columns() - 1;
    let parts = task.context.map(0..if depth == 0 { 1 } else { rows.len() }, |first, context| {
        let (mut lowest, mut lines) = (Minima::default(), 0);
        let mut scan = |flat: &Flat| {
            let line = Line::new(rows, &flat.point, &flat.directions[0], context)?;
            if let Some(stop) = line.lowest().filter(|stop| lowest.admits(line.objective + stop.change)) {
                lowest.insert(rows, line.point(stop.step));
            }
            lines += 1;
            Ok(())
        };
        if depth == 0 {
            scan(&whole)?;
        } else if let Some(part) = whole.through(rows, first) {
            part.each_subset(rows, &all[first + 1..], depth - 1, &mut scan)?;
        }
        Ok((lowest, lines))
    })?;
    let lines = parts.iter().map(|part| part.1).sum();
    Ok((parts.into_iter().map(|part| part.0).collect(), lines))
}

pub(crate) fn solve(task: &Task<'_>) -> Result<Solution> {
    let (needed, allowed) = (work(&task.rows), task.settings.max_work);
    if needed > allowed {
        return Err(Error::TooMuchWork { needed, allowed });
    }
    let (lowest, lines) = enumerate(task)?;
    let best = lowest.best().ok_or(Error::Singular("The design"))?;
    let unique = lowest
        .points()
        .nth(1)
        .is_none_or(|second| second.objective > best.objective * (1.0 + 1e-10) + task.rows.tie);
    let solution =
        Solution::new(best.theta.clone(), Status::Converged, lines).with("unique", vec![f64::from(unique)]);
    Ok(Solution { certified: true, ..solution })
}
