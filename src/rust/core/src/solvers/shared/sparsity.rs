//! Each row's density at its fitted quantile, from the fits at two neighbouring quantiles
//! (Hendricks and Koenker 1992).

use crate::context::Context;
use crate::error::Result;
use crate::linalg::moved;
use crate::problem::Rows;
use crate::simplex::{Vertex, band_size, descend};
use crate::stats::{normal_density, normal_quantile};

/// The Hall-Sheather half-width, in probability, for a 95% interval from `n` rows.
pub(crate) fn hall_sheather(tau: f64, n: f64) -> f64 {
    let x = normal_quantile(tau);
    let shape = 1.5 * normal_density(x).powi(2) / (2.0 * x * x + 1.0);
    within_unit(tau, (normal_quantile(0.975).powi(2) * shape / n).cbrt())
}

/// The Bofinger half-width, in probability, for `n` rows.
pub(crate) fn bofinger(tau: f64, n: f64) -> f64 {
    let x = normal_quantile(tau);
    within_unit(tau, (4.5 * normal_density(x).powi(4) / (2.0 * x * x + 1.0).powi(2) / n).powf(0.2))
}

/// Halves `width` until `tau - width` and `tau + width` are both quantiles.
pub(crate) fn within_unit(tau: f64, mut width: f64) -> f64 {
    while width.is_finite() && width >= tau.min(1.0 - tau) {
        width /= 2.0;
    }
    width
}

/// For each row, the distance from its fitted quantile at `tau - width` to that at `tau + width`.
pub(crate) fn spreads(rows: &Rows, theta: &[f64], width: f64, context: Context<'_>) -> Result<Vec<f64>> {
    let size = band_size(rows, 1.0) + (3.0 * width * rows.len() as f64) as usize;
    let fit = |tau: f64| descend(&Rows { tau, ..rows.clone() }, &Vertex::at(theta.to_vec()), size, context);
    Ok(rows.z.product(&moved(&fit(rows.tau + width)?.theta, -1.0, &fit(rows.tau - width)?.theta)))
}
