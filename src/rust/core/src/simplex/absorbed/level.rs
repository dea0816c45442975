//! The effect of one level, with all other coefficients held fixed.

use crate::problem::Rows;
use std::ops::Range;

/// The piece of a row that the plane passes through, or that has no say.
pub(super) const OUT: u8 = u8::MAX;

/// The piece of its loss that row `i` is on at a fitted value.
#[inline(always)]
pub(super) fn piece_at(rows: &Rows, i: usize, fitted: f64) -> u8 {
    rows.kinks(i).iter().map(|&kink| u8::from(fitted > kink)).sum()
}

#[inline(always)]
pub(super) fn slope_on(rows: &Rows, i: usize, piece: u8) -> f64 {
    rows.slopes(i)[usize::from(piece & 3)]
}

/// The distance from a fitted value to the nearest kink of row `i`.
#[inline(always)]
pub(super) fn gap(rows: &Rows, i: usize, fitted: f64) -> f64 {
    rows.kinks(i).iter().fold(f64::INFINITY, |gap, kink| gap.min((kink - fitted).abs()))
}

#[derive(Clone, Copy)]
pub(super) struct Kink {
    effect: f64,
    row: u32,
    position: u32,
}

/// Sorts the `kinks` of a level, given the `values` of its `members` without the effect. Returns the slope of its
/// loss before the first, and its total weight.
fn sort_kinks(rows: &Rows, members: Range<usize>, values: &[f64], kinks: &mut Vec<Kink>) -> (f64, f64) {
    let (mut slope, mut total) = (0.0, 0.0);
    kinks.clear();
    for (i, value) in members.zip(values).filter(|entry| rows.weight[entry.0] > 0.0) {
        for (position, kink) in (0..).zip(rows.kinks(i)).filter(|entry| entry.1.is_finite()) {
            kinks.push(Kink { effect: kink - value, row: i as u32, position });
        }
        slope += slope_on(rows, i, piece_at(rows, i, f64::MIN));
        total += rows.weight[i];
    }
    kinks.sort_unstable_by(|a, b| a.effect.total_cmp(&b.effect));
    (slope, total)
}

impl Kink {
    /// The change in the slope of the level's loss.
    fn jump(&self, rows: &Rows) -> f64 {
        let slopes = rows.slopes(self.row as usize);
        slopes[self.position as usize + 1] - slopes[self.position as usize]
    }
}

/// The row through which the plane passes at the nearest minimum of the level's loss below the effect `from`.
/// `None` if the way down leads to all rows lying beyond their limits.
///
/// A lower minimum further off is left alone, since it often passes through one extreme row and biases the slopes.
pub(super) fn nearest_key(
    rows: &Rows,
    members: Range<usize>,
    values: &[f64],
    from: f64,
    kinks: &mut Vec<Kink>,
) -> Option<usize> {
    let (slope, total) = sort_kinks(rows, members, values, kinks);
    let (flat, next) = (1e-12 * total, kinks.partition_point(|kink| kink.effect < from));
    let mut slope = slope + kinks[..next].iter().map(|kink| kink.jump(rows)).sum::<f64>();
    let rises_after =
        |kink: &Kink| kink.effect == from && kink.position == 1 && slope + kink.jump(rows) >= -flat;
    let stop = if slope < -flat || slope <= flat && kinks.get(next).is_some_and(rises_after) {
        (next..kinks.len()).find(|&at| {
            slope += kinks[at].jump(rows);
            kinks[at].position == 1 && slope >= -flat
        })?
    } else if next == kinks.len() && slope <= flat {
        return None;
    } else {
        (0..next).rev().find(|&at| {
            slope -= kinks[at].jump(rows);
            kinks[at].position == 1 && slope <= flat
        })?
    };
    let row = kinks[stop].row as usize;
    let is_last = stop == 0 && rows.y[row] == rows.lower[row]
        || stop + 1 == kinks.len() && rows.y[row] == rows.upper[row];
    let outermost = |limits: &[f64]| kinks.iter().all(|kink| limits[kink.row as usize].is_finite());
    (!is_last || !outermost(if rows.y[row] == rows.lower[row] { &rows.lower } else { &rows.upper }))
        .then_some(row)
}

/// The same at the level's lowest loss. The `current` key is kept unless another is clearly better.
pub(super) fn best_key(
    rows: &Rows,
    members: Range<usize>,
    values: &[f64],
    current: Option<usize>,
    kinks: &mut Vec<Kink>,
) -> Option<usize> {
    let rises = members.clone().any(|i| rows.weight[i] > 0.0 && rows.upper[i].is_infinite());
    let (mut slope, total) = sort_kinks(rows, members, values, kinks);
    let (first, falls) = (kinks.first()?.effect, slope < 0.0);

    // Losses are measured from that at the first kink.
    let (mut at, mut loss, mut best, mut held) = (first, 0.0, (f64::INFINITY, None), f64::INFINITY);
    for kink in kinks.iter() {
        loss += slope * (kink.effect - at);
        slope += kink.jump(rows);
        at = kink.effect;
        if kink.position == 1 {
            // The margin leaves rows that are equally good to their order, not to rounding.
            let i = kink.row as usize;
            best = if loss < best.0 - 1e-15 * total * (at - first) { (loss, Some(i)) } else { best };
            held = if current == Some(i) { loss } else { held };
        }
    }
    let rounding = 1e-14 * total * (1.0 + at - first);
    let beyond = [(falls, 0.0), (rises, loss)].map(|(open, loss)| if open { f64::INFINITY } else { loss });
    match best.0 + rounding {
        bar if beyond[0].min(beyond[1]) <= bar => None,
        bar if held <= bar => current,
        _ => best.1,
    }
}

/// For a level without a key: an effect that puts all its `members` beyond their limits, on the side
/// that costs less. `values` are those of all rows, without the effect.
pub(super) fn beyond(rows: &Rows, members: Range<usize>, values: &[f64]) -> f64 {
    let active = || members.clone().filter(|&i| rows.weight[i] > 0.0);
    let loss = |limits: &[f64]| active().map(|i| rows.loss(i, limits[i])).sum::<f64>();
    let (limits, sign) =
        if loss(&rows.lower) <= loss(&rows.upper) { (&rows.lower, -1.0) } else { (&rows.upper, 1.0) };
    active()
        .map(|i| sign * (limits[i] - values[i]) + 1.0)
        .reduce(f64::max)
        .map_or(0.0, |effect| sign * effect)
}

#[cfg(test)]
mod tests;
