//! BRCENS and MBRCENS (Fitzenberger 1994, 1997): the Barrodale-Roberts simplex with the exact
//! directional derivative of Powell's objective. It works on the true data and prices edges per
//! unit of a coefficient or residual, as the tableau does, so that it takes the published path.

use crate::error::Result;
use crate::linalg::{add_scaled, scaled};
use crate::simplex::{Basis, Cone, Line};
use crate::solvers::shared::minima::Point;
use crate::solvers::{Solution, Status, Task};
use crate::stats::weighted_quantile;

/// The slot and direction with the lowest marginal cost among `slots`.
fn cheapest(cone: &Cone, basis: &Basis, slots: impl Iterator<Item = usize>) -> Option<(usize, Vec<f64>)> {
    let edges = slots.flat_map(|slot| [1.0, -1.0].map(|sign| (slot, scaled(sign, basis.edge(slot)))));
    let priced =
        edges.map(|(slot, edge)| (if cone.descends(&edge) { cone.slope(&edge) } else { 0.0 }, slot, edge));
    priced.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, slot, edge)| (slot, edge))
}

fn brcens(task: &Task<'_>, mut theta: Vec<f64>) -> Result<Solution> {
    let (rows, k) = (&task.rows, task.rows.columns());
    let coefficients = || Basis::free(task.problem.coordinates.to_theta.clone());
    let mut basis = coefficients();
    let mut iterations = 0;
    let status = loop {
        if let Some(status) = task.stop(iterations, 1000 + 200 * k)? {
            break status;
        }
        let cone = Cone::at(rows, &theta, task.context)?;
        // The first stage exchanges coefficients for rows, the second rows for rows.
        let first_stage = !basis.is_complete();
        let slots = (0..k).filter(|&slot| !first_stage || basis.slots[slot].is_none());
        let best = cheapest(&cone, &basis, slots.take_while(|_| task.context.check().is_ok()));
        task.context.check()?;
        let Some((slot, edge)) = best else { break Status::Converged };
        let stop_along = |direction: &[f64]| -> Result<_> {
            let line = Line::new(rows, &theta, direction, task.context)?;
            Ok(line.first_minimum(cone.flat).map(|stop| (line.point(stop.step), stop.row)))
        };
        if cone.descends(&edge) || first_stage {
            let unit = basis.direction(slot, 1.0);
            let tied = cone.interpolated.iter().find(|&&i| rows.moves(i, 1e-3 * rows.z.row_dot(i, &unit)));
            let mut next = tied.filter(|_| !cone.descends(&edge)).map(|&i| (theta.clone(), i));
            for sign in [1.0, -1.0] {
                if next.is_none() {
                    next = stop_along(&scaled(sign, &edge))?;
                }
            }
            let Some((point, row)) = next else { break Status::IterationLimit };
            theta = point;
            basis.pivot(rows, slot, row);
            basis.interpolate(rows, &mut theta, |i| rows.y[i]);
        } else {
            // No edge of this basis descends, but one of another basis of the tied rows may.
            let escape = cone.descent(task.context)?.map(|direction| stop_along(&direction));
            let Some((point, _)) = escape.transpose()?.flatten() else { break Status::Converged };
            theta = point;
            basis = coefficients();
            Cone::at(rows, &theta, task.context)?.interpolated.iter().for_each(|&i| basis.admit(rows, i));
        }
        iterations += 1;
    };
    Ok(Solution::new(theta, status, iterations))
}

pub(crate) fn solve(task: &Task<'_>) -> Result<Solution> {
    brcens(task, task.start_or_zero())
}

/// Moves the intercept so that `share` of the residuals lie on the side away from the limit.
fn shifted(task: &Task<'_>, mut theta: Vec<f64>, share: f64) -> Vec<f64> {
    let (rows, side) = (&task.rows, -task.problem.orientation());
    let fitted = rows.z.product(&theta);
    let mut residuals: Vec<(f64, f64)> =
        (0..rows.len()).map(|i| (side * (rows.y[i] - fitted[i]), rows.weight[i])).collect();
    add_scaled(
        &mut theta,
        side * weighted_quantile(&mut residuals, share),
        &rows.projection(&vec![1.0; rows.len()]),
    );
    theta
}

pub(crate) fn solve_modified(task: &Task<'_>) -> Result<Solution> {
    let [second_share, third_share, shrinkage] = task.settings.restarts;
    let first = solve(task)?;
    let second = brcens(task, shifted(task, first.theta.clone(), second_share))?;
    let mut shrunk = scaled(shrinkage, &second.theta);
    add_scaled(&mut shrunk, 1.0 - shrinkage, &task.problem.coordinates.zero());
    let third = brcens(task, shifted(task, shrunk, third_share))?;

    let iterations = first.iterations + second.iterations + third.iterations;
    let (mut best, mut status) = (Point::new(&task.rows, first.theta), first.status);
    for other in [second, third] {
        if best.lower_to(Point::new(&task.rows, other.theta)) {
            status = other.status;
        }
    }
    Ok(Solution::new(best.theta, status, iterations))
}
