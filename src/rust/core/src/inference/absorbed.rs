//! Inference on the slopes of a model with fixed effects.
//!
//! The slopes' part of the sandwich with all dummies is the sandwich of the design with the dummies
//! partialled out under the density weights (Frisch, Waugh and Lovell). So only the design changes.

use super::{Density, Estimates, Plan, Quantile};
use crate::context::Context;
use crate::error::{Result, require};
use crate::linalg::add_scaled;
use crate::problem::{Factors, Problem};
use crate::simplex::Ending;
use crate::simplex::absorbed::{Frame, Start};
use crate::solvers::absorbed::slopes;
use std::ops::Range;
use std::sync::Arc;

/// For the robust density: how many rows near the quantile a level's plain mean counts for.
const PRIOR_ROWS: f64 = 20.0;

/// The wide coefficients and the effects of the main levels of quantile number `position`, in working units.
pub(super) fn working_effects(
    estimates: &Estimates<'_>,
    problem: &Problem,
    factors: &Factors,
    position: usize,
) -> Start {
    let (coordinates, k) = (&problem.coordinates, problem.rows.columns());
    let (coefficients, count) = (&estimates.coefficients[position * k..][..k], factors.main_levels());
    let size = count + factors.other_levels();
    let (main, others) = estimates.effects[position * size..][..size].split_at(count);
    let (unit, baseline) = (coordinates.response_unit, coordinates.baseline(coefficients));
    let wide = others.iter().map(|effect| effect / unit).chain(coordinates.theta(coefficients)).collect();
    Start { wide, effects: main.iter().map(|effect| (effect - baseline) / unit).collect() }
}

/// Replaces the design of `quantile` by what is left of it beside the dummies, given its `densities`.
///
/// A level may have only a row or two near the quantile. Centring on those would double the variance
/// of its regressors, so the robust density leans towards the level's plain mean.
pub(super) fn partial_out(
    quantile: &mut Quantile,
    factors: &Factors,
    density: Density,
    densities: &[f64],
    context: Context<'_>,
) -> Result<()> {
    let (informative, total) = (&quantile.informative.weight, densities.iter().sum::<f64>());
    let typical = total / densities.iter().filter(|&&density| density > 0.0).count().max(1) as f64;
    let prior = typical * if matches!(density, Density::Robust { .. }) { PRIOR_ROWS } else { 1e-11 };
    let (mut weights, mean) = (densities.to_vec(), total / informative.iter().sum::<f64>());
    for (level, sum) in factors.totals(informative).into_iter().enumerate().filter(|entry| entry.1 > 0.0) {
        let members = factors.members(level);
        add_scaled(
            &mut weights[members.clone()],
            (prior / sum).min(PRIOR_ROWS * mean),
            &informative[members],
        );
    }
    let z = Arc::new(factors.partial_out(&quantile.rows.z, &weights, context)?);
    (quantile.rows.z, quantile.informative.z) = (z.clone(), z);
    Ok(())
}

/// The columns of the design of `quantile` in turn, in the caller's units and order of rows.
pub(super) fn columns(problem: &Problem, quantile: &Quantile) -> Vec<f64> {
    let map = &problem.coordinates.to_theta * problem.coordinates.response_unit;
    (0..map.ncols()).flat_map(|j| problem.expand(&quantile.rows.z.product(map.col_as_slice(j)))).collect()
}

/// Draws the given `replicates`, each a descent from the estimate. Returns what `bootstrap` does.
pub(super) fn bootstrap(
    estimates: &Estimates<'_>,
    problem: &Problem,
    factors: &Factors,
    plan: &Plan<'_>,
    replicates: Range<usize>,
    context: Context<'_>,
) -> Result<(Vec<f64>, Vec<f64>)> {
    require(plan.reweights(), || "Fixed effects need a bootstrap that refits the model.".into())?;
    let (frame, p) = (Frame::new(&problem.rows, factors, context)?, estimates.taus.len());
    let starts: Vec<_> =
        (0..p).map(|position| working_effects(estimates, problem, factors, position)).collect();
    let refit = |weights: &[f64], context: Context<'_>| -> Result<Vec<f64>> {
        let (weights, mut draw) = (problem.gather(weights), Vec::new());
        for (&tau, start) in estimates.taus.iter().zip(&starts) {
            let rows = problem.at(tau).reweighted(&weights);
            let minimum = frame.solve(&rows, start, context)?;
            let (mut coefficients, open) =
                slopes(problem, &frame, &minimum, &minimum.informative(&rows), context)?;
            open.into_iter().for_each(|j| coefficients[j] = f64::NAN);
            if minimum.ending != Ending::Minimum {
                coefficients.fill(f64::NAN);
            }
            draw.extend(coefficients);
        }
        Ok(draw)
    };
    let n = problem.rows.len();
    Ok((
        plan.each(n, replicates, estimates.coefficients.len(), context, refit)?,
        refit(&vec![1.0; n], context)?,
    ))
}
