//! The scores of several quantiles, and sums of the outer products of their totals over some rows.

use crate::context::{BLOCK, Context};
use crate::error::Result;
use crate::inference::Quantile;
use crate::linalg::{Design, add_lower_product, apply, symmetric_sum};
use crate::problem::Rows;
use faer::Mat;

/// Each row's scores at all quantiles, stacked.
pub(super) struct Scores<'a> {
    /// A design and each row's factor on it. Without a `map`, there is one such part for each quantile.
    pub parts: Vec<(&'a Design, &'a [f64])>,
    /// From the stacked parts to the scores.
    pub map: Option<Mat<f64>>,
    /// The scores of one quantile.
    pub columns: usize,
}

impl<'a> Scores<'a> {
    /// Those of `quantiles`, whose rows have these `factors`.
    pub fn new(quantiles: &[&'a Quantile], factors: &'a [Vec<f64>]) -> Self {
        let parts =
            quantiles.iter().zip(factors).map(|(quantile, own)| (&*quantile.rows.z, &own[..])).collect();
        Self { parts, map: None, columns: quantiles[0].rows.columns() }
    }

    pub fn rows(&self) -> usize {
        self.parts[0].1.len()
    }

    /// The length of the stacked parts.
    pub fn stacked(&self) -> usize {
        self.parts.len() * self.parts[0].0.columns()
    }

    /// The number of scores.
    pub fn size(&self) -> usize {
        self.map.as_ref().map_or(self.stacked(), Mat::nrows)
    }

    /// Adds the parts of row `i` to their stacked `total`.
    pub fn add_row(&self, total: &mut [f64], sign: f64, i: usize) {
        let parts = total.chunks_mut(self.parts[0].0.columns()).zip(&self.parts);
        parts.for_each(|(part, (z, factors))| z.add_row(part, sign * factors[i], i));
    }

    /// The sum of the scores of the rows `members`.
    pub fn total(&self, members: &[usize]) -> Vec<f64> {
        let mut total = vec![0.0; self.stacked()];
        members.iter().for_each(|&i| self.add_row(&mut total, 1.0, i));
        match &self.map {
            Some(map) => apply(map.as_ref(), &total),
            None => total,
        }
    }

    /// The sum of the outer products of the scores of each copy of the `rows`, if all parts have the same design.
    pub fn outer_sum(&self, rows: &Rows, context: Context<'_>) -> Result<Mat<f64>> {
        let (z, parts) = (self.parts[0].0, &self.parts);
        let sum =
            stacked_gram(z, parts.len(), |a, b| rows.products_by_copy(parts[a].1, parts[b].1), context)?;
        Ok(self.map.as_ref().map_or_else(|| sum.clone(), |map| map * &sum * map.transpose()))
    }
}

/// The cross-product of `z` side by side `count` times, in which each block has its own `weights` on the rows.
pub(super) fn stacked_gram(
    z: &Design,
    count: usize,
    weights: impl Fn(usize, usize) -> Vec<f64> + Sync,
    context: Context<'_>,
) -> Result<Mat<f64>> {
    let pairs: Vec<(usize, usize)> = (0..count).flat_map(|a| (0..=a).map(move |b| (a, b))).collect();
    let blocks = context.map(pairs.iter(), |&(a, b), context| z.rough_gram(&weights(a, b), context))?;
    Ok(from_blocks(&blocks, count))
}

/// The symmetric matrix of `count` by `count` square blocks, given those of its lower triangle row by row.
pub(super) fn from_blocks(blocks: &[Mat<f64>], count: usize) -> Mat<f64> {
    let k = blocks[0].ncols();
    Mat::from_fn(count * k, count * k, |i, j| {
        let (i, j) = (i.max(j), i.min(j));
        blocks[i / k * (i / k + 1) / 2 + j / k][(i % k, j % k)]
    })
}

/// A sum of outer products.
pub(super) struct Squares {
    sum: Mat<f64>,
    waiting: Mat<f64>,
    filled: usize,
}

impl Squares {
    pub fn new(size: usize) -> Self {
        Self { sum: Mat::zeros(size, size), waiting: Mat::zeros(size, BLOCK), filled: 0 }
    }

    pub fn add(&mut self, total: &[f64]) {
        self.waiting.col_as_slice_mut(self.filled).copy_from_slice(total);
        self.filled += 1;
        if self.filled == BLOCK {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let block = self.waiting.subcols(0, std::mem::take(&mut self.filled)).transpose();
        add_lower_product(&mut self.sum, block, block);
    }

    pub fn finish(mut self, factor: f64) -> Mat<f64> {
        self.flush();
        symmetric_sum(std::slice::from_ref(&self.sum), self.sum.nrows()) * factor
    }
}
