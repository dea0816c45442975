//! A response against its limit on one side.

use crate::input::Fields;
use crate::value::{Value, record};
use cqrrs_core::Result;
use cqrrs_core::account::{self, Gap, Group, HeapSizes, Inside, Pile, Side, Tally};
use extendr_api::CanBeNA;

fn side<'a>(data: &'a Fields, request: &Fields) -> Result<Side<'a>> {
    Ok(Side {
        y: data.numbers("y")?,
        limits: data.numbers("limit")?,
        sign: request.choice("side", &[("left", -1.0), ("right", 1.0)])?,
        copies: data.numbers("copies")?,
    })
}

fn tally(tally: Tally) -> Value {
    record!(value = tally.values, count = tally.counts)
}

/// Counts of copies are doubles, so that R can add them without overflow.
fn group(group: Group, has_copies: bool) -> Value {
    let count = |count: usize| if has_copies { (count as f64).into() } else { Value::count(count) };
    record!(
        limit = group.limit,
        varies = group.varies,
        rows = count(group.rows),
        at = count(group.at),
        beyond = count(group.beyond),
        heaps = tally(group.heaps),
        inside = tally(group.inside)
    )
}

pub fn account(data: &Fields, request: &Fields) -> Result<Value> {
    let side = side(data, request)?;
    let found = account::account(&side)?;
    let groups: Value = found.groups.into_iter().map(|own| group(own, !side.copies.is_empty())).collect();
    Ok(record!(groups = groups, separated = found.separated))
}

fn pile(pile: Pile) -> Value {
    record!(
        value = pile.value,
        count = pile.count,
        rival = pile.rival,
        density = pile.density.unwrap_or_else(f64::na),
        outside = pile.outside
    )
}

fn gap(gap: Gap) -> Value {
    record!(edge = gap.edge, abrupt = gap.abrupt)
}

/// How the values nearest to the limit of a group end.
pub fn inside(nearest: &Fields, request: &Fields) -> Result<Value> {
    let [strays, rows_per_stray] = request.array("strays")?;
    let inside = Inside {
        limit: request.number("limit")?,
        rows: request.number("rows")?,
        censored: request.number("censored")?,
        nearest: &Tally {
            values: nearest.numbers("value")?.into(),
            counts: nearest.numbers("count")?.into(),
        }
        .merged(),
        sizes: HeapSizes {
            least: request.number("least")?,
            ratio: request.number("ratio")?,
            neighbours: request.count("neighbours")?,
            strays,
            rows_per_stray,
        },
    };
    Ok(record!(
        crowd = inside.crowd(),
        step = inside.step(),
        pile = inside.pile()?.map_or(Value::Null, pile),
        gap = inside.gap(request.number("others")?)?.map_or(Value::Null, gap)
    ))
}

/// `NULL`, or the heap inside one limit across which the density falls.
pub fn cliff(data: &Fields, request: &Fields) -> Result<Value> {
    let found = account::cliff(&side(data, request)?)?;
    Ok(found.map_or(Value::Null, |cliff| record!(value = cliff.value, share = cliff.share)))
}

pub fn rounding(data: &Fields, request: &Fields) -> Result<Value> {
    let found = account::rounding(&side(data, request)?)?;
    Ok(record!(rows = Value::positions(&found.rows), exceeded = found.exceeded))
}

pub fn all_finite(data: &Fields, _request: &Fields) -> Result<Value> {
    Ok(account::all_finite(data.numbers("values")?).into())
}

pub fn shows_spread(data: &Fields, _request: &Fields) -> Result<Value> {
    let ends = data.numbers("low")?.iter().zip(data.numbers("high")?);
    Ok(account::shows_spread(ends.map(|(&low, &high)| [low, high])).into())
}
