use super::*;
use crate::testing::*;

impl Quantile {
    /// The fit of `rows` at any point.
    pub(crate) fn of(rows: Rows, theta: &[f64]) -> Self {
        let (informative, fitted) = (rows.informative(theta), rows.z.product(theta));
        Self {
            rows,
            informative,
            theta: theta.to_vec(),
            fitted,
            absorbed: 0,
            narrowing: Vec::new(),
            paired: false,
            totals: None,
            balancing: Vec::new(),
            stretches: Vec::new(),
        }
    }
}

/// The problem and its second quantile.
fn second(estimates: &Estimates<'_>) -> (Problem, Quantile) {
    let problem = estimates.problem(context()).unwrap();
    let quantile = estimates.quantile(&problem, 1);
    (problem, quantile)
}

fn working(problem: &Problem, values: &[f64]) -> Vec<f64> {
    values.iter().map(|&value| problem.coordinates.working_response(value)).collect()
}

#[test]
fn estimates_that_do_not_match_their_data_are_refused() {
    let good = sample(1, 4).estimates(&[0.2, 0.5, 0.7], &[1.0; 6]);
    let full = Estimates { densities: &[1.0; 12], limits: &[[&[0.0], &[9.0; 4]]], ..good };
    assert!(good.problem(context()).is_ok() && full.problem(context()).is_ok());
    for bad in [
        Estimates { coefficients: &[1.0; 5], ..good },
        Estimates { coefficients: &[1.0, 1.0, 1.0, 1.0, 1.0, NAN], ..good },
        Estimates { effects: &[1.0], ..good },
        Estimates { densities: &[1.0; 7], ..good },
        Estimates { limits: &[[&[0.0], &[9.0; 3]]], ..good },
        Estimates { taus: &[0.2, 0.5, 1.0], ..good },
    ] {
        assert!(matches!(bad.problem(context()), Err(Error::Invalid(_))));
    }
    let aliased = data(&[&[1.0; 2], &[2.0; 2]], &[1.0, 2.0]).estimates(&[0.5], &[1.0, 0.0]);
    assert_eq!(aliased.problem(context()).err(), Some(Error::Singular("The design")));
}

#[test]
fn more_quantiles_than_memory_holds_are_refused_with_their_size() {
    let n = 1 << 22;
    let (zeros, taus) = (vec![0.0; n], vec![0.5; n]);
    let data = Data { x: &[&zeros], y: &zeros, ..location(&[0.0]) };
    let estimates =
        Estimates { data, taus: &taus, coefficients: &zeros, ..location(&[0.0]).estimates(&[], &[]) };
    assert_eq!(estimates.problem(context()).err(), Some(refusal(data.working_values(1) + 4 * n * n)));
}

#[test]
fn a_quantile_has_its_own_coefficients_and_informative_rows() {
    let data = sample(1, 20).censored(&[2.0], &[9.0]);
    let (problem, quantile) = second(&data.estimates(&[0.2, 0.6], &[0.0, 1.0, 3.0, 4.0]));
    assert_close(&quantile.fitted, &working(&problem, &data.fitted(&[3.0, 4.0])));
    assert_close(
        &each(20, |i| problem.weight_unit * quantile.informative.weight[i]),
        &data.informative(&[3.0, 4.0]),
    );
    assert_eq!((quantile.rows.tau, quantile.absorbed), (0.6, 0));
    assert_eq!(quantile.rows.tie, problem.rows.tie + problem.coordinates.rounding(&[3.0, 4.0]));
}

#[test]
fn a_quantile_has_the_density_weights_and_the_limits_that_it_was_fitted_under() {
    let estimates = Estimates {
        densities: &[9.0, 9.0, 9.0, 1.0, 2.0, 3.0],
        limits: &[[&[-9.0], &[99.0]], [&[2.0], &[20.0, 3.0, 8.0]]],
        ..location(&[1.0, 5.0, 7.0]).estimates(&[0.2, 0.6], &[0.0, 4.0])
    };
    let (problem, quantile) = second(&estimates);
    assert_close(&quantile.rows.y, &working(&problem, &[2.0, 3.0, 7.0]));
    assert_eq!(*quantile.informative.weight, [1.0, 0.0, 3.0]);
}

#[test]
fn fixed_effects_enter_the_fitted_values_and_count_where_they_are_informative() {
    let (main, other) = ([2, 0, 1, 0, 2, 1, 3, 3], [0, 1, 1, 0, 1, 0, 0, 1]);
    let data = sample(1, 8).absorbing(&[&main, &other]).censored(&[-50.0], &[INF]);
    let own = [1.0, -99.0, 3.0, 7.0, 0.5, -2.0];
    let effects = [[0.0; 6], own].concat();
    let (problem, quantile) =
        second(&Estimates { effects: &effects, ..data.estimates(&[0.2, 0.6], &[0.0, 4.0]) });
    let fitted = each(8, |i| 4.0 * data.x[0][i] + own[main[i] as usize] + own[4 + other[i] as usize]);
    assert_close(&problem.expand(&quantile.fitted), &working(&problem, &fitted));
    assert_eq!(quantile.absorbed, 3 + 2);
}

#[test]
fn unequal_weights_are_worth_fewer_rows() {
    let rows = location(&[0.0; 4]).weighted(&[1.0, 2.0, 3.0, 9.0]).censored(&[-1.0, -1.0, -1.0, 0.0], &[INF]);
    assert_near(Quantile::of(rows.at(0.5), &[0.0]).effective_rows(), 36.0 / 14.0);
}

#[test]
fn a_spread_needs_spare_rows_as_many_as_the_coefficients_and_at_least_four() {
    for (k, absorbed, enough) in [(1, 0, 5), (3, 2, 9), (6, 0, 12)] {
        let is_too_thin = |n: usize| {
            let rows = data(&vec![&vec![1.0; n][..]; k], &vec![0.0; n]).at(0.5);
            Quantile { absorbed, ..Quantile::of(rows, &vec![0.0; k]) }.is_too_thin()
        };
        assert_eq!([enough - 1, enough].map(is_too_thin), [true, false]);
    }
}

#[test]
fn a_row_on_the_plane_scores_half_and_a_censored_one_keeps_its_side() {
    let data = location(&[1.0, 3.0, 4.0, -5.0, 9.0]).censored(&[-5.0], &[9.0]).weighted(&[4.0]);
    let quantile = Quantile::of(data.at(0.25), &[3.0]);
    assert_eq!(quantile.scores(), [-3.0, -1.0, 1.0, -3.0, 1.0]);
    assert_eq!(quantile.scores_at(vec![-7.0; 5]), [1.0, 1.0, 1.0, -3.0, 1.0]);
    assert_eq!(quantile.scores_at(vec![11.0; 5]), [-3.0, -3.0, -3.0, -3.0, 1.0]);
}
