use crate::linalg::{apply, entries};
use crate::problem::effects::tests::*;
use crate::testing::*;

#[test]
fn the_within_cross_product_is_that_of_the_residuals_on_the_main_dummies() {
    let mut weights = reweighting(N);
    weights[1] = 0.0;
    let within = factors().within(&design(&x()), &weights, context()).unwrap();
    assert_matrix(&within.gram, &outer_sum(&residuals(&main_dummies(), &wide(), &weights), &weights));
    assert_close(&within.sizes, &each(7, |j| outer_sum(&wide(), &weights)[(j, j)]));
}

#[test]
fn a_level_without_weight_adds_nothing() {
    let z = design(&matrix(&[&[1.0, 4.0, 7.0]]));
    let within = in_place(&[&[0, 0, 1]]).within(&z, &[2.0, 1.0, 0.0], context()).unwrap();
    assert_near(within.gram[(0, 0)], 2.0 * 1.0 + 4.0);
}

#[test]
fn the_last_level_of_each_other_factor_is_aliased_and_gets_zero() {
    let within = factors().within(&design(&x()), &reweighting(N), context()).unwrap();
    assert_eq!(within.directions(context()).unwrap().0, [2, 4]);
    let solution = [1.0, -2.0, 0.0, 3.0, 0.0, 4.0, 5.0];
    let right = entries(&(&within.gram * matrix(&[&solution])));
    assert_close(&within.solve(&right, context()).unwrap(), &solution);
}

#[test]
fn a_linked_factor_solves_the_same_equations_and_has_one_aliased_level() {
    let of =
        |factors: crate::problem::Factors| factors.within(&design(&x()), &reweighting(N), context()).unwrap();
    let (dense, linked) = (of(factors()), of(factors().as_linked()));
    let right = apply(dense.gram.as_ref(), &noise(3, 7));
    assert_close(&apply(dense.gram.as_ref(), &linked.solve(&right, context()).unwrap()), &right);
    let (aliased, root) = linked.directions(context()).unwrap();
    assert!(aliased.len() == 2 && aliased[0] < 3 && aliased[1] == 4);
    assert_matrix(&(root.transpose() * &dense.gram * &root), &faer::Mat::identity(3, 3));
}

#[test]
fn slopes_are_open_where_effects_undo_them_up_to_a_share_of_their_size() {
    // The difference of the two columns is a function of the levels, but for `gap` in one row.
    for (size, gap, count) in [(1.0, 0.0, 1), (1e3, 1e-6, 1), (1e3, 1e-2, 0), (1e-6, 1e-2, 0)] {
        let first = noise(1, N);
        let shift = |i: usize| f64::from(CODES[0][i] + 2 * CODES[1][i]) + gap * f64::from(i == 0);
        let z = design(&(matrix(&[&first, &each(N, |i| first[i] + shift(i))]) * size));
        for factors in [factors(), factors().as_linked()] {
            let open = factors.within(&z, &[1.0; N], context()).unwrap().open_slopes(context()).unwrap();
            assert_eq!(open.ncols(), count);
            assert!(open.col_iter().all(|direction| (direction[0] + direction[1]).abs() < 1e-5));
        }
    }
}
