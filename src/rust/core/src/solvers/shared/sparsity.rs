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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn the_rules_match_their_formulas_one_standard_deviation_out() {
        let (tau, density) = (0.8413447460685429, (-0.5f64).exp() / std::f64::consts::TAU.sqrt());
        let expected = 0.1 * 1.959963984540054f64.powf(2.0 / 3.0) * (0.5 * density * density).cbrt();
        assert_near(hall_sheather(tau, 1e3), expected);
        assert_near(bofinger(tau, 1e5), 0.1 * (0.5 * density.powi(4)).powf(0.2));
    }

    #[test]
    fn a_width_is_halved_until_both_ends_are_quantiles() {
        assert_eq!(
            [within_unit(0.5, 0.3), within_unit(0.25, 0.25), within_unit(0.9, 0.6)],
            [0.3, 0.125, 0.075]
        );
    }

    #[test]
    fn spreads_are_the_gaps_between_two_best_lines() {
        let data = sample(1, 25);
        let gaps = data.fitted(&moved(&data.best_line(0.6), -1.0, &data.best_line(0.2)));
        assert_close(&spreads(&data.at(0.4), &[3.0, 4.0], 0.2, context()).unwrap(), &gaps);
    }
}
