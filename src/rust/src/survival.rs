//! Random censoring: the quantile process.

use crate::input::Fields;
use crate::supervise::run;
use crate::value::{Value, record};
use cqrrs_core::Result;
use cqrrs_core::solvers::survival::{self, Estimate, Estimator, Model};

pub fn model(data: &Fields) -> Result<Model<'_>> {
    Ok(Model {
        estimator: data
            .choice("method", &[("portnoy", Estimator::Portnoy), ("penghuang", Estimator::PengHuang)])?,
        from_below: data.choice("side", &[("left", true), ("right", false)])?,
        grid: data.numbers("grid")?,
        taus: data.numbers("tau")?,
    })
}

pub fn process(data: &Fields, request: &Fields) -> Result<Value> {
    let model = model(data)?;
    let (process, k) = data.with_data(|data| {
        Ok((run(request, |context| survival::process(&data, &model, context))?, data.columns()))
    })?;
    let each = |size: usize, part: fn(&Estimate) -> Vec<f64>| -> Vec<f64> {
        process.steps.iter().flat_map(|step| step.as_ref().map_or(vec![f64::NAN; size], part)).collect()
    };
    Ok(record!(
        coefficients = each(k, |step| step.coefficients.clone()),
        support = each(3, |step| vec![step.support.events, step.support.within, step.support.extrapolated]),
        open = each(0, |step| step.open.clone()),
        open_sizes = each(1, |step| vec![step.open.len() as f64]),
        kept = Value::positions(&process.kept),
        eventless = Value::positions(&process.eventless)
    ))
}
