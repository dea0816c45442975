use super::*;
use crate::testing::*;

/// Minima at the effects 2 and 10, of which the second is lower.
fn two_minima() -> Rows {
    let data = location(&[1.0, 2.0, 3.0, 10.0]).censored(&[-INF, -INF, -INF, 8.0], &[INF]);
    data.weighted(&[1.0, 1.0, 1.0, 20.0]).at(0.5)
}

#[test]
fn a_fitted_value_has_a_piece_a_slope_and_a_gap() {
    let rows = location(&[2.0]).censored(&[0.0], &[6.0]).at(0.25);
    let at = |fitted: f64| (slope_on(&rows, 0, piece_at(&rows, 0, fitted)), gap(&rows, 0, fitted));
    assert_eq!([-3.0, 1.5, 5.0, 8.0].map(at), [(0.0, 3.0), (-0.25, 0.5), (0.75, 1.0), (0.0, 2.0)]);
    assert_eq!(slope_on(&rows, 0, OUT), 0.0);
}

#[test]
fn the_nearest_key_lies_downhill_and_the_best_one_anywhere() {
    let nearest = |from: f64| nearest_key(&two_minima(), 0..4, &[0.0; 4], from, &mut Vec::new()).unwrap();
    assert_eq!([-5.0, 2.0, 7.0, 9.0, 50.0].map(nearest), [1, 1, 1, 3, 3]);
    assert_eq!(best_key(&two_minima(), 0..4, &[0.0; 4], Some(1), &mut Vec::new()), Some(3));
}

#[test]
fn the_best_key_has_the_lowest_loss_of_all_effects() {
    for seed in 0..30 {
        let (rows, values) = (sample(seed, 6).censored(&[3.0], &[8.0]).at(0.3), noise(seed + 50, 6));
        let loss = |effect: f64| (0..6).map(|i| rows.loss(i, values[i] + effect)).sum::<f64>();
        let through = |i: usize| rows.y[i] - values[i];
        let key = best_key(&rows, 0..6, &values, None, &mut Vec::new());
        let lowest = (0..6).map(through).chain([-99.0, 99.0]).map(loss).fold(INF, f64::min);
        assert_near(loss(key.map_or_else(|| beyond(&rows, 0..6, &values), through)), lowest);
    }
}

#[test]
fn the_current_key_stays_among_equals() {
    let rows = location(&[1.0, 2.0]).at(0.5);
    assert_eq!(
        [0, 1].map(|key| best_key(&rows, 0..2, &[0.0; 2], Some(key), &mut Vec::new())),
        [Some(0), Some(1)]
    );
}

#[test]
fn a_mostly_censored_level_has_no_key_and_lies_beyond_its_limits() {
    let (rows, values) = (location(&[0.0, 0.0, 5.0]).censored(&[0.0], &[INF]).at(0.5), [2.0, 2.0, 1.0]);
    assert_eq!(nearest_key(&rows, 0..3, &values, 3.0, &mut Vec::new()), None);
    assert_eq!(best_key(&rows, 0..3, &values, None, &mut Vec::new()), None);
    assert_eq!(beyond(&rows, 0..3, &values), -3.0);
}
