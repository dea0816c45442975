use super::likelihood::{Likelihood, Moments};
use super::scale::Scale;
use super::*;
use crate::linalg::{entries, moved};
use crate::stats::{normal_cdf, normal_quantile};
use crate::testing::*;

fn recipe(data: &Data<'_>, family: Family) -> (Problem, Recipe) {
    let problem = Problem::new(data, Order::Given, context()).unwrap();
    let recipe = Recipe::new(&problem, family, data.rows());
    (problem, recipe)
}

fn solved(data: &Data<'_>, tau: f64) -> Option<Estimate> {
    fit(data, &[tau], context()).unwrap().estimates.remove(0)
}

/// The quantiles of a normal distribution at evenly spaced shares.
fn normal_values(n: usize, mean: f64, spread: f64) -> Vec<f64> {
    each(n, |i| mean + spread * normal_quantile((i as f64 + 0.5) / n as f64))
}

#[test]
fn the_gradient_and_the_information_are_the_derivatives_of_the_likelihood() {
    let positive = Data { y: kept(&each(60, |i| (sample(1, 60).y[i] / 6.0).exp())), ..sample(1, 60) };
    assert_derivatives(&positive.censored(&[1.0], &[5.0]).at(0.5), &[-1.0, 1.0]);
    assert_derivatives(&positive.in_brackets(&[1.0, 1.5, 2.0, 3.0, 5.0]).at(0.5), &[-1.0, 0.0, 1.0]);
    assert_derivatives(&positive.in_brackets(&[0.0, 1.5, 2.0, 3.0, 5.0]).at(0.5), &[0.0, 1.0]);
}

/// For both scales of each of these `ends`.
fn assert_derivatives(rows: &Rows, ends: &[f64]) {
    let moments = Moments::of(&rows.z, &rows.weight, context()).unwrap();
    let scales: Vec<Scale> = ends.iter().flat_map(|&end| Scale::candidates(rows, end, 0.0)).collect();
    assert_eq!(scales.len(), 2 * ends.len());
    for (scale, family) in scales.into_iter().flat_map(|s| [(s, Family::Normal), (s, Family::Logistic)]) {
        let likelihood = Likelihood { rows, z: &rows.z, moments: &moments, scale, family, penalty: 0.7 };
        let at = [0.2, -0.4, 0.3, 0.1];
        let here = likelihood.evaluate(&at, context()).unwrap();
        let information = entries(&likelihood.information(&here, context()).unwrap());
        for j in 0..4 {
            let step = |size: f64| moved(&at, size, &each(4, |i| f64::from(i == j)));
            let [left, right] =
                [-1e-5, 1e-5].map(|size| likelihood.evaluate(&step(size), context()).unwrap());
            assert_within(1e-7, &[here.gradient[j]], &[(right.value - left.value) / 2e-5]);
            assert_within(
                1e-7,
                &information[4 * j..][..4],
                &each(4, |i| (left.gradient[i] - right.gradient[i]) / 2e-5),
            );
        }
    }
}

#[test]
fn a_hidden_value_has_the_normal_distribution_beyond_its_bound() {
    for sign in [1.0, -1.0] {
        let limits = if sign > 0.0 { [-INF, 1.0] } else { [-1.0, INF] };
        let data = location(&normal_values(4000, 0.0, 2.0)).censored(&limits[..1], &limits[1..]);
        let (problem, recipe) = recipe(&data, Family::Normal);
        let model = recipe.fit(&problem.rows, context()).unwrap();
        let hidden = model.censored(&problem.rows, context()).unwrap().hidden[0];
        let at = |value: f64| problem.coordinates.working_response(sign * value);
        let chance = 1.0 - normal_cdf(-1.5) / normal_cdf(-0.5);
        assert_within(2e-3, &[hidden.passage(at(3.0)).chance, hidden.value(chance)], &[chance, at(3.0)]);
        assert_eq!(hidden.passage(at(0.9)).chance, 0.0);
        let [near, here, far] = [2.999, 3.0, 3.001].map(|value| hidden.passage(at(value)));
        assert_within(1e-6, &[here.density * (at(3.001) - at(2.999)).abs()], &[far.chance - near.chance]);
        assert_near(here.stretch, here.density * (at(3.0) - at(1.0)).abs());
    }
}

