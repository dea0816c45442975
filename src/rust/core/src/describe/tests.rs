use super::*;
use crate::stats::{normal_cdf, normal_quantile};
use crate::testing::*;

const ALL: [Statistic; 5] =
    [Statistic::Mean, Statistic::GeometricMean, Statistic::Gini, Statistic::Ratio, Statistic::TopShare];

fn of(
    ends: &[[f64; 2]],
    weights: &[f64],
    entries: &[f64],
    probs: &[f64],
    statistics: &[Statistic],
) -> Description {
    let [low, high] = [0, 1].map(|j| each(ends.len(), |i| ends[i][j]));
    let sample = Sample { ends: [&low, &high], weights, copies: &[], entries, groups: &vec![0; ends.len()] };
    let request = Request { probs, statistics, may_log: true, with_influence: true, with_share_errors: true };
    describe(&sample, &request, context()).unwrap().remove(0)
}

/// The change in a `result` as the weight of row `i` grows by a small share, per unit of that share.
fn derivative(weights: &[f64], i: usize, result: impl Fn(&[f64]) -> f64) -> f64 {
    let moved = |step: f64| result(&each(weights.len(), |j| weights[j] * (1.0 + step * f64::from(i == j))));
    (moved(1e-3) - moved(-1e-3)) / 2e-3
}

/// Evenly spaced lognormal values, censored at these limits.
fn lognormal(n: usize, [left, right]: [f64; 2]) -> Vec<[f64; 2]> {
    let ends = |value: f64| {
        if value < left {
            [-INF, left]
        } else if value > right {
            [right, INF]
        } else {
            [value; 2]
        }
    };
    (0..n).map(|i| ends((0.6 * normal_quantile((i as f64 + 0.5) / n as f64)).exp())).collect()
}

const MIXED: [[f64; 2]; 8] =
    [[5.0; 2], [-INF, 2.0], [1.0; 2], [-INF, 0.5], [2.0; 2], [4.0, INF], [3.0; 2], [6.0, INF]];

#[test]
fn each_open_row_passes_its_weight_to_those_beyond_it() {
    let found = of(&MIXED, &[1.0], &[], &[0.1, 0.5, 0.9], &[]);
    let steps = found.steps.unwrap();
    assert_eq!(steps.values, [-INF, 1.0, 2.0, 3.0, 5.0, INF]);
    assert_close(&steps.shares, &[1.5, 3.0, 4.0, 5.0, 6.5, 8.0].map(|rows| rows / 8.0));
    // The value 2 is the fourth of eight. At 1, two rows are at risk, for a mean of 8/27 and a variance of 17/729.
    assert_close(&steps.shapes[4..12], &[40.0 / 17.0, 95.0 / 17.0, 4.0, 5.0, 4.0, 5.0, 5.0, 4.0]);
    assert_eq!((found.estimates, found.limits), (vec![-INF, 2.0, INF], [0.5, 6.0]));
}

#[test]
fn the_influence_on_a_share_is_its_derivative_also_with_late_entry() {
    let late = [[1.0; 2], [2.0, INF], [3.0; 2], [4.0; 2], [5.0, INF], [6.0; 2], [7.0; 2], [8.0, INF]];
    let (weights, entries) = (each(8, |i| 1.0 + 0.3 * i as f64), [0.0, 0.0, 1.0, 0.0, 3.5, -INF, 2.5, 0.5]);
    for (ends, entries, prob) in
        [(MIXED, &[][..], 0.1), (MIXED, &[], 0.25), (MIXED, &[], 0.6), (late, &entries, 0.45)]
    {
        let step = first_reaching(&of(&ends, &weights, entries, &[], &[]).steps.unwrap().shares, prob);
        let share = |weights: &[f64]| of(&ends, weights, entries, &[], &[]).steps.unwrap().shares[step];
        let found = of(&ends, &weights, entries, &[prob], &[]).influence;
        assert_within(1e-5, &found, &each(8, |i| derivative(&weights, i, share)));
    }
}

#[test]
fn overlapping_open_rows_and_brackets_have_no_steps() {
    assert!(of(&[[1.0, INF], [-INF, 2.0], [3.0; 2]], &[1.0], &[], &[0.5], &[]).steps.is_none());
    assert!(of(&[[1.0, 2.0], [3.0; 2]], &[1.0], &[], &[0.5], &[]).steps.is_none());
}

#[test]
fn a_censored_lognormal_sample_gets_the_statistics_of_its_distribution() {
    let z = normal_quantile(0.9);
    let expected =
        [0.18f64.exp(), 1.0, 2.0 * normal_cdf(0.6 / 2f64.sqrt()) - 1.0, (1.2 * z).exp(), normal_cdf(0.6 - z)];
    for limits in [[0.0, INF], [0.0, 1.7], [0.8, INF], [0.6, 2.0]] {
        let found = of(&lognormal(20_000, limits), &[1.0], &[], &[], &ALL);
        assert_within(0.003, &each(5, |j| found.estimates[j] / expected[j]), &[1.0; 5]);
        assert_eq!(found.allowances[0] > 0.0, limits != [0.0, INF]);
    }
}

#[test]
fn the_influence_on_a_statistic_is_its_derivative_through_the_working_model_too() {
    let (ends, weights) = (lognormal(200, [0.5, 1.9]), each(200, |i| 1.0 + (i % 7) as f64 / 5.3));
    for statistic in [Statistic::Mean, Statistic::GeometricMean, Statistic::Gini, Statistic::TopShare] {
        let found = of(&ends, &weights, &[], &[], &[statistic]).influence;
        let estimate = |weights: &[f64]| of(&ends, weights, &[], &[], &[statistic]).estimates[0];
        let (rows, size) = ([3, 40, 100, 160, 195], found[195].abs());
        let expected = rows.map(|i| derivative(&weights, i, estimate) / size);
        assert_within(0.02, &rows.map(|i| found[i] / size), &expected);
    }
}

#[test]
fn a_group_without_a_closed_row_has_no_statistics_and_unsound_input_is_refused() {
    let found = of(&[[1.0, INF]; 3], &[1.0], &[], &[0.5], &ALL);
    assert!(found.estimates[0] == INF && found.estimates[1..].iter().all(|value| value.is_nan()));
    let request = Request {
        probs: &[0.5],
        statistics: &[],
        may_log: true,
        with_influence: false,
        with_share_errors: false,
    };
    let sample =
        Sample { ends: [&[1.0, 2.0]; 2], weights: &[1.0], copies: &[], entries: &[], groups: &[0, 0] };
    let unsound =
        [Sample { groups: &[1, 1], ..sample }, Sample { ends: [&[1.0, 2.0], &[1.0, 1.0]], ..sample }];
    assert!(unsound.iter().all(|sample| describe(sample, &request, context()).is_err()));
}
