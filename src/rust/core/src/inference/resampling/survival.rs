//! The bootstrap under random censoring. Each replicate climbs the grid again under other weights.

use super::Plan;
use crate::context::Context;
use crate::error::Result;
use crate::problem::Data;
use crate::solvers::survival::{Model, Step};
use std::ops::Range;

/// For each of the `replicates` in turn, the coefficients at the further quantiles of `model`, with NaN where
/// its process has ended.
pub fn bootstrap_process(
    data: &Data<'_>,
    model: &Model<'_>,
    plan: &Plan<'_>,
    replicates: Range<usize>,
    context: Context<'_>,
) -> Result<Vec<f64>> {
    let (problem, k) = (model.problem(data, context)?, data.columns());
    plan.each(data.rows(), replicates, k * model.taus.len(), context, |factors, context| {
        let steps = model.steps(&problem, &problem.reweighted(data, factors), false, context)?;
        let coefficients = |step: Option<Step>| step.map_or(vec![f64::NAN; k], |step| step.coefficients);
        Ok(steps.into_iter().skip(model.grid.len()).flat_map(coefficients).collect())
    })
}
