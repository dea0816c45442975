use super::*;
use crate::testing::*;

/// A row inside its limits, one on the lower limit and one on the upper.
fn three() -> Rows {
    location(&[2.0, -1.0, 6.0]).censored(&[-1.0], &[6.0]).weighted(&[2.0, 3.0, 5.0]).at(0.25)
}

#[test]
fn the_loss_is_the_check_function_of_the_clamped_fit() {
    let losses = [-9.0, -1.0, 0.0, 2.0, 5.0, 6.0, 9.0].map(|fitted| three().loss(0, fitted));
    assert_eq!(losses, [1.5, 1.5, 1.0, 0.0, 4.5, 6.0, 6.0]);
}

#[test]
fn a_limit_under_the_response_is_no_kink() {
    assert_eq!([0, 1, 2].map(|i| three().kinks(i)), [[-1.0, 2.0, 6.0], [-INF, -1.0, 6.0], [-1.0, 6.0, INF]]);
    assert_eq!([0, 1, 2].map(|i| three().is_censored(i)), [false, true, true]);
}

#[test]
fn a_censored_row_has_a_slope_on_one_side_only() {
    let expected = [[0.0, -0.5, 1.5, 0.0], [0.0, 0.0, 2.25, 0.0], [0.0, -1.25, 0.0, 0.0]];
    assert_eq!([0, 1, 2].map(|i| three().slopes(i)), expected);
}

#[test]
fn the_objective_sums_all_blocks_and_the_linear_term() {
    let data = sample(1, 2 * BLOCK + 7).censored(&[0.0], &[9.0]);
    let rows = Rows { tilt: vec![0.5, -2.0], ..data.at(0.3) };
    assert_near(rows.objective(&[2.0, 3.0]), data.loss(0.3, &[2.0, 3.0]) + 1.0 - 6.0);
}

#[test]
fn rows_are_convex_unless_an_active_one_has_a_limit_apart_from_its_response() {
    let rows = location(&[0.0, 1.0, 2.0]).censored(&[0.0, 0.0, -INF], &[INF, INF, 3.0]).at(0.5);
    assert_eq!([0, 1, 2].map(|only| rows.select(|i| i == only).is_convex()), [true, false, false]);
    assert!(rows.without_limits().is_convex());
}

#[test]
fn one_finite_limit_on_either_side_counts() {
    let data = location(&[0.0, 1.0]);
    assert!(data.censored(&[-INF, 0.0], &[INF]).at(0.5).has_limits());
    assert!(data.censored(&[-INF], &[INF, 5.0]).at(0.5).has_limits());
    assert!(!three().without_limits().has_limits());
    assert_eq!(three().without_limits().kinks(1), [-INF, -1.0, INF]);
}

#[test]
fn the_tolerance_grows_with_the_point() {
    assert_near(Rows { tie: 0.5, ..three() }.tolerance(&[3e12, 4e12]), 5.5);
}

#[test]
fn a_flat_slope_scales_with_the_rows_and_the_nearer_tail() {
    // Lengths of 5 and 13 under weights of 2 and 3.
    let data = data(&[&[3.0, 5.0], &[4.0, 12.0]], &[0.0, 0.0]).weighted(&[2.0, 3.0]);
    for (tau, tail) in [(0.2, 0.2), (0.7, 0.3), (1e-6, 1e-3)] {
        assert_near(1e11 * data.at(tau).flat_slope(), tail * 49.0 / 2f64.sqrt());
    }
}

#[test]
fn a_row_moves_when_its_speed_exceeds_rounding_for_its_length() {
    let rows = data(&[&[4.0]], &[0.0]).at(0.5);
    assert_eq!([3e-11, 4e-11, 5e-11, -5e-11].map(|speed| rows.moves(0, speed)), [false, false, true, true]);
}

#[test]
fn the_projection_on_orthogonal_columns_is_least_squares() {
    let rows = data(&[&[1.0; 4], &[1.0, 1.0, -1.0, -1.0]], &[0.0; 4]).at(0.5);
    assert_close(&rows.projection(&[4.0, 6.0, 0.0, 2.0]), &[3.0, 2.0]);
    assert_eq!((rows.len(), rows.columns()), (4, 2));
}

#[test]
fn rows_without_weight_are_inactive() {
    assert_eq!(*three().select(|i| i != 0).weight, [0.0, 3.0, 5.0]);
    let rows = three().reweighted(&[3.0, 0.0, 0.5]);
    assert_eq!(*rows.weight, [6.0, 0.0, 2.5]);
    assert_eq!((rows.active().collect::<Vec<_>>(), rows.count_active()), (vec![0, 2], 2));
}

#[test]
fn a_key_is_the_position_unless_there_are_hashes() {
    assert_eq!(three().key(2), 2);
    assert_eq!(Rows { keys: Arc::new(vec![7, 8, 9]), ..three() }.key(2), 9);
    assert_eq!(three().sample(), [0, 1, 2]);
}

#[test]
fn gathering_takes_every_part_of_a_row_along() {
    let data = sample(2, 3).censored(&[-7.0, -8.0, -9.0], &[17.0, 18.0, 19.0]);
    let rows = Rows { keys: Arc::new(vec![7, 8, 9]), ..data.at(0.3) };
    let whole = |rows: &Rows, i: usize| {
        let parts = [&rows.y, &rows.lower, &rows.upper, &rows.weight, &rows.jitter, &rows.norm];
        (parts.map(|part| part[i]), rows.z.row(i), rows.key(i))
    };
    let gathered = rows.gather(&[2, 0], context()).unwrap();
    assert_eq!([whole(&gathered, 0), whole(&gathered, 1)], [whole(&rows, 2), whole(&rows, 0)]);
}

#[test]
fn an_improvement_must_exceed_rounding() {
    for old in [1e6, -1e6] {
        assert!(improves(old - 2e-6, old));
        assert!(!improves(old - 5e-7, old));
    }
    assert!(!improves(0.0, 0.0));
}
