//! The responses that fall short of their limit only because one of the two went through single precision or print.

use super::{PRECISION, Side};
use crate::context::{BLOCK, pieces};
use crate::error::Result;
use crate::linalg::vectorised;

/// Printing changes a limit by less than this share of it.
const PRINTED: f64 = 1e-4;

/// Neither kind of gap may exceed its share of the responses' spread, which could lie far below their size.
const PRECISION_OF_SPREAD: f64 = 1e-5;
const PRINTED_OF_SPREAD: f64 = 1e-3;

/// The spread comes from about this many evenly spaced rows.
const SPREAD_ROWS: usize = 10_000;

/// A printed top code may have one row in this many beyond it.
const STRAY_ODDS: usize = 20;

/// What must change before a response is clamped.
#[derive(Debug, Clone, Default)]
pub struct Rounding {
    /// The rows that belong at their limit, in order.
    pub rows: Vec<usize>,
    /// Whether any response exceeds its limit.
    pub exceeded: bool,
}

/// The mean distance of the finite responses from their median.
fn spread(side: &Side<'_>) -> f64 {
    let positions = (0..side.size()).step_by(side.size().div_ceil(SPREAD_ROWS));
    let mut values: Vec<f64> = side.responses_at(positions).filter(|value| value.is_finite()).collect();
    if values.is_empty() {
        return 0.0;
    }
    let middle = values.len() / 2;
    let median = *values.select_nth_unstable_by(middle, f64::total_cmp).1;
    values.iter().map(|value| (value - median).abs()).sum::<f64>() / values.len() as f64
}

/// Of the `near` rows, those of each heap that is the last value before a limit which hardly any row reaches.
fn printed_heaps(side: &Side<'_>, mut near: Vec<usize>, reaches: impl Fn(usize) -> bool) -> Vec<usize> {
    near.sort_unstable_by(|&a, &b| {
        let (a, b) = (side.row(a), side.row(b));
        a.1.total_cmp(&b.1).then(b.0.total_cmp(&a.0))
    });
    let size = |heap: &[usize]| heap.iter().map(|&i| side.copies(i)).sum::<usize>();
    let heaps: Vec<&[usize]> = near
        .chunk_by(|&a, &b| side.row(a).1 == side.row(b).1)
        .filter_map(|rows| rows.chunk_by(|&a, &b| side.y[a] == side.y[b]).next())
        .filter(|heap| size(heap) > 1)
        .collect();
    let mut reached = vec![0; heaps.len()];
    for i in (0..if heaps.is_empty() { 0 } else { side.y.len() }).filter(|&i| reaches(i)) {
        if let Ok(place) = heaps.binary_search_by(|heap| side.row(heap[0]).1.total_cmp(&side.row(i).1)) {
            reached[place] += side.copies(i);
        }
    }
    let is_last = |entry: &(&[usize], usize)| entry.1 * STRAY_ODDS <= size(entry.0);
    heaps.into_iter().zip(reached).filter(is_last).flat_map(|entry| entry.0).copied().collect()
}

/// The rows that lie inside their limit by less than `PRINTED`, and whether any exceeds it.
#[inline(always)]
fn near_rows(side: &Side<'_>) -> (Vec<usize>, bool) {
    let is_near = |(y, limit): (f64, f64)| (y < limit) & (y >= limit - PRINTED * limit.abs());
    let (mut near, mut exceeded) = (Vec::new(), false);
    let constant = [side.limits.first().copied().unwrap_or(0.0); BLOCK];
    for block in pieces(0..side.y.len(), BLOCK) {
        let limits = if side.limits.len() == 1 { &constant[..] } else { &side.limits[block.clone()] };
        let rows =
            || side.y[block.clone()].iter().zip(limits).map(|(y, limit)| (side.sign * y, side.sign * limit));
        let (beyond, close) = rows().fold((0_u64, 0_u64), |(beyond, close), row| {
            (beyond + u64::from(row.0 > row.1), close + u64::from(is_near(row)))
        });
        exceeded |= beyond > 0;
        if close > 0 {
            near.extend(block.clone().zip(rows()).filter(|entry| is_near(entry.1)).map(|entry| entry.0));
        }
    }
    (near, exceeded)
}

/// Finds those rows.
pub fn rounding(side: &Side<'_>) -> Result<Rounding> {
    side.validate()?;
    let (mut near, exceeded) = vectorised(
        #[inline(always)]
        || near_rows(side),
    );
    if near.is_empty() {
        return Ok(Rounding { rows: near, exceeded });
    }
    let spread = spread(side);
    let gap = |i: usize| side.row(i).1 - side.row(i).0;
    let reaches = |i: usize| gap(i) <= (PRECISION * side.row(i).1.abs()).min(PRECISION_OF_SPREAD * spread);
    near.retain(|&i| gap(i) <= PRINTED_OF_SPREAD * spread);
    let (mut rows, wider): (Vec<usize>, Vec<usize>) = near.into_iter().partition(|&i| reaches(i));
    rows.extend(printed_heaps(side, wider, reaches));
    rows.sort_unstable();
    Ok(Rounding { rows, exceeded })
}