#[test]
fn a_quantile_beyond_the_limit_is_that_of_the_distribution_on_either_scale() {
    let values = normal_values(2000, 0.0, 1.0);
    let (plain, logged) = (location(&values), location(&each(2000, |i| values[i].exp())));
    let at = |data: Data<'_>, tau: f64| solved(&data, tau).unwrap().coefficients[0];
    let z = normal_quantile(0.9);
    assert_within(
        2e-3,
        &[at(plain.censored(&[-INF], &[0.3]), 0.9), at(plain.censored(&[-0.3], &[INF]), 0.1)],
        &[z, -z],
    );
    let both = logged.censored(&[0.6], &[1.5]);
    assert_within(3e-3, &[at(both, 0.9), at(both, 0.1)], &[z.exp(), (-z).exp()]);
    assert!(fit(&both, &[0.5], context()).unwrap().ends.iter().all(|end| end.is_logarithmic));
}

#[test]
fn brackets_give_the_quantiles_of_the_distribution_on_either_scale() {
    let (values, taus) = (normal_values(4000, 0.0, 1.0), [0.03, 0.3, 0.6, 0.97]);
    for to_response in [|value: f64| value, f64::exp] {
        let edges = [-1.5, -0.7, 0.0, 0.9, 1.4].map(to_response);
        let data = location(&each(4000, |i| to_response(values[i]))).in_brackets(&edges);
        let found = taus.map(|tau| solved(&data, tau).unwrap().coefficients[0]);
        assert_within(0.01, &found, &taus.map(|tau| to_response(normal_quantile(tau))));
    }
}

#[test]
fn a_value_in_a_bracket_has_the_normal_distribution_between_its_ends() {
    let data = location(&normal_values(4000, 0.0, 1.0)).in_brackets(&[-2.0, -1.0, 0.5, 1.5]);
    let (problem, recipe) = recipe(&data, Family::Normal);
    let (model, at) =
        (recipe.fit(&problem.rows, context()).unwrap(), |y| problem.coordinates.working_response(y));
    let censored = model.censored(&problem.rows, context()).unwrap();
    for (row, low, inside, high) in [(400, -2.0, -1.2, -1.0), (3000, 0.5, 0.8, 1.5)] {
        let (hidden, share) = (censored.hidden[row], |y: f64| normal_cdf(y) - normal_cdf(low));
        let below = |y: f64| hidden.below(&hidden.passage(at(y)));
        assert_within(1e-3, &[-9.0, inside, 9.0].map(below), &[0.0, share(inside) / share(high), 1.0]);
        assert_near(hidden.value(hidden.passage(at(inside)).chance), at(inside));
    }
}

#[test]
fn narrow_brackets_give_the_best_line() {
    for (seed, width) in (0..10).flat_map(|seed| [0.1, 1e-3].map(|width| (seed, width))) {
        let data = sample(seed, 41);
        let edges = each((60.0 / width) as usize, |j| j as f64 * width - 30.0);
        let loss = |beta: &[f64]| data.loss(0.3, beta);
        let found = solved(&data.in_brackets(&edges), 0.3).unwrap().coefficients;
        assert!(loss(&found) < loss(&data.best_line(0.3)) + 4.0 * width);
    }
}

#[test]
fn the_likelier_scale_is_found_from_a_sample_too() {
    let values = normal_values(9000, 6.0, 1.0);
    let is_logged = |y: &[f64], limit: f64| {
        fit(&location(y).censored(&[-INF], &[limit]), &[0.5], context()).unwrap().ends[0].is_logarithmic
    };
    assert!(!is_logged(&values, 8.0));
    assert!(is_logged(&each(9000, |i| values[i].exp()), 8f64.exp()));
}

