//! The caller's data, borrowed and checked.

use crate::context::Context;
use crate::error::{Result, require};
use crate::linalg::{add_scaled, vectorised};

/// Rows of a product that stay in cache while the columns are added.
const SPAN: usize = 1 << 13;

/// A censored regression data set.
#[derive(Debug, Clone, Copy)]
pub struct Data<'a> {
    /// The columns of the design.
    pub x: &'a [&'a [f64]],
    /// Factors whose levels each have an intercept, the one with most levels first. Each holds the
    /// level of every row, numbered from zero.
    pub factors: &'a [&'a [u32]],
    /// The response. A value beyond a limit is censored at it.
    pub y: &'a [f64],
    /// The lower limits: one for all rows or one per row, possibly infinite.
    pub lower: &'a [f64],
    /// The upper limits, in the same form.
    pub upper: &'a [f64],
    /// Positive weights: one for all rows or one per row.
    pub weights: &'a [f64],
}

#[inline(always)]
pub(crate) fn recycled(values: &[f64], i: usize) -> f64 {
    values[i.min(values.len() - 1)]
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

    pub(crate) fn column(&self, j: usize) -> &'a [f64] {
        self.x[j]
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

    /// An upper estimate of the numbers that a computation holds at once.
    pub(crate) fn working_values(&self, threads: usize) -> usize {
        let (n, k) = (self.rows(), self.columns());
        let wide = k + self.factors.iter().skip(1).map(|codes| levels(codes)).sum::<usize>();
        n * (k + 12) + threads * (16 * n + 24 * wide * wide)
    }

    /// Checks everything but the entries of the design, which the first pass over it checks.
    pub(crate) fn validate(&self) -> Result<()> {
        let n = self.rows();
        require(n > 0 && !self.x.is_empty() && self.x.iter().all(|column| column.len() == n), || {
            format!("A design of {} columns does not fit {n} rows.", self.x.len())
        })?;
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
        (0..n).try_for_each(|i| {
            let (y, lower, upper, weight) = (self.y[i], self.lower(i), self.upper(i), self.weight(i));
            require(y.is_finite() && lower < upper && weight > 0.0 && weight.is_finite(), || {
                format!("Row {} has response {y}, limits {lower} and {upper}, and weight {weight}.", i + 1)
            })
        })
    }
}

/// The columns `x`, of length `rows`, times each vector of `coefficients` in turn.
pub fn product(x: &[&[f64]], rows: usize, coefficients: &[&[f64]], context: Context<'_>) -> Result<Vec<f64>> {
    require(rows > 0 && x.iter().all(|column| column.len() == rows), || {
        format!("A column does not have {rows} rows.")
    })?;
    let mut products = crate::memory::zeros(rows * coefficients.len())?;
    context.map(products.chunks_mut(rows).zip(coefficients), |(product, coefficients), context| {
        context.at_most(rows / (8 * SPAN)).map(product.chunks_mut(SPAN).enumerate(), |(number, part), _| {
            vectorised(
                #[inline(always)]
                || {
                    x.iter()
                        .zip(*coefficients)
                        .for_each(|(x, &factor)| add_scaled(part, factor, &x[number * SPAN..]))
                },
            );
            Ok(())
        })
    })?;
    Ok(products)
}

#[cfg(test)]
mod tests;
