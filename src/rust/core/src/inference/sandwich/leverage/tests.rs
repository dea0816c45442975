use super::*;
use crate::linalg::{Spectrum, entries};
use crate::testing::*;

fn curvature(x: &Mat<f64>, densities: &[f64]) -> Curvature {
    let hessian = outer_sum(x, densities);
    Curvature::new(&design(x), densities, &Arc::default(), &hessian, Spectrum::of(&hessian).unwrap().root)
}

/// The gain on the score of each row of a location model with these `densities`.
fn gains(densities: &[f64]) -> Vec<f64> {
    let curvature = curvature(&matrix(&[&vec![1.0; densities.len()]]), densities);
    let leverages = curvature.leverages(|i| i, context()).unwrap();
    each(densities.len(), |i| {
        let mut score = [2.0];
        leverages.magnify(i, &mut score);
        score[0] / 2.0
    })
}

#[test]
fn a_magnified_score_moves_the_estimate_as_leaving_out_its_cluster_does() {
    let (x, clusters) = (matrix(sample(1, 12).x), [0, 1, 2, 0, 1, 2, 0, 1, 2, 3, 4, 1]);
    let densities = each(12, |i| if i == 9 { 0.0 } else { 1.0 + 0.1 * i as f64 });
    let curvature = curvature(&x, &densities);
    assert!(curvature.index.iter().copied().eq((0..12).filter(|&i| i != 9)));
    let leverages = curvature.leverages(|i| clusters[i], context()).unwrap();
    for cluster in 0..5 {
        let rest = outer_sum(&x, &each(12, |i| densities[i] * f64::from(clusters[i] != cluster)));
        let mut score = [2.0, -3.0];
        let expected = outer_sum(&x, &densities) * inverted(&rest) * matrix(&[&score]);
        leverages.magnify(cluster, &mut score);
        assert_close(&score, &entries(&expected));
    }
}

#[test]
fn the_gain_is_capped_and_a_cluster_that_stands_alone_shows_nothing() {
    assert_close(&gains(&[3.0, 1.0]), &[4.0, 4.0 / 3.0]);
    assert_close(&gains(&[19.0, 1.0]), &[MOST_GAIN, 20.0 / 19.0]);
    assert_near(gains(&[1.0, 2e-6])[0], MOST_GAIN);
    assert_near(gains(&[1.0, 5e-7])[0], 0.0);
}

/// The dummies of a group of three rows and of a group of one.
fn two_groups() -> Curvature {
    curvature(&matrix(&[&[1.0, 1.0, 1.0, 0.0], &[0.0, 0.0, 0.0, 1.0]]), &[1.0, 2.0, 3.0, 3.0])
}

/// The mean of each group, and their difference.
fn contrasts() -> Mat<f64> {
    matrix(&[&[5.0, 0.0, 1.0], &[0.0, 5.0, -1.0]])
}

#[test]
fn carriers_are_the_equal_rows_that_the_shares_of_the_variance_are_worth() {
    // The variance of the difference is 1/6 + 1/3, of which the rows have 1, 2, 3 and 12 eighteenths.
    assert_close(&two_groups().carriers(&contrasts()), &[36.0 / 14.0, 1.0, 324.0 / 158.0]);
}

#[test]
fn the_variance_that_one_row_determines_alone_is_unseen() {
    let curvature = two_groups();
    assert_close(
        &curvature.leverages(|i| i, context()).unwrap().unseen(&contrasts()),
        &[0.0, 1.0, 2.0 / 3.0],
    );
}

#[test]
fn influential_parts_are_the_terms_of_the_inverse_that_are_not_negligible() {
    let curvature = curvature(&matrix(&[&[1.0; 4]]), &[9.0, 11.0, 0.0, 980.0]);
    let (parts, groups) = curvature.leverages(|i| 10 + i, context()).unwrap().influential(&matrix(&[&[3e3]]));
    assert_eq!(groups, [11, 13]);
    assert_close(&each(2, |j| parts[(0, j)].powi(2)), &[9.0 * 11.0, 9.0 * 980.0]);
}
