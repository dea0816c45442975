//! The bootstrap of the control-function estimator. Each replicate redoes both stages under the same weights.

use super::{Plan, plain::refit};
use crate::context::Context;
use crate::error::{Result, require};
use crate::inference::Estimates;
use crate::problem::Data;
use crate::solvers::first_stage::{FirstStage, Stage};
use std::ops::Range;

/// Returns what `bootstrap` does. The last column of the design of `estimates` is the control, and `first` holds
/// the data of the first stage.
pub fn bootstrap_instrumented(
    estimates: &Estimates<'_>,
    first: &Data<'_>,
    stage: Stage,
    plan: &Plan<'_>,
    replicates: Range<usize>,
    context: Context<'_>,
) -> Result<(Vec<f64>, Vec<f64>)> {
    let (n, stage) = (estimates.data.rows(), FirstStage::new(first, stage, context)?);
    require(first.rows() == n && plan.reweights(), || {
        "Instruments need a bootstrap that refits both stages.".into()
    })?;
    let both = |factors: &[f64], context: Context<'_>| {
        let control = stage.control(&stage.problem.reweighted(first, factors), context)?;
        let mut x = estimates.data.x.to_vec();
        x.pop();
        x.push(&control);
        refit(&Estimates { data: Data { x: &x, ..estimates.data }, ..*estimates }, plan, factors, context)
    };
    Ok((
        plan.each(n, replicates, estimates.coefficients.len(), context, both)?,
        both(&vec![1.0; n], context)?,
    ))
}
