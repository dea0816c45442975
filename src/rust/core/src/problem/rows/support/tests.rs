use super::*;
use crate::testing::*;

#[test]
fn a_row_informs_only_further_than_the_tolerance_inside_its_limits() {
    let rows = location(&[3.0]).censored(&[2.0], &[6.0]).at(0.5);
    let informs = [2.0, 2.5, 2.6, 5.4, 5.5, 6.0].map(|fitted| rows.informs(0, fitted, 0.5));
    assert_eq!(informs, [false, false, true, true, false, false]);
}

#[test]
fn informative_rows_keep_their_weight() {
    let data = sample(1, 20).censored(&[2.0], &[7.0]);
    assert_eq!(*data.at(0.5).informative(&[3.0, 4.0]).weight, data.informative(&[3.0, 4.0]));
}

#[test]
fn the_span_counts_each_active_row_once() {
    let rows = data(&[&[1.0, 2.0, 9.0]], &[0.0; 3]).weighted(&[3.0, 7.0, 0.0]).at(0.5);
    assert_near(rows.span(context()).unwrap().pseudo_inverse()[(0, 0)], 1.0 / 5.0);
}

#[test]
fn one_row_of_a_group_closes_the_null_space_however_many_others_there_are() {
    for n in [5, 2000] {
        let rows = data(&[&vec![1.0; n], &each(n, |i| f64::from(i == 3))], &vec![0.0; n]).at(0.5);
        assert_eq!(rows.null_space(context()).unwrap().ncols(), 0);
        let null = rows.select(|i| i != 3).null_space(context()).unwrap();
        assert_matrix(&(&null * null.transpose()), &matrix(&[&[0.0, 0.0], &[0.0, 1.0]]));
    }
}

#[test]
fn leverages_are_the_diagonal_of_the_hat_matrix_of_the_active_rows() {
    let data = sample(3, 7).weighted(&[1.0, 2.0, 0.0, 3.0, 1.0, 1.0, 5.0]);
    for same_length in [false, true] {
        let length = |i: usize| if same_length { data.x[1][i].hypot(1.0) } else { 1.0 };
        let x = Mat::from_fn(7, 2, |i, j| f64::from(i != 2) * data.x[j][i] / length(i));
        let hat = &x * inverted(&outer_sum(&x, &[1.0; 7])) * x.transpose();
        let leverages = data.at(0.5).leverages(same_length, context()).unwrap();
        assert_close(&leverages.unwrap(), &each(7, |i| hat[(i, i)]));
    }
    assert_eq!(data.at(0.5).select(|i| i == 0).leverages(false, context()), Ok(None));
}
