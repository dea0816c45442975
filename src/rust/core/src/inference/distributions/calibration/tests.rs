use super::*;
use crate::random::stream;
use crate::testing::*;

#[test]
fn the_calibration_recovers_its_factors() {
    for tail in [Family::Normal, Family::Logistic] {
        let mut generator = stream(1, 0);
        let mut row = || {
            let crossing = generator.random_range(0.0..3.0);
            let distance = (0.4 + 0.7 * crossing - tail.score(generator.sample(Open01))) / 1.5;
            let inside = if distance < 0.5 { Place::At(distance) } else { Place::FurtherThan(0.5) };
            Observation {
                crossing,
                spread: 1.0,
                place: if distance < 0.0 { Place::Censored } else { inside },
                weight: 1.0,
            }
        };
        let factors = tail.calibrate(&(0..20_000).map(|_| row()).collect::<Vec<_>>()).unwrap().factors;
        assert!(factors.iter().zip([0.4, 0.7, 1.5]).all(|(found, truth)| (found - truth).abs() < 0.09));
    }
}

const TAILS: [Family; 2] = [Family::Normal, Family::Logistic];

/// The first and the negated second derivative, by central differences.
fn derivatives(function: impl Fn(f64) -> f64, at: f64) -> [f64; 2] {
    let [left, middle, right] = [at - 1e-4, at, at + 1e-4].map(function);
    [(right - left) / 2e-4, (2.0 * middle - left - right) / 1e-8]
}

/// Rows of every kind, with unequal spreads and weights.
fn observations(scale: f64) -> Vec<Observation> {
    let draws = noise(1, 60);
    let observe = |i: usize| {
        let (crossing, distance) = (1.0 + draws[i], scale * (1.0 + draws[i] + draws[30 + i]));
        let inside =
            if distance < 1.5 * scale { Place::At(distance) } else { Place::FurtherThan(1.5 * scale) };
        let place = if distance < 0.0 { Place::Censored } else { inside };
        Observation { crossing, spread: 2.0 + (i % 3) as f64, place, weight: 1.0 + (i % 4) as f64 }
    };
    (0..30).map(observe).collect()
}

/// The Tobit log-likelihood, with the normal density lacking its constant.
fn tobit(tail: Family, rows: &[Observation], factors: &[f64]) -> f64 {
    let term = |row: &Observation| {
        let score = |distance: f64| factors[0] + factors[1] * row.crossing - factors[2] * distance;
        let density = |z: f64| {
            if tail == Family::Normal { (-z * z / 2.0).exp() } else { 0.25 / (z / 2.0).cosh().powi(2) }
        };
        let chance = match row.place {
            Place::Censored => 1.0 - tail.below(score(0.0)),
            Place::At(distance) => factors[2] * density(score(distance)),
            Place::FurtherThan(distance) => tail.below(score(distance)),
        };
        row.weight * chance.ln()
    };
    rows.iter().map(term).sum()
}

#[test]
fn a_score_is_the_inverse_of_the_probability_below_it() {
    assert_close(&TAILS.map(|tail| tail.score(0.975)), &[1.959963984540054, 39f64.ln()]);
    assert_close(&TAILS.map(|tail| tail.below(tail.score(0.2))), &[0.2; 2]);
}

#[test]
fn a_score_too_far_out_counts_as_the_furthest() {
    let calibration = Family::Normal.calibrate(&[]).unwrap();
    assert_eq!(
        calibration.excess(99.0, f64::INFINITY, &mut stream(1, 0)),
        calibration.excess(FURTHEST, f64::INFINITY, &mut stream(1, 0))
    );
}

#[test]
fn the_likelihood_is_tobits_with_its_gradient_and_hessian() {
    let (rows, factors) = (observations(1.0), [0.3, 0.8, 1.4]);
    for tail in TAILS {
        let (value, gradient, hessian) = tail.likelihood(&rows, &factors);
        assert_near(value, tobit(tail, &rows, &factors));
        for direction in [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, -2.0, 0.5]] {
            let bend = dot(&direction, &crate::linalg::apply(hessian.as_ref(), &direction));
            let expected = derivatives(|step| tobit(tail, &rows, &moved(&factors, step, &direction)), 0.0);
            assert_within(1e-5, &[dot(&gradient, &direction), bend], &expected);
        }
    }
}

#[test]
fn the_calibration_is_the_maximum_and_its_likelihood_is_in_units_of_the_response() {
    // Distances of another size than the start expects make Newton's method halve its steps.
    for (tail, scale) in TAILS.into_iter().flat_map(|tail| [0.01, 1.0, 8.0].map(|scale| (tail, scale))) {
        let rows = observations(scale);
        let Calibration { factors, likelihood, .. } = tail.calibrate(&rows).unwrap();
        let (_, gradient, hessian) = tail.likelihood(&rows, &factors);
        let gain = matrix(&[&gradient]).transpose() * inverted(&hessian) * matrix(&[&gradient]);
        assert!(gain[(0, 0)] < 1e-7, "{tail:?} at scale {scale}");
        let units =
            |row: &Observation| f64::from(matches!(row.place, Place::At(_))) * row.weight * row.spread.ln();
        assert_near(likelihood, tobit(tail, &rows, &factors) - rows.iter().map(units).sum::<f64>());
    }
}

#[test]
fn without_rows_the_fitted_quantiles_stand() {
    let Calibration { factors, likelihood, .. } = Family::Logistic.calibrate(&[]).unwrap();
    assert_eq!((factors, likelihood), (vec![0.0, 1.0, 1.0], -INF));
}

#[test]
fn an_excess_leaves_a_uniform_share_of_the_tail_beyond_it() {
    for tail in TAILS {
        let calibration = Calibration { tail, factors: vec![0.3, 0.8, 2.5], likelihood: 0.0 };
        let (excess, limit) = (calibration.excess(1.5, f64::INFINITY, &mut stream(1, 0)), 0.3 + 0.8 * 1.5);
        let share = (1.0 - tail.below(limit + 2.5 * excess)) / (1.0 - tail.below(limit));
        assert_near(share, stream(1, 0).sample(Open01));
    }
}

#[test]
fn a_bounded_excess_leaves_a_uniform_share_of_the_tail_between_it_and_the_bound() {
    for tail in TAILS {
        let calibration = Calibration { tail, factors: vec![0.0, 1.0, 2.0], likelihood: 0.0 };
        let between = |excess: f64| tail.below(0.5 + 2.0 * 0.3) - tail.below(0.5 + 2.0 * excess);
        let excess = calibration.excess(0.5, 0.3, &mut stream(1, 0));
        assert_near(between(excess) / between(0.0), stream(1, 0).sample(Open01));
    }
}
