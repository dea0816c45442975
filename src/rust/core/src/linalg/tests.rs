use super::*;
use crate::testing::*;

#[test]
fn a_dot_product_covers_whole_chunks_and_the_remainder() {
    for n in 0..10 {
        let values = each(n, |i| i as f64 + 1.0);
        assert_eq!(dot(&values, &values), (n * (n + 1) * (2 * n + 1) / 6) as f64);
    }
}

#[test]
fn only_lower_triangles_enter_a_symmetric_sum() {
    let parts = [matrix(&[&[1.0, 2.0], &[99.0, 3.0]]), matrix(&[&[4.0, 5.0], &[99.0, 6.0]])];
    assert_eq!(entries(&symmetric_sum(&parts, 2)), [5.0, 7.0, 7.0, 9.0]);
}

#[test]
fn an_inverse_does_not_depend_on_units_but_needs_rank() {
    let found = inverse(matrix(&[&[2e-20, 1.0], &[1.0, 2e20]]).as_ref(), "It").unwrap();
    assert_close(&[found[(0, 0)], found[(0, 1)], 1e20 * found[(1, 1)]], &[2e20 / 3.0, -1.0 / 3.0, 2.0 / 3.0]);
    assert_eq!(
        inverse(matrix(&[&[1.0, 1.0], &[1.0, 1.0 + 1e-15]]).as_ref(), "It"),
        Err(Error::Singular("It"))
    );
}

#[test]
fn a_root_in_order_inverts_the_columns_that_are_new() {
    let gram = matrix(&[&[1.0, 2.0, 1.0], &[2.0, 4.0, 2.0], &[1.0, 2.0, 5.0]]);
    let (kept, root) = root_in_order(gram.as_ref(), &[1e-9; 3], context()).unwrap();
    assert_eq!(kept, [0, 2]);
    assert_matrix(
        &(&root * root.transpose()),
        &matrix(&[&[1.25, 0.0, -0.25], &[0.0; 3], &[-0.25, 0.0, 0.25]]),
    );
}

#[test]
fn a_singular_matrix_has_a_null_space_and_a_shortest_solution() {
    let spectrum = Spectrum::of(&matrix(&[&[1.0, 2.0], &[2.0, 4.0]])).unwrap();
    assert_matrix(&(&spectrum.null * spectrum.null.transpose()), &matrix(&[&[0.8, -0.4], &[-0.4, 0.2]]));
    assert_close(&spectrum.solve(&[5.0, 10.0]), &[1.0, 2.0]);
    assert_eq!(Spectrum::above(&matrix(&[&[1.0, 0.0], &[0.0, 4.0]]), 2.0).unwrap().null.ncols(), 1);
}

#[test]
fn rescaling_by_one_plus_the_relative_size_inverts_the_sum() {
    let (own, other) = (matrix(&[&[2.0, 1.0], &[1.0, 3.0]]), matrix(&[&[5.0, -2.0], &[-2.0, 1.0]]));
    let found = Spectrum::of(&own).unwrap().rescaled_inverse(&other, |size| 1.0 / (1.0 + size)).unwrap();
    assert_matrix(&found, &inverted(&(own + other)));
}
