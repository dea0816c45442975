use super::*;
use crate::testing::*;

/// The median of a location model whose rows have these `scores`.
fn with_scores(scores: &[f64]) -> Quantile {
    Quantile::of(location(scores).weighted(&each(scores.len(), |i| 2.0 * scores[i].abs())).at(0.5), &[0.0])
}

/// Every row has the same share of the curvature.
fn even(quantile: &Quantile) -> Curvature {
    let n = quantile.rows.len();
    Curvature::new(
        &quantile.rows.z,
        &vec![1.0 / n as f64; n],
        &quantile.rows.copies,
        &Mat::identity(1, 1),
        Mat::identity(1, 1),
    )
}

const GRID: Clusters<'static> = Clusters { first: &[0, 0, 1, 1], second: &[0, 1, 0, 1] };

#[test]
fn one_dimension_sums_the_squares_of_its_totals_with_a_small_sample_factor() {
    let (a, b) = (with_scores(&[1.0, -2.0, 3.0, 4.0, -1.0]), with_scores(&[2.0, 1.0, -1.0, 1.0, 1.0]));
    let meat = Clusters { first: &[0, 1, 0, 2, 1], second: &[] }.meat(&[&a, &b], &[], context()).unwrap();
    let totals = matrix(&[&[4.0, -3.0, 4.0], &[1.0, 2.0, 1.0]]);
    assert_matrix(&meat, &outer_sum(&totals, &[1.5; 3]));
}

#[test]
fn the_jackknife_divides_each_total_by_the_curvature_that_is_left() {
    let quantile = with_scores(&[1.0, -2.0, 3.0, 4.0, -1.0]);
    let clusters = Clusters { first: &[0, 1, 0, 2, 1], second: &[] };
    let meat = clusters.meat(&[&quantile], &[&even(&quantile)], context()).unwrap();
    assert_near(meat[(0, 0)], (16.0 + 9.0) / 0.36 + 16.0 / 0.64);
}

#[test]
fn two_dimensions_add_up_less_their_cells_but_never_to_less_than_zero() {
    let (alike, opposed) = (with_scores(&[1.0, 2.0, 3.0, 4.0]), with_scores(&[3.0, -2.0, -2.0, 3.0]));
    let meat = GRID.meat(&[&alike, &opposed], &[], context()).unwrap();
    let own = 2.0 * (9.0 + 49.0) + 2.0 * (16.0 + 36.0) - 4.0 / 3.0 * 30.0;
    assert_matrix(&meat, &matrix(&[&[own, 0.0], &[0.0, 0.0]]));
}

#[test]
fn the_two_way_jackknife_is_at_least_the_mean_of_its_dimensions() {
    let jackknife = |scores: &[f64]| {
        let quantile = with_scores(scores);
        GRID.meat(&[&quantile], &[&even(&quantile)], context()).unwrap()[(0, 0)]
    };
    assert_near(jackknife(&[1.0, 2.0, 3.0, 4.0]), 4.0 * (58.0 + 52.0) - 16.0 / 9.0 * 30.0);
    assert_near(jackknife(&[3.0, -2.0, -2.0, 3.0]), 4.0 * 2.0);
}

#[test]
fn labels_for_other_rows_are_refused() {
    assert!(GRID.meat(&[&with_scores(&[1.0; 3])], &[], context()).is_err());
}

#[test]
fn a_joint_matrix_keeps_the_raised_correlation_and_each_quantiles_own_block() {
    // Relative to the sum, the eigenvalues are 4 and -2. Raising the second to 0.5 leaves a correlation of 7 / 9.
    let (meat, sum) = (matrix(&[&[4.0, 18.0], &[18.0, 9.0]]), matrix(&[&[4.0, 0.0], &[0.0, 9.0]]));
    let cross = 6.0 * 7.0 / 9.0;
    assert_matrix(&raised_by_block(&meat, &sum, 0.5, 1).unwrap(), &matrix(&[&[4.0, cross], &[cross, 9.0]]));
}

#[test]
fn stretching_blocks_keeps_their_canonical_correlations() {
    let square = |seed: u64| outer_sum(&matrix(&noise(seed, 32).chunks(8).collect::<Vec<_>>()), &[1.0; 8]);
    let (sum, meat) = (square(1), square(1) - square(2));
    let (found, together) =
        (raised_by_block(&meat, &sum, 0.5, 2).unwrap(), raised(&meat, &sum, 0.5).unwrap());
    let block = |m: &Mat<f64>, a: usize, b: usize| m.submatrix(2 * a, 2 * b, 2, 2).to_owned();
    for a in 0..2 {
        assert_matrix(&block(&found, a, a), &raised(&block(&meat, a, a), &block(&sum, a, a), 0.5).unwrap());
    }
    let squared_correlations = |m: &Mat<f64>| {
        let product = inverted(&block(m, 0, 0)) * block(m, 0, 1) * inverted(&block(m, 1, 1)) * block(m, 1, 0);
        product[(0, 0)] + product[(1, 1)]
    };
    assert_near(squared_correlations(&found), squared_correlations(&together));
}

#[test]
fn a_joint_matrix_that_is_positive_definite_is_left_alone() {
    let meat = matrix(&[&[1.0, 0.8], &[0.8, 1.0]]);
    assert_matrix(&raised_by_block(&meat, &Mat::identity(2, 2), 0.5, 1).unwrap(), &meat);
}
