use crate::solvers::{Method, Settings, Status, fit};
use crate::testing::*;

#[test]
fn without_censoring_each_method_reaches_the_best_line() {
    let (data, settings) = (sample(1, 25), Settings { max_iterations: Some(60), ..Settings::default() });
    for (method, tolerance) in [
        (Method::Ipol, 1e-9),
        (Method::Brcens, 1e-9),
        (Method::Mbrcens, 1e-9),
        (Method::Ilpa, 1e-9),
        (Method::Milpa, 1e-9),
        (Method::Nlrq, 1e-4),
        (Method::Mnlrq, 1e-4),
        (Method::Vns, 1e-3),
    ] {
        let found = fit(&data, &[0.3], &[], method, &settings, context()).unwrap().remove(0);
        assert_within(tolerance, &found.coefficients, &data.best_line(0.3));
    }
}

#[test]
fn threshold_accepting_finds_the_global_minimum_of_a_small_sample() {
    let data = sample(2, 15).censored(&[4.0], &[INF]);
    let settings = Settings { max_iterations: Some(2000), ..Settings::default() };
    let found = fit(&data, &[0.5], &[], Method::ThresholdAccepting, &settings, context()).unwrap();
    assert_near(found[0].objective, data.loss(0.5, &data.best_line(0.5)));
}

#[test]
fn enumeration_scans_a_line_per_row_and_notices_ties() {
    let fit = sample(1, 9).solved(Method::Ipol, 0.5, &[]);
    assert_eq!((fit.iterations, detail(&fit, "unique")), (9, &[1.0][..]));
    let square = data(&[&[1.0; 4], &[0.0, 0.0, 1.0, 1.0]], &[0.0, 1.0, 0.0, 1.0]);
    assert_eq!(detail(&square.solved(Method::Ipol, 0.5, &[]), "unique"), [0.0]);
}

#[test]
fn no_single_coefficient_improves_a_critical_point() {
    let data = sample(3, 20).censored(&[2.0], &[INF]);
    let fit = data.solved(Method::Critical, 0.5, &[]);
    let fitted = data.fitted(&fit.coefficients);
    for (i, j) in (0..20).flat_map(|i| [(i, 0), (i, 1)]) {
        let mut beta = fit.coefficients.clone();
        beta[j] += (data.y[i] - fitted[i]) / data.x[j][i];
        assert!(data.loss(0.5, &beta) > fit.objective - 1e-9);
    }
}

#[test]
fn iterated_programming_converges_to_the_best_line_of_its_own_informative_rows() {
    let data = sample(1, 40).censored(&[1.0], &[INF]);
    let fit = data.solved(Method::Ilpa, 0.6, &[3.0, 4.0]);
    let inside =
        crate::problem::Data { lower: &[-INF], ..data }.weighted(&data.informative(&fit.coefficients));
    assert_eq!(fit.status, Status::Converged);
    assert_close(&fit.coefficients, &inside.best_line(0.6));
}

#[test]
fn only_the_modified_programming_keeps_rows_on_their_limit() {
    // At the start, the first two rows lie on their limit. With them, the median is 2 and stays so.
    let data = location(&[1.5, 2.0, 0.5]).censored(&[1.0, 1.0, -INF], &[INF]).weighted(&[1.0, 3.0, 1.0]);
    assert_close(
        &[Method::Ilpa, Method::Milpa].map(|method| data.solved(method, 0.5, &[1.0]).coefficients[0]),
        &[0.5, 2.0],
    );
}
