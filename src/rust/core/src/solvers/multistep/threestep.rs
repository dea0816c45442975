//! The three-step estimator (Chernozhukov and Hong 2002): ordinary quantile regressions on rows
//! that first a probit, then the first regression, place safely inside their limits.

use crate::context::Context;
use crate::error::Result;
use crate::problem::{Rows, improves};
use crate::simplex::{self, Vertex, band_size, descend};
use crate::solvers::shared::pilot::Rung;
use crate::solvers::{Solution, Task};
use crate::stats::{order_statistic, weighted_quantile};

/// The fewest rows per coefficient that a step keeps, if there are so many.
const FEWEST_ROWS: usize = 2;

/// The rows with a margin above `tolerance`, less the share `trim` of them with the smallest.
/// If those are too few, the rows with the largest margins.
pub(crate) fn safest(rows: &Rows, margins: &[f64], trim: f64, tolerance: f64) -> Rows {
    let mut inside: Vec<(f64, f64)> =
        (0..rows.len()).filter(|&i| margins[i] > tolerance).map(|i| (margins[i], rows.weight[i])).collect();
    let mut cut = weighted_quantile(&mut inside, trim);
    let fewest = FEWEST_ROWS * rows.columns();
    if inside.iter().filter(|pair| pair.0 >= cut - tolerance).count() < fewest {
        cut = order_statistic(&mut margins.to_vec(), rows.len().saturating_sub(fewest));
    }
    rows.select(|i| margins[i] >= cut - tolerance)
}

/// Where the `selected` rows lack rank, lets all rows settle the directions left open, with
/// weights too small to affect the others.
pub(crate) fn complete(all: &Rows, selected: &Rows, vertex: Vertex, context: Context<'_>) -> Result<Vertex> {
    if vertex.basis.len() == all.columns() || selected.null_space(context)?.ncols() == 0 {
        return Ok(vertex);
    }
    let weights =
        selected.weight.iter().zip(all.weight.iter()).map(|(own, any)| own.max(1e-7 * any)).collect();
    descend(&selected.with_weights(weights), &vertex, band_size(all, 1.0), context)
}

/// The estimate on one rung, and the shares of the weight in the second and third step.
pub(crate) fn estimate(task: &Task<'_>, rung: &Rung, tau: f64) -> Result<(Vertex, Vec<f64>)> {
    let (rows, context, [first_trim, second_trim]) = (rung.at(tau), task.context, task.settings.trim);
    let plain = rows.without_limits();
    let censoring = rung.censoring(context)?;
    let margins: Vec<f64> = (0..rows.len()).map(|i| censoring.margin(i, rows.tau)).collect();
    let first = safest(&plain, &margins, first_trim, 1e-9);
    let second = simplex::solve(&first, &Vertex::at(vec![0.0; rows.columns()]), context)?;
    let second = complete(&plain, &first, second, context)?;

    let mut margins = rows.z.product(&second.theta);
    margins.iter_mut().enumerate().for_each(|(i, t)| *t = (*t - rows.lower[i]).min(rows.upper[i] - *t));
    let refined = safest(&plain, &margins, second_trim, rows.tolerance(&second.theta));
    let third = descend(&refined, &second, band_size(&refined, 1.0), context)?;
    let third = complete(&plain, &refined, third, context)?;

    let total = |rows: &Rows| rows.weight.iter().sum::<f64>();
    let shares = vec![total(&first) / total(&rows), total(&refined) / total(&rows)];
    let better = improves(rows.objective(&third.theta), rows.objective(&second.theta));
    Ok((if better { third } else { Vertex { pivots: third.pivots, ..second } }, shares))
}

pub(crate) fn solve(task: &Task<'_>) -> Result<Solution> {
    let (vertex, shares) = estimate(task, &task.pilot.rungs()?[0], task.rows.tau)?;
    Ok(Solution::from(vertex).with("selected", shares))
}
