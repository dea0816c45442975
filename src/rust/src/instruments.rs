//! Instruments: their strength, and the control variables.

use crate::codes::Codes;
use crate::input::Fields;
use crate::supervise::run;
use crate::value::{Value, record};
use cqrrs_core::solvers::first_stage::{self, Stage};
use cqrrs_core::{Result, inference};

pub fn stage(first: &Fields) -> Result<Stage> {
    first.choice(
        "stage",
        &[("scaled", Stage::Scaled), ("quantile", Stage::Quantile), ("ols", Stage::LeastSquares)],
    )
}

pub fn control(first: &Fields, request: &Fields) -> Result<Value> {
    let stage = stage(first)?;
    if stage != Stage::Scaled {
        let controls =
            first.with_data(|data| run(request, |context| first_stage::controls(&data, stage, context)))?;
        return Ok(record!(control = controls.concat()));
    }
    let found =
        first.with_data(|data| run(request, |context| first_stage::location_scale(&data, context)))?;
    let [control, scaled, _] = found.errors;
    Ok(record!(
        control = control,
        scaled = scaled,
        spread = found.spread,
        floor = found.floor,
        mixing = found.mixing.concat()
    ))
}

/// Each column in turn, less its least-squares fit on the fixed effects.
pub fn partial_out(data: &Fields, request: &Fields) -> Result<Value> {
    let columns = data.with_data(|data| run(request, |context| cqrrs_core::partial_out(&data, context)))?;
    Ok(columns.concat().into())
}

pub fn strength(first: &Fields, request: &Fields) -> Result<Value> {
    let (excluded, absorbed) = (request.indices("excluded")?, request.count("absorbed")?);
    let codes = Codes::of(request)?;
    let found = first.with_data(|data| {
        run(request, |context| inference::strength(&data, &excluded, absorbed, codes.clusters(), context))
    })?;
    Ok(record!(statistic = found.statistic, df = Value::count(found.instruments), exact = found.exact))
}
