//! The slopes of the excluded instruments and their sandwich covariance.
//!
//! A cluster of high leverage is fitted so closely that its residuals hide its variance. What they hide is made up
//! from the residuals without instruments, so that a level of one or two rows cannot look precise.

use super::least_squares::{LeastSquares, blocks};
use crate::context::BLOCK;
use crate::linalg::{add_lower_product, add_scaled, dot, inverse_root, symmetric_sum};
use crate::problem::copies_of;
use crate::{Context, Data, Result, memory};
use faer::{Col, Mat};

/// Leverage starts to hide a cluster's variance here, and hides all of it at twice as much.
const HIGH_LEVERAGE: f64 = 0.3;

pub(super) struct Slopes<'a> {
    data: &'a Data<'a>,
    pub values: Col<f64>,
    residuals: Vec<f64>,
    /// The residuals if the slopes were zero.
    null_residuals: Vec<f64>,
    /// Column `i` is what a unit of response and of weight in row `i` adds to the slopes.
    effects: Mat<f64>,
    /// The cross-product of the instruments, with the other columns partialled out.
    gram: Mat<f64>,
}

impl<'a> Slopes<'a> {
    /// Those at the positions `tested` among the coefficients of `fit`.
    pub fn new(
        data: &'a Data<'a>,
        fit: &LeastSquares,
        tested: &[usize],
        context: Context<'_>,
    ) -> Result<Self> {
        let (n, count, rank) = (data.rows(), tested.len(), fit.kept.len());
        // `covariance` takes up to six numbers per row.
        memory::ensure(n * (count + 8) + 12 * rank * (rank + BLOCK), 1)?;
        let own_root = Mat::from_fn(count, rank, |i, j| fit.root[(tested[i], j)]);
        let bread = &own_root * fit.root.transpose();
        let gram_root = inverse_root((&own_root * own_root.transpose()).as_ref())?;
        let gram = &gram_root * gram_root.transpose();
        let values = Col::from_fn(count, |i| fit.coefficients[tested[i]]);

        let (mut effects, mut residuals) = (Mat::zeros(count, n), Vec::with_capacity(n));
        for rows in blocks(data) {
            context.check()?;
            let x = Mat::from_fn(rows.len(), rank, |i, j| data.column(fit.kept[j]).at(rows.start + i));
            effects.subcols_mut(rows.start, rows.len()).copy_from(&bread * x.transpose());
            let fitted = x * &fit.coefficients;
            residuals.extend(data.y[rows].iter().zip(fitted.iter()).map(|(y, fitted)| y - fitted));
        }
        let explained = effects.transpose() * (&gram * &values);
        let null_residuals = (0..n).map(|i| residuals[i] + explained[i]).collect();
        Ok(Self { data, values, residuals, null_residuals, effects, gram })
    }

    /// What each of the `clusters` adds to the slopes through these `residuals`, by column. For one with `copies`, that
    /// is the root of the sum of the squares of theirs.
    fn influence(&self, clusters: &[&[usize]], copies: &[f64], residuals: &[f64]) -> Mat<f64> {
        let mut sums = Mat::zeros(self.values.nrows(), clusters.len());
        for (g, rows) in clusters.iter().enumerate() {
            for &i in *rows {
                let score = self.data.weight(i) * residuals[i] / copies_of(copies, i).sqrt();
                add_scaled(sums.col_as_slice_mut(g), score, self.effects.col_as_slice(i));
            }
        }
        sums
    }

    /// The influence of the `clusters` under zero slopes, each cut to the part that its leverage along it hides.
    fn hidden_influence(&self, clusters: &[&[usize]], copies: &[f64]) -> Mat<f64> {
        let mut null = self.influence(clusters, copies, &self.null_residuals);
        let directions = &self.gram * &null;
        for (g, rows) in clusters.iter().enumerate() {
            let direction = directions.col_as_slice(g);
            let square = |&i: &usize| {
                self.data.weight(i) / copies_of(copies, i)
                    * dot(self.effects.col_as_slice(i), direction).powi(2)
            };
            let leverage = rows.iter().map(square).sum::<f64>() / dot(null.col_as_slice(g), direction);
            let share =
                if leverage > HIGH_LEVERAGE { (leverage / HIGH_LEVERAGE - 1.0).min(1.0) } else { 0.0 };
            null.col_as_slice_mut(g).iter_mut().for_each(|value| *value *= share.sqrt());
        }
        null
    }

    /// The covariance if rows with a different `cluster` are independent, and so are any `copies` of a row that is a
    /// cluster. `correction` gets the number of clusters.
    pub fn covariance<Key: Ord>(
        &self,
        cluster: impl Fn(usize) -> Key,
        copies: &[f64],
        correction: impl Fn(usize) -> f64,
        context: Context<'_>,
    ) -> Result<Mat<f64>> {
        let mut rows: Vec<usize> = (0..self.data.rows()).collect();
        rows.sort_by_key(|&i| cluster(i));
        let clusters: Vec<&[usize]> = rows.chunk_by(|&a, &b| cluster(a) == cluster(b)).collect();
        let size = self.values.nrows();
        let mut lower = Mat::zeros(size, size);
        for batch in clusters.chunks(BLOCK) {
            context.check()?;
            let seen = self.influence(batch, copies, &self.residuals) * correction(clusters.len()).sqrt();
            for part in [seen, self.hidden_influence(batch, copies)] {
                add_lower_product(&mut lower, part.transpose(), part.transpose());
            }
        }
        Ok(symmetric_sum(&[lower], size))
    }
}
