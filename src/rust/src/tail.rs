//! The tail method: its fit and its covariance.

use crate::codes::Codes;
use crate::inference::{density, describe_block, with_estimates};
use crate::input::Fields;
use crate::supervise::run;
use crate::value::{Value, record};
use cqrrs_core::Result;
use cqrrs_core::inference::tail_covariance;
use cqrrs_core::solvers::tail::{self, EndReport, Estimate};

/// `NULL` for a quantile without an estimate.
fn describe(estimate: Option<Estimate>) -> Value {
    estimate.map_or(Value::Null, |Estimate { coefficients, open, objective, passed, unsupported }| {
        let passed: Vec<f64> = passed.into_iter().map(|count| count as f64).collect();
        record!(
            coefficients = coefficients,
            open = open,
            objective = objective,
            passed = passed,
            unsupported = unsupported as f64
        )
    })
}

fn describe_end(end: EndReport) -> Value {
    record!(
        side = ["left", "brackets", "right"][(end.sign + 1.0) as usize],
        cut = end.cut,
        logged = end.is_logarithmic
    )
}

pub fn fit(data: &Fields, request: &Fields) -> Result<Value> {
    let taus = request.numbers("tau")?;
    let fit = data.with_data(|data| run(request, |context| tail::fit(&data, taus, context)))?;
    Ok(record!(
        estimates = fit.estimates.into_iter().map(describe).collect::<Value>(),
        kept = Value::positions(&fit.kept),
        ends = fit.ends.into_iter().map(describe_end).collect::<Value>(),
        size = fit.size as f64
    ))
}

pub fn covariance(data: &Fields, request: &Fields) -> Result<Value> {
    let codes = Codes::of(request)?;
    let (density, dependence) = (density(request)?, codes.dependence(request)?);
    let (size, joint) = (data.count("size")?, request.flag("joint")?);
    let result = with_estimates(data, |estimates| {
        run(request, |context| tail_covariance(estimates, size, density, dependence, joint, context))
    })?;
    let blocks: Value = result.sampling.blocks.into_iter().map(describe_block).collect();
    let influence: Value = result.sampling.influence.into_iter().map(Value::from).collect();
    Ok(record!(
        matrix = result.sampling.matrix,
        allowance = result.allowance,
        blocks = blocks,
        influence = influence
    ))
}
