//! The caller's data, borrowed and checked, with the `values` and the `extent` of each column.

mod extent;
mod values;

pub(super) use extent::Extent;
pub(super) use values::Values;

use crate::context::{BLOCK, Context, pieces};
use crate::error::{Error, Result, require};
use crate::linalg::{add_scaled, vectorised};
use std::ops::Range;

/// Rows of a product that one thread takes at a time.
const SPAN: usize = 1 << 13;

/// A censored regression data set.
#[derive(Debug, Clone, Copy)]
pub struct Data<'a> {
    /// The columns of the design.
    pub x: &'a [&'a [f64]],
    /// For a column with few values, such as a dummy: the position of each row's value in that column, which then holds
    /// them only once. It is empty or missing for a column with a value per row.
    pub codes: &'a [&'a [u32]],
    /// Factors whose levels each have an intercept, the one with most levels first. Each holds the
    /// level of every row, numbered from zero.
    pub factors: &'a [&'a [u32]],
    /// The response. A value beyond a limit is censored at it.
    pub y: &'a [f64],
    /// The lower limits: one for all rows or one per row, possibly infinite.
    pub lower: &'a [f64],
    /// The upper limits, in the same form.
    pub upper: &'a [f64],
    /// Whether a response between two finite limits is known only to lie between them. Only the tail method allows it.
    pub bracketed: bool,
    /// Positive weights: one for all rows or one per row.
    pub weights: &'a [f64],
    /// Empty, or how many identical rows each stands for. Its weight is that of all those copies together.
    pub copies: &'a [f64],
}

#[inline(always)]
pub(crate) fn recycled(values: &[f64], i: usize) -> f64 {
    values[i.min(values.len() - 1)]
}

/// The entry of row `i` in a list of `copies`, which is empty if each row is only itself.
#[inline(always)]
pub(crate) fn copies_of(copies: &[f64], i: usize) -> f64 {
    copies.get(i).copied().unwrap_or(1.0)
}

/// The number of rows that so many `rows` with these `copies` stand for.
pub(crate) fn total_rows(copies: &[f64], rows: usize) -> usize {
    if copies.is_empty() { rows } else { copies.iter().sum::<f64>() as usize }
}

/// Checks that `copies` is empty, or has a count for each of so many `rows`.
pub(crate) fn validate_copies(copies: &[f64], rows: usize) -> Result<()> {
    let are_counts = copies.iter().all(|count| (1.0..1e16).contains(count));
    require(are_counts && [0, rows].contains(&copies.len()), || format!("The counts do not fit {rows} rows."))
}

/// The number of levels of a factor.
pub(crate) fn levels(codes: &[u32]) -> usize {
    codes.iter().max().map_or(0, |&last| last as usize + 1)
}

impl<'a> Data<'a> {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.y.len()
    }

    /// The number of columns of the design.
    pub fn columns(&self) -> usize {
        self.x.len()
    }

    pub(crate) fn column(&self, j: usize) -> Values<'a> {
        Values::of(self.x, self.codes, j)
    }

    pub(crate) fn lower(&self, i: usize) -> f64 {
        recycled(self.lower, i)
    }

    pub(crate) fn upper(&self, i: usize) -> f64 {
        recycled(self.upper, i)
    }

    pub(crate) fn weight(&self, i: usize) -> f64 {
        recycled(self.weights, i)
    }

    pub(crate) fn response(&self, i: usize) -> f64 {
        self.y[i].max(self.lower(i)).min(self.upper(i))
    }

    /// Checks everything but the entries of the design, which the first pass over it checks.
    pub(crate) fn validate(&self) -> Result<()> {
        let n = self.rows();
        require(
            n > 0 && !self.x.is_empty() && (0..self.columns()).all(|j| self.column(j).len() == n),
            || format!("A design of {} columns does not fit {n} rows.", self.x.len()),
        )?;
        require(self.factors.iter().all(|codes| codes.len() == n && levels(codes) <= n), || {
            format!("The fixed effects do not fit {n} rows.")
        })?;
        for (name, values) in
            [("lower limits", self.lower), ("upper limits", self.upper), ("weights", self.weights)]
        {
            require(values.len() == 1 || values.len() == n, || {
                format!("There are {} {name} for {n} rows.", values.len())
            })?;
        }
        validate_copies(self.copies, n)?;
        let faults = [
            self.y.iter().position(|y| !y.is_finite()),
            self.weights.iter().position(|&weight| weight <= 0.0 || !weight.is_finite()),
            (0..self.lower.len().max(self.upper.len())).find(|&i| !self.lower(i).lt(&self.upper(i))),
        ];
        let Some(i) = faults.into_iter().flatten().min() else { return Ok(()) };
        let (y, lower, upper, weight) = (self.y[i], self.lower(i), self.upper(i), self.weight(i));
        Err(Error::Invalid(format!(
            "Row {} has response {y}, limits {lower} and {upper}, and weight {weight}.",
            i + 1
        )))
    }
}

/// Adds to `sums` the products of at most a block of `rows` with `coefficients`; `x` and `codes` are as in `Data`.
pub(crate) fn add_products(
    x: &[&[f64]],
    codes: &[&[u32]],
    rows: Range<usize>,
    coefficients: &[f64],
    sums: &mut [f64],
) {
    let mut room = [0.0; BLOCK];
    vectorised(
        #[inline(always)]
        || {
            for (j, &factor) in coefficients.iter().enumerate() {
                add_scaled(sums, factor, Values::of(x, codes, j).block(rows.clone(), &mut room));
            }
        },
    );
}

/// The columns `x`, with `codes` as in `Data` and of length `rows`, times each vector of `coefficients` in turn.
pub fn product(
    x: &[&[f64]],
    codes: &[&[u32]],
    rows: usize,
    coefficients: &[&[f64]],
    context: Context<'_>,
) -> Result<Vec<f64>> {
    require(rows > 0 && (0..x.len()).all(|j| Values::of(x, codes, j).len() == rows), || {
        format!("A column does not have {rows} rows.")
    })?;
    let mut products = crate::memory::zeros(rows * coefficients.len())?;
    context.map(products.chunks_mut(rows).zip(coefficients), |(product, coefficients), context| {
        context.at_most(rows / (2 * SPAN)).map(
            product.chunks_mut(SPAN).zip(pieces(0..rows, SPAN)),
            |(part, range), _| {
                let blocks = part.chunks_mut(BLOCK).zip(pieces(range, BLOCK));
                blocks.for_each(|(sums, range)| add_products(x, codes, range, coefficients, sums));
                Ok(())
            },
        )
    })?;
    Ok(products)
}

#[cfg(test)]
mod tests;
