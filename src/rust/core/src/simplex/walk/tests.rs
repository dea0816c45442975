use super::*;
use crate::testing::*;

fn walked(rows: &Rows, start: &[f64]) -> Vertex {
    walk(rows, &Vertex::at(start.to_vec()), context()).unwrap()
}

#[test]
fn a_walk_on_uncensored_rows_ends_on_the_best_line_and_stays_there() {
    for (seed, tau) in (0..).zip([0.05, 0.3, 0.5, 0.9]) {
        let (data, rows) = (sample(seed, 35), sample(seed, 35).at(tau));
        let end = walked(&rows, &[50.0, -50.0]);
        assert_close(&end.theta, &data.best_line(tau));
        assert_close(
            &each(2, |slot| data.fitted(&end.theta)[end.basis[slot]]),
            &each(2, |slot| data.y[end.basis[slot]]),
        );
        assert_eq!(walk(&rows, &end, context()).unwrap().pivots, end.pivots);
    }
}

#[test]
fn a_walk_on_censored_rows_ends_in_a_local_minimum_below_its_start() {
    for seed in 0..10 {
        let data = sample(seed, 30).censored(&[2.0], &[9.0]);
        let end = walked(&data.at(0.4), &[4.0, 1.0]);
        assert!(
            data.is_local_minimum(0.4, &end.theta)
                && data.loss(0.4, &end.theta) < data.loss(0.4, &[4.0, 1.0])
        );
    }
}

#[test]
fn one_long_step_passes_every_kink_up_to_the_quantile() {
    let end = walked(&location(&each(41, |i| (i * 7 % 41) as f64)).at(0.75), &[-5.0]);
    assert_eq!((end.theta, end.pivots), (vec![30.0], 1));
}

#[test]
fn a_linear_term_steeper_than_all_rows_is_unbounded() {
    let ending =
        |tilt: f64| walked(&Rows { tilt: vec![tilt], ..location(&[1.0, 2.0]).at(0.5) }, &[0.0]).ending;
    assert_eq!([ending(0.9), ending(1.1)], [Ending::Minimum, Ending::Unbounded(vec![-1.0])]);
}

#[test]
fn rows_without_rank_leave_a_slot_free() {
    let end = walked(&data(&[&[1.0; 3], &[0.0; 3]], &[1.0, 2.0, 4.0]).at(0.5), &[0.0, 7.0]);
    assert_eq!((end.theta, end.basis, end.ending), (vec![2.0, 7.0], vec![1], Ending::Minimum));
}
