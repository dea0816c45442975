//! A tall matrix stored in tiles of 16 rows. A pass reads memory once and in order with full
//! vectors for any number of columns, and one row still lies within a page or two.

use super::{add_lower_product, add_scaled, symmetric_sum, vectorised};
use crate::context::{BLOCK, Context, pieces, span};
use crate::error::Result;
use crate::memory;
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, Par};
use std::ops::Range;

/// Rows in a tile.
pub(crate) const LANES: usize = 16;

/// One column of a tile.
pub(crate) type Lanes = [f64; LANES];

/// The matrix. The last tile is padded with zero rows.
pub(super) struct Tiles {
    rows: usize,
    columns: usize,
    /// The part of `values` in use, which starts on a cache line.
    used: Range<usize>,
    values: Vec<f64>,
}

/// The product of one tile and a vector.
#[inline(always)]
pub(super) fn tile_product(tile: &[Lanes], vector: &[f64]) -> Lanes {
    let mut sum = [0.0; LANES];
    for (column, &factor) in tile.iter().zip(vector) {
        add_scaled(&mut sum, factor, column);
    }
    sum
}

impl Tiles {
    fn zeros(rows: usize, columns: usize) -> Result<Self> {
        let len = rows.next_multiple_of(LANES) * columns;
        let values = memory::zeros(len + 8)?;
        let first = values.as_ptr().align_offset(64).min(8);
        Ok(Self { rows, columns, used: first..first + len, values })
    }

