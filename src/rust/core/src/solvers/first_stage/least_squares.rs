//! Weighted least squares on the design of the first stage, and on its fixed effects if it has any.

use crate::context::Context;
use crate::error::Result;
use crate::linalg::{Spectrum, moved};
use crate::problem::{Problem, Projection, Rows};

pub(super) enum LeastSquares<'a> {
    Plain(&'a Rows, Spectrum),
    Absorbed(Box<Projection<'a>>),
}

impl<'a> LeastSquares<'a> {
    /// `rows` are those of `problem`, under any weights.
    pub fn new(problem: &'a Problem, rows: &'a Rows, context: Context<'_>) -> Result<Self> {
        Ok(match &problem.factors {
            None => Self::Plain(rows, Spectrum::of(&rows.z.gram(&rows.weight, context)?)?),
            Some(factors) => {
                Self::Absorbed(Box::new(Projection::new(factors, &rows.z, &rows.weight, context)?))
            }
        })
    }

    pub fn fitted(&self, values: &[f64], context: Context<'_>) -> Result<Vec<f64>> {
        Ok(match self {
            Self::Plain(rows, gram) => {
                rows.z.product(&gram.solve(&rows.z.combine(&rows.reweighted(values).weight)))
            }
            Self::Absorbed(projection) => moved(values, -1.0, &projection.residuals(values, context)?),
        })
    }

    pub fn residuals(&self, values: &[f64], context: Context<'_>) -> Result<Vec<f64>> {
        Ok(moved(values, -1.0, &self.fitted(values, context)?))
    }
}
