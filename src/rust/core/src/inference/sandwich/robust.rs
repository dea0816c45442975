//! What Powell's sandwich leaves out when the linear model is only an approximation.
//!
//! Both corrections for an approximate model are noisy, so each only ever widens an interval.

use crate::context::Context;
use crate::error::Result;
use crate::inference::{Kernel, Quantile};
use crate::linalg::Spectrum;
use faer::Mat;

/// The most of the curvature, in any direction, that rows crossing a limit may cancel.
const MOST_CANCELLED: f64 = 0.6;

/// The inverse Hessian of the objective, given the `kernel_part` of it.
///
/// As the coefficients move, rows cross their limits and bring their scores with them. Those have
/// mean zero only if the model is true; otherwise they add curvature, which is measured here
/// within half of each row's part of the bandwidth `width` from its limits.
pub(super) fn inverse_hessian(
    quantile: &Quantile,
    kernel_part: &Spectrum,
    kernel: Kernel,
    width: f64,
    context: Context<'_>,
) -> Result<Mat<f64>> {
    let rows = &quantile.rows;
    let tolerance = rows.tolerance(&quantile.theta);
    let bend = |(i, fitted): (usize, &f64)| {
        let scale = 2.0 / quantile.own_width(i, width);
        let side = |limit: f64, level: f64| {
            kernel.height(fitted - limit, scale, tolerance) * (level - f64::from(rows.y[i] != limit))
        };
        rows.weight[i] * scale * (side(rows.upper[i], rows.tau) + side(rows.lower[i], 1.0 - rows.tau))
    };
    let bends: Vec<f64> = quantile.fitted.iter().enumerate().map(bend).collect();
    let crossing = rows.z.gram_of_few(&bends, context)?;
    kernel_part.rescaled_inverse(&crossing, |size| (1.0 + size.clamp(-MOST_CANCELLED, 0.0)).recip())
}

/// The map that stretches the scores where their observed variance exceeds the `tau (1 - tau)` of a
/// true model (Angrist, Chernozhukov and Fernandez-Val 2006).
pub(super) fn stretch(quantile: &Quantile, context: Context<'_>) -> Result<Mat<f64>> {
    let rows = &quantile.informative;
    let squares = |values: &[f64]| rows.products_by_copy(values, values);
    let (expected, observed) = match &quantile.totals {
        Some(totals) => (totals.expected.clone(), totals.observed.clone()),
        None => (
            rows.z.gram(&squares(&rows.weight), context)? * (rows.tau * (1.0 - rows.tau)),
            rows.z.rough_gram(&squares(&quantile.scores()), context)?,
        ),
    };
    // Under a true model, chance alone spreads the ratios of the two by about this much.
    let skew = (1.0 - 2.0 * rows.tau).abs() / (rows.tau * (1.0 - rows.tau)).sqrt();
    let chance = 2.0 * skew * (rows.columns() as f64 / quantile.effective_rows()).sqrt();
    Ok(&expected
        * Spectrum::of(&expected)?.rescaled_inverse(&observed, |size| (size - chance).max(1.0).sqrt())?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn rows_crossing_a_limit_cancel_a_bounded_share_of_the_curvature_and_never_add_any() {
        // Each limit lies one from the fit at 5, where the kernel of half-width 4 has this height.
        let height = 0.75 * (1.0 - 1.0 / 16.0) / 4.0;
        let (below, above) = (([4.0], [INF]), ([-INF], [6.0]));
        // Rows of weight 2 and 3 at the quantile 0.3. One that is off its limit adds the level less one.
        for ((lower, upper), y, score) in [
            (below, [9.0, 9.0], -1.5f64),
            (below, [4.0, 9.0], 1.4 - 0.9),
            (above, [6.0, 1.0], 0.6 - 2.1),
            (above, [1.0, 1.0], -3.5),
            (([4.0], [6.0]), [5.5, 5.5], -5.0),
        ] {
            let quantile =
                Quantile::of(location(&y).censored(&lower, &upper).weighted(&[2.0, 3.0]).at(0.3), &[5.0]);
            let kernel_part = Spectrum::of(&matrix(&[&[1.25]])).unwrap();
            let inverse =
                inverse_hessian(&quantile, &kernel_part, Kernel::Epanechnikov, 8.0, context()).unwrap();
            assert_near(inverse[(0, 0)], 1.0 / (1.25 + height * score).clamp(0.4 * 1.25, 1.25));
        }
    }

    #[test]
    fn scores_are_stretched_by_their_variance_in_excess_of_chance() {
        // Two groups of 200 rows at the quantile 0.2, with half of one and a twentieth of the other below the plane.
        let (first, second) = (each(400, |i| f64::from(i < 200)), each(400, |i| f64::from(i >= 200)));
        let y = each(400, |i| if (100..390).contains(&i) { 1.0 } else { -1.0 });
        let quantile = Quantile::of(data(&[&first, &second], &y).weighted(&[3.0]).at(0.2), &[0.0, 0.0]);
        let ratio = (0.5 * 0.64 + 0.5 * 0.04) / 0.16;
        let chance = 2.0 * (0.6 / 0.4) * (2.0 / 400f64).sqrt();
        assert_matrix(
            &stretch(&quantile, context()).unwrap(),
            &matrix(&[&[(ratio - chance).sqrt(), 0.0], &[0.0, 1.0]]),
        );
    }

    #[test]
    fn a_limit_within_rounding_of_the_end_of_a_box_lies_in_it() {
        for fitted in [5.0 - 2e-15, 5.0 + 2e-15] {
            let quantile = Quantile::of(location(&[9.0]).censored(&[4.0], &[INF]).at(0.3), &[fitted]);
            let kernel_part = Spectrum::of(&matrix(&[&[1.0]])).unwrap();
            let inverse = inverse_hessian(&quantile, &kernel_part, Kernel::Uniform, 2.0, context()).unwrap();
            assert_near(inverse[(0, 0)], 1.0 / (1.0 - 0.5 * 0.3));
        }
    }
}
