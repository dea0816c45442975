use super::*;
use crate::inference::{Bandwidth, Kernel};
use crate::testing::{
    self, assert_close, assert_near, context, each, inverted, outer_sum, refusal, row_sum, sample,
};

const BOX: Density = Density::General(Kernel::Uniform, Bandwidth::Fixed(5.0));

#[test]
fn the_estimate_is_one_newton_step_on_the_moments_from_minimum_distance() {
    let data = sample(1, 60).censored(&[1.0], &[testing::INF]);
    let (x, taus, betas) = (testing::matrix(data.x), [0.3, 0.5, 0.7], [[1.5, 3.0], [3.0, 4.2], [4.5, 5.0]]);
    // An intercept for each quantile, and a common slope.
    let restriction = Mat::from_fn(6, 4, |i, j| f64::from(j == if i % 2 == 0 { i / 2 } else { 3 }));
    let inside = betas.map(|beta| data.informative(&beta));
    let weight = inverted(&Mat::from_fn(6, 6, |i, j| {
        let (a, b) = (i / 2, j / 2);
        let shared = outer_sum(&x, &each(60, |row| inside[a][row] * inside[b][row]));
        shared[(i % 2, j % 2)] * (f64::min(taus[a], taus[b]) - taus[a] * taus[b])
    }));
    let slopes = betas.map(|beta| outer_sum(&x, &data.densities(&beta, 5.0)));
    let slope = Mat::from_fn(6, 6, |i, j| f64::from(i / 2 == j / 2) * slopes[i / 2][(i % 2, j % 2)]);
    let jacobian = &slope * &restriction;
    let covariance = inverted(&(jacobian.transpose() * &weight * &jacobian));
    let closing = &covariance * jacobian.transpose() * &weight;
    let start = &closing * slope * testing::matrix(&[&betas.concat()]);
    let moments = Mat::from_fn(6, 1, |i, _| {
        let (a, fitted) = (i / 2, data.fitted(&[start[(i / 2, 0)], start[(3, 0)]]));
        let is_below = |row: usize| data.y[row] == 1.0 || data.y[row] < fitted[row];
        row_sum(&x, &each(60, |row| inside[a][row] * (taus[a] - f64::from(is_below(row)))))[(i % 2, 0)]
    });
    let left = &moments - jacobian * &closing * &moments;

    let estimates = data.estimates(&taus, &betas.concat());
    let found = gmm(&estimates, BOX, Dependence::Independent, &entries(&restriction), context()).unwrap();
    assert_close(&found.estimate, &entries(&(start + closing * moments)));
    assert_close(&found.covariance, &entries(&covariance));
    assert_near(found.statistic, (left.transpose() * weight * &left)[(0, 0)]);
}

#[test]
fn fixed_effects_and_residuals_without_spread_are_refused() {
    let run = |estimates, density| {
        gmm(&estimates, density, Dependence::Independent, &[1.0], context()).unwrap_err()
    };
    let absorbed =
        Estimates { effects: &[0.0], ..sample(1, 9).absorbing(&[&[0; 9]]).estimates(&[0.5], &[4.0]) };
    assert!(run(absorbed, BOX).to_string().contains("fixed effects"));
    let constant = testing::location(&[2.0; 9]).estimates(&[0.5], &[2.0]);
    assert_eq!(run(constant, Density::OrderStatistic), Error::Singular("The Jacobian of the moments"));
}

#[test]
fn more_moments_than_memory_holds_are_refused_with_their_size() {
    let (taus, zeros) = (vec![0.5; 1 << 21], vec![0.0; 1 << 22]);
    let estimates = Estimates { taus: &taus, coefficients: &zeros, ..sample(1, 3).estimates(&[], &[]) };
    assert_eq!(
        gmm(&estimates, BOX, Dependence::Independent, &zeros, context()).err(),
        Some(refusal(8 << 44))
    );
}