#[test]
fn where_no_bound_is_passed_it_is_the_best_line() {
    let data = sample(3, 40);
    let estimate = solved(&data.censored(&[-INF], &[12.5]), 0.1).unwrap();
    assert_eq!((estimate.passed, estimate.unsupported), (vec![0], 0));
    assert_close(&estimate.coefficients, &data.best_line(0.1));
}

#[test]
fn the_root_does_not_depend_on_the_start() {
    for seed in 0..20 {
        let (problem, recipe) = recipe(&sample(seed, 80).censored(&[1.0], &[7.0]), Family::Normal);
        let model = recipe.fit(&problem.rows, context()).unwrap();
        let (censored, rows) = (model.censored(&problem.rows, context()).unwrap(), problem.at(0.85));
        let root = censored.root(&model, &rows, context()).unwrap();
        for start in [[0.0, 0.0], [-40.0, 3.0], [90.0, -70.0]] {
            let other = censored.root_from(&rows, Vertex::at(start.to_vec()), 1.0, context()).unwrap();
            assert!(model.supports(&censored, &other));
            assert_within(1e-7, &other.theta, &root.theta);
        }
    }
}

/// Two groups of standard normal values, of which the second is moved by `shift`. The limit is 1.
fn two_groups(shift: f64) -> Data<'static> {
    let y = [normal_values(200, 0.0, 1.0), normal_values(50, shift, 1.0)].concat();
    data(&[&[1.0; 250], &each(250, |i| f64::from(i >= 200))], &y).censored(&[-INF], &[1.0])
}

#[test]
fn a_group_far_under_the_cut_is_harmless_and_one_that_is_wholly_censored_is_open() {
    let far = solved(&two_groups(-30.0), 0.91).unwrap();
    assert_within(0.02, &far.coefficients, &[normal_quantile(0.91), -30.0]);
    assert_eq!((far.open, far.unsupported), (vec![], 0));
    let lost = solved(&two_groups(30.0), 0.91).unwrap();
    assert_within(0.02, &lost.coefficients[..1], &[normal_quantile(0.91)]);
    assert!(lost.open[0] == 0.0 && lost.open[1] != 0.0 && lost.passed == [32]);
}

#[test]
fn hidden_rows_of_a_group_without_values_near_the_limit_are_counted() {
    let apart = two_groups(-30.0);
    let apart = Data { y: kept(&each(250, |i| if i >= 240 { 1.0 } else { apart.y[i] })), ..apart };
    assert_eq!([0.5, 0.9].map(|tau| solved(&apart, tau).unwrap().unsupported), [0, 10]);
}

#[test]
fn without_any_uncensored_row_there_is_no_estimate() {
    assert!(solved(&location(&[0.0, 0.0, 5.0]).censored(&[0.0], &[5.0]), 0.5).is_none());
    assert!(fit(&crossed(1, &[7]), &[0.5], context()).is_err());
}

#[test]
fn repeats_count_as_rows_only_if_the_response_has_ties() {
    let size =
        |y: &[f64]| fit(&data(&[&[1.0; 5], &[0.0, 0.0, 1.0, 2.0, 3.0]], y), &[0.5], context()).unwrap().size;
    assert_eq!([size(&[1.0, 1.0, 2.0, 3.0, 5.0]), size(&[1.0, 1.0, 2.0, 2.0, 5.0])], [4, 5]);
}

#[test]
fn the_logarithm_is_taken_only_on_clear_evidence() {
    let is_logged = |n: usize| {
        let y: Vec<f64> = normal_values(n, 0.0, 0.5).into_iter().map(f64::exp).collect();
        fit(&location(&y).censored(&[-INF], &[2.0]), &[0.5], context()).unwrap().ends[0].is_logarithmic
    };
    assert_eq!([100, 20_000].map(is_logged), [false, true]);
}
