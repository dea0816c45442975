use super::*;
use crate::inference::Statistic;
use crate::problem::Data;
use crate::testing::*;

fn prepared(estimates: &Estimates<'_>, scheme: Scheme) -> PlainRefit {
    PlainRefit::new(estimates, &plan(scheme, 1), context()).unwrap()
}

fn replicate(estimates: &Estimates<'_>, scheme: Scheme, resample: Resample) -> Vec<f64> {
    let plan = plan(scheme, 1);
    estimates.prepare(&plan, context()).unwrap().refit(&resample, &mut stream(0, 0), context()).unwrap()
}

#[test]
fn a_refit_of_uncensored_rows_is_the_best_line_under_the_new_weights() {
    let (data, factors, taus) = (sample(1, 20), reweighting(20), [0.3, 0.5, 0.8]);
    let estimates = data.estimates(&taus, &[0.0; 6]);
    let found = replicate(&estimates, Scheme::Pairs, Resample::Weights(factors.clone()));
    assert_close(&found, &taus.map(|tau| data.times(&factors).best_line(tau)).concat());
    let refit = prepared(&estimates, Scheme::Pairs);
    assert_close(&refit.centre(context()).unwrap(), &taus.map(|tau| data.best_line(tau)).concat());
    assert_eq!((refit.rows(), refit.size()), (20, 6));
}

#[test]
fn censored_responses_move_outwards_by_mean_absolute_residuals() {
    // From 3, the informative rows miss by 2, 1 and 5.
    let data = location(&[1.0, 4.0, 8.0, 9.0]).censored(&[1.0, 1.0, 1.0, 5.0], &[8.0, 8.0, 8.0, INF]);
    let quantile = Quantile::of(data.weighted(&[3.0, 5.0, 2.0, 7.0]).at(0.5), &[3.0]);
    assert_close(&moved_beyond(&quantile, 3.0), &[1.0 - 6.3, 4.0, 8.0 + 6.3, 9.0]);
}

/// A censored sample, and its rows that inform the line `3 + 4 x` as data without limits.
fn informative_part() -> (Estimates<'static>, Data<'static>) {
    let data = sample(2, 30).censored(&[2.0], &[10.0]);
    let plain = Data { lower: &[-INF], upper: &[INF], ..data }.weighted(&data.informative(&[3.0, 4.0]));
    (data.estimates(&[0.4], &[3.0, 4.0]), plain)
}

#[test]
fn the_modified_bootstrap_fits_the_informative_rows_without_their_limits() {
    let ((estimates, plain), factors) = (informative_part(), reweighting(30));
    let found = replicate(&estimates, Scheme::Modified, Resample::Weights(factors.clone()));
    assert_close(&found, &plain.times(&factors).best_line(0.4));
}

#[test]
fn the_score_bootstrap_adds_a_random_score_to_the_gradient() {
    let ((estimates, plain), uniforms) = (informative_part(), each(30, |i| (i * 7 % 10) as f64 / 10.0));
    let scores = each(30, |i| plain.weight(i) * if uniforms[i] < 0.4 { -0.6 } else { 0.4 });
    let tilted = |beta: &[f64]| plain.loss(0.4, beta) + crate::linalg::dot(&scores, &plain.fitted(beta));
    let resample = Resample::Uniforms(uniforms.clone());
    assert_close(&replicate(&estimates, Scheme::Score, resample.clone()), &plain.line_minimising(tilted));

    let refit = prepared(&estimates, Scheme::Score);
    let rows = refit.bases[0].as_ref().unwrap().resampled(&resample, context()).unwrap();
    assert_close(&scaled(refit.problem.weight_unit, &rows.tilt), &rows.z.combine(&scores));
}

#[test]
fn the_error_bootstrap_adds_drawn_residuals_to_drawn_rows_and_censors_the_sum() {
    // The residuals are -4, -1, 0, 2 and 7, and only the first row has a limit within their reach.
    let data = location(&[9.0, 6.0, 10.0, 12.0, 17.0])
        .censored(&[8.0, 0.0, 0.0, 0.0, 0.0], &[13.0, INF, INF, INF, INF]);
    let estimates = data.estimates(&[0.5], &[10.0]);
    let refit = prepared(&estimates, Scheme::Error);
    let resample = Resample::Rows(vec![0, 3, 0, 4, 1], vec![0.1, 0.1, 0.9, 0.9, 0.7]);
    let rows = refit.bases[0].as_ref().unwrap().resampled(&resample, context()).unwrap();
    assert_close(
        &rows.y,
        &[8.0, 6.0, 13.0, 17.0, 12.0].map(|y| refit.problem.coordinates.working_response(y)),
    );
    assert_ne!(rows.jitter[0], rows.jitter[2], "a row that is drawn twice must not tie with itself");
    assert_close(&replicate(&estimates, Scheme::Error, resample), &[12.0]);
}

