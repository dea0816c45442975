//! The search of Stengos and Wang (2007): among all points at which changing one coefficient
//! interpolates one row, move to the lowest, until none is lower. One sorted scan evaluates all
//! the points of a coefficient.

use crate::error::Result;
use crate::simplex::Line;
use crate::solvers::shared::minima::Point;
use crate::solvers::{Solution, Status, Task};

pub(crate) fn solve(task: &Task<'_>) -> Result<Solution> {
    let (rows, axes) = (&task.rows, &task.problem.coordinates.to_theta);
    let mut here = Point::new(rows, task.start_or_zero());
    let (mut sweeps, mut checked) = (0, 0);
    let status = loop {
        if let Some(status) = task.stop(sweeps, 10_000)? {
            break status;
        }
        sweeps += 1;
        let context = task.context.at_most(1 + rows.len() / 1000);
        let scans = context.map(0..rows.columns(), |j, context| {
            let line = Line::new(rows, &here.theta, axes.col_as_slice(j), context)?;
            Ok((line.stops().count(), line.lowest().map(|stop| (stop.change, line.point(stop.step)))))
        })?;
        checked += scans.iter().map(|scan| scan.0).sum::<usize>();
        let lowest = scans.into_iter().filter_map(|scan| scan.1).min_by(|a, b| a.0.total_cmp(&b.0));
        if !lowest.is_some_and(|(_, theta)| here.lower_to(Point::new(rows, theta))) {
            break Status::Converged;
        }
    };
    Ok(Solution::new(here.theta, status, sweeps).with("points_checked", vec![checked as f64]))
}
