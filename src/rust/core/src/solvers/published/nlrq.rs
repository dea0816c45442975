//! NLRQ (Koenker and Park 1996) and MNLRQ (Fitzenberger 1997): linearise the clamped fit, take
//! affine-scaling steps in the dual of that linear problem, and search along the primal direction
//! that they imply.

use crate::error::Result;
use crate::linalg::{Spectrum, add_scaled, moved, norm};
use crate::random::{normals, stream};
use crate::simplex::Line;
use crate::solvers::shared::minima::Point;
use crate::solvers::{Solution, Status, Task};

/// Dual steps per iteration, and the share of the way to the boundary that each goes.
const DUAL_STEPS: usize = 2;
const DAMPING: f64 = 0.97;

/// The relative fall in the objective below which an iteration has failed to improve.
const TOLERANCE: f64 = 1e-11;

/// The most assignments of tied rows that MNLRQ tries at one point.
const ASSIGNMENTS: u64 = 256;

/// The iterations that it gives each. MNLRQ is to stop only at a local minimum, and from a kink
/// the dual needs several before it points downhill.
const ATTEMPTS: usize = 5;

#[derive(Clone)]
struct Iterate {
    point: Point,
    /// One per row, between `tau - 1` and `tau`.
    dual: Vec<f64>,
}

/// The least-squares coefficients and residuals of `values` on the Jacobian, whose rows are those
/// of the design times `slopes`, under `weights`.
fn regress(task: &Task<'_>, slopes: &[f64], weights: &[f64], values: &[f64]) -> Result<(Vec<f64>, Vec<f64>)> {
    let (z, n) = (&task.rows.z, values.len());
    let gram =
        z.gram(&(0..n).map(|i| weights[i] * slopes[i] * slopes[i]).collect::<Vec<_>>(), task.context)?;
    let moments = z.combine(&(0..n).map(|i| weights[i] * slopes[i] * values[i]).collect::<Vec<_>>());
    let coefficients = Spectrum::of(&gram)?.solve(&moments);
    let residuals = z
        .product(&coefficients)
        .iter()
        .enumerate()
        .map(|(i, fitted)| values[i] - slopes[i] * fitted)
        .collect();
    Ok((coefficients, residuals))
}

/// One iteration, in which the fitted values of the rows marked `moving` follow the coefficients.
fn iterate(task: &Task<'_>, here: &Iterate, fitted: &[f64], moving: &[bool]) -> Result<Iterate> {
    let (rows, tau, n) = (&task.rows, task.rows.tau, task.rows.len());
    let slopes: Vec<f64> = (0..n).map(|i| rows.weight[i] * f64::from(moving[i])).collect();
    let residuals: Vec<f64> = (0..n)
        .map(|i| rows.weight[i] * (rows.y[i] - fitted[i].max(rows.lower[i]).min(rows.upper[i])))
        .collect();

    // Restore the dual constraint under the new Jacobian, and shrink back into the box.
    let mut dual = regress(task, &slopes, &vec![1.0; n], &here.dual)?.1;
    let reach = dual.iter().fold(0.0, |reach: f64, value| reach.max(value / tau).max(value / (tau - 1.0)));
    if reach >= 1.0 {
        dual.iter_mut().for_each(|value| *value /= reach * (1.0 + 1e-7));
    }
    let mut direction = Vec::new();
    for _ in 0..DUAL_STEPS {
        let room: Vec<f64> = dual.iter().map(|value| (tau - value).min(1.0 - tau + value).powi(2)).collect();
        let (coefficients, mut step) = regress(task, &slopes, &room, &residuals)?;
        step.iter_mut().zip(&room).for_each(|(step, room)| *step *= room);
        let speed = (0..n).fold(1e-300, |speed: f64, i| {
            speed.max(step[i] / (tau - dual[i])).max(step[i] / (tau - 1.0 - dual[i]))
        });
        add_scaled(&mut dual, DAMPING / speed, &step);
        direction = coefficients;
    }

    let (mut point, length) = (here.point.clone(), norm(&direction));
    if length > 0.0 && length.is_finite() {
        let line = Line::new(rows, &here.point.theta, &direction, task.context)?;
        let kinks = line.stops().filter(|stop| stop.step > 0.0 && stop.step < length);
        let lowest = kinks.min_by(|a, b| a.change.total_cmp(&b.change)).map(|stop| stop.step);
        for step in lowest.into_iter().chain([length]) {
            point.lower_to(Point::new(rows, line.point(step)));
        }
    }
    Ok(Iterate { point, dual })
}

fn advances(next: &Iterate, here: &Iterate) -> bool {
    next.point.objective < here.point.objective * (1.0 - TOLERANCE)
}

/// MNLRQ: the first assignment of the `tied` rows to one side of their limit that advances.
fn reassign(
    task: &Task<'_>,
    here: &Iterate,
    fitted: &[f64],
    moving: &[bool],
    tied: &[usize],
) -> Result<Option<Iterate>> {
    let (rows, mut moving) = (&task.rows, moving.to_vec());
    let many = tied.len() > 4 * rows.columns();
    let count = if many { 4 * rows.columns() as u64 } else { 1 << tied.len().min(63) }.min(ASSIGNMENTS);
    for assignment in (0..count).take_while(|_| !task.out_of_time()) {
        if many || tied.len() > ASSIGNMENTS.ilog2() as usize {
            // Too many to enumerate: a tiny move of the coefficients decides their sides.
            let theta = moved(&here.point.theta, 1e-6, &normals(&mut stream(0, assignment), rows.columns()));
            tied.iter().for_each(|&i| moving[i] = rows.informs(i, rows.z.row_dot(i, &theta), 0.0));
        } else {
            tied.iter().enumerate().for_each(|(bit, &i)| moving[i] = assignment >> bit & 1 == 1);
        }
        let mut next = here.clone();
        for _ in 0..ATTEMPTS {
            next = iterate(task, &next, fitted, &moving)?;
            if advances(&next, here) {
                return Ok(Some(next));
            }
            next.point = here.point.clone();
        }
    }
    Ok(None)
}

pub(crate) fn solve(task: &Task<'_>, modified: bool) -> Result<Solution> {
    let rows = &task.rows;
    let mut here = Iterate { point: Point::new(rows, task.start_or_zero()), dual: vec![0.0; rows.len()] };
    let mut iterations = 0;
    let status = loop {
        if let Some(status) = task.stop(iterations, 200)? {
            break status;
        }
        iterations += 1;
        let (fitted, tolerance) = (rows.z.product(&here.point.theta), rows.tolerance(&here.point.theta));
        let moving: Vec<bool> = (0..rows.len()).map(|i| rows.informs(i, fitted[i], -tolerance)).collect();
        let mut next = Some(iterate(task, &here, &fitted, &moving)?).filter(|next| advances(next, &here));
        if next.is_none() && modified {
            let tied: Vec<usize> =
                (0..rows.len()).filter(|&i| moving[i] && !rows.informs(i, fitted[i], tolerance)).collect();
            next = reassign(task, &here, &fitted, &moving, &tied)?;
        }
        let Some(next) = next else { break Status::Converged };
        here = next;
    };
    Ok(Solution::new(here.point.theta, status, iterations))
}
