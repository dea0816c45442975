//! Instruments: the control variable.

use crate::input::Fields;
use crate::supervise::run;
use crate::value::Value;
use cqrrs_core::Result;
use cqrrs_core::solvers::first_stage::{self, Stage};

pub fn stage(first: &Fields) -> Result<Stage> {
    first.choice("stage", &[("quantile", Stage::Quantile), ("ols", Stage::LeastSquares)])
}

pub fn control(first: &Fields, request: &Fields) -> Result<Value> {
    let stage = stage(first)?;
    Ok(first.with_data(|data| run(request, |context| first_stage::control(&data, stage, context)))?.into())
}
