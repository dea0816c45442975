//! Inference on the slopes of a model with fixed effects.
//!
//! The slopes' part of the sandwich with all dummies is the sandwich of the design with the dummies
//! partialled out under the density weights (Frisch, Waugh and Lovell). So only the design changes.

use crate::context::Context;
use crate::error::Result;
use crate::inference::{Density, Dependence, Quantile};
use crate::linalg::add_scaled;
use crate::problem::{Factors, Problem};
use std::sync::Arc;

/// For the robust density: how many rows near the quantile a level's plain mean counts for.
const PRIOR_ROWS: f64 = 20.0;

/// Replaces the design of `quantile` by what is left of it beside the dummies, given its `densities`.
///
/// A level may have only a row or two near the quantile. Centring on those would double the variance
/// of its regressors, so the robust density leans towards the level's plain mean.
pub(super) fn partial_out(
    quantile: &mut Quantile,
    factors: &Factors,
    density: Density,
    densities: &[f64],
    dependence: Dependence<'_>,
    context: Context<'_>,
) -> Result<()> {
    let (informative, total) = (&quantile.informative.weight, densities.iter().sum::<f64>());
    let near: Vec<usize> = (0..densities.len()).filter(|&i| densities[i] > 0.0).collect();
    let typical = total / dependence.count_draws(&quantile.rows.y, &near).max(1) as f64;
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
