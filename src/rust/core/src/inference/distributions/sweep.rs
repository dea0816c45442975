//! A fit at many quantiles, ready to be refitted under other weights. Each refit starts from the estimate.

use crate::context::Context;
use crate::error::{Result, require};
use crate::inference::Estimates;
use crate::inference::resampling::AbsorbedRefit;
use crate::problem::{Order, Problem, Rows};
use crate::simplex::{Vertex, band_size, descend};
use crate::solvers::validate_quantiles;

/// A fit without fixed effects.
pub(super) struct Sweep<'a> {
    taus: &'a [f64],
    pub problem: Problem,
    starts: Vec<Vertex>,
}

impl<'a> Sweep<'a> {
    /// The design need not have full rank, if the coefficients of the aliased columns are zero.
    pub fn new(estimates: &Estimates<'a>, context: Context<'_>) -> Result<Self> {
        let (k, taus) = (estimates.data.columns(), estimates.taus);
        validate_quantiles(taus)?;
        require(estimates.coefficients.len() == k * taus.len() && estimates.data.factors.is_empty(), || {
            "The coefficients do not match the design.".into()
        })?;
        let problem = Problem::new(&estimates.data, Order::Keyed, context)?;
        let starts =
            context.map(taus.iter().zip(estimates.coefficients.chunks(k)), |(&tau, own), context| {
                let (rows, theta) = (problem.at(tau), problem.coordinates.theta(own));
                descend(&rows, &Vertex::at(theta), band_size(&rows, 0.1), context)
            })?;
        Ok(Self { taus, problem, starts })
    }

    fn theta(&self, rows: &Rows, position: usize, context: Context<'_>) -> Result<Vec<f64>> {
        let rows = Rows { tau: self.taus[position], ..rows.clone() };
        Ok(descend(&rows, &self.starts[position], band_size(&rows, 0.9), context)?.theta)
    }

    /// The coefficients of `rows` at each quantile in turn, with zero for aliased columns.
    pub fn coefficients(&self, rows: &Rows, context: Context<'_>) -> Result<Vec<f64>> {
        let one = |position, context| {
            Ok(self.problem.coordinates.coefficients(&self.theta(rows, position, context)?))
        };
        let all = context.map(0..self.starts.len(), one)?.concat();
        Ok(all.into_iter().map(|value| if value.is_nan() { 0.0 } else { value }).collect())
    }
}

/// A fit of which only the fitted values are wanted, so that it may have fixed effects.
pub(super) enum Surface<'a> {
    Plain(Box<Sweep<'a>>),
    Absorbed(Box<AbsorbedRefit<'a>>),
}

impl<'a> Surface<'a> {
    pub fn new(estimates: &Estimates<'a>, context: Context<'_>) -> Result<Self> {
        Ok(if estimates.data.factors.is_empty() {
            Self::Plain(Box::new(Sweep::new(estimates, context)?))
        } else {
            Self::Absorbed(Box::new(AbsorbedRefit::new(estimates, context)?))
        })
    }

    pub fn problem(&self) -> &Problem {
        match self {
            Self::Plain(sweep) => &sweep.problem,
            Self::Absorbed(refit) => &refit.problem,
        }
    }

    /// The fitted values of `rows` at quantile number `position`. They are NaN in a group or level that lies
    /// wholly beyond its limits, since any coefficient large enough would do that.
    pub fn fitted(&self, rows: &Rows, position: usize, context: Context<'_>) -> Result<Vec<f64>> {
        match self {
            Self::Plain(sweep) => determined_values(rows, &sweep.theta(rows, position, context)?, context),
            Self::Absorbed(refit) => {
                let (mut minimum, informative) = refit.minimum(rows, position, context)?;
                let support = refit.frame.factors.totals(&informative.weight);
                for level in (0..support.len()).filter(|&level| support[level] == 0.0) {
                    minimum.fitted[refit.frame.factors.members(level)].fill(f64::NAN);
                }
                Ok(minimum.fitted)
            }
        }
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
