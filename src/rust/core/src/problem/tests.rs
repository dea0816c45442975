use super::*;
use crate::testing::{self, data};
use crate::testing::{INF, assert_close, assert_near, context, each, location, noise, reweighting};

fn prepared(data: &Data<'_>, order: Order) -> Problem {
    Problem::new(data, order, context()).unwrap()
}

#[test]
fn the_spread_is_the_median_of_the_nonzero_deviations_from_the_lower_median() {
    assert_eq!(centre_and_spread(vec![1.0, 3.0, 11.0, 7.0, 19.0]), (7.0, 6.0));
    assert_eq!(centre_and_spread(vec![1.0, 2.0, 4.0, 8.0, 16.0, 32.0]), (4.0, 4.0));
    assert_eq!(centre_and_spread(vec![2.0, 2.0, 2.0, 2.0, 7.0]), (2.0, 5.0));
}

#[test]
fn a_constant_response_is_its_own_spread_unless_it_is_zero() {
    assert_eq!(centre_and_spread(vec![-3.0; 2]), (-3.0, 3.0));
    assert_eq!(centre_and_spread(vec![0.0; 2]), (0.0, 1.0));
}

#[test]
fn response_and_limits_are_centred_and_scaled_by_a_power_of_two() {
    let data = location(&[1.0, 3.0, 11.0, 7.0, 19.0]).censored(&[-1.0], &[15.0, 23.0, INF, 15.0, 19.0]);
    let problem = prepared(&data.weighted(&[1.0, 4.0, 2.0, 1.0, 3.0]), Order::Given);
    let rows = problem.at(0.3);
    assert_eq!(*rows.y, [-0.75, -0.5, 0.5, 0.0, 1.5]);
    assert_eq!((&rows.lower[..], &rows.upper[..]), (&[-1.0; 5][..], &[1.0, 2.0, INF, 1.0, 1.5][..]));
    assert_eq!((&rows.weight[..], problem.weight_unit), (&[0.25, 1.0, 0.5, 0.25, 0.75][..], 4.0));
    assert_close(&rows.norm, &[1.0; 5]);
    assert_eq!((rows.tau, problem.orientation()), (0.3, -1.0));
}

#[test]
fn the_objective_is_the_callers_in_every_order() {
    let data = testing::sample(1, 30).censored(&[1.0], &[9.0]);
    for order in [Order::Given, Order::Sorted, Order::Keyed] {
        let problem = prepared(&data, order);
        let theta = problem.coordinates.theta(&[2.0, 3.0]);
        assert_near(problem.objective(&problem.at(0.3), &theta), data.loss(0.3, &[2.0, 3.0]));
        let rows = problem.reweighted(&data, &reweighting(30));
        assert_near(problem.objective(&rows, &theta), data.times(&reweighting(30)).loss(0.5, &[2.0, 3.0]));
    }
}

#[test]
fn values_pass_between_the_callers_rows_and_the_merged_ones() {
    let problem = prepared(&location(&[9.0, 1.0, 2.0, 1.0]), Order::Sorted);
    assert!(problem.targets().eq([2, 0, 1, 0]));
    assert_eq!(problem.gather(&['c', 'a', 'b', 'a']), ['a', 'b', 'c']);
    assert_eq!(problem.expand(&[4.0, 5.0, 6.0]), [6.0, 4.0, 5.0, 4.0]);
    assert_eq!(problem.merge(|i| i as f64), [4.0, 2.0, 0.0]);
    assert_eq!(*problem.rows.weight, [1.0, 0.5, 0.5]);
}

#[test]
fn the_typical_residual_is_the_median_distance_from_least_squares() {
    // The mean is four.
    assert_near(typical_residual(&location(&[-3.0, 2.0, 3.5, 7.0, 10.5]).at(0.5), &[4.0]), 3.0);
}

#[test]
fn jitter_is_a_tiny_share_of_a_typical_residual_and_mirrors_with_the_data() {
    // The unit is four, and the typical residual three.
    let y = [-3.0, 2.0, 3.5, 7.0, 10.5].map(|y| y - 4.0);
    for (limits, side) in [([-99.0, INF], 1.0), ([-INF, 99.0], -1.0)] {
        let rows = prepared(&location(&y).censored(&limits[..1], &limits[1..]), Order::Given).rows;
        assert_near(rows.tie / JITTER, 3.0 / 8.0);
        assert_close(&each(5, |i| rows.jitter[i] / rows.tie), &each(5, |i| side * (scatter(0, i) - 0.5)));
    }
}

