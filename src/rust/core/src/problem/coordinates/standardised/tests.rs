use super::*;
use crate::problem::{Order, Problem};
use crate::testing::*;

/// The centre, factor and largest size of each column.
fn scalings(data: &Data<'_>) -> Vec<[f64; 3]> {
    let layout = Layout::unchanged(data);
    let columns = Standardised::new(data, &layout, context()).unwrap().columns;
    columns.iter().map(|column| [column.centre, column.factor, column.largest]).collect()
}

/// `k` columns of 120 rows, of which column `j` has `filled(j)` ones.
fn dummies(k: usize, filled: impl Fn(usize) -> usize) -> Data<'static> {
    let columns: Vec<_> = (0..k).map(|j| each(120, |i| f64::from((i + 3 * j) % 120 < filled(j)))).collect();
    data(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>(), &noise(1, 120))
}

#[test]
fn only_columns_after_the_intercept_are_centred() {
    let x: [&[f64]; 5] =
        [&[0.0; 4], &[1.0, -4.0, 2.0, 2.0], &[2.0; 4], &[1.0, 1.0, 1.0, 9.0], &[2.0, 10.0, 14.0, 14.0]];
    let expected = [[0.0; 3], [0.0, 0.25, 4.0], [0.0, 0.5, 2.0], [3.0, 1.0 / 6.0, 9.0], [10.0, 0.125, 14.0]];
    assert_eq!(scalings(&data(&x, &[0.0; 4])), expected);
}

#[test]
fn fixed_effects_centre_every_column_and_leave_no_intercept() {
    let data = Data { factors: &[&[0, 1]], ..data(&[&[1.0, 5.0], &[1.0; 2]], &[0.0; 2]) };
    assert_eq!(scalings(&data), [[3.0, 0.5, 5.0], [1.0, 0.0, 1.0]]);
    assert_eq!(Standardised::new(&data, &Layout::unchanged(&data), context()).unwrap().intercept, None);
}

#[test]
fn a_column_too_small_to_scale_counts_as_zero() {
    assert_eq!(scalings(&data(&[&[0.0, 1e-300]], &[0.0; 2]))[0][1], 0.0);
}

#[test]
fn a_value_that_is_not_finite_is_reported_by_its_column() {
    for bad in [NAN, INF] {
        let data = data(&[&[1.0; 2], &[0.0, bad]], &[0.0; 2]);
        let layout = Layout::unchanged(&data);
        assert_eq!(Standardised::new(&data, &layout, context()).err(), Some(Error::NotFinite { column: 1 }));
    }
}

#[test]
fn a_block_holds_the_signed_and_scaled_values_in_the_order_of_the_layout() {
    let data = data(&[&[1.0; 3], &[2.0, 10.0, 6.0]], &[3.0, 1.0, 2.0]).censored(&[-INF], &[9.0]);
    // Sorting puts the rows in the order 0, 2, 1. Censoring from above changes the sign.
    for (layout, expected) in
        [(Layout::unchanged(&data), [-1.0, 0.0]), (Layout::sorted(&data, None), [0.0, -1.0])]
    {
        let mut block = Mat::zeros(2, 2);
        Standardised::new(&data, &layout, context()).unwrap().fill(&[1, 0], 1..3, block.as_mut());
        assert_matrix(&block, &matrix(&[&expected, &[-1.0; 2]]));
    }
}

#[test]
fn columns_are_sparse_only_in_a_wide_design_whose_cost_that_halves() {
    let sparse = |data: Data<'_>| sparse_columns(&data, context()).unwrap();
    let even = 120 / SPARSE_COST;
    assert_eq!(sparse(dummies(WIDE - 1, |_| 1)), []);
    assert!(sparse(dummies(WIDE, |_| 1)).into_iter().eq(1..WIDE));
    assert!(sparse(dummies(WIDE, |j| if j < 3 { even } else { 1 })).into_iter().eq(3..WIDE));
    // The first column costs twice the allowance, which an empty one makes up for.
    assert!(sparse(dummies(WIDE, |j| if j == 1 { 0 } else { even / 2 })).into_iter().eq(1..WIDE));
    assert_eq!(sparse(dummies(WIDE, |j| if j == 1 { 1 } else { even / 2 })), []);
}

#[test]
fn the_factor_has_the_cross_product_of_the_design() {
    let (x, ones) = (noise(1, 1100), vec![1.0; 1100]);
    let regular = data(&[&ones, &x], &x);
    let singular = data(&[&ones, &x, &x], &x);
    let wide = dummies(WIDE, |j| if j == 0 { 120 } else { 4 });
    for (data, is_sparse) in [(regular, false), (singular, false), (wide, true)] {
        let (layout, n, k) = (Layout::unchanged(&data), data.rows(), data.columns());
        let design = Standardised::new(&data, &layout, context()).unwrap();
        let compressed = design.compressed(context()).unwrap();
        assert_eq!(compressed.is_some(), is_sparse);
        assert_eq!(design.columns[1].centre == 0.0, is_sparse);
        let mut whole = Mat::zeros(n, k);
        design.fill(&(0..k).collect::<Vec<_>>(), 0..n, whole.as_mut());
        let factor = design.factor(compressed.as_ref(), context()).unwrap();
        assert_matrix(&(factor.transpose() * &factor), &outer_sum(&whole, &ones));
    }
}

#[test]
fn the_factor_resolves_a_nearly_aliased_column() {
    // The second column leaves the first by `gap` in each of 100 rows, and is then scaled by its largest value.
    let (gap, signs) = (3e-7, each(100, |i| if i % 2 == 0 { 1.0 } else { -1.0 }));
    let near = each(100, |i| signs[i] + gap);
    let data = data(&[&signs, &near], &signs);
    let layout = Layout::unchanged(&data);
    let factor = Standardised::new(&data, &layout, context()).unwrap().factor(None, context()).unwrap();
    assert_within(1e-8, &[factor[(1, 1)].abs() * (1.0 + gap) / gap], &[10.0]);
}

#[test]
fn many_rows_of_a_few_factors_are_stored_by_cell_and_equal_their_written_columns() {
    // The last dummy repeats the first, and the constant has codes too.
    let tables: [&[f64]; 6] =
        [&[1.0; 3], &[], &[0.0, 1.0, 0.0], &[0.0, 0.0, 1.0], &[-1.0, 2.0], &[0.0, 1.0, 0.0]];
    for (n, numbers, stored) in [(SORTED_ROWS, 1, 5), (SORTED_ROWS + 1, 1, 2), (SORTED_ROWS + 1, 0, 2)] {
        let [a, b] =
            [3, 2].map(|count| kept(&(0..n).map(|i| (i / count % count) as u32).collect::<Vec<_>>()));
        let number = kept(&noise(1, n));
        let used = (0..6).filter(|&j| j != 1 || numbers == 1);
        let (x, codes): (Vec<&[f64]>, Vec<&[u32]>) =
            used.map(|j| (if j == 1 { number } else { tables[j] }, [a, &[], a, a, b, a][j])).unzip();
        let coded = Data { x: &x, codes: &codes, ..location(&noise(2, n)) };
        let written: Vec<_> = (0..x.len()).map(|j| coded.column(j).whole()).collect();
        let written: Vec<&[f64]> = written.iter().map(|column| &**column).collect();
        let [own, expected] = [coded, Data { x: &written, codes: &[], ..coded }]
            .map(|data| Problem::new(&data, Order::Keyed, context()).unwrap().rows.z);
        assert_eq!(own.stored(0).count(), stored);
        (0..n).step_by(97).for_each(|i| assert_close(&own.row(i), &expected.row(i)));
    }
}
