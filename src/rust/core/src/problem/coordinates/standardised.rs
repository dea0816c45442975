//! The caller's design, centred and scaled, and read a block at a time.

use super::cells::Cells;
use crate::context::{BLOCK, Context, pieces, span};
use crate::error::{Error, Result};
use crate::linalg::{Design, SPARSE_COST, symmetric_sum, vectorised};
use crate::problem::data::{Data, Extent, Values};
use crate::problem::layout::{Layout, SORTED_ROWS};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, Par, Side};
use std::ops::Range;

/// Below this share of new length, a Cholesky factor has too few digits to show an aliased column.
const TRUSTED: f64 = 1e-4;

/// Narrower designs are always stored dense.
const WIDE: usize = 32;

/// The cells times the columns of a design that is stored by cell, at most. Every pass works through them all.
const CELL_ENTRIES: usize = 1 << 15;

/// A column enters as `(x - centre) * factor`.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub centre: f64,
    pub factor: f64,
    pub largest: f64,
}

pub(super) struct Standardised<'a> {
    data: &'a Data<'a>,
    layout: &'a Layout,
    pub columns: Vec<Column>,
    /// The first constant column.
    pub intercept: Option<usize>,
    /// The columns to store without their zeros, in order.
    sparse: Vec<usize>,
}

/// The extent of column `j`.
fn extent(data: &Data<'_>, layout: &Layout, j: usize) -> Extent {
    let values = data.column(j);
    match (layout.extents.get(j), layout.sources()) {
        (Some(&known), _) => known,
        // Fixed effects leave no intercept to undo the centre, so it must not depend on repeats or order.
        (None, Some(sources)) if layout.is_panel() => {
            Extent::of(&sources.iter().map(|&i| values.at(i)).collect::<Vec<_>>())
        }
        _ => Extent::of(&values.whole()),
    }
}

/// The columns that are mostly zero, if leaving out their zeros at least halves the cost of a pass.
/// The first column is never among them.
fn sparse_columns(data: &Data<'_>, context: Context<'_>) -> Result<Vec<usize>> {
    let (n, k) = (data.rows(), data.columns());
    if k < WIDE {
        return Ok(Vec::new());
    }
    let present = |values: Values<'_>| match values.tally() {
        Some(tally) => tally.iter().filter(|entry| entry.0 != 0.0).map(|entry| entry.1).sum(),
        None => values.whole().iter().filter(|&&value| value != 0.0).count(),
    };
    let cost = |j: usize| SPARSE_COST * present(data.column(j));
    let costs = context.map(0..k, |j, _| Ok(if j == 0 { n } else { cost(j).min(n) }))?;
    let pays = 2 * costs.iter().sum::<usize>() <= n * k;
    Ok((0..k).filter(|&j| pays && costs[j] < n).collect())
}

impl<'a> Standardised<'a> {
    pub fn new(data: &'a Data<'a>, layout: &'a Layout, context: Context<'_>) -> Result<Self> {
        let context = context.at_most(if data.rows() <= span(data.columns()) { 1 } else { usize::MAX });
        let extents = context.map(0..data.columns(), |column, _| {
            Some(extent(data, layout, column))
                .filter(|extent| extent.mean.is_finite())
                .ok_or(Error::NotFinite { column })
        })?;
        let sparse = sparse_columns(data, context)?;
        let intercept = extents.iter().position(|&Extent { low, high, .. }| low == high && low != 0.0);
        let intercept = intercept.filter(|_| data.factors.is_empty());
        let column = |(j, &Extent { low, mean, high }): (usize, &Extent)| {
            // Columns after an intercept are centred, so that a large shift costs no digits.
            let shiftable = intercept.is_some_and(|intercept| j > intercept) || !data.factors.is_empty();
            let centred = shiftable && !sparse.contains(&j);
            let centre = if centred { mean.clamp(low, high) } else { 0.0 };
            let reach = (high - centre).max(centre - low);
            let sign = layout.column_signs[j] * layout.response_sign;
            Column {
                centre,
                factor: if reach > 1e-300 { sign / reach } else { 0.0 },
                largest: high.max(-low),
            }
        };
        Ok(Self {
            data,
            layout,
            columns: extents.iter().enumerate().map(column).collect(),
            intercept,
            sparse,
        })
    }

    /// Writes the given `rows` of the columns `which`.
    pub fn fill(&self, which: &[usize], rows: Range<usize>, mut block: MatMut<'_, f64>) {
        let mut room = [0.0; BLOCK];
        for (position, &j) in which.iter().enumerate() {
            let (x, Column { centre, factor, .. }) = (self.data.column(j), self.columns[j]);
            let target = block
                .as_mut()
                .col_mut(position)
                .try_as_col_major_mut()
                .expect("owned blocks are column-major")
                .as_slice_mut();
            match self.layout.sources() {
                Some(source) => target
                    .iter_mut()
                    .zip(&source[rows.clone()])
                    .for_each(|(to, &i)| *to = (x.at(i) - centre) * factor),
                None => vectorised(
                    #[inline(always)]
                    || {
                        for (target, rows) in target.chunks_mut(BLOCK).zip(pieces(rows.clone(), BLOCK)) {
                            target
                                .iter_mut()
                                .zip(x.block(rows, &mut room))
                                .for_each(|(to, x)| *to = (x - centre) * factor);
                        }
                    },
                ),
            }
        }
    }

