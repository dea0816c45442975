//! A fit at many quantiles, ready to be refitted under other weights. Each refit starts from the estimate.

use crate::context::Context;
use crate::error::{Result, require};
use crate::inference::Estimates;
use crate::problem::{Order, Problem, Rows};
use crate::simplex::absorbed::Frame;
use crate::simplex::{Vertex, band_size, descend};
use crate::solvers::validate_quantiles;

pub(super) struct Sweep<'a> {
    pub estimates: Estimates<'a>,
    pub problem: Problem,
    /// Per quantile; none with fixed effects.
    starts: Vec<Vertex>,
}

impl<'a> Sweep<'a> {
    /// The design need not have full rank, if the coefficients of the aliased columns are zero.
    pub fn new(estimates: &Estimates<'a>, context: Context<'_>) -> Result<Self> {
        let (k, taus) = (estimates.data.columns(), estimates.taus);
        validate_quantiles(taus)?;
        require(estimates.coefficients.len() == k * taus.len(), || {
            "The coefficients do not match the design.".into()
        })?;
        let has_factors = !estimates.data.factors.is_empty();
        let problem = if has_factors {
            estimates.problem(context)?
        } else {
            Problem::new(&estimates.data, Order::Keyed, context)?
        };
        let starts = context.map(0..if has_factors { 0 } else { taus.len() }, |position, context| {
            let (rows, theta) = (
                problem.at(taus[position]),
                problem.coordinates.theta(&estimates.coefficients[position * k..][..k]),
            );
            descend(&rows, &Vertex::at(theta), band_size(&rows, 0.1), context)
        })?;
        Ok(Self { estimates: *estimates, problem, starts })
    }

    /// The rows under these `factors` on the caller's weights.
    pub fn rows(&self, factors: &[f64]) -> Rows {
        self.problem.reweighted(&self.estimates.data, factors)
    }

    fn theta(&self, rows: &Rows, position: usize, context: Context<'_>) -> Result<Vec<f64>> {
        let rows = Rows { tau: self.estimates.taus[position], ..rows.clone() };
        Ok(descend(&rows, &self.starts[position], band_size(&rows, 0.9), context)?.theta)
    }

    /// Without fixed effects: the coefficients of `rows` at each quantile in turn, with zero for aliased columns.
    pub fn coefficients(&self, rows: &Rows, context: Context<'_>) -> Result<Vec<f64>> {
        let one = |position, context| {
            Ok(self.problem.coordinates.coefficients(&self.theta(rows, position, context)?))
        };
        let all = context.map(0..self.starts.len(), one)?.concat();
        Ok(all.into_iter().map(|value| if value.is_nan() { 0.0 } else { value }).collect())
    }

    /// Per quantile, the fitted values of `rows`. They are NaN in a group or level that lies wholly
    /// beyond its limits, since any coefficient large enough would do that.
    pub fn fitted(&self, rows: &Rows, context: Context<'_>) -> Result<Vec<Vec<f64>>> {
        let frame = self
            .problem
            .factors
            .as_ref()
            .map(|factors| Frame::new(&self.problem.rows, factors, context))
            .transpose()?;
        context.map(0..self.estimates.taus.len(), |position, context| {
            let Some(frame) = &frame else {
                return determined_values(rows, &self.theta(rows, position, context)?, context);
            };
            let rows = Rows { tau: self.estimates.taus[position], ..rows.clone() };
            let start = self.estimates.working_effects(&self.problem, frame.factors, position);
            let mut minimum = frame.solve(&rows, &start, context)?;
            let support = frame.factors.totals(&minimum.informative(&rows).weight);
            for level in (0..support.len()).filter(|&level| support[level] == 0.0) {
                minimum.fitted[frame.factors.members(level)].fill(f64::NAN);
            }
            Ok(minimum.fitted)
        })
    }
}

/// The fitted values at `theta`, and NaN for those that can move without moving any informative row.
fn determined_values(rows: &Rows, theta: &[f64], context: Context<'_>) -> Result<Vec<f64>> {
    let (mut fitted, null) = (rows.z.product(theta), rows.informative(theta).null_space(context)?);
    for j in 0..null.ncols() {
        let moves = rows.z.product(null.col_as_slice(j));
        (0..rows.len()).filter(|&i| moves[i].abs() > 1e-6 * rows.norm[i]).for_each(|i| fitted[i] = f64::NAN);
    }
    Ok(fitted)
}
