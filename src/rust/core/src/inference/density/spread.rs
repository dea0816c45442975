//! How widely each row's response spreads around its fitted quantile, so that each can have its own bandwidth.
//!
//! A bandwidth that is too wide for a row flattens its density. One that is too narrow only makes that noisy, which the
//! degrees of freedom count. So no row gets more than the common bandwidth, and a fit outside memory needs no more
//! rows.

use super::kernel::{off_plane, residual_scale};
use crate::context::Context;
use crate::error::Result;
use crate::inference::Quantile;
use crate::inference::dependence::count;
use crate::linalg::{Design, Spectrum, add_scaled, dot, moved};
use crate::problem::{Factors, Rows};
use crate::stats::weighted_quantile;
use faer::{ColRef, Mat};

/// A residual counts as at most so many times the median one.
const LARGEST: f64 = 5.0;

/// A fixed effect has a spread of its own from so many residuals. In a smaller level, a row's bandwidth would follow
/// its own residual, which makes intervals too short; see bench/studies/panels.R.
const LEVEL_ROWS: f64 = 30.0;

/// The factors take so many turns each, after which their order hardly matters.
const SWEEPS: usize = 3;

/// The regression ends once a step would change the spreads by this share, in the mean of its squares.
const SETTLED: f64 = 1e-5;
const MOST_STEPS: usize = 50;

/// The logarithms of the fitted values of a gamma regression of `sizes` on `z` and a constant, by Fisher's scoring.
fn regress(z: &Design, sizes: &[f64], weights: &[f64], context: Context<'_>) -> Result<Vec<f64>> {
    let (k, total) = (z.columns(), weights.iter().sum::<f64>());
    let (gram, sums) = (z.gram(weights, context)?, z.combine(weights));
    // The constant is as long as the columns of the design, whose units are arbitrary.
    let one = (gram.diagonal().column_vector().sum() / (k as f64 * total)).sqrt();
    let side = ColRef::from_slice(&sums).as_mat() * one;
    let information =
        Spectrum::of(&faer::concat![[gram, &side], [side.transpose(), Mat::full(1, 1, one * one * total)]])?;
    let assess = |logs: &[f64]| -> Result<(f64, Vec<f64>)> {
        let score =
            |i: usize| if weights[i] > 0.0 { weights[i] * (sizes[i] * (-logs[i]).exp() - 1.0) } else { 0.0 };
        let scores = context.each(logs.len(), score)?;
        Ok((scores.iter().sum::<f64>() + dot(weights, logs), scores))
    };
    let mut logs = vec![(dot(weights, sizes) / total).ln(); sizes.len()];
    let ((mut loss, mut scores), mut share) = (assess(&logs)?, 1.0);
    for _ in 0..MOST_STEPS {
        let gradient = [z.combine(&scores), vec![one * scores.iter().sum::<f64>()]].concat();
        let step = information.solve(&gradient);
        if dot(&step, &gradient) <= SETTLED * SETTLED * total {
            break;
        }
        let mut next = moved(&logs, share, &z.product(&step[..k]));
        next.iter_mut().for_each(|log| *log += share * one * step[k]);
        let found = assess(&next)?;
        if found.0 < loss {
            (logs, (loss, scores), share) = (next, found, 1.0);
        } else {
            share /= 2.0;
        }
    }
    Ok(logs)
}

/// Moves the `logs` of the spreads in each large level, so that they match the `sizes` of its `rows` on average.
fn fit_levels(logs: &mut [f64], sizes: &[f64], rows: &Rows, factors: &Factors) {
    for codes in (0..SWEEPS).flat_map(|_| factors.codes()) {
        let mut sums = vec![[0.0; 3]; count(&codes)];
        for i in rows.active() {
            let own = [rows.copies(i), rows.weight[i], rows.weight[i] * sizes[i] / logs[i].exp()];
            add_scaled(&mut sums[codes[i]], 1.0, &own);
        }
        let effect =
            |[copies, weight, sum]: [f64; 3]| if copies < LEVEL_ROWS { 0.0 } else { (sum / weight).ln() };
        let effects: Vec<f64> = sums.into_iter().map(effect).collect();
        logs.iter_mut().zip(codes).for_each(|(log, code)| *log += effects[code]);
    }
}