    /// A copy without the zeros, where that pays.
    pub fn compressed(&self, context: Context<'_>) -> Result<Option<Design>> {
        if self.sparse.is_empty() {
            return Ok(None);
        }
        let dense: Vec<usize> = (0..self.columns.len()).filter(|j| !self.sparse.contains(j)).collect();
        let fill =
            |which: &[usize], rows: Range<usize>, block: MatMut<'_, f64>| self.fill(which, rows, block);
        Design::sparse(self.layout.len(), [&dense, &self.sparse], context, fill).map(Some)
    }

    /// The columns `kept` times `whitening`, with those that have codes stored by cell. `None` unless the rows are many,
    /// the cells are few, and that at least halves the columns.
    pub fn by_cell(
        &self,
        kept: &[usize],
        whitening: &Mat<f64>,
        context: Context<'_>,
    ) -> Result<Option<Design>> {
        let (n, k) = (self.layout.len(), kept.len());
        let (mut coded, mut dense): (Vec<usize>, Vec<usize>) =
            kept.iter().partition(|&&j| self.data.column(j).is_coded());
        if dense.is_empty() {
            dense.extend(coded.pop());
        }
        let pays = n > SORTED_ROWS && 2 * dense.len() <= k;
        let Some(cells) = pays.then(|| Cells::of(self.data, self.layout, &coded, CELL_ENTRIES / k)).flatten()
        else {
            return Ok(None);
        };
        // Row `a` holds the values in the columns `kept` that a one in stored column `a` stands for.
        let mut values = Mat::from_fn(dense.len() + cells.firsts.len(), k, |a, j| {
            f64::from(dense.get(a) == Some(&kept[j]))
        });
        for (position, j) in kept.iter().enumerate().filter(|entry| coded.contains(entry.1)) {
            for (cell, &i) in cells.firsts.iter().enumerate() {
                let Column { centre, factor, .. } = self.columns[*j];
                values[(dense.len() + cell, position)] =
                    (self.data.column(*j).at(self.layout.source(i)) - centre) * factor;
            }
        }
        let stored = Design::dense(n, dense.len(), context, |rows, block| self.fill(&dense, rows, block))?;
        Ok(Some(Design::by_cell(stored, cells.of_row, whitening.transpose() * values.transpose())))
    }

    /// A square matrix with the same column lengths and angles as the design.
    pub fn factor(&self, compressed: Option<&Design>, context: Context<'_>) -> Result<Mat<f64>> {
        let (n, k) = (self.layout.len(), self.columns.len());
        let all: Vec<usize> = (0..k).collect();
        let spans = || pieces(0..n, span(k).max(n.div_ceil(16)));
        let part = |range: Range<usize>, context: Context<'_>| {
            let (mut sum, mut block) = (Mat::zeros(k, k), Mat::zeros(BLOCK, k));
            for range in pieces(range, BLOCK) {
                context.check()?;
                self.fill(&all, range.clone(), block.as_mut().subrows_mut(0, range.len()));
                let block = block.subrows(0, range.len());
                matmul(&mut sum, Accum::Add, block.transpose(), block, 1.0, Par::Seq);
            }
            Ok(sum)
        };
        let gram = match compressed {
            Some(design) => design.rough_gram(&vec![1.0; n], context)?,
            None => symmetric_sum(&context.map(spans(), part)?, k),
        };
        if let Ok(cholesky) = gram.llt(Side::Lower) {
            if (0..k).all(|j| cholesky.L()[(j, j)] > TRUSTED * gram[(j, j)].sqrt()) {
                return Ok(cholesky.L().transpose().to_owned());
            }
        }
        let absorb = |factor: &Mat<f64>, rows: usize, fill: &dyn Fn(MatMut<'_, f64>)| {
            let mut stacked = Mat::zeros(k + rows, k);
            stacked.as_mut().subrows_mut(0, k).copy_from(factor);
            fill(stacked.as_mut().subrows_mut(k, rows));
            context.check().map(|()| stacked.qr().thin_R().to_owned())
        };
        let factors = context.map(spans(), |range, _| {
            pieces(range, 4 * BLOCK).try_fold(Mat::zeros(k, k), |factor, range| {
                absorb(&factor, range.len(), &|block| self.fill(&all, range.clone(), block))
            })
        })?;
        factors
            .iter()
            .try_fold(Mat::zeros(k, k), |factor, part| absorb(&factor, k, &|mut block| block.copy_from(part)))
    }
}

#[cfg(test)]
mod tests;
