use super::*;
use crate::Error;
use crate::testing::*;

/// Two groups of `n / 2` rows whose means differ by three, with residuals of one in turning pairs.
fn two_groups(n: usize) -> Data<'static> {
    let dummy = each(n, |i| (i % 2) as f64);
    let y = each(n, |i| 3.0 * dummy[i] + if i % 4 < 2 { 1.0 } else { -1.0 });
    data(&[&vec![1.0; n], &dummy], &y)
}

fn statistic(data: &Data<'_>, absorbed: usize, clusters: Option<Clusters<'_>>) -> f64 {
    strength(data, &[1], absorbed, clusters, context()).unwrap().statistic
}

#[test]
fn a_difference_of_two_means_has_the_square_of_its_t_statistic() {
    // Each of 40 rows moves the difference by 1 / 20, so its variance is 1 / 10 before the correction.
    assert_near(statistic(&two_groups(40), 0, None), 90.0 * 38.0 / 40.0);
    assert_near(statistic(&two_groups(40), 8, None), 90.0 * 30.0 / 40.0);
    assert_near(statistic(&two_groups(40), 99, None), 90.0 / 40.0);
}

#[test]
fn clusters_of_copies_count_once_in_one_dimension_or_the_same_two() {
    let copies: Vec<usize> = (0..80).map(|i| 7 * (i % 40)).collect();
    for second in [&[][..], &copies] {
        let clusters = Clusters { first: &copies, second };
        assert_near(statistic(&two_groups(80), 0, Some(clusters)), 90.0 * 39.0 / 40.0);
    }
}

#[test]
fn weights_count_as_copies_within_a_cluster() {
    let plain = sample(1, 30).weighted(&each(30, |i| if i < 10 { 2.0 } else { 1.0 }));
    let rows: Vec<usize> = (0..40).map(|i| i % 30).collect();
    let copied = |values: &[f64]| each(40, |i| values[rows[i]]);
    let long = data(&[&copied(plain.x[0]), &copied(plain.x[1])], &copied(plain.y));
    assert_near(
        statistic(&plain, 0, Some(Clusters { first: &rows[..30], second: &[] })),
        statistic(&long, 0, Some(Clusters { first: &rows, second: &[] })),
    );
}

#[test]
fn a_level_of_one_row_has_the_variance_of_its_residual_without_instruments() {
    // That row has all the leverage and a residual of zero. Without instruments its residual is the slope.
    let dummy = [1.0, 0.0, 0.0, 0.0, 0.0];
    assert_near(
        strength(&data(&[&dummy], &[50.0, 1.0, -1.0, 2.0, 0.0]), &[0], 0, None, context()).unwrap().statistic,
        1.0,
    );
}

#[test]
fn zero_and_collinear_columns_are_left_out_over_several_blocks() {
    let (n, plain) = (4000, two_groups(4000));
    let (ones, dummy, zeros) = (plain.x[0], plain.x[1], vec![0.0; n]);
    let wide = data(&[&zeros, ones, ones, dummy, &each(n, |i| 0.1 - 0.7 * dummy[i]), &zeros], plain.y);
    let found = strength(&wide, &[2, 3, 4, 5], 0, None, context()).unwrap();
    assert_eq!(found.instruments, 1);
    assert_near(found.statistic, 9.0 * 3998.0 / 4.0);
    assert_eq!(strength(&wide, &[4, 5], 0, None, context()).unwrap().instruments, 0);
    assert_eq!(strength(&data(&[&zeros], plain.y), &[0], 0, None, context()).unwrap().instruments, 0);
}

#[test]
fn an_exact_fit_and_a_missing_value_are_reported() {
    let found = |x: &[f64]| strength(&data(&[&[1.0; 3], x], &[3.0, 5.0, 9.0]), &[1], 0, None, context());
    assert!(found(&[1.0, 2.0, 4.0]).unwrap().exact);
    assert!(!found(&[1.0, 2.0, 5.0]).unwrap().exact);
    assert_eq!(found(&[1.0, NAN, 5.0]).unwrap_err(), Error::NotFinite { column: 1 });
}

#[test]
fn as_many_columns_as_rows_fit_exactly_even_if_they_nearly_cancel() {
    let x: [&[f64]; 3] = [&[1.0; 3], &[1e5 + 0.1, 1e5 + 0.3, 1e5 + 0.8], &[0.1, 0.3, 0.8001]];
    assert!(strength(&data(&x, &[0.3, -1.7, 0.9]), &[2], 0, None, context()).unwrap().exact);
}
