//! What a fit to data beyond memory computes from the rows that it holds.

use crate::inference::{describe_block, with_estimates};
use crate::input::Fields;
use crate::supervise::run;
use crate::value::{Value, record};
use cqrrs_core::Result;
use cqrrs_core::inference::{self, ClusterScores, Window};
use cqrrs_core::solvers::tilted::{self, Tilt};

pub fn descend(data: &Fields, request: &Fields) -> Result<Value> {
    let (tau, start) = (request.number("tau")?, request.numbers("start")?);
    let tilt = Tilt { root: request.numbers("root")?, gradient: request.numbers("gradient")? };
    let end =
        data.with_data(|data| run(request, |context| tilted::descend(&data, tau, start, tilt, context)))?;
    Ok(record!(
        coefficients = end.coefficients,
        stayed = end.stayed,
        share = end.share,
        pivots = end.pivots as f64
    ))
}

/// The default bandwidth in units of the residuals' scale.
pub fn bandwidth(_data: &Fields, request: &Fields) -> Result<Value> {
    Ok(inference::default_bandwidth(request.number("tau")?, request.number("effective")?).into())
}

pub fn influence(data: &Fields, request: &Fields) -> Result<Value> {
    let window = Window {
        rows: request.count("rows")?,
        bandwidth: request.number("bandwidth")?,
        by_row: request.flag("by_row")?,
        root: request.numbers("root")?,
        informative: request.count("informative")?,
        effective: request.number("effective")?,
        expected: request.numbers("expected")?,
        observed: request.numbers("observed")?,
    };
    let (members, clusters) = (request.indices("members")?, request.indices("clusters")?);
    let scores = ClusterScores { members: &members, clusters: &clusters, scores: request.numbers("scores")? };
    let scores = (!members.is_empty()).then_some(scores);
    let found = with_estimates(data, |estimates| {
        run(request, |context| inference::influence(estimates, &window, scores, context))
    })?;
    Ok(record!(
        block = describe_block(found.block),
        undetermined = Value::positions(&found.undetermined),
        effects = found.effects
    ))
}
