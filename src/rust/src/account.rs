//! A response against its limit on one side.

use crate::input::Fields;
use crate::value::{Value, record};
use cqrrs_core::Result;
use cqrrs_core::account::{self, Group, Side, Tally};

fn side<'a>(data: &'a Fields, request: &Fields) -> Result<Side<'a>> {
    Ok(Side {
        y: data.numbers("y")?,
        limits: data.numbers("limit")?,
        sign: request.choice("side", &[("left", -1.0), ("right", 1.0)])?,
    })
}

fn tally(tally: Tally) -> Value {
    record!(value = tally.values, count = tally.counts)
}

fn group(group: Group) -> Value {
    record!(
        limit = group.limit,
        varies = group.varies,
        rows = Value::count(group.rows),
        at = Value::count(group.at),
        beyond = Value::count(group.beyond),
        heaps = tally(group.heaps),
        inside = tally(group.inside)
    )
}

pub fn account(data: &Fields, request: &Fields) -> Result<Value> {
    let found = account::account(&side(data, request)?)?;
    Ok(record!(groups = found.groups.into_iter().map(group).collect::<Value>(), separated = found.separated))
}

pub fn rounding(data: &Fields, request: &Fields) -> Result<Value> {
    let found = account::rounding(&side(data, request)?)?;
    Ok(record!(rows = Value::positions(&found.rows), exceeded = found.exceeded))
}

pub fn all_finite(data: &Fields, _request: &Fields) -> Result<Value> {
    Ok(account::all_finite(data.numbers("values")?).into())
}
