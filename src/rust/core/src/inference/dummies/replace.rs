//! Gives some coefficients another covariance. The rest keep their regression on those, and the variance that it
//! leaves, so the whole matrix stays positive semidefinite.

use crate::linalg::{inverse_root, select};
use crate::{Context, Result, memory};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};

/// The slopes of each coefficient on those at the `positions` of its own quantile.
fn regression(
    covariance: MatRef<'_, f64>,
    positions: &[Vec<usize>],
    context: Context<'_>,
) -> Result<Mat<f64>> {
    let k = covariance.nrows() / positions.len();
    let mut slopes = Mat::zeros(covariance.nrows(), positions.iter().map(Vec::len).sum());
    let mut first = 0;
    for (quantile, own) in positions.iter().enumerate() {
        context.check()?;
        let rows: Vec<usize> = (quantile * k..(quantile + 1) * k).collect();
        let root = inverse_root(select(covariance, own, own).as_ref())?;
        let block = select(covariance, &rows, own) * (&root * root.transpose());
        slopes.submatrix_mut(quantile * k, first, k, own.len()).copy_from(block);
        for (column, &row) in (first..).zip(own) {
            slopes.row_mut(row).fill(0.0);
            slopes[(row, column)] = 1.0;
        }
        first += own.len();
    }
    Ok(slopes)
}

/// `inner` is the covariance of the columns `others`, at as many quantiles as `covariance` has. For each quantile,
/// `replaced` lists the positions among the `others` of those that get their part of it.
pub(super) fn replace_block(
    mut covariance: MatMut<'_, f64>,
    inner: MatRef<'_, f64>,
    replaced: &[Vec<usize>],
    others: &[usize],
    context: Context<'_>,
) -> Result<()> {
    let size = covariance.nrows();
    let k = size / replaced.len();
    let (mut positions, mut sources) = (Vec::<Vec<usize>>::new(), Vec::new());
    for (quantile, own) in replaced.iter().enumerate() {
        positions.push(own.iter().map(|&j| quantile * k + others[j]).collect());
        sources.extend(own.iter().map(|&j| quantile * others.len() + j));
    }
    memory::ensure(8 * size * sources.len(), 1)?;
    let slopes = regression(covariance.as_ref(), &positions, context)?;
    let (positions, all) = (positions.concat(), (0..size).collect::<Vec<_>>());

    // With the slopes S and the selection P of the positions: (I - SP) V (I - SP)' + S inner S'.
    let rows = select(covariance.as_ref(), &positions, &all);
    matmul(covariance.as_mut(), Accum::Add, &slopes, rows, -1.0, Par::Seq);
    context.check()?;
    let columns = select(covariance.as_ref(), &all, &positions);
    matmul(covariance.as_mut(), Accum::Add, columns, slopes.transpose(), -1.0, Par::Seq);
    context.check()?;
    let explained = &slopes * select(inner, &sources, &sources);
    matmul(covariance.as_mut(), Accum::Add, explained, slopes.transpose(), 1.0, Par::Seq);
    for j in 0..size {
        for i in 0..j {
            let mean = (covariance[(i, j)] + covariance[(j, i)]) / 2.0;
            (covariance[(i, j)], covariance[(j, i)]) = (mean, mean);
        }
    }
    Ok(())
}

/// The same for the influence of the rows, whose `outer` part has these covariance `blocks`. The first part of the
/// result is what the regression leaves of it, and the others are what it makes of the parts of `inner`.
pub(super) fn replace_influence(
    outer: Vec<f64>,
    inner: &[Vec<f64>],
    blocks: &[MatRef<'_, f64>],
    replaced: &[Vec<usize>],
    others: &[usize],
    context: Context<'_>,
) -> Result<Vec<Vec<f64>>> {
    let (size, k) = (outer.len(), blocks[0].ncols());
    let n = size / (k * blocks.len());
    memory::ensure(size * (2 * inner.len() + 1), 1)?;
    let mut parts: Vec<Vec<f64>> =
        std::iter::once(outer).chain(inner.iter().map(|_| vec![0.0; size])).collect();
    for (quantile, (&block, own)) in blocks.iter().zip(replaced).enumerate() {
        let positions: Vec<usize> = own.iter().map(|&j| others[j]).collect();
        let slopes = regression(block, std::slice::from_ref(&positions), context)?;
        let columns = |part: &[f64], width: usize, chosen: &[usize]| {
            Mat::from_fn(n, chosen.len(), |i, j| part[(quantile * width + chosen[j]) * n + i])
        };
        let removed = -columns(&parts[0], k, &positions);
        let changes =
            std::iter::once(removed).chain(inner.iter().map(|part| columns(part, others.len(), own)));
        for (part, change) in parts.iter_mut().zip(changes) {
            let target = MatMut::from_column_major_slice_mut(&mut part[quantile * k * n..][..k * n], n, k);
            matmul(target, Accum::Add, change, slopes.transpose(), 1.0, Par::Seq);
        }
    }
    Ok(parts)
}
