//! The solvers against brute force, and their contract with a caller.

mod common;

use common::Sample;
use cqrrs_core::solvers::{Method, Settings, Status, fit};
use cqrrs_core::{Context, Data, Error, Signals};

fn objective(sample: &Sample, tau: f64, beta: &[f64]) -> f64 {
    let n = sample.y.len();
    let loss = |i: usize| {
        let fitted = (beta[0] + beta[1] * sample.x[n + i]).clamp(sample.lower[i], sample.upper[i]);
        let residual = sample.y[i] - fitted;
        sample.weights[i] * residual * (tau - f64::from(residual < 0.0))
    };
    (0..n).map(loss).sum()
}

/// The lowest objective over all lines through two rows.
fn brute_force(sample: &Sample, tau: f64) -> f64 {
    let (n, y) = (sample.y.len(), &sample.y);
    let x = &sample.x[n..];
    let through = |(i, j): (usize, usize)| {
        let slope = (y[j] - y[i]) / (x[j] - x[i]);
        objective(sample, tau, &[y[i] - slope * x[i], slope])
    };
    let pairs = (0..n).flat_map(|i| (0..i).map(move |j| (i, j)));
    pairs.filter(|&(i, j)| x[i] != x[j]).map(through).fold(f64::INFINITY, f64::min)
}

#[test]
fn enumeration_equals_brute_force() {
    for seed in 0..200 {
        let (sample, tau) = (Sample::new(seed, 25), 0.1 + (seed % 9) as f64 / 10.0);
        for method in [Method::Ipol, Method::Global] {
            let fit = sample.fit(tau, method, 1);
            assert!(fit.certified && (fit.objective - brute_force(&sample, tau)).abs() < 1e-9, "seed {seed}");
        }
    }
}

#[test]
fn no_direction_descends_from_a_local_minimum() {
    for seed in 0..200 {
        let (sample, tau) = (Sample::new(seed, 80), 0.1 + (seed % 9) as f64 / 10.0);
        for method in [Method::Powell, Method::Brcens, Method::Mbrcens] {
            let fit = sample.fit(tau, method, 1);
            let (beta, here) = (&fit.coefficients, objective(&sample, tau, &fit.coefficients));
            assert_eq!(fit.status, Status::Converged);
            assert!((fit.objective - here).abs() < 1e-9, "seed {seed}");
            for degrees in 0..360 {
                let (sine, cosine) = f64::from(degrees).to_radians().sin_cos();
                let nearby = objective(&sample, tau, &[beta[0] + 1e-7 * sine, beta[1] + 1e-7 * cosine]);
                assert!(nearby > here - 1e-11, "seed {seed}, {method:?}");
            }
        }
    }
}

#[test]
fn a_working_set_finds_the_truth_on_any_number_of_threads() {
    let sample = Sample::new(1, 600_000);
    let (one, three) = (sample.fit(0.5, Method::Powell, 1), sample.fit(0.5, Method::Powell, 3));
    assert_eq!(one.coefficients, three.coefficients);
    assert!(one.coefficients.iter().all(|beta| (beta - 1.0).abs() < 0.02));
}

#[test]
fn bad_data_and_cancelling_are_errors() {
    let (sample, signals) = (Sample::new(1, 30), Signals::default());
    let run = |data: Data<'_>, tau: f64| {
        fit(&data, &[tau], &[], Method::Powell, &Settings::default(), Context::new(2, &signals)).err()
    };
    let columns = sample.columns();
    let (good, mut spoilt) = (sample.data(&columns), columns[1].to_vec());
    spoilt[10] = f64::NAN;
    let x = [columns[0], &spoilt];
    assert_eq!(run(good, 0.5), None);
    assert_eq!(run(Data { x: &x, ..good }, 0.5), Some(Error::NotFinite { column: 1 }));
    assert!(matches!(run(good, 1.0), Some(Error::Invalid(_))));
    for bad in [Data { weights: &[-1.0], ..good }, Data { lower: &[9.0], ..good }, Data { y: &[], ..good }] {
        assert!(matches!(run(bad, 0.5), Some(Error::Invalid(_))));
    }
    signals.cancelled.store(true, std::sync::atomic::Ordering::Relaxed);
    assert_eq!(run(good, 0.5), Some(Error::Interrupted));
}
