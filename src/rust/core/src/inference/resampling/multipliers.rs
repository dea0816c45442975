//! The resamples themselves, for an estimator that its caller refits.

use super::{Plan, Refit, Resample, Statistic};
use crate::context::Context;
use crate::error::Result;
use crate::random::Generator;

/// The factor on the weight of each row.
#[derive(Debug, Clone, Copy)]
pub struct Multipliers {
    /// The number of rows.
    pub rows: usize,
}

impl Statistic for Multipliers {
    fn prepare<'a>(&'a self, _: &'a Plan<'a>, _: Context<'_>) -> Result<Box<dyn Refit + 'a>> {
        Ok(Box::new(*self))
    }
}

impl Refit for Multipliers {
    fn rows(&self) -> usize {
        self.rows
    }

    fn size(&self) -> usize {
        self.rows
    }

    fn refit(&self, resample: &Resample, _: &mut Generator, _: Context<'_>) -> Result<Vec<f64>> {
        resample.factors().map(<[f64]>::to_vec)
    }
}
