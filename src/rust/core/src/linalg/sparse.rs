//! The columns of a tall matrix that are mostly zero, stored row by row.

use super::{LANES, Lanes};
use crate::context::{BLOCK, Context, pieces, span};
use crate::error::Result;
use faer::{Mat, MatMut};
use std::ops::Range;

#[derive(Clone, Copy)]
struct Entry {
    value: f64,
    column: u32,
    /// The place of its row within a block.
    row: u32,
}

#[derive(Clone)]
pub(super) struct Sparse {
    entries: Vec<Entry>,
    /// The first entry of each row, and the end of the last.
    starts: Vec<usize>,
}

impl Sparse {
    /// Builds the matrix a block of rows at a time; `fill` writes the given rows.
    pub fn from_blocks(
        rows: usize,
        columns: usize,
        context: Context<'_>,
        fill: impl Fn(Range<usize>, MatMut<'_, f64>) + Sync,
    ) -> Result<Self> {
        let spans = context.map(pieces(0..rows, span(columns)), |range, context| {
            let (mut block, mut blocks) = (Mat::zeros(BLOCK, columns), Vec::new());
            for range in pieces(range, BLOCK) {
                context.check()?;
                fill(range.clone(), block.as_mut().subrows_mut(0, range.len()));
                let mut entries = Vec::new();
                for column in 0..columns as u32 {
                    let values = (0..).zip(&block.col_as_slice(column as usize)[..range.len()]);
                    let present = values.filter(|entry| *entry.1 != 0.0);
                    entries.extend(present.map(|(row, &value)| Entry { value, column, row }));
                }
                entries.sort_by_key(|entry| entry.row);
                blocks.push(entries);
            }
            Ok(blocks)
        })?;
        let (mut entries, mut starts) = (Vec::new(), vec![0; rows + 1]);
        for (number, block) in spans.into_iter().flatten().enumerate() {
            block.iter().for_each(|entry| starts[number * BLOCK + entry.row as usize + 1] += 1);
            entries.extend(block);
        }
        (0..rows).for_each(|i| starts[i + 1] += starts[i]);
        Ok(Self { entries, starts })
    }

    /// The rows `index`, in that order.
    pub fn gather(&self, index: &[usize]) -> Self {
        let (mut entries, mut starts) = (Vec::new(), vec![0]);
        for (position, &i) in index.iter().enumerate() {
            let row = (position % BLOCK) as u32;
            entries.extend(self.within(i, 1).iter().map(|&entry| Entry { row, ..entry }));
            starts.push(entries.len());
        }
        Self { entries, starts }
    }

    /// The entries of an average row, rounded up.
    pub fn width(&self) -> usize {
        self.entries.len().div_ceil(self.starts.len())
    }

    /// The entries of up to `count` rows from `first` on.
    #[inline(always)]
    fn within(&self, first: usize, count: usize) -> &[Entry] {
        &self.entries[self.starts[first]..self.starts[(first + count).min(self.starts.len() - 1)]]
    }

    /// The columns and values of row `i`, from left to right.
    #[inline(always)]
    pub fn row(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        self.within(i, 1).iter().map(|entry| (entry.column as usize, entry.value))
    }

    /// Adds the products of `vector` with the rows of the tile that starts at row `first`.
    #[inline(always)]
    pub fn add_products(&self, first: usize, vector: &[f64], products: &mut Lanes) {
        for entry in self.within(first, LANES) {
            products[entry.row as usize % LANES] += entry.value * vector[entry.column as usize];
        }
    }

    /// Adds to `sum` the rows from `first` on, which must start a block, each times its factor.
    #[inline(always)]
    pub fn add_rows(&self, sum: &mut [[f64; 4]], first: usize, factors: &[f64]) {
        for (number, factors) in factors.chunks(BLOCK).enumerate() {
            for entry in self.within(first + number * BLOCK, factors.len()) {
                let row = entry.row as usize;
                sum[entry.column as usize][row % 4] += entry.value * factors[row];
            }
        }
    }
}
