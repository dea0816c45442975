//! Sums of the outer products of summed scores, as clusters and serial dependence both need them.

use crate::context::BLOCK;
use crate::inference::Quantile;
use crate::linalg::{Design, add_lower_product, symmetric_sum};
use faer::Mat;

/// The stacked scores of all quantiles, and a sum of their outer products.
pub(super) struct Scores<'a> {
    /// Per quantile, the design and each row's factor.
    parts: Vec<(&'a Design, Vec<f64>)>,
    sum: Mat<f64>,
    waiting: Mat<f64>,
    filled: usize,
}

impl<'a> Scores<'a> {
    pub fn new(quantiles: &[&'a Quantile]) -> Self {
        let size = quantiles.len() * quantiles[0].rows.columns();
        let parts = quantiles.iter().map(|quantile| (&*quantile.rows.z, quantile.scores())).collect();
        Self { parts, sum: Mat::zeros(size, size), waiting: Mat::zeros(size, BLOCK), filled: 0 }
    }

    pub fn size(&self) -> usize {
        self.sum.nrows()
    }

    pub fn add_row(&self, total: &mut [f64], sign: f64, i: usize) {
        let parts = total.chunks_mut(self.parts[0].0.columns()).zip(&self.parts);
        parts.for_each(|(part, (z, factors))| z.add_row(part, sign * factors[i], i));
    }

    pub fn add_square(&mut self, total: &[f64]) {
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
