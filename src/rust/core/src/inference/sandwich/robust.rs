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
/// within half of the bandwidth `width` of each limit.
pub(super) fn inverse_hessian(
    quantile: &Quantile,
    kernel_part: &Spectrum,
    kernel: Kernel,
    width: f64,
    context: Context<'_>,
) -> Result<Mat<f64>> {
    let (rows, scale) = (&quantile.rows, 2.0 / width);
    let bend = |(i, fitted): (usize, &f64)| {
        let side = |limit: f64, level: f64| {
            kernel.density((fitted - limit) * scale) * (level - f64::from(rows.y[i] != limit))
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
    let squares = |values: &[f64]| values.iter().map(|value| value * value).collect::<Vec<_>>();
    let expected = rows.z.gram(&squares(&rows.weight), context)? * (rows.tau * (1.0 - rows.tau));
    let observed = rows.z.rough_gram(&squares(&quantile.scores()), context)?;
    // Under a true model, chance alone spreads the ratios of the two by about this much.
    let skew = (1.0 - 2.0 * rows.tau).abs() / (rows.tau * (1.0 - rows.tau)).sqrt();
    let chance = 2.0 * skew * (rows.columns() as f64 / quantile.effective_rows()).sqrt();
    Ok(&expected
        * Spectrum::of(&expected)?.rescaled_inverse(&observed, |size| (size - chance).max(1.0).sqrt())?)
}