#[test]
fn an_exact_fit_still_has_jitter() {
    let x = [1.0, 2.0, 4.0];
    assert_near(prepared(&data(&[&[1.0; 3], &x], &x), Order::Given).rows.tie / JITTER, 1e-3);
}

#[test]
fn fixed_effects_group_the_rows_even_in_the_given_order() {
    let codes = [1, 0, 1, 0, 1];
    let problem = prepared(&testing::sample(1, 5).absorbing(&[&codes]), Order::Given);
    assert_eq!(problem.gather(&codes), [0, 0, 1, 1, 1]);
    assert_eq!(problem.factors.unwrap().members(1), 2..5);
}

#[test]
fn values_of_working_levels_return_to_the_callers_labels() {
    let codes: [&[u32]; 2] = [&[3, 0, 1, 2, 0, 3], &[0, 1, 2, 2, 0, 1]];
    let data = testing::sample(1, 6).absorbing(&codes);
    let problem = prepared(&data, Order::Sorted);
    let (factors, values) =
        (problem.factors.as_ref().unwrap(), problem.by_level(&data, &each(7, |j| j as f64)));
    for (i, row) in problem.targets().enumerate() {
        let working = [factors.level_of(row), 4 + factors.positions(row).next().unwrap()];
        assert_eq!(
            [values[codes[0][i] as usize], values[4 + codes[1][i] as usize]],
            working.map(|j| j as f64)
        );
    }
}

#[test]
fn a_panel_has_the_same_working_rows_in_any_units_and_with_repeats_for_weights() {
    let working = |x: &[f64], y: &[f64], codes: &[u32], weights: &[f64]| {
        let rows = prepared(&data(&[x, x], y).weighted(weights).absorbing(&[codes]), Order::Sorted).rows;
        [rows.y.to_vec(), rows.z.product(&[1.0]), rows.weight.to_vec()].concat()
    };
    let weighted = working(&[1.0, 2.0, 7.0], &[0.0, 1.0, 5.0], &[0, 1, 1], &[2.0, 1.0, 1.0]);
    assert_close(&working(&[1.0, 2.0, 7.0, 1.0], &[0.0, 3.0, 15.0, 0.0], &[0, 1, 1, 0], &[1.0]), &weighted);
}

#[test]
fn a_merged_row_counts_as_often_as_the_caller_gave_it() {
    let problem = Problem::new(&location(&[1.0, 5.0, 1.0, 1.0, 7.0]), Order::Sorted, context()).unwrap();
    assert_eq!(problem.count(&problem.rows.select(|i| i != 1)), 4);
}

#[test]
fn support_is_thin_below_twenty_rows_or_five_per_coefficient_unless_all_rows_inform() {
    for (n, k, enough) in [(50, 2, 20), (50, 6, 30), (12, 2, 12)] {
        let draws = noise(1, n * k);
        let data = data(&draws.chunks(n).collect::<Vec<_>>(), &noise(2, n));
        let problem = Problem::new(&data, Order::Given, context()).unwrap();
        assert_eq!(
            [enough - 1, enough, enough + 1].map(|count| problem.is_thin(count)),
            [true, false, false]
        );
    }
}

#[test]
fn undetermined_coefficients_are_named_by_their_column_in_any_units() {
    for unit in [1e-9, 1.0, 1e9] {
        let dummy = [0.0, 0.0, 0.0, unit, unit];
        let data = data(&[&[1.0; 5], &[2.0; 5], &dummy], &[1.0, 2.0, 3.0, 4.0, 5.0]);
        let problem = Problem::new(&data, Order::Given, context()).unwrap();
        let open = |rows: Rows| problem.undetermined(&rows.null_space(context()).unwrap());
        assert_eq!(open(problem.rows.select(|i| i < 3)), [2]);
        assert_eq!(open(problem.rows.select(|i| i >= 3)), [0, 2]);
        assert_eq!(open(problem.at(0.5)), []);
    }
}
