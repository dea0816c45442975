//! The two ways of storing columns in less room than a value per row.

use super::sparse::Sparse;
use super::{LANES, Lanes};

/// How many dense entries a pass handles in the time of one sparse entry.
pub(crate) const SPARSE_COST: usize = 6;

#[derive(Clone)]
pub(super) enum Compact {
    /// Columns that are mostly zero.
    Sparse(Sparse),
    /// The cell of each row, padded to whole tiles. There is a column for each cell, which is one in its rows.
    Cells(Vec<u32>),
}

impl Compact {
    /// The dense columns that would cost a pass as much.
    pub fn width(&self) -> usize {
        match self {
            Self::Sparse(sparse) => SPARSE_COST * sparse.width(),
            Self::Cells(_) => SPARSE_COST,
        }
    }

    /// The columns and values of row `i`, from left to right.
    #[inline(always)]
    pub fn row(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        let (sparse, cell) = match self {
            Self::Sparse(sparse) => (Some(sparse.row(i)), None),
            Self::Cells(cells) => (None, Some((cells[i] as usize, 1.0))),
        };
        sparse.into_iter().flatten().chain(cell)
    }

    /// The products of `vector` with the rows of the tile that starts at row `first`.
    #[inline(always)]
    pub fn tile_product(&self, first: usize, vector: &[f64]) -> Lanes {
        let mut products = [0.0; LANES];
        match self {
            Self::Sparse(sparse) => sparse.add_products(first, vector, &mut products),
            Self::Cells(cells) => {
                for (to, &cell) in products.iter_mut().zip(&cells[first..first + LANES]) {
                    *to = vector[cell as usize];
                }
            }
        }
        products
    }

    /// Adds to `sum` the rows from `first` on, which must start a block, each times its factor.
    #[inline(always)]
    pub fn add_rows(&self, sum: &mut [[f64; 4]], first: usize, factors: &[f64]) {
        match self {
            Self::Sparse(sparse) => sparse.add_rows(sum, first, factors),
            Self::Cells(cells) => {
                for (row, (&cell, factor)) in cells[first..].iter().zip(factors).enumerate() {
                    sum[cell as usize][row % 4] += factor;
                }
            }
        }
    }
}
