//! Work that all quantiles share: ever thinner samples of a large problem, and the probability
//! of censoring on each. Each piece is computed when a quantile first needs it.

use super::probit::Censoring;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::problem::Rows;
use crate::simplex::thin;
use std::sync::OnceLock;

/// A problem is thinned while it has more rows than this, and than `ROWS_PER_COLUMN` allows.
const ROWS: usize = 1 << 16;
const ROWS_PER_COLUMN: usize = 200;

pub(crate) struct Pilot<'a> {
    rows: &'a Rows,
    rungs: OnceLock<Result<Vec<Rung>>>,
    smoothed: OnceLock<Result<Censoring>>,
}

/// All rows, or a weighted sample of them.
pub(crate) struct Rung {
    rows: Rows,
    /// Those of its rows that make the next thinner rung.
    pub sampled: Vec<usize>,
    censoring: OnceLock<Result<Censoring>>,
}

impl<'a> Pilot<'a> {
    pub fn new(rows: &'a Rows) -> Self {
        Self { rows, rungs: OnceLock::new(), smoothed: OnceLock::new() }
    }

    /// The kernel estimate of the probability of censoring, which `estimate` computes.
    pub fn smoothed(&self, estimate: impl FnOnce() -> Result<Censoring>) -> Result<&Censoring> {
        self.smoothed.get_or_init(estimate).as_ref().map_err(Error::clone)
    }

    /// The rungs, from all rows down to the thinnest sample.
    pub fn rungs(&self, context: Context<'_>) -> Result<&[Rung]> {
        let build = || {
            let (mut rungs, mut rows) = (Vec::new(), self.rows.clone());
            while rows.len() > ROWS.max(ROWS_PER_COLUMN * rows.columns()) {
                let (thinner, sampled) = thin(&rows, context)?;
                rungs.push(Rung { rows, sampled, censoring: OnceLock::new() });
                rows = thinner;
            }
            rungs.push(Rung { rows, sampled: Vec::new(), censoring: OnceLock::new() });
            Ok(rungs)
        };
        self.rungs.get_or_init(build).as_deref().map_err(Error::clone)
    }
}

impl Rung {
    pub fn at(&self, tau: f64) -> Rows {
        Rows { tau, ..self.rows.clone() }
    }

    pub fn censoring(&self, context: Context<'_>) -> Result<&Censoring> {
        self.censoring.get_or_init(|| Censoring::probit(&self.rows, context)).as_ref().map_err(Error::clone)
    }
}
