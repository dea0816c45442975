//! Covariances against the spread of estimates over samples, and tests against algebra.

mod common;

use common::Sample;
use cqrrs_core::inference::{
    Bandwidth, Density, Dependence, Estimates, Kernel, Plan, Scheme, covariance, minimum_distance, resample,
};
use cqrrs_core::solvers::Method;
use cqrrs_core::{Context, Signals};

fn deviation_from(centre: f64, values: &[f64]) -> f64 {
    (values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}

#[test]
fn standard_errors_match_the_spread_over_samples() {
    let slope = |seed: u64| Sample::new(2 * seed + 1, 3000).fit(0.5, Method::Powell, 1).coefficients[1];
    let spread = deviation_from(1.0, &(0..200).map(slope).collect::<Vec<_>>());

    let (sample, signals) = (Sample::new(1, 3000), Signals::default());
    let (coefficients, context) =
        (sample.fit(0.5, Method::Powell, 1).coefficients, Context::new(2, &signals));
    let columns = sample.columns();
    let estimates = Estimates {
        data: sample.data(&columns),
        effects: &[],
        taus: &[0.5],
        coefficients: &coefficients,
        densities: &[],
        limits: &[],
        paired: false,
    };
    let kernel = Density::General(Kernel::Epanechnikov, Bandwidth::HallSheather);
    let matrix =
        covariance(&estimates, kernel, Dependence::Independent, true, false, context).unwrap().matrix;
    assert!((matrix[3].sqrt() / spread - 1.0).abs() < 0.2);

    let plan = Plan {
        scheme: Scheme::Pairs,
        clusters: None,
        size: 3000,
        beyond: 0.0,
        seed: 5,
        given: &[],
        copies: &[],
    };
    let draws = resample(&estimates, &plan, 0..300, context).unwrap().values;
    let slopes: Vec<f64> = draws.chunks(2).map(|draw| draw[1]).collect();
    assert!((deviation_from(coefficients[1], &slopes) / spread - 1.0).abs() < 0.35);

    // A replicate depends on its number alone.
    assert_eq!(resample(&estimates, &plan, 100..110, context).unwrap().values, draws[200..220]);
}

#[test]
fn minimum_distance_pools_two_estimates_by_their_precision() {
    let pooled = minimum_distance(&[1.0, 6.0], &[1.0, 0.0, 0.0, 4.0], &[1.0, 1.0]).unwrap();
    for (value, expected) in [(pooled.estimate[0], 2.0), (pooled.covariance[0], 0.8), (pooled.statistic, 5.0)]
    {
        assert!((value - expected).abs() < 1e-12);
    }
}
