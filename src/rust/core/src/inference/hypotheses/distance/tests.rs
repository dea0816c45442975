use super::*;
use crate::testing::{assert_close, assert_near, assert_within, context, each, inverted, noise, outer_sum};

/// A positive definite matrix without zeros.
fn correlated(size: usize) -> Mat<f64> {
    let draws = noise(1, 3 * size * size);
    outer_sum(&Mat::from_fn(3 * size, size, |i, j| draws[i * size + j]), &vec![1e-3; 3 * size])
}

#[test]
fn without_parameters_the_statistic_is_walds() {
    // The inverse is [2 -1; -1 2] / 3.
    let found = minimum_distance(&[1.0, 3.0], &[2.0, 1.0, 1.0, 2.0], &[]).unwrap();
    assert_near(found.statistic, 14.0 / 3.0);
    assert!(found.estimate.is_empty() && found.covariance.is_empty());
}

#[test]
fn a_linear_restriction_is_fitted_by_generalised_least_squares() {
    let (beta, covariance, values) = (noise(2, 4), correlated(4), noise(3, 8));
    let (restriction, b) = (matrix(&values, 4).unwrap(), matrix(&beta, 4).unwrap());
    let weight = inverted(&covariance);
    let variance = inverted(&(restriction.transpose() * &weight * restriction));
    let estimate = &variance * restriction.transpose() * &weight * b;
    let gap = b - restriction * &estimate;
    let found = minimum_distance(&beta, &entries(&covariance), &values).unwrap();
    assert_close(&found.estimate, &entries(&estimate));
    assert_close(&found.covariance, &entries(&variance));
    assert_near(found.statistic, (gap.transpose() * weight * &gap)[(0, 0)]);
}

#[test]
fn matrices_of_the_wrong_shape_or_rank_are_refused() {
    assert!(matrix(&[], 0).is_err() && matrix(&[1.0], 0).is_err());
    assert!(matrix(&[], 2).is_err() && matrix(&[1.0; 3], 2).is_err());
    let message = |covariance: &[f64], restriction: &[f64]| {
        minimum_distance(&[1.0, 2.0], covariance, restriction).unwrap_err().to_string()
    };
    assert!(message(&[1.0; 6], &[]).contains("square"));
    assert!(message(&[1.0; 4], &[]).contains("joint covariance"));
    assert!(message(&[1.0, 0.0, 0.0, 1.0], &[1.0; 4]).contains("restricted model"));
}

#[test]
fn a_step_is_halved_until_it_clearly_shortens_the_distance() {
    let metric = Metric::new(matrix(&[1.0], 1).unwrap()).unwrap();
    let after = |from: f64, step: f64| {
        let mut point = vec![from];
        (metric.improve(&mut point, &[step], <[f64]>::to_vec), point[0])
    };
    assert_eq!([after(3.0, -1.0), after(3.0, -20.0)], [(true, 2.0), (true, -2.0)]);
    assert_eq!(
        [after(3.0, 1.0), after(3.0, -1e-13), after(0.0, 0.0)],
        [(false, 3.0), (false, 3.0), (false, 0.0)]
    );
}

const TAUS: [f64; 4] = [0.1, 0.3, 0.5, 0.8];

/// The coefficients at three locations, two scales and the three levels that are not at `centre`.
fn location_scale(free: &[f64], centre: usize) -> Vec<f64> {
    let (scales, mut levels) = ([1.0, free[3], free[4]], free[5..].to_vec());
    levels.insert(centre, 0.0);
    levels.iter().flat_map(|level| each(3, |j| free[j] + scales[j] * level)).collect()
}

#[test]
fn the_multiplicative_model_recovers_its_own_parameters_around_any_centre() {
    for (centre, levels) in [(0, [2.0, 3.0, 7.0]), (2, [-3.0, -1.0, 4.0]), (3, [-7.0, -5.0, -4.0])] {
        let truth = [&[1.0, 2.0, -3.0, 0.5, -0.2][..], &levels].concat();
        let beta = location_scale(&truth, centre);
        let found = multiplicative(&beta, &entries(&correlated(12)), &TAUS, centre, context()).unwrap();
        assert_close(&found.estimate, &truth);
        assert_near(found.statistic, 0.0);
    }
}

#[test]
fn the_multiplicative_estimate_is_stationary_and_has_the_covariance_of_its_jacobian() {
    let exact = location_scale(&[1.0, 2.0, -3.0, 0.5, -0.2, -3.0, -1.0, 4.0], 2);
    let (beta, weight) = (moved(&exact, 0.2, &noise(4, 12)), inverted(&correlated(12)));
    let found = multiplicative(&beta, &entries(&correlated(12)), &TAUS, 2, context()).unwrap();
    let fitted = location_scale(&found.estimate, 2);
    // The model is linear in each parameter alone, so a unit step gives its derivative.
    let stepped = |j: usize| location_scale(&each(8, |i| found.estimate[i] + f64::from(i == j)), 2);
    let jacobian = Mat::from_fn(12, 8, |i, j| stepped(j)[i] - fitted[i]);
    let gap = Mat::from_fn(12, 1, |i, _| beta[i] - fitted[i]);
    let covariance = inverted(&(jacobian.transpose() * &weight * &jacobian));
    assert_within(1e-6, &entries(&(&covariance * jacobian.transpose() * &weight * &gap)), &[0.0; 8]);
    assert_close(&found.covariance, &entries(&covariance));
    assert_near(found.statistic, (gap.transpose() * weight * &gap)[(0, 0)]);
}

#[test]
fn the_multiplicative_model_needs_three_quantiles_with_the_centre_among_them() {
    let run = |p: usize, centre: usize| {
        multiplicative(&[1.0, 2.0, 4.0][..p], &entries(&correlated(p)), &TAUS[..p], centre, context()).is_ok()
    };
    assert_eq!([run(3, 2), run(2, 0), run(3, 3)], [true, false, false]);
}
