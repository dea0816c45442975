//! The distribution of the latent residuals, for the estimators that assume independent errors.
//!
//! An informative row always shows the sign of its residual, but a limit can cut off the size.
//! So each side of zero gets its own product-limit (Kaplan-Meier) estimate. Without censoring,
//! this is the empirical distribution.

use crate::inference::Quantile;
use crate::stats::cumulative;

pub(crate) struct ResidualLaw {
    /// The residuals in increasing order, and the probability of each.
    pub values: Vec<f64>,
    pub masses: Vec<f64>,
    /// Whether a value stands for residuals known only to lie beyond it.
    pub cut_off: Vec<bool>,
    cumulative: Vec<f64>,
}

struct Residual {
    value: f64,
    weight: f64,
    censored: bool,
}

/// Passes the weight of each censored residual on to those farther out, except for the last. Of those that agree
/// within `tolerance`, the censored ones lie farther out.
fn redistribute(side: &mut Vec<Residual>, tolerance: f64) {
    side.sort_unstable_by(|a, b| a.value.abs().total_cmp(&b.value.abs()).then(a.censored.cmp(&b.censored)));
    for tied in side.chunk_by_mut(|a, b| b.value.abs() - a.value.abs() <= tolerance) {
        tied.sort_by_key(|residual| residual.censored);
    }
    let mut beyond: Vec<f64> = cumulative(side.iter().rev().map(|residual| residual.weight));
    let mut factor = 1.0;
    side.retain_mut(|residual| {
        beyond.pop();
        let passed_to = beyond.last().filter(|_| residual.censored);
        match passed_to {
            Some(rest) => factor *= 1.0 + residual.weight / rest,
            None => residual.weight *= factor,
        }
        passed_to.is_none()
    });
}

impl ResidualLaw {
    /// The law of a fit with at least one informative row.
    pub fn of(quantile: &Quantile) -> Self {
        let (rows, tolerance) = (&quantile.informative, quantile.rows.tolerance(&quantile.theta));
        let residual = |i: usize| Residual {
            value: rows.y[i] - quantile.fitted[i],
            weight: rows.weight[i],
            censored: rows.is_censored(i),
        };
        let (mut below, mut above): (Vec<_>, Vec<_>) =
            rows.active().map(residual).partition(|r| r.value < 0.0);
        redistribute(&mut below, tolerance);
        redistribute(&mut above, tolerance);
        let ordered = || below.iter().rev().chain(&above);
        let total: f64 = ordered().map(|residual| residual.weight).sum();
        let masses: Vec<f64> = ordered().map(|residual| residual.weight / total).collect();
        Self {
            values: ordered().map(|residual| residual.value).collect(),
            cut_off: ordered().map(|residual| residual.censored).collect(),
            cumulative: cumulative(masses.iter().copied()),
            masses,
        }
    }

    pub fn quantile(&self, share: f64) -> f64 {
        self.values[self.cumulative.partition_point(|&sum| sum < share - 1e-12).min(self.values.len() - 1)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn a_censored_residual_passes_its_weight_outwards() {
        let residual = |(value, censored)| Residual { value, weight: 1.0, censored };
        let mut side = [(3.0, false), (1.0, false), (2.0, true), (4.0, true)].map(residual).into();
        redistribute(&mut side, 0.0);
        let kept: Vec<_> = side.iter().map(|residual| (residual.value, residual.weight)).collect();
        assert_eq!(kept, [(1.0, 1.0), (3.0, 1.5), (4.0, 1.5)]);
    }

    #[test]
    fn each_side_of_zero_has_its_own_product_limit_estimate() {
        // Residuals from 10. Of two that are equal, the censored one is known to lie further out.
        let y = [6.0, 8.0, 9.0, 10.0, 12.0, 12.0, 13.0, 15.0, 30.0];
        let lower = [6.0, 0.0, 9.0, 0.0, 0.0, 0.0, 0.0, 0.0, 20.0];
        let upper = [INF, INF, INF, INF, 12.0, INF, INF, INF, INF];
        let data =
            location(&y).censored(&lower, &upper).weighted(&[1.0, 3.0, 2.0, 1.0, 4.0, 1.0, 2.0, 6.0, 9.0]);
        let law = ResidualLaw::of(&Quantile::of(data.at(0.5), &[10.0]));
        assert_eq!(law.values, [-4.0, -2.0, 0.0, 2.0, 3.0, 5.0]);
        assert_close(&law.masses, &[1.5, 4.5, 1.0, 1.0, 3.0, 9.0].map(|weight| weight / 20.0));
        assert_eq!(law.cut_off, [true, false, false, false, false, false]);
    }

    #[test]
    fn a_quantile_is_the_first_value_that_reaches_its_share() {
        let law = ResidualLaw::of(&Quantile::of(location(&each(10, |i| i as f64)).at(0.5), &[3.0]));
        let found = [0.0, 0.1, 0.11, 0.8, 0.81, 1.0, 1.1].map(|share| law.quantile(share));
        assert_eq!(found, [-3.0, -3.0, -2.0, 4.0, 5.0, 6.0, 6.0]);
    }

    #[test]
    fn a_censored_residual_lies_beyond_one_that_it_equals_up_to_rounding() {
        for limit in [2.0 - 1e-15, 2.0 + 1e-15] {
            let data = location(&[9.0, 2.0, 3.0]).censored(&[-INF], &[limit, INF, INF]);
            assert_close(
                &ResidualLaw::of(&Quantile::of(data.at(0.5), &[0.0])).masses,
                &[1.0 / 3.0, 2.0 / 3.0],
            );
        }
    }
}
