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
    densities: &mut [f64],
    dependence: Dependence<'_>,
    context: Context<'_>,
) -> Result<()> {
    let robust = matches!(density, Density::Robust { .. });
    let (informative, total) = (&quantile.informative.weight, densities.iter().sum::<f64>());
    let near: Vec<usize> = (0..densities.len()).filter(|&i| densities[i] > 0.0).collect();
    let typical = total / quantile.count_draws(&near, dependence).max(1.0);
    let prior = typical * if robust { PRIOR_ROWS } else { 1e-11 };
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
    if robust {
        super::levels::allow_for_anchors(quantile, factors, &weights, densities);
    }
    (quantile.rows.z, quantile.informative.z) = (z.clone(), z);
    Ok(())
}

/// The columns of the design of `quantile` in turn, in the caller's units and order of rows.
pub(super) fn columns(problem: &Problem, quantile: &Quantile) -> Vec<f64> {
    let map = &problem.coordinates.to_theta * problem.coordinates.response_unit;
    (0..map.ncols()).flat_map(|j| problem.expand(&quantile.rows.z.product(map.col_as_slice(j)))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inference::{Bandwidth, Kernel};
    use crate::problem::Order;
    use crate::testing::*;

    #[test]
    fn the_robust_density_centres_a_level_between_its_weighted_and_its_plain_mean() {
        // Levels of 4, 60 and 2 rows. The last is not informative. In the others, the regressor marks the first row.
        let codes: Vec<u32> = (0..66).map(|i| u32::from(i >= 4) + u32::from(i >= 64)).collect();
        let problem = Problem::new(&sample(1, 66).absorbing(&[&codes]), Order::Given, context()).unwrap();
        let x = each(66, |i| f64::from(i == 0 || i == 4));
        let rows = data(&[&x], &[0.0; 66]).weighted(&each(66, |i| if i < 64 { 2.0 } else { 0.0 })).at(0.5);
        let densities = each(66, |i| if i == 0 { 5.0 } else { 3.0 * f64::from(i == 4 || i == 5 || i == 6) });
        let centres = |density: Density| {
            let mut quantile = Quantile::of(rows.clone(), &[0.0]);
            partial_out(
                &mut quantile,
                problem.factors.as_ref().unwrap(),
                density,
                &mut densities.clone(),
                Dependence::Independent,
                context(),
            )
            .unwrap();
            assert!(Arc::ptr_eq(&quantile.rows.z, &quantile.informative.z));
            [1, 5, 65].map(|i| -quantile.rows.z.row(i)[0])
        };
        let (kernel, bandwidth) = (Kernel::Uniform, Bandwidth::HallSheather);
        assert_close(&centres(Density::General(kernel, bandwidth)), &[1.0, 1.0 / 3.0, 0.0]);

        // The plain mean counts for 20 typical densities, but for at most 20 mean densities per row of the level.
        let (large, small) = (20.0 * 14.0 / 4.0, 20.0 * 14.0 / 64.0 * 4.0);
        let expected = [(5.0 + small / 4.0) / (5.0 + small), (3.0 + large / 60.0) / (9.0 + large), 0.0];
        assert_close(&centres(Density::Robust { kernel, bandwidth, approximate: false }), &expected);
    }
}
