use super::*;
use crate::Data;
use crate::inference::{Bandwidth, Kernel};
use crate::linalg::select;
use crate::testing::*;

#[test]
fn a_run_ends_at_a_second_one_in_a_row_or_at_another_kind_of_column() {
    let x: [&[f64]; 7] = [
        &[1.0, 1.0, 1.0, 1.0],
        &[0.0, 0.0, 1.0, 0.0],
        &[1.0, 0.0, 0.0, 0.0],
        &[1.0, 0.0, 0.0, 1.0],
        &[0.0, 1.0, 1.0, 0.0],
        &[0.0, NAN, 0.0, 0.0],
        &[0.0, 1.0, 0.0, 0.0],
    ];
    let runs = [
        Run { codes: vec![0, 1, 2, 1], columns: vec![1, 2], complete: false },
        Run { codes: vec![0, 1, 1, 0], columns: vec![3, 4], complete: true },
        Run { codes: vec![0, 1, 0, 0], columns: vec![6], complete: false },
    ];
    let found = |fewest| find_dummies(&x, &[0, 1, 2, 3, 4, 5, 6], fewest, context()).unwrap();
    assert_eq!([found(2), found(3), found(4)], [&runs[..], &runs[..2], &runs[1..2]]);
    assert_eq!(find_dummies(&[], &[], 2, context()), Ok(Vec::new()));
    assert!(find_dummies(&x, &[7], 2, context()).is_err());
}

#[test]
fn the_rest_keep_their_regression_on_a_replaced_coefficient() {
    // The first has the slope 1 / 2 on the second, which leaves it a variance of 4.
    let mut covariance = matrix(&[&[5.0, 2.0], &[2.0, 4.0]]);
    let inner = matrix(&[&[8.0]]);
    replace_block(covariance.as_mut(), inner.as_ref(), &[vec![]], &[1], context()).unwrap();
    assert_matrix(&covariance, &matrix(&[&[5.0, 2.0], &[2.0, 4.0]]));
    replace_block(covariance.as_mut(), inner.as_ref(), &[vec![0]], &[1], context()).unwrap();
    assert_matrix(&covariance, &matrix(&[&[6.0, 4.0], &[4.0, 8.0]]));
}

#[test]
fn absorbed_columns_become_effects_with_the_largest_factor_first() {
    let columns: [&[f64]; 4] =
        [&[1.0; 4], &[4.0, 3.0, 2.0, 1.0], &[0.0, 1.0, 0.0, 0.0], &[0.0, 0.0, 1.0, 1.0]];
    let data = Data { factors: &[&[0, 1, 0, 1]], ..data(&columns, &[0.0; 4]) };
    let coefficients = [1.0, 2.0, 3.0, 4.0, 10.0, 20.0, 30.0, 40.0];
    let estimates =
        Estimates { effects: &[6.0, 7.0, 8.0, 9.0], ..data.estimates(&[0.3, 0.6], &coefficients) };
    let check = |absorbed: &Estimates<'_>| {
        assert_eq!(absorbed.data.x, [columns[1]]);
        assert_eq!(absorbed.data.factors, [[0, 1, 2, 2], [0, 1, 0, 1]]);
        assert_eq!(absorbed.coefficients, [2.0, 20.0]);
        assert_eq!(absorbed.effects, [1.0, 4.0, 5.0, 6.0, 7.0, 10.0, 40.0, 50.0, 8.0, 9.0]);
        Ok(())
    };
    with_absorbed(&estimates, &[0, 1, 2, 2], &[1], context(), check).unwrap();
}

#[test]
fn a_slope_beside_dummies_has_the_covariance_that_it_has_beside_fixed_effects() {
    let codes: Vec<u32> = (0..300).map(|i| i % 5).collect();
    let panel = sample(1, 300).absorbing(&[&codes]);
    let (taus, effects) = ([0.4, 0.6], [[2.2; 5], [3.8; 5]]);
    let bandwidth = Bandwidth::HallSheather;
    let density = Density::Robust { kernel: Kernel::Epanechnikov, bandwidth, approximate: true };
    let found = |estimates: &Estimates<'_>, factors: &[Dummies<'_>], joint: bool| {
        covariance_beside_dummies(
            estimates,
            factors,
            density,
            Dependence::Independent,
            joint,
            false,
            context(),
        )
    };
    let absorbed = Estimates { effects: effects.as_flattened(), ..panel.estimates(&taus, &[4.0, 4.1]) };
    let expected = found(&absorbed, &[], true).unwrap().matrix;
    assert!(expected[0] > 0.0);

    let coefficients = [&[4.0][..], &effects[0], &[4.1], &effects[1]].concat();
    let dummies = panel.with_dummies().estimates(&taus, &coefficients);
    let factors = [Dummies { codes: &codes, columns: (1..6).collect() }];
    let joint = found(&dummies, &factors, true).unwrap().matrix;
    let slopes = select(MatRef::from_column_major_slice(&joint, 12, 12), &[0, 6], &[0, 6]);
    assert_matrix(&slopes, &matrix(&[&expected[..2], &expected[2..]]));
    let apart = found(&dummies, &factors, false).unwrap().matrix;
    assert_close(&[apart[0], apart[36]], &[expected[0], expected[3]]);
    assert!(found(&dummies, &[Dummies { codes: &codes[1..], columns: vec![1] }], true).is_err());
}
