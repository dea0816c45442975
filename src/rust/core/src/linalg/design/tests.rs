use super::*;
use crate::context::Signals;
use crate::linalg::{Spectrum, apply};
use crate::random::scatter;
use crate::testing::*;

/// A constant, nine dummies of a factor, a regressor and a rare one.
fn entry(i: usize, j: usize) -> f64 {
    match j {
        0 => 1.0,
        10 => scatter(1, i),
        11 => (scatter(2, i) - 0.9).max(0.0),
        _ => f64::from((10.0 * scatter(3, i)) as usize == j),
    }
}

#[test]
fn a_sparse_design_acts_as_the_matrix_that_it_stands_for() {
    let signals = Signals::default();
    let (context, n, kept) = (Context::new(2, &signals), 1001, [0, 1, 2, 3, 5, 6, 7, 8, 9, 10, 11]);
    let fill = |which: &[usize], rows: Range<usize>, mut to: MatMut<'_, f64>| {
        to.copy_from(Mat::from_fn(rows.len(), which.len(), |i, j| entry(rows.start + i, which[j])));
    };
    let matrix = Mat::from_fn(11, 11, |i, j| f64::from(i == j) + 0.3 * scatter(4, 11 * i + j));
    let stored = Design::sparse(n, [&[0, 10], &[1, 2, 3, 4, 5, 6, 7, 8, 9, 11]], context, fill).unwrap();
    let (index, extra): (Vec<usize>, Vec<f64>) = (0..700).map(|i| (i * 7 % n, scatter(5, i))).unzip();
    let design = stored.times(&kept, &matrix).gather(&index, context).unwrap();
    let design = design.with_columns(std::slice::from_ref(&extra), context).unwrap();
    let own = Mat::from_fn(700, 11, |i, j| entry(index[i], kept[j])) * matrix;
    let whole = Mat::from_fn(700, 12, |i, j| if j < 11 { own[(i, j)] } else { extra[i] });

    assert_acts_as(&design, &whole, &index.iter().map(|&i| entry(i, 3)).collect::<Vec<_>>(), context);
}

#[test]
fn a_design_stored_by_cell_acts_as_the_matrix_that_it_stands_for() {
    let signals = Signals::default();
    for n in [1001, 40_001] {
        let (context, cell) = (Context::new(2, &signals), |i: usize| (10.0 * scatter(3, i)) as usize);
        let dense = design(&Mat::from_fn(n, 1, |i, _| entry(i, 10)));
        let map = Mat::from_fn(11, 11, |i, j| f64::from(i == j) + 0.3 * scatter(4, 11 * i + j));
        let stored =
            Mat::from_fn(n, 11, |i, j| if j == 0 { entry(i, 10) } else { f64::from(cell(i) + 1 == j) });
        let own = stored * map.transpose();
        let design = Design::by_cell(dense, (0..n).map(|i| cell(i) as u32).collect(), map);
        let (group, extra) = (each(n, |i| entry(i, 3)), each(n, |i| scatter(5, i)));
        assert_acts_as(&design, &own, &group, context);
        let whole = Mat::from_fn(n, 12, |i, j| if j < 11 { own[(i, j)] } else { extra[i] });
        assert_acts_as(&design.with_columns(&[extra], context).unwrap(), &whole, &group, context);
        let (index, group): (Vec<usize>, Vec<f64>) = (0..700).map(|i| (i * 7 % n, group[i * 7 % n])).unzip();
        let few = Mat::from_fn(700, 11, |i, j| own[(index[i], j)]);
        assert_acts_as(&design.gather(&index, context).unwrap(), &few, &group, context);
    }
}

/// Without the rows of the `group`, which is a dummy, the matrix must lose one of its full rank.
fn assert_acts_as(design: &Design, whole: &Mat<f64>, group: &[f64], context: Context<'_>) {
    let (n, k) = whole.shape();
    let (vector, factors, bar) = (noise(1, k), noise(2, n), 1e-10 * (n as f64 / 1000.0).max(1.0));
    let close =
        |a: &[f64], b: &[f64]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() < bar);
    let (norms, sum) = design.norms_and_sum(&factors, context).unwrap();
    assert!(close(&design.product(&vector), &apply(whole.as_ref(), &vector)));
    assert!(close(&each(n, |i| design.row_dot(i, &vector)), &apply(whole.as_ref(), &vector)));
    assert!(close(&design.combine(&factors), &apply(whole.transpose(), &factors)));
    assert!(close(&sum, &apply(whole.transpose(), &factors)));
    assert!(close(&norms, &each(n, |i| whole.row(i).norm_l2())));
    for absent in [0.0, 1.0] {
        let weights = each(n, |i| (1.0 + (i % 3) as f64) / 2.0 * (1.0 - absent * group[i]));
        let gram = design.gram(&weights, context).unwrap();
        assert!((&gram - outer_sum(whole, &weights)).norm_max() < 10.0 * bar);
        assert_eq!(Spectrum::of(&gram).unwrap().null.ncols(), absent as usize);
    }
}

#[test]
fn a_dense_design_acts_as_its_matrix_at_any_size() {
    for (n, k) in [(1, 1), (LANES, 3), (LANES + 1, 2), (300, 33)] {
        let (draws, vector, values) = (noise(1, n * k), noise(2, k), noise(3, n));
        let x = Mat::from_fn(n, k, |i, j| draws[i * k + j]);
        let z = design(&x);
        assert_close(&z.product(&vector), &apply(x.as_ref(), &vector));
        assert_close(&each(n, |i| z.row_dot(i, &vector)), &apply(x.as_ref(), &vector));
        assert_close(&z.combine(&values), &apply(x.transpose(), &values));
        assert_close(&z.norms_and_sum(&values, context()).unwrap().0, &each(n, |i| x.row(i).norm_l2()));
        assert_matrix(&z.gram(&values, context()).unwrap(), &outer_sum(&x, &values));
        assert_close(&z.gather(&[0, n - 1], context()).unwrap().row(1), &draws[(n - 1) * k..]);
    }
}

#[test]
fn a_few_weights_of_either_sign_give_the_whole_cross_product() {
    let (x, weights) = (matrix(sample(1, 6).x), [0.0, -2.0, 0.0, 0.0, 3.0, 0.0]);
    assert_matrix(&design(&x).gram_of_few(&weights, context()).unwrap(), &outer_sum(&x, &weights));
}

#[test]
fn two_designs_have_a_weighted_cross_product() {
    let (left, right) = (design(&matrix(&[&[1.0, 2.0], &[0.0, 3.0]])), design(&matrix(&[&[4.0, 5.0]])));
    assert_matrix(&left.cross(&right, &[2.0, 10.0], context()).unwrap(), &matrix(&[&[108.0, 150.0]]));
}