/// The share of the common bandwidth that each row of `quantile` gets, judged from the residuals of `rows`. Empty if
/// too few of those lie off the plane.
///
/// A row on the plane shows no spread. Those count as the mean of the others, and together for at most as many rows as
/// there are coefficients. That draws a small group towards the others.
pub(in crate::inference) fn narrowing(
    quantile: &Quantile,
    rows: &Rows,
    factors: Option<&Factors>,
    context: Context<'_>,
) -> Result<Vec<f64>> {
    let Some(off_plane) = off_plane(quantile, rows) else { return Ok(Vec::new()) };
    let on_plane = (rows.count_copies() - off_plane.count_copies()) as f64;
    let size = |i: usize| (rows.y[i] - quantile.fitted[i]).abs();
    let median = weighted_quantile(
        &mut off_plane.active().map(|i| (size(i), rows.weight[i])).collect::<Vec<_>>(),
        0.5,
    );
    let capped = |i: usize| (size(i) / median).min(LARGEST);
    let mean = off_plane.active().map(|i| rows.weight[i] * capped(i)).sum::<f64>()
        / off_plane.weight.iter().sum::<f64>();
    let share = (rows.columns() as f64 / on_plane).min(1.0);
    let counted = |i: usize| {
        if off_plane.weight[i] > 0.0 { (capped(i), rows.weight[i]) } else { (mean, share * rows.weight[i]) }
    };
    let (sizes, weights): (Vec<f64>, Vec<f64>) = (0..rows.len()).map(counted).unzip();
    let mut logs = regress(&rows.z, &sizes, &weights, context)?;
    if let Some(factors) = factors {
        fit_levels(&mut logs, &sizes, &off_plane, factors);
    }
    // Other rows, as those beyond a limit, are not extrapolated to less than any of these has.
    let least = rows.active().map(|i| logs[i]).fold(f64::INFINITY, f64::min);
    let spreads = context.each(logs.len(), |i| logs[i].max(least).exp())?;
    let ratio =
        residual_scale(quantile, &off_plane, |i| spreads[i]) / residual_scale(quantile, &off_plane, |_| 1.0);
    // Equal residuals have no scale, and keep the common bandwidth.
    Ok(spreads.into_iter().map(|spread| if ratio > 0.0 { (ratio * spread).min(1.0) } else { 1.0 }).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Order, Problem};
    use crate::testing::*;

    /// The shares of three groups of 41 rows, whose residuals are evenly spaced from -20 to 20 times their `spreads`.
    fn of_groups(spreads: [f64; 3], weights: &[f64]) -> [f64; 3] {
        let dummies = [0, 1, 2].map(|group| each(123, |i| f64::from(i / 41 == group)));
        let y = each(123, |i| ((i % 41) as f64 - 20.0) * spreads[i / 41]);
        let rows = data(&[&dummies[0], &dummies[1], &dummies[2]], &y).weighted(weights).at(0.5);
        let quantile = Quantile::of(rows, &[0.0; 3]);
        let shares = narrowing(&quantile, &quantile.informative, None, context()).unwrap();
        [0, 41, 82].map(|i| shares[i])
    }

    #[test]
    fn equal_spreads_keep_the_common_bandwidth() {
        assert_within(1e-4, &of_groups([3.0; 3], &[2.0]), &[1.0; 3]);
    }

    #[test]
    fn a_group_is_narrowed_by_its_mean_residual_in_which_the_row_on_the_plane_counts_as_the_mean_of_all() {
        // No residual reaches the cap, and those of a group sum to 420 times its spread.
        let spreads = [1.0, 0.5, 0.25];
        let mean = |spread: f64| (420.0 * spread + 420.0 * 1.75 / 120.0) / 41.0;
        let shares = of_groups(spreads, &[1.0]);
        assert_eq!(shares[0], 1.0);
        assert_within(1e-4, &[shares[2] / shares[1]], &[mean(0.25) / mean(0.5)]);
    }

    #[test]
    fn only_a_level_with_enough_residuals_gets_its_own_spread() {
        let codes: Vec<u32> = (0..60).map(|i| u32::from(i >= 30)).collect();
        let problem = Problem::new(&sample(1, 60).absorbing(&[&codes]), Order::Given, context()).unwrap();
        let rows = location(&[0.0; 60]).weighted(&each(60, |i| f64::from(i < 59))).at(0.5);
        let mut logs = vec![2f64.ln(); 60];
        fit_levels(
            &mut logs,
            &each(60, |i| (1 + i % 2) as f64 / 3.0),
            &rows,
            problem.factors.as_ref().unwrap(),
        );
        assert_close(&[logs[0].exp(), logs[30].exp()], &[0.5, 2.0]);
    }

    #[test]
    fn a_gamma_regression_adds_the_constant_that_the_design_lacks_and_recovers_from_a_long_step() {
        let x = each(200, |i| f64::from(i < 3));
        let sizes = each(200, |i| if i < 3 { 5.0 } else { 0.4 * (1 + i % 2) as f64 });
        let weights = each(200, |i| f64::from(i != 3));
        let logs = regress(&design(&matrix(&[&x])), &sizes, &weights, context()).unwrap();
        assert_within(1e-3, &[logs[0].exp(), logs[3].exp()], &[5.0, 0.6]);
    }
}
