use super::*;
use crate::testing::*;

/// For a response with centre five and a spread that rounds to four.
fn whitened(data: &Data<'_>) -> (Coordinates, Design) {
    Coordinates::whiten(data, &Layout::unchanged(data), 5.0, 4.5, context()).unwrap()
}

/// A constant of two between regressors.
fn three_columns() -> Data<'static> {
    data(&[&noise(1, 9), &[2.0; 9], &each(9, |i| 30.0 + (i * i) as f64)], &[0.0; 9])
}

/// An intercept, 38 dummies, and a column that differs from the first dummy by `gap` in one row.
fn many_dummies(gap: f64) -> Data<'static> {
    let mut x = vec![vec![1.0; 200]];
    x.extend((1..39).map(|j| each(200, |i| f64::from(i % 40 == j))));
    x.push(each(200, |i| f64::from(i % 40 == 1) + gap * f64::from(i == 0)));
    data(&x.iter().map(Vec::as_slice).collect::<Vec<_>>(), &[0.0; 200])
}

#[test]
fn columns_are_kept_in_order_while_enough_of_them_is_new() {
    let factor =
        matrix(&[&[3.0, 4.0, 0.0], &[30.0, 40.0, 4e-6], &[0.0; 3], &[0.0, 0.0, 2.0], &[6.0, 8.0, 7.0]]);
    let (kept, upper) = independent_columns(&factor, &[0.0, 0.0, 0.0, 2.0, 0.0], context()).unwrap();
    assert_eq!(kept, [0, 4]);
    assert_matrix(&upper, &matrix(&[&[5.0, 0.0], &[10.0, 7.0]]));
    assert_eq!(
        independent_columns(&matrix(&[&[9.0, 0.0], &[50.0, 6e-6]]), &[0.0; 2], context()).unwrap().0,
        [0, 1]
    );
}

#[test]
fn working_columns_are_orthogonal_with_mean_square_one() {
    for data in [three_columns(), many_dummies(1.0)] {
        let (n, k) = (data.rows(), data.columns());
        let gram = whitened(&data).1.gram(&vec![1.0 / n as f64; n], context()).unwrap();
        assert_matrix(&gram, &Mat::identity(k, k));
    }
}

#[test]
fn a_point_has_the_fitted_values_of_its_coefficients() {
    let without_intercept = data(&[&noise(1, 9), &noise(2, 9)], &[0.0; 9]);
    for (data, centre) in [(three_columns(), 5.0), (many_dummies(1.0), 5.0), (without_intercept, 0.0)] {
        let ((coordinates, z), beta) = (whitened(&data), noise(3, data.columns()));
        let (theta, fitted) = (coordinates.theta(&beta), data.fitted(&beta));
        assert_close(&z.product(&theta), &each(data.rows(), |i| (fitted[i] - centre) / 4.0));
        assert_close(&coordinates.coefficients(&theta), &beta);
        assert_close(&z.product(&coordinates.zero()), &vec![-centre / 4.0; data.rows()]);
        assert_eq!((coordinates.response_unit, coordinates.working_response(centre + 12.0)), (4.0, 3.0));
    }
}

#[test]
fn a_sparse_design_is_stored_dense_where_whitening_would_magnify_rounding() {
    // The first dummy has length sqrt(5), so the magnification is about sqrt(5) / gap.
    assert!(whitened(&many_dummies(4e-3)).1.width() < 40);
    assert_eq!(whitened(&many_dummies(1e-3)).1.width(), 40);
}

#[test]
fn an_aliased_column_has_no_coefficient_and_its_value_is_ignored() {
    let (coordinates, _) = whitened(&data(&[&[1.0; 3], &[3.0; 3], &[1.0, 2.0, 4.0]], &[0.0; 3]));
    assert_close(&coordinates.coefficients(&coordinates.theta(&[2.0, 99.0, 3.0])), &[2.0, NAN, 3.0]);
}

#[test]
fn a_column_that_varies_only_in_its_last_digits_is_aliased() {
    // Doubles near 2^52 are one apart, and variation below 1e-15 of that, or 4.5, counts as rounding.
    for (step, kept) in [(4.0, 1), (5.0, 2)] {
        let x = each(16, |i| 2f64.powi(52) + if i % 2 == 0 { step } else { -step });
        assert_eq!(whitened(&data(&[&[1.0; 16], &x], &[0.0; 16])).0.kept.len(), kept);
    }
}

#[test]
fn a_design_without_any_column_left_is_refused_with_its_cause() {
    let zero = data(&[&[0.0; 2]], &[0.0; 2]);
    let absorbed = Data { factors: &[&[0, 1]], ..location(&[0.0; 2]) };
    for (data, cause) in [(zero, "is zero"), (absorbed, "fixed effects absorb")] {
        let error = Coordinates::whiten(&data, &Layout::unchanged(&data), 0.0, 1.0, context()).err();
        assert!(error.unwrap().to_string().contains(cause));
    }
}

#[test]
fn a_term_below_the_rounding_of_the_fit_is_exactly_zero() {
    // The fit is 1000 in size, so that terms up to 1e-11 are rounding.
    let (coordinates, _) = whitened(&data(&[&[1.0, -1.0, 0.0, 0.0], &[0.0, 0.0, 8.0, -8.0]], &[0.0; 4]));
    let slope = |term: f64| coordinates.coefficients(&coordinates.theta(&[1e3 * 2f64.sqrt(), term / 8.0]))[1];
    assert_eq!(slope(0.9e-11), 0.0);
    assert_near(8e11 * slope(1.1e-11), 1.1);
}

#[test]
fn the_baseline_of_the_effects_undoes_the_centring() {
    let data = Data { factors: &[&[0, 0, 1]], ..data(&[&[1.0, 2.0, 6.0], &[9.0, 5.0, 7.0]], &[0.0; 3]) };
    assert_near(whitened(&data).0.baseline(&[2.0, 4.0]), 5.0 - 2.0 * 3.0 - 4.0 * 7.0);
}

#[test]
fn rounding_is_four_ulps_of_the_largest_terms() {
    let data = data(&[&[1.0; 3], &[1.0, -6.0, 2.0]], &[0.0; 3]);
    let (coordinates, _) =
        Coordinates::whiten(&data, &Layout::unchanged(&data), 0.0, 8.0, context()).unwrap();
    assert_near(coordinates.rounding(&[-5.0, 3.0]) / f64::EPSILON, 4.0 * (5.0 + 18.0) / 8.0);
}
