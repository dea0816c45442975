use super::*;
use crate::testing::sample;
use crate::testing::*;

fn targets(layout: &Layout) -> Vec<usize> {
    layout.targets().collect()
}

#[test]
fn a_sum_has_no_sign_where_its_terms_cancel_up_to_rounding() {
    let sign = |terms: &[f64]| clear_sign(terms.iter().copied());
    assert_eq!([sign(&[3.0, -1.0]), sign(&[1.0, -3.0]), sign(&[0.0])], [Some(1.0), Some(-1.0), None]);
    assert_eq!([sign(&[1e3, -1e3, 1e-4]), sign(&[1e3, -1e3, 3e-4])], [None, Some(1.0)]);
}

#[test]
fn weights_count_in_the_mean_and_in_the_skewness() {
    let values = [2.0, 4.0, 6.0];
    let weighted = |weights: &[f64]| location(&values).weighted(weights);
    assert_near(weighted_mean(&weighted(&[5.0, 2.0, 3.0]), &values), 3.6);
    let signs =
        [[9.0, 2.0, 1.0], [2.0, 5.0, 2.0], [1.0, 2.0, 9.0]].map(|w| skew_sign(&weighted(&w), &values));
    assert_eq!(signs, [Some(1.0), None, Some(-1.0)]);
}

#[test]
fn the_side_with_more_censored_weight_gives_the_sign_and_else_the_side_with_limits() {
    let data = location(&[0.0, 0.0, 1.0, 2.0]);
    let both = data.censored(&[0.0], &[2.0]);
    let signs = [1.0, 2.0, 3.0].map(|last| censoring_sign(&both.weighted(&[1.0, 1.0, 7.0, last])));
    assert_eq!(signs, [Some(1.0), None, Some(-1.0)]);
    assert_eq!(censoring_sign(&data.censored(&[-9.0], &[INF])), Some(1.0));
    assert_eq!(censoring_sign(&data.censored(&[-INF], &[9.0])), Some(-1.0));
    assert_eq!(censoring_sign(&data), None);
}

#[test]
fn an_unchanged_layout_maps_each_row_to_itself() {
    let layout = Layout::unchanged(&location(&[3.0, 1.0, 3.0]).censored(&[-INF], &[3.0]));
    assert_eq!((layout.len(), layout.sources(), layout.source(2)), (3, None, 2));
    assert_eq!((targets(&layout), layout.response_sign), (vec![0, 1, 2], -1.0));
}

#[test]
fn equal_rows_are_merged_and_their_values_summed() {
    let data = location(&[5.0, 1.0, 5.0, 2.0, 1.0, 5.0]).censored(&[0.0], &[INF]);
    let layout = Layout::sorted(&data, None);
    assert_eq!(targets(&layout), [2, 0, 2, 1, 0, 2]);
    assert_eq!(each(layout.len(), |i| data.y[layout.source(i)]), [1.0, 2.0, 5.0]);
    assert_eq!(layout.merge(|i| i as f64), [5.0, 3.0, 7.0]);
    assert_eq!(layout.expand(&[7.0, 8.0, 9.0]), [9.0, 7.0, 9.0, 8.0, 7.0, 9.0]);
}

#[test]
fn rows_sort_by_response_then_limits_then_columns_in_either_orientation() {
    let y = [3.0, 2.0, 2.0, 2.0, 2.0, 2.0, 2.0, 2.0];
    let lower = [0.0, 1.0, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5];
    let upper = [INF, 7.0, 9.0, 8.0, 8.0, 8.0, 8.0, 8.0];
    let first = [9.0, 0.0, 0.0, 2.0, 1.0, 1.0, 0.0, -0.0];
    let second = [9.0, 0.0, 0.0, 0.0, 5.0, 4.0, 6.0, 6.0];
    let negated = |values: [f64; 8]| values.map(|value| -value);
    let original = data(&[&first, &second], &y).censored(&lower, &upper);
    let flipped = data(&[&negated(first), &negated(second)], &y).censored(&lower, &upper);
    let mirror = data(&[&first, &second], &negated(y)).censored(&negated(upper), &negated(lower));
    for data in [original, flipped, mirror] {
        assert_eq!(targets(&Layout::sorted(&data, None)), [6, 5, 4, 3, 2, 1, 0, 0]);
    }
}

#[test]
fn a_column_takes_the_sign_of_its_weighted_covariance_with_the_oriented_response() {
    for seed in 0..40 {
        let (x, y) = (each(6, |i| 5.0 + noise(seed, 6)[i]), each(6, |i| 3.0 + noise(seed + 50, 6)[i]));
        let (weights, side) = (reweighting(6), if seed % 2 == 0 { 1.0 } else { -1.0 });
        let limits = if side > 0.0 { [-99.0, INF] } else { [-INF, 99.0] };
        let data = data(&[&x], &y).weighted(&weights).censored(&limits[..1], &limits[1..]);
        let moments = outer_sum(&matrix(&[&[1.0; 6], &x, &y]), &weights);
        let covariance = moments[(0, 0)] * moments[(1, 2)] - moments[(0, 1)] * moments[(0, 2)];
        assert_eq!(Layout::sorted(&data, None).column_signs, [side * covariance.signum()]);
    }
}

#[test]
fn an_uncorrelated_column_is_signed_by_its_skewness_and_else_by_its_values() {
    let x: [&[f64]; 5] =
        [&[1.0, -4.0, 1.0, 1.0, 1.0], &[-1.0, 4.0, -1.0, -1.0, -1.0], &[-2.0; 5], &[2.0; 5], &[0.0; 5]];
    let layout = Layout::sorted(&data(&x, &[-4.0, 0.0, 1.0, 1.0, 2.0]), None);
    assert_eq!((layout.response_sign, layout.column_signs), (-1.0, vec![-1.0, 1.0, -1.0, 1.0, 1.0]));
}

#[test]
fn many_rows_are_sorted_only_if_few_are_distinct() {
    let n = SORTED_ROWS + 3;
    let layout = |n: usize, period: usize| {
        let data = location(&each(n, |i| -((i % period) as f64))).censored(&[-1e9], &[INF]);
        (Layout::canonical(&data, context()).unwrap(), hashes(&data, 1.0, context()).unwrap())
    };
    for (n, period) in [(5, 5), (n, 4)] {
        let (few, _) = layout(n, period);
        assert!(few.keys.is_empty() && few.targets().eq((0..n).map(|i| period - 1 - i % period)));
    }
    for period in [n, n - 2] {
        let (many, keys) = layout(n, period);
        assert!(many.keys == keys[..period] && many.targets().eq((0..n).map(|i| i % period)));
    }
}

#[test]
fn grouped_rows_follow_their_level_and_then_their_key() {
    let codes: Vec<u32> = (0..30).map(|i| i * 7 % 4).collect();
    let data = sample(1, 30).absorbing(&[&codes]);
    let (layout, keys) = (Layout::grouped(&data, context()).unwrap(), hashes(&data, 1.0, context()).unwrap());
    let mut order: Vec<usize> = (0..30).collect();
    order.sort_by_key(|&i| (codes[i], keys[i]));
    assert_eq!(layout.sources().unwrap(), order);
    assert!(layout.targets().map(|target| order[target]).eq(0..30));
}
