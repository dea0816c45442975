//! The standard normal distribution and sample quantiles.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

pub(crate) fn normal_density(x: f64) -> f64 {
    (-0.5 * x * x).exp() / TAU.sqrt()
}

pub(crate) fn normal_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
}

/// The normal quantile, by Newton's method on the concave logarithm of the lower tail.
pub(crate) fn normal_quantile(p: f64) -> f64 {
    if p > 0.5 {
        return -normal_quantile(1.0 - p);
    }
    let p = p.max(1e-300);
    (0..12).fold(-(-2.0 * p.ln()).sqrt(), |x, _| {
        let tail = normal_cdf(x);
        x - (tail / p).ln() * tail / normal_density(x)
    })
}

/// The value of rank `rank`, counted from zero. Reorders `values`.
pub(crate) fn order_statistic(values: &mut [f64], rank: usize) -> f64 {
    *values.select_nth_unstable_by(rank.min(values.len() - 1), f64::total_cmp).1
}

/// A share counts as met if this much of it is, so that rounding in the sums does not decide.
const MET: f64 = 1.0 - 1e-11;

/// The position of the first of the increasing `shares` that reaches `prob`.
pub(crate) fn first_reaching(shares: &[f64], prob: f64) -> usize {
    shares.partition_point(|&share| share < prob * MET)
}

/// The smallest value with at least `share` of the weight at or below it, among
/// (value, weight) pairs. Reorders them; NaN when there are none.
pub(crate) fn weighted_quantile(mut pairs: &mut [(f64, f64)], share: f64) -> f64 {
    let mut wanted = share * MET * pairs.iter().map(|pair| pair.1).sum::<f64>();
    while pairs.len() > 1 {
        let half = pairs.len() / 2;
        pairs.select_nth_unstable_by(half, |a, b| a.0.total_cmp(&b.0));
        let (low, high) = pairs.split_at_mut(half);
        let below: f64 = low.iter().map(|pair| pair.1).sum();
        if below >= wanted {
            pairs = low;
        } else {
            wanted -= below;
            pairs = high;
        }
    }
    pairs.first().map_or(f64::NAN, |pair| pair.0)
}

/// The running totals of `values`.
pub(crate) fn cumulative(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let add = |sum: &mut f64, value: f64| {
        *sum += value;
        Some(*sum)
    };
    values.scan(0.0, add).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn normal_quantiles_match_the_tables() {
        for (p, x) in [(0.975, 1.959963984540054), (0.5, 0.0), (1e-10, -6.361340902404056)] {
            assert!((normal_quantile(p) - x).abs() < 1e-13);
        }
    }

    #[test]
    fn weights_count_as_repeats_in_a_quantile() {
        let pairs = [(5.0, 1.0), (1.0, 2.0), (9.0, 6.0), (3.0, 1.0)];
        for (share, value) in [(0.0, 1.0), (0.2, 1.0), (0.21, 3.0), (0.4, 5.0), (0.5, 9.0)] {
            assert_eq!(weighted_quantile(&mut pairs.clone(), share), value);
        }
    }

    #[test]
    fn the_normal_density_and_distribution_match_the_tables() {
        assert_within(1e-7, &[0.0, -2.0].map(normal_density), &[0.3989423, 0.0539910]);
        assert_within(1e-7, &[0.0, 1.0, -2.0].map(normal_cdf), &[0.5, 0.8413447, 0.0227501]);
    }

    #[test]
    fn a_rank_beyond_the_last_gives_the_largest_value() {
        assert_eq!(
            [0, 1, 2, 9].map(|rank| order_statistic(&mut [5.0, -1.0, 3.0], rank)),
            [-1.0, 3.0, 5.0, 5.0]
        );
        assert!(weighted_quantile(&mut [], 0.5).is_nan());
    }

    #[test]
    fn running_totals_include_each_value() {
        assert_eq!(cumulative([2.0, 3.0, -1.0].into_iter()), [2.0, 5.0, 4.0]);
    }
}
