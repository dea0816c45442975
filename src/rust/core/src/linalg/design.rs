//! The design in working coordinates.
//!
//! Making columns orthogonal fills in their zeros. A design of many dummies is therefore stored as
//! it came, beside a small matrix that maps it to working coordinates, and a pass applies that map
//! to its vector instead of to every row. Likewise, the columns of a few factors are stored as the cell of each row.

mod gram;

use super::compact::Compact;
use super::sparse::Sparse;
use super::tiles::{Tiles, tile_product};
use super::{LANES, Lanes, add_scaled, dot, norm, vectorised};
use crate::context::{BLOCK, Context, pieces, span};
use crate::error::Result;
use faer::{Mat, MatMut};
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

pub(crate) struct Design {
    dense: Tiles,
    mapped: Option<Mapped>,
}

struct Mapped {
    /// The stored columns that follow the dense ones.
    compact: Compact,
    /// Column `j` is the working row that a one in stored column `j` stands for.
    map: Arc<Mat<f64>>,
}

/// A vector of working coordinates, made ready to multiply the stored columns.
pub(crate) struct Multiplier<'a>(Cow<'a, [f64]>);

/// A running sum of multiples of rows.
pub(crate) struct RowSum(Vec<[f64; 4]>);

impl Design {
    /// A design that is stored as it is; `fill` writes the given rows.
    pub fn dense(
        rows: usize,
        columns: usize,
        context: Context<'_>,
        fill: impl Fn(Range<usize>, MatMut<'_, f64>) + Sync,
    ) -> Result<Self> {
        Ok(Self { dense: Tiles::from_blocks(rows, columns, context, fill)?, mapped: None })
    }

    /// A design stored as the columns `dense`, at least one, and then the mostly zero columns
    /// `sparse`; `fill` writes the given columns and rows.
    pub fn sparse(
        rows: usize,
        [dense, sparse]: [&[usize]; 2],
        context: Context<'_>,
        fill: impl Fn(&[usize], Range<usize>, MatMut<'_, f64>) + Sync,
    ) -> Result<Self> {
        let order = [dense, sparse].concat();
        let map = Arc::new(Mat::from_fn(order.len(), order.len(), |i, j| f64::from(order[j] == i)));
        let sparse = Sparse::from_blocks(rows, sparse.len(), context, |rows, to| fill(sparse, rows, to))?;
        let dense = Tiles::from_blocks(rows, dense.len(), context, |rows, to| fill(dense, rows, to))?;
        Ok(Self { dense, mapped: Some(Mapped { compact: Compact::Sparse(sparse), map }) })
    }

    /// A design whose row `i` is `map` times that of `dense`, followed by a one for the cell `cells[i]`.
    pub fn by_cell(dense: Self, mut cells: Vec<u32>, map: Mat<f64>) -> Self {
        cells.resize(cells.len().next_multiple_of(LANES), 0);
        Self { mapped: Some(Mapped { compact: Compact::Cells(cells), map: Arc::new(map) }), ..dense }
    }

    /// The columns `kept` of a design made by `sparse`, times `matrix`.
    pub fn times(mut self, kept: &[usize], matrix: &Mat<f64>) -> Self {
        let Mapped { map, .. } = self.mapped.as_mut().expect("only a sparse design has a map");
        *map = Arc::new(matrix.transpose() * Mat::from_fn(kept.len(), map.ncols(), |i, j| map[(kept[i], j)]));
        self
    }

    /// The design with the columns `extra` after its own.
    pub fn with_columns(&self, extra: &[Vec<f64>], context: Context<'_>) -> Result<Self> {
        let (k, first, added) = (self.columns(), self.dense.columns(), extra.len());
        let dense = Tiles::from_blocks(self.dense.rows(), first + added, context, |range, mut block| {
            for (position, i) in range.enumerate() {
                let values = self.dense.row(i).chain(extra.iter().map(|column| column[i]));
                values.enumerate().for_each(|(j, value)| block[(position, j)] = value);
            }
        })?;
        let mapped = self.mapped.as_ref().map(|Mapped { compact, map: old }| {
            let (mut map, rest) = (Mat::zeros(k + added, old.ncols() + added), old.ncols() - first);
            map.submatrix_mut(0, 0, k, first).copy_from(old.subcols(0, first));
            map.submatrix_mut(k, first, added, added).diagonal_mut().fill(1.0);
            map.submatrix_mut(0, first + added, k, rest).copy_from(old.subcols(first, rest));
            Mapped { compact: compact.clone(), map: Arc::new(map) }
        });
        Ok(Self { dense, mapped })
    }

    /// The rows `index`, in that order. Cells are written out, since a pass over few rows would spend its time on the map.
    pub fn gather(&self, index: &[usize], context: Context<'_>) -> Result<Self> {
        let mapped = match &self.mapped {
            None => None,
            Some(Mapped { compact: Compact::Sparse(sparse), map }) => {
                Some(Mapped { compact: Compact::Sparse(sparse.gather(index)), map: map.clone() })
            }
            Some(Mapped { compact: Compact::Cells(_), .. }) => {
                return Self::dense(index.len(), self.columns(), context, |rows, block| {
                    self.write_rows(index[rows].iter().copied(), block)
                });
            }
        };
        Ok(Self { dense: self.dense.gather(index, context)?, mapped })
    }

    /// Hands each of `rows` to `take`, with its position among them.
    #[inline(always)]
    fn each_row(&self, rows: impl Iterator<Item = usize>, mut take: impl FnMut(usize, &[f64])) {
        let mut row = vec![0.0; self.columns()];
        for (position, i) in rows.enumerate() {
            row.fill(0.0);
            self.add_row(&mut row, 1.0, i);
            take(position, &row);
        }
    }

    fn write_rows(&self, rows: impl Iterator<Item = usize>, mut block: MatMut<'_, f64>) {
        vectorised(
            #[inline(always)]
            || {
                self.each_row(rows, |position, row| {
                    row.iter().enumerate().for_each(|(j, &value)| block[(position, j)] = value)
                })
            },
        );
    }

    pub fn columns(&self) -> usize {
        self.mapped.as_ref().map_or(self.dense.columns(), |mapped| mapped.map.nrows())
    }

    /// The dense columns that would cost a pass as much.
    pub fn width(&self) -> usize {
        self.dense.columns() + self.mapped.as_ref().map_or(0, |mapped| mapped.compact.width())
    }

    /// The stored columns and values of row `i`, which are equal for equal rows.
    #[inline(always)]
    pub fn stored(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        let compact = self.mapped.iter().flat_map(move |mapped| mapped.compact.row(i));
        self.dense.row(i).enumerate().chain(compact.map(|(j, value)| (self.dense.columns() + j, value)))
    }

    pub fn row(&self, i: usize) -> Vec<f64> {
        let mut row = vec![0.0; self.columns()];
        self.add_row(&mut row, 1.0, i);
        row
    }

    pub fn row_dot(&self, i: usize, vector: &[f64]) -> f64 {
        match &self.mapped {
            None => self.dense.row(i).zip(vector).map(|(a, b)| a * b).sum(),
            Some(_) => dot(&self.row(i), vector),
        }
    }

    /// `target += factor * row i`.
    #[inline(always)]
    pub fn add_row(&self, target: &mut [f64], factor: f64, i: usize) {
        let Some(Mapped { compact, map }) = &self.mapped else {
            return target.iter_mut().zip(self.dense.row(i)).for_each(|(to, value)| *to += factor * value);
        };
        for (j, value) in self.dense.row(i).enumerate() {
            add_scaled(target, factor * value, map.col_as_slice(j));
        }
        for (j, value) in compact.row(i) {
            add_scaled(target, factor * value, map.col_as_slice(self.dense.columns() + j));
        }
    }

    /// The Euclidean length of each row, and the transpose times `factors`, in one pass.
    pub fn norms_and_sum(&self, factors: &[f64], context: Context<'_>) -> Result<(Vec<f64>, Vec<f64>)> {
        let (mut norms, size) = (vec![0.0; factors.len()], span(self.columns()));
        let unit = Mat::identity(self.columns(), self.columns());
        let axes = self.multipliers(&unit);
        let parts = context.map(
            norms.chunks_mut(size).zip(pieces(0..factors.len(), size)),
            |(norms, range), _| {
                let mut sum = self.empty_sum();
                vectorised(
                    #[inline(always)]
                    || {
                        for (norms, range) in norms.chunks_mut(BLOCK).zip(pieces(range, BLOCK)) {
                            self.add_rows(&mut sum, range.start, &factors[range.clone()]);
                            self.norms_into(range, &axes, norms);
                        }
                    },
                );
                Ok(self.total(&sum))
            },
        )?;
        let mut total = vec![0.0; self.columns()];
        parts.iter().for_each(|part| add_scaled(&mut total, 1.0, part));
        Ok((norms, total))
    }

    /// Writes the lengths of a block of `rows`, given the `axes` of the working coordinates.
    #[inline(always)]
    fn norms_into(&self, rows: Range<usize>, axes: &[Multiplier<'_>], norms: &mut [f64]) {
        match self.mapped.as_ref().map(|mapped| &mapped.compact) {
            None => self.dense.norms_into(rows.start, norms),
            Some(Compact::Sparse(_)) => self.each_row(rows, |position, row| norms[position] = norm(row)),
            Some(Compact::Cells(_)) => {
                self.squares_into(rows.start, axes, norms);
                norms.iter_mut().for_each(|value| *value = value.sqrt());
            }
        }
    }

    /// Those of the columns of `matrix`.
    fn multipliers<'a>(&self, matrix: &'a Mat<f64>) -> Vec<Multiplier<'a>> {
        (0..matrix.ncols()).map(|j| self.multiplier(matrix.col_as_slice(j))).collect()
    }

    #[inline(always)]
    pub fn multiplier<'a>(&self, vector: &'a [f64]) -> Multiplier<'a> {
        let Some(Mapped { map, .. }) = &self.mapped else { return Multiplier(Cow::Borrowed(vector)) };
        let mut stored = vec![0.0; map.ncols()];
        for (j, value) in stored.iter_mut().enumerate() {
            *value = dot(map.col_as_slice(j), vector);
        }
        Multiplier(Cow::Owned(stored))
    }

    /// The products of a vector with the rows of the tile that starts at row `first`.
    #[inline(always)]
    pub fn tile_product(&self, first: usize, Multiplier(vector): &Multiplier<'_>) -> Lanes {
        let mut products = tile_product(self.dense.tile(first), vector);
        if let Some(mapped) = &self.mapped {
            let others = mapped.compact.tile_product(first, &vector[self.dense.columns()..]);
            add_scaled(&mut products, 1.0, &others);
        }
        products
    }

    /// Writes the products of a vector with the rows from `first` on, which must start a tile.
    #[inline(always)]
    pub fn product_into(&self, first: usize, vector: &Multiplier<'_>, products: &mut [f64]) {
        for (number, products) in products.chunks_mut(LANES).enumerate() {
            let lanes = self.tile_product(first + number * LANES, vector);
            match <&mut Lanes>::try_from(&mut *products) {
                Ok(whole) => *whole = lanes,
                Err(_) => products.copy_from_slice(&lanes[..products.len()]),
            }
        }
    }

    /// The matrix times `vector`.
    pub fn product(&self, vector: &[f64]) -> Vec<f64> {
        let mut products = vec![0.0; self.dense.rows()];
        vectorised(
            #[inline(always)]
            || self.product_into(0, &self.multiplier(vector), &mut products),
        );
        products
    }

    /// Writes the summed squares of the products of `vectors` with the rows from `first` on, which must start a tile.
    #[inline(always)]
    fn squares_into(&self, first: usize, vectors: &[Multiplier<'_>], squares: &mut [f64]) {
        for (number, squares) in squares.chunks_mut(LANES).enumerate() {
            let mut sum = [0.0; LANES];
            for vector in vectors {
                let parts = self.tile_product(first + number * LANES, vector);
                sum = std::array::from_fn(|lane| sum[lane] + parts[lane] * parts[lane]);
            }
            squares.copy_from_slice(&sum[..squares.len()]);
        }
    }

    /// The squared length of each row times `matrix`.
    pub fn squares_after(&self, matrix: &Mat<f64>, context: Context<'_>) -> Result<Vec<f64>> {
        let (mut squares, size) = (vec![0.0; self.dense.rows()], span(self.width() * matrix.ncols()));
        let columns = self.multipliers(matrix);
        context.map(squares.chunks_mut(size).enumerate(), |(number, squares), _| {
            vectorised(
                #[inline(always)]
                || self.squares_into(number * size, &columns, squares),
            );
            Ok(())
        })?;
        Ok(squares)
    }

    pub fn empty_sum(&self) -> RowSum {
        let stored = self.mapped.as_ref().map_or(self.dense.columns(), |mapped| mapped.map.ncols());
        RowSum(vec![[0.0; 4]; stored])
    }

    /// Adds to `sum` the rows from `first` on, which must start a block, each times its factor.
    #[inline(always)]
    pub fn add_rows(&self, RowSum(sum): &mut RowSum, first: usize, factors: &[f64]) {
        let (dense, compact) = sum.split_at_mut(self.dense.columns());
        self.dense.add_rows(dense, first, factors);
        if let Some(mapped) = &self.mapped {
            mapped.compact.add_rows(compact, first, factors);
        }
    }

    /// `sum` in working coordinates.
    pub fn total(&self, RowSum(sum): &RowSum) -> Vec<f64> {
        let stored = sum.iter().map(|lanes| lanes.iter().sum::<f64>());
        let Some(Mapped { map, .. }) = &self.mapped else { return stored.collect() };
        let mut total = vec![0.0; map.nrows()];
        stored.enumerate().for_each(|(j, value)| add_scaled(&mut total, value, map.col_as_slice(j)));
        total
    }

    /// The transpose times `factors`.
    pub fn combine(&self, factors: &[f64]) -> Vec<f64> {
        let mut sum = self.empty_sum();
        vectorised(
            #[inline(always)]
            || self.add_rows(&mut sum, 0, factors),
        );
        self.total(&sum)
    }
}

#[cfg(test)]
mod tests;
