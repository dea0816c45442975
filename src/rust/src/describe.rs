//! The distribution of a response in each group.

use crate::input::Fields;
use crate::supervise::run;
use crate::value::{Value, record};
use cqrrs_core::Result;
use cqrrs_core::describe::{self, Description, Request, Sample, Statistic};

const STATISTICS: &[(&str, Statistic)] = &[
    ("mean", Statistic::Mean),
    ("geometric mean", Statistic::GeometricMean),
    ("gini", Statistic::Gini),
    ("p90/p10", Statistic::Ratio),
    ("top10", Statistic::TopShare),
];

fn group(found: Description) -> Value {
    let steps = found.steps.map(|own| record!(values = own.values, shares = own.shares, shapes = own.shapes));
    record!(
        steps = steps.unwrap_or(Value::Null),
        estimates = found.estimates,
        variances = found.variances,
        allowances = found.allowances,
        influence = found.influence,
        closed = found.closed.to_vec(),
        limits = found.limits.to_vec(),
        least = found.least,
        count = found.count,
        worth = found.worth[0],
        heaviest = found.worth[1],
        near = found.near
    )
}

pub fn describe(data: &Fields, request: &Fields) -> Result<Value> {
    let groups = data.codes("groups")?.concat();
    let sample = Sample {
        ends: [data.numbers("low")?, data.numbers("high")?],
        weights: data.numbers("weights")?,
        copies: data.numbers("copies")?,
        entries: data.numbers("entries")?,
        groups: &groups,
    };
    let named = request.lists("statistics")?;
    let asked = Request {
        probs: request.numbers("probs")?,
        statistics: &named.iter().map(|own| own.choice("name", STATISTICS)).collect::<Result<Vec<_>>>()?,
        may_log: request.flag("may_log")?,
        with_influence: request.flag("with_influence")?,
        with_share_errors: request.flag("with_share_errors")?,
    };
    Ok(run(request, |context| describe::describe(&sample, &asked, context))?.into_iter().map(group).collect())
}