    /// Builds the matrix a block of rows at a time; `fill` writes the given rows.
    pub fn from_blocks(
        rows: usize,
        columns: usize,
        context: Context<'_>,
        fill: impl Fn(Range<usize>, MatMut<'_, f64>) + Sync,
    ) -> Result<Self> {
        let mut tiles = Self::zeros(rows, columns)?;
        let size = span(columns);
        let spans = tiles.lanes_mut().chunks_mut(size / LANES * columns).zip(pieces(0..rows, size));
        context.map(spans, |(lanes, range), context| {
            let mut block = Mat::zeros(BLOCK, columns);
            for (lanes, range) in lanes.chunks_mut(BLOCK / LANES * columns).zip(pieces(range, BLOCK)) {
                context.check()?;
                block.as_mut().subrows_mut(range.len(), BLOCK - range.len()).fill(0.0);
                fill(range.clone(), block.as_mut().subrows_mut(0, range.len()));
                for j in 0..columns {
                    let source: &[Lanes] = bytemuck::cast_slice(block.col_as_slice(j));
                    lanes[j..].iter_mut().step_by(columns).zip(source).for_each(|(to, from)| *to = *from);
                }
            }
            Ok(())
        })?;
        Ok(tiles)
    }

    /// The rows `index`, in that order.
    pub fn gather(&self, index: &[usize], context: Context<'_>) -> Result<Self> {
        let (mut gathered, size) = (Self::zeros(index.len(), self.columns)?, span(8 * self.columns));
        let spans = gathered.lanes_mut().chunks_mut(size / LANES * self.columns).zip(index.chunks(size));
        context.map(spans, |(lanes, index), _| {
            for (tile, index) in lanes.chunks_mut(self.columns).zip(index.chunks(LANES)) {
                for (lane, &i) in index.iter().enumerate() {
                    tile.iter_mut().zip(self.row(i)).for_each(|(column, value)| column[lane % LANES] = value);
                }
            }
            Ok(())
        })?;
        Ok(gathered)
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    fn lanes_mut(&mut self) -> &mut [Lanes] {
        bytemuck::cast_slice_mut(&mut self.values[self.used.clone()])
    }

    /// The tiles from row `first` on, which must start a tile.
    #[inline(always)]
    fn tiles(&self, first: usize) -> std::slice::ChunksExact<'_, Lanes> {
        let lanes: &[Lanes] = bytemuck::cast_slice(&self.values[self.used.clone()]);
        lanes[first / LANES * self.columns..].chunks_exact(self.columns)
    }

    /// The tile that holds row `i`.
    #[inline(always)]
    pub fn tile(&self, i: usize) -> &[Lanes] {
        let first = self.used.start + i / LANES * LANES * self.columns;
        bytemuck::cast_slice(&self.values[first..first + LANES * self.columns])
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> impl Iterator<Item = f64> {
        self.tile(i).iter().map(move |column| column[i % LANES])
    }

    /// Adds to `sum` the rows from `first` on, each times its factor.
    #[inline(always)]
    pub fn add_rows(&self, sum: &mut [[f64; 4]], first: usize, factors: &[f64]) {
        for (tile, factors) in self.tiles(first).zip(factors.chunks(LANES)) {
            let factors = Lanes::try_from(factors)
                .unwrap_or_else(|_| std::array::from_fn(|lane| factors.get(lane).map_or(0.0, |f| *f)));
            for (sum, column) in sum.iter_mut().zip(tile) {
                let terms: Lanes = std::array::from_fn(|lane| column[lane] * factors[lane]);
                *sum = std::array::from_fn(|l| {
                    sum[l] + ((terms[l] + terms[l + 4]) + (terms[l + 8] + terms[l + 12]))
                });
            }
        }
    }

    /// Writes the Euclidean length of the rows from `first` on, which must start a tile.
    #[inline(always)]
    pub fn norms_into(&self, first: usize, norms: &mut [f64]) {
        for (tile, norms) in self.tiles(first).zip(norms.chunks_mut(LANES)) {
            let mut sum = [0.0; LANES];
            for column in tile {
                sum = std::array::from_fn(|lane| sum[lane] + column[lane] * column[lane]);
            }
            norms.copy_from_slice(&sum.map(f64::sqrt)[..norms.len()]);
        }
    }

    /// The sum of `weights[i]` times the outer product of row `i`.
    pub fn gram(&self, weights: &[f64], context: Context<'_>) -> Result<Mat<f64>> {
        blockwise_gram(
            self.columns,
            weights,
            context,
            #[inline(always)]
            |range, block| {
                for j in 0..self.columns {
                    let target: &mut [Lanes] = bytemuck::cast_slice_mut(block.col_as_slice_mut(j));
                    target.iter_mut().zip(self.tiles(range.start)).for_each(|(to, tile)| *to = tile[j]);
                }
            },
        )
    }
}

/// The weighted cross-product of a matrix with `k` columns; `fill` writes the given rows.
pub(super) fn blockwise_gram(
    k: usize,
    weights: &[f64],
    context: Context<'_>,
    fill: impl Fn(Range<usize>, &mut Mat<f64>) + Sync,
) -> Result<Mat<f64>> {
    let spans = pieces(0..weights.len(), span(k).max(weights.len().div_ceil(16 * BLOCK) * BLOCK));
    let parts = context.map(spans, |range, context| {
        let (mut sum, mut block, mut weighted) =
            (Mat::zeros(k, k), Mat::zeros(BLOCK, k), Mat::zeros(BLOCK, k));
        for range in pieces(range, BLOCK) {
            context.check()?;
            let weights = &weights[range.clone()];
            if weights.iter().all(|&weight| weight == 0.0) {
                continue;
            }
            vectorised(
                #[inline(always)]
                || {
                    fill(range.clone(), &mut block);
                    for j in 0..k {
                        let terms = block.col_as_slice(j).iter().zip(weights);
                        weighted
                            .col_as_slice_mut(j)
                            .iter_mut()
                            .zip(terms)
                            .for_each(|(to, (z, w))| *to = z * w);
                    }
                },
            );
            let (left, right) = (block.subrows(0, range.len()), weighted.subrows(0, range.len()));
            if k < 32 {
                // Skipping half of so small a product costs more than it saves.
                matmul(&mut sum, Accum::Add, left.transpose(), right, 1.0, Par::Seq);
            } else {
                add_lower_product(&mut sum, left, right);
            }
        }
        Ok(sum)
    })?;
    Ok(symmetric_sum(&parts, k))
}
