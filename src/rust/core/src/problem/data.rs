//! The caller's data, borrowed and checked.

use crate::error::{Result, require};

/// A censored regression data set.
#[derive(Debug, Clone, Copy)]
pub struct Data<'a> {
    /// The design matrix, column by column.
    pub x: &'a [f64],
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

impl<'a> Data<'a> {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.y.len()
    }

    /// The number of columns of the design.
    pub fn columns(&self) -> usize {
        self.x.len() / self.rows().max(1)
    }

    pub(crate) fn column(&self, j: usize) -> &'a [f64] {
        &self.x[j * self.rows()..][..self.rows()]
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
        n * (k + 12) + threads * (16 * n + 24 * k * k)
    }

    /// Checks everything but the entries of the design, which the first pass over it checks.
    pub(crate) fn validate(&self) -> Result<()> {
        let n = self.rows();
        require(n > 0 && !self.x.is_empty() && self.x.len() % n == 0, || {
            format!("A design of {} entries does not fit {n} rows.", self.x.len())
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
