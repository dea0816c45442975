//! Weighted cross-products of a design.

use super::{Design, Mapped};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::compact::Compact;
use crate::linalg::sparse::Sparse;
use crate::linalg::symmetric_sum;
use crate::linalg::tiles::blockwise_gram;
use faer::{Mat, Side};

/// A mapped cross-product is trusted if no eigenvalue is below this share of their mean.
const WELL_DETERMINED: f64 = 1e-6;

impl Design {
    /// As `gram`, but a map may magnify the rounding error, so that it does not show the rank.
    pub fn rough_gram(&self, weights: &[f64], context: Context<'_>) -> Result<Mat<f64>> {
        let corner = self.dense.gram(weights, context)?;
        let Some(Mapped { compact, map }) = &self.mapped else { return Ok(corner) };
        let half = match compact {
            Compact::Sparse(sparse) => {
                &**map * self.stored_gram(sparse, corner, weights, map.ncols(), context)?
            }
            Compact::Cells(cells) => self.map_times_gram(cells, corner, weights, map),
        };
        context.check()?;
        Ok(symmetric_sum(&[half * map.transpose()], map.nrows()))
    }

    /// The cross-product of all `size` stored columns, given the `corner` of the dense ones.
    fn stored_gram(
        &self,
        sparse: &Sparse,
        corner: Mat<f64>,
        weights: &[f64],
        size: usize,
        context: Context<'_>,
    ) -> Result<Mat<f64>> {
        let (first, mut lower) = (corner.ncols(), Mat::zeros(size, size));
        lower.submatrix_mut(0, 0, first, first).copy_from(corner);
        for (i, &weight) in weights.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            context.check()?;
            for (a, value) in sparse.row(i) {
                let earlier = self.stored(i).take_while(|entry| entry.0 <= first + a);
                earlier.for_each(|(b, other)| lower[(first + a, b)] += weight * value * other);
            }
        }
        Ok(symmetric_sum(&[lower], size))
    }

    /// `map` times the same. The cells may be many, but their own cross-product is diagonal.
    fn map_times_gram(&self, cells: &[u32], corner: Mat<f64>, weights: &[f64], map: &Mat<f64>) -> Mat<f64> {
        let (of_dense, of_cells) = map.split_at_col(corner.ncols());
        let (mut sums, mut totals) =
            (Mat::zeros(corner.ncols(), of_cells.ncols()), faer::Col::<f64>::zeros(of_cells.ncols()));
        for (i, (&cell, &weight)) in cells.iter().zip(weights).enumerate() {
            let sum = sums.col_as_slice_mut(cell as usize);
            sum.iter_mut()
                .zip(self.dense.row(i))
                .for_each(|(to, value): (&mut f64, f64)| *to += weight * value);
            totals[cell as usize] += weight;
        }
        let left = of_dense * corner + of_cells * sums.transpose();
        faer::concat![[left, of_dense * sums + of_cells * totals.as_diagonal()]]
    }

    /// The sum of `weights[i]` times the outer product of row `i` with that of `other`.
    pub fn cross(&self, other: &Self, weights: &[f64], context: Context<'_>) -> Result<Mat<f64>> {
        let k = other.columns();
        let columns = context.map(0..k, |j, _| {
            let mut values = other.product(&(0..k).map(|i| f64::from(i == j)).collect::<Vec<_>>());
            values.iter_mut().zip(weights).for_each(|(value, weight)| *value *= weight);
            Ok(self.combine(&values))
        })?;
        Ok(Mat::from_fn(self.columns(), k, |i, j| columns[j][i]))
    }

    /// As `gram`, for weights of either sign of which most are zero.
    pub fn gram_of_few(&self, weights: &[f64], context: Context<'_>) -> Result<Mat<f64>> {
        let (index, kept): (Vec<usize>, Vec<f64>) =
            weights.iter().enumerate().filter(|entry| *entry.1 != 0.0).unzip();
        if 2 * index.len() > weights.len() {
            return self.gram(weights, context);
        }
        self.gather(&index, context)?.gram(&kept, context)
    }

    /// The sum of `weights[i]` times the outer product of row `i`.
    pub fn gram(&self, weights: &[f64], context: Context<'_>) -> Result<Mat<f64>> {
        let (rough, k) = (self.rough_gram(weights, context)?, self.columns());
        let floor = WELL_DETERMINED * rough.diagonal().column_vector().sum() / k as f64;
        if self.mapped.is_none() || (&rough - Mat::<f64>::identity(k, k) * floor).llt(Side::Lower).is_ok() {
            return Ok(rough);
        }
        blockwise_gram(k, weights, context, |rows, block| self.write_rows(rows, block.as_mut()))
    }
}
