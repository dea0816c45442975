//! Refits under random censoring. Each climbs the grid again under other weights.

use super::{Plan, Refit, Resample, Statistic};
use crate::context::Context;
use crate::error::Result;
use crate::problem::{Data, Problem};
use crate::random::Generator;
use crate::solvers::survival::{Model, Step};

/// The coefficients at the further quantiles of a model with random censoring; NaN where its process has ended.
#[derive(Debug, Clone, Copy)]
pub struct Durations<'a> {
    /// The data.
    pub data: Data<'a>,
    /// The estimator and its quantiles.
    pub model: Model<'a>,
}

struct Climbs<'a> {
    durations: &'a Durations<'a>,
    problem: Problem,
}

impl Statistic for Durations<'_> {
    fn prepare<'a>(&'a self, _: &'a Plan<'a>, context: Context<'_>) -> Result<Box<dyn Refit + 'a>> {
        Ok(Box::new(Climbs { durations: self, problem: self.model.problem(&self.data, context)? }))
    }
}

impl Refit for Climbs<'_> {
    fn rows(&self) -> usize {
        self.durations.data.rows()
    }

    fn size(&self) -> usize {
        self.durations.data.columns() * self.durations.model.taus.len()
    }

    fn refit(&self, resample: &Resample, _: &mut Generator, context: Context<'_>) -> Result<Vec<f64>> {
        let Durations { data, model } = self.durations;
        let rows = self.problem.reweighted(data, resample.factors()?);
        let steps = model.steps(&self.problem, &rows, false, context)?;
        let coefficients =
            |step: Option<Step>| step.map_or(vec![f64::NAN; data.columns()], |step| step.coefficients);
        Ok(steps.into_iter().skip(model.grid.len()).flat_map(coefficients).collect())
    }
}
