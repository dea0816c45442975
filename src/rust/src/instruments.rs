//! Instruments: the control variable, and the bootstrap of both stages.

use crate::codes::Codes;
use crate::inference::with_estimates;
use crate::input::Fields;
use crate::supervise::run;
use crate::value::{Value, record};
use cqrrs_core::Result;
use cqrrs_core::inference::bootstrap_instrumented;
use cqrrs_core::solvers::first_stage::{self, Stage};

fn stage(first: &Fields) -> Result<Stage> {
    first.choice("stage", &[("quantile", Stage::Quantile), ("ols", Stage::LeastSquares)])
}

pub fn control(first: &Fields, request: &Fields) -> Result<Value> {
    let stage = stage(first)?;
    Ok(first.with_data(|data| run(request, |context| first_stage::control(&data, stage, context)))?.into())
}

pub fn bootstrap(data: &Fields, request: &Fields) -> Result<Value> {
    let (first, codes) = (data.part("first_stage")?, Codes::of(request)?);
    let (stage, (plan, replicates)) = (stage(&first)?, codes.plan(request)?);
    let (draws, centre) = with_estimates(data, |estimates| {
        first.with_data(|first| {
            run(request, |context| {
                bootstrap_instrumented(estimates, &first, stage, &plan, replicates.clone(), context)
            })
        })
    })?;
    Ok(record!(draws = draws, centre = centre))
}
