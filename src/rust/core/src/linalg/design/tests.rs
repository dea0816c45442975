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

    let close =
        |a: &[f64], b: &[f64]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-10);
    assert!(close(&design.product(&extra[..12]), &apply(whole.as_ref(), &extra[..12])));
    assert!(close(&design.combine(&extra), &apply(whole.transpose(), &extra)));
    assert!(close(
        &design.norms_and_sum(&extra, context).unwrap().0,
        &whole.row_iter().map(|row| row.norm_l2()).collect::<Vec<_>>()
    ));
    for absent in [None, Some(3)] {
        let weights: Vec<f64> = index.iter().map(|&i| 1.0 - absent.map_or(0.0, |j| entry(i, j))).collect();
        let gram = design.gram(&weights, context).unwrap();
        let weighted = Mat::from_fn(700, 12, |i, j| weights[i] * whole[(i, j)]);
        assert!((&gram - whole.transpose() * weighted).norm_max() < 1e-9);
        assert_eq!(Spectrum::of(&gram).unwrap().null.ncols(), usize::from(absent.is_some()));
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
