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
        slack: data.number("slack")?,
    })
}

/// The estimate at one quantile, which is all NaN where the data do not identify it.
fn describe(step: Option<Estimate>, columns: usize) -> Value {
    let unknown = (vec![f64::NAN; columns], vec![f64::NAN; 3], Vec::new());
    let (coefficients, support, open) = step.map_or(unknown, |Estimate { coefficients, support, open }| {
        (coefficients, vec![support.events, support.within, support.extrapolated], open)
    });
    record!(coefficients = coefficients, support = support, open = open)
}

pub fn process(data: &Fields, request: &Fields) -> Result<Value> {
    let model = model(data)?;
    let (process, columns) = data.with_data(|data| {
        Ok((run(request, |context| survival::process(&data, &model, context))?, data.columns()))
    })?;
    Ok(record!(
        steps = process.steps.into_iter().map(|step| describe(step, columns)).collect::<Value>(),
        kept = Value::positions(&process.kept),
        eventless = Value::positions(&process.eventless)
    ))
}
