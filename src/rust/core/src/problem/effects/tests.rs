use super::*;
use crate::linalg::entries;
use crate::testing::*;
use faer::Mat;

pub(super) const N: usize = 14;
pub(super) const CODES: [&[u32]; 3] = [
    &[0, 0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 2, 2, 2],
    &[0, 1, 2, 0, 1, 2, 2, 0, 1, 1, 0, 2, 0, 1],
    &[0, 0, 1, 1, 1, 0, 1, 0, 1, 0, 0, 1, 1, 1],
];

/// Factors whose rows are already sorted.
pub(super) fn in_place(codes: &[&[u32]]) -> Factors {
    Factors::new(codes, &Layout::unchanged(&location(&vec![0.0; codes[0].len()])))
}

pub(super) fn factors() -> Factors {
    in_place(&CODES)
}

pub(super) fn x() -> Mat<f64> {
    matrix(&[&noise(1, N), &noise(2, N)])
}

pub(super) fn main_dummies() -> Mat<f64> {
    Mat::from_fn(N, 3, |i, j| f64::from(CODES[0][i] as usize == j))
}

/// The dummies of the two other factors, and then `x`.
pub(super) fn wide() -> Mat<f64> {
    let x = x();
    Mat::from_fn(N, 7, |i, j| match j {
        0..3 => f64::from(CODES[1][i] as usize == j),
        3..5 => f64::from(CODES[2][i] as usize == j - 3),
        _ => x[(i, j - 5)],
    })
}

#[test]
fn rows_are_found_by_level_and_levels_by_row() {
    // Sorting by the response puts the rows in the order 1, 3, 0, 2, 4.
    let layout = Layout::sorted(&location(&[3.0, 1.0, 4.0, 2.0, 9.0]), None);
    let factors = Factors::new(&[&[2, 0, 2, 0, 2], &[0, 1, 2, 0, 1], &[1, 0, 0, 1, 1]], &layout);
    assert_eq!((factors.main_levels(), factors.other_levels()), (3, 5));
    assert_eq!([0, 1, 2].map(|level| factors.members(level)), [0..2, 2..2, 2..5]);
    assert_eq!([0, 1, 2, 4].map(|i| factors.level_of(i)), [0, 0, 2, 2]);
    assert_eq!([0, 2, 3].map(|i| factors.positions(i).collect::<Vec<_>>()), [[1, 3], [0, 4], [2, 3]]);
    assert_eq!(factors.ranges, [0..3, 3..5]);
    assert!(factors.codes().eq([[0, 0, 2, 2, 2], [1, 0, 0, 2, 1], [3, 4, 4, 3, 4]]));
}

#[test]
fn products_are_those_of_the_matrix_with_dummies() {
    let (factors, z, coefficients, values) = (factors(), design(&x()), noise(3, 7), noise(4, N));
    let fitted = entries(&(wide() * matrix(&[&coefficients])));
    assert_close(&factors.product(&z, &coefficients), &fitted);
    assert_close(&each(N, |i| factors.row_dot(&z, i, &coefficients)), &fitted);

    let (sum, mut by_row) = (entries(&row_sum(&wide(), &values)), vec![0.0; 7]);
    (0..N).for_each(|i| factors.add_row(&z, &mut by_row, values[i], i));
    assert_close(&factors.combine(&z, &values), &sum);
    assert_close(&by_row, &sum);
}

#[test]
fn totals_means_and_effects_go_by_main_level() {
    let (factors, mut values) = (in_place(&[&[0, 0, 1]]), [1.0, 6.0, 4.0]);
    assert_eq!(factors.totals(&values), [7.0, 4.0]);
    assert_eq!(factors.means(&values, &[3.0, 2.0, 0.0]), [3.0, 0.0]);
    factors.add_effects(&mut values, &[10.0, 20.0]);
    assert_eq!(values, [11.0, 16.0, 24.0]);
}

#[test]
fn partialling_out_gives_the_residuals_on_all_dummies() {
    let (weights, main, wide) = (reweighting(N), main_dummies(), wide());
    let dummies = Mat::from_fn(N, 6, |i, j| if j < 3 { main[(i, j)] } else { wide[(i, [0, 1, 3][j - 3])] });
    for factors in [factors(), factors().as_linked()] {
        let left = factors.partial_out(&design(&x()), &weights, context()).unwrap();
        assert_matrix(&Mat::from_fn(N, 2, |i, j| left.row(i)[j]), &residuals(&dummies, &x(), &weights));
    }
}

#[test]
fn what_rounding_leaves_of_an_absorbed_row_is_zero() {
    let z = design(&matrix(&[&[1e-12, -1e-12, 1e-9, -1e-9]]));
    let left = in_place(&[&[0, 0, 1, 1]]).partial_out(&z, &[1.0; 4], context()).unwrap();
    assert_eq!(left.product(&[1.0]), [0.0, 0.0, 1e-9, -1e-9]);
}

#[test]
fn a_linked_level_has_the_size_of_its_dummy_within_the_main_levels() {
    let left = residuals(&main_dummies(), &wide(), &[1.0; N]);
    assert_close(&factors().as_linked().linked_sizes(), &each(3, |j| left.col(j).squared_norm_l2()));
}

#[test]
fn a_second_factor_is_linked_above_a_hundred_levels_and_later_with_many_rows() {
    assert_eq!([100, 101].map(|second| linked_levels(second, 500)), [0, 101]);
    assert_eq!([368, 369].map(|second| linked_levels(second, 1_000_000)), [0, 369]);
}

#[test]
fn working_memory_is_quadratic_in_all_coefficients_but_the_main_effects() {
    let data = Data { factors: &[&[0, 1, 2, 3, 4], &[0, 1, 2, 0, 1]], ..sample(1, 5) };
    let (shared, per_thread) = (5 * (2 + 12), 16 * 5 + 24 * (2 + 3) * (2 + 3));
    assert_eq!(data.working_values(3), shared + 3 * per_thread);
}
