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

/// Rows with the further term `(theta - centre)' bend (theta - centre) / 2`.
fn bent(rows: Rows, bend: faer::Mat<f64>, centre: &[f64]) -> Rows {
    let tilt = crate::linalg::scaled(-1.0, &crate::linalg::apply(bend.as_ref(), centre));
    Rows { tilt, bend: Some(bend.into()), ..rows }
}

#[test]
fn a_quadratic_term_ends_a_walk_on_a_kink_or_between_two() {
    // Between 2 and 4 the rows have the slope 0.5, and at 4 that rises by one.
    let end = |centre: f64| {
        let end = walked(&bent(location(&[1.0, 2.0, 4.0]).at(0.5), matrix(&[&[2.0]]), &[centre]), &[-7.0]);
        [end.theta[0], end.basis.len() as f64]
    };
    assert_close(&[end(3.0), end(4.5), end(9.0)].concat(), &[2.75, 0.0, 4.0, 1.0, 8.25, 0.0]);
}

#[test]
fn with_a_quadratic_term_of_any_rank_no_direction_leads_down_from_the_end() {
    for seed in 0..24 {
        let columns: Vec<Vec<f64>> = (0..5).map(|j| noise(10 * seed + j, 400)).collect();
        let x: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
        let root = matrix(&noise(seed, 4 * (1 + seed as usize % 4)).chunks(4).collect::<Vec<_>>());
        let bend = &root * root.transpose() * 10f64.powi(seed as i32 % 5);
        let rows = bent(data(&x[1..], x[0]).at(0.3), bend, &[1.0, -1.0, 0.5, 0.0]);
        let end = walked(&rows, &[0.0; 4]);
        assert_eq!(end.ending, Ending::Minimum);
        for direction in noise(seed, 2000).chunks(4) {
            let near = crate::linalg::moved(&end.theta, 1e-5, direction);
            assert!(rows.objective(&near) > rows.objective(&end.theta) - 1e-10);
        }
        let banded = crate::simplex::descend(&rows, &Vertex::at(vec![0.0; 4]), 20, context()).unwrap();
        assert_within(1e-8, &banded.theta, &end.theta);
    }
}