#[test]
fn a_quantile_with_too_few_informative_rows_has_no_draws() {
    let estimates =
        location(&[1.0, 2.0, 3.0, 4.0, 5.0]).censored(&[0.0], &[INF]).estimates(&[0.1, 0.5], &[-1.0, 3.0]);
    assert_close(&replicate(&estimates, Scheme::Pairs, Resample::Weights(vec![1.0; 5])), &[NAN, 3.0]);
}

#[test]
fn only_a_censored_refit_on_few_rows_is_shaken() {
    let shakes = |n: usize, lower: f64, scheme: Scheme| {
        let estimates = sample(1, n).censored(&[lower], &[INF]).estimates(&[0.5], &[3.0, 4.0]);
        prepared(&estimates, scheme).bases.remove(0).unwrap().shakes.len()
    };
    assert_eq!(shakes(2 * CLINGING - 1, -99.0, Scheme::Pairs), SHAKES as usize);
    assert_eq!(shakes(2 * CLINGING, -99.0, Scheme::Pairs), 0);
    assert_eq!([shakes(20, -INF, Scheme::Pairs), shakes(20, -99.0, Scheme::Modified)], [0, 0]);
}

#[test]
fn shakes_go_two_standard_errors_either_way() {
    let estimates = informative_part().0;
    let refit = prepared(&estimates, Scheme::Pairs);
    let quantile = estimates.quantile(&refit.problem, 0);
    let error =
        Precision::at(&quantile.informative, &quantile.theta, context()).unwrap().draw(&mut stream(0, 1));
    assert_eq!(refit.bases[0].as_ref().unwrap().shakes[2..], [scaled(2.0, &error), scaled(-2.0, &error)]);
}

#[test]
fn a_shake_wins_if_it_is_lower_and_keeps_over_half_of_the_support() {
    // Some rows have a minimum at 0, and three others one at 10. Each set is beyond its limit at the other's.
    for (near, weight, expected) in [(5, 9.0, 10.0), (6, 9.0, 0.0), (7, 9.0, 0.0), (5, 0.1, 0.0)] {
        let pick = |first: f64, second: f64| each(near + 3, |i| if i < near { first } else { second });
        let data = location(&pick(0.0, 10.0))
            .censored(&pick(-INF, 8.0), &pick(2.0, INF))
            .weighted(&pick(1.0, weight));
        let mut refit = prepared(&data.estimates(&[0.5], &[0.0]), Scheme::Pairs);
        let shake = moved(&refit.problem.coordinates.theta(&[10.5]), -1.0, &refit.problem.coordinates.zero());
        refit.bases[0].as_mut().unwrap().shakes = vec![shake];
        assert_close(
            &refit.coefficients(&Resample::Weights(pick(1.0, 1.0)), context()).unwrap(),
            &[expected],
        );
    }
}

/// Seven rows with median 4, and a group of three with its own dummy and responses.
fn with_group(own: [f64; 3], effect: f64) -> Estimates<'static> {
    let y = [&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0][..], &own].concat();
    data(&[&[1.0; 10], &each(10, |i| f64::from(i >= 7))], &y)
        .censored(&[0.0], &[INF])
        .estimates(&[0.5], &[4.0, effect])
}

#[test]
fn a_coefficient_is_unknown_in_a_resample_that_loses_its_group() {
    let refit = |scheme: Scheme, own: [f64; 3]| {
        replicate(
            &with_group([0.0, 2.0, 3.0], -2.0),
            scheme,
            Resample::Weights([&[1.0; 7][..], &own].concat()),
        )
    };
    assert_close(&refit(Scheme::Pairs, [1.0, 1.0, 3.0]), &[4.0, -1.0]);
    assert_close(&refit(Scheme::Pairs, [0.0, 0.0, 0.0]), &[4.0, NAN]);
    assert_close(&refit(Scheme::Pairs, [3.0, 0.0, 0.0]), &[4.0, NAN]);
    assert_close(&refit(Scheme::Modified, [3.0, 0.0, 0.0]), &[4.0, -4.0]);
    assert_close(&refit(Scheme::Modified, [0.0, 0.0, 0.0]), &[4.0, NAN]);
}

#[test]
fn a_direction_that_the_fit_leaves_open_is_no_failure_of_a_resample() {
    let found = replicate(&with_group([0.0; 3], -9.0), Scheme::Pairs, Resample::Weights(vec![1.0; 10]));
    assert!(found[1] <= -4.0 + 1e-9);
}

#[test]
fn a_resample_without_a_minimum_gives_no_draw() {
    let mut refit = prepared(&sample(1, 9).estimates(&[0.5], &[3.0, 4.0]), Scheme::Pairs);
    refit.bases[0].as_mut().unwrap().rows.tilt = vec![99.0, 0.0];
    assert_close(&refit.coefficients(&Resample::Weights(vec![1.0; 9]), context()).unwrap(), &[NAN; 2]);
}
