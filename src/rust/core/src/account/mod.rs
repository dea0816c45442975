//! How a response lies against its limit on one side: the rows at it and beyond it, the heaps among those, and the
//! values nearest to it. These counts show how censoring was coded, and none of them sorts all rows.
//! Beside them, `risk` counts the rows at risk under late entry.

mod cliff;
mod copied;
mod gap;
mod inside;
mod limits;
mod risk;
mod rounding;
mod tally;

pub use cliff::{Cliff, cliff};
pub use gap::Gap;
pub use inside::{HeapSizes, Inside, Pile};
pub use risk::{RiskTable, ThinStretch};
pub use rounding::{Rounding, rounding};
pub use tally::{Tally, heaps};

use crate::context::BLOCK;
use crate::error::{Result, require};
use crate::linalg::vectorised;
use crate::memory;
use crate::problem::{copies_of, total_rows, validate_copies};
use crate::stats::cumulative;
use limits::LimitTable;
use tally::Nearest;

/// Single precision changes a number by less than this share of it.
const PRECISION: f64 = 1e-6;

/// Heaps are listed from this share of the rows on. That is also the share of values that are listed inside the limit,
/// so that those reach any heap which only a smaller share of rows lie beyond.
const LISTED_SHARE: f64 = 0.005;
const FEWEST_LISTED: usize = 400;

/// Distances from limits that vary are rounded to this many bits, so that equal ones agree.
const DISTANCE_BITS: u32 = 28;

/// A response and its limit on one side.
#[derive(Debug, Clone, Copy)]
pub struct Side<'a> {
    /// The response as it was given.
    pub y: &'a [f64],
    /// One limit for all rows, or one for each. It is infinite for none.
    pub limits: &'a [f64],
    /// One for an upper limit, and minus one for a lower.
    pub sign: f64,
    /// As in `Data::copies`.
    pub copies: &'a [f64],
}

/// The rows that share a limit.
#[derive(Debug, Clone)]
pub struct Group {
    /// Their limit. If it `varies`, this is the tightest, and the other rows inside theirs are moved to it.
    pub limit: f64,
    /// Whether these are the rows of all the limits that are too rare to be judged by themselves.
    pub varies: bool,
    /// The number of rows.
    pub rows: usize,
    /// Those at their limit.
    pub at: usize,
    /// Those beyond it.
    pub beyond: usize,
    /// The heaps beyond it, nearest first.
    pub heaps: Tally,
    /// The values inside it, nearest first.
    pub inside: Tally,
}

/// The counts of one side.
#[derive(Debug, Clone)]
pub struct Account {
    /// In the order of their limits, tightest first, and last those whose limit varies. Rows without a limit are left
    /// out, unless none has one.
    pub groups: Vec<Group>,
    /// Whether every censored row has a tighter limit than every other row.
    pub separated: bool,
}

impl Side<'_> {
    fn validate(&self) -> Result<()> {
        require([1, self.y.len()].contains(&self.limits.len()), || "Each row needs a limit.".into())?;
        validate_copies(self.copies, self.y.len())?;
        memory::ensure(3 * (self.y.len() + self.copies.len()), 0)
    }

    /// The identical rows that row `i` stands for.
    #[inline(always)]
    fn copies(&self, i: usize) -> usize {
        copies_of(self.copies, i) as usize
    }

    /// The number of rows, with all their copies.
    fn size(&self) -> usize {
        total_rows(self.copies, self.y.len())
    }

    /// The responses at these `positions` among those.
    fn responses_at(&self, positions: impl Iterator<Item = usize>) -> impl Iterator<Item = f64> {
        let ends = cumulative(self.copies.iter().copied());
        let row = move |position: usize| {
            if ends.is_empty() { position } else { ends.partition_point(|&end| end <= position as f64) }
        };
        positions.map(move |position| self.y[row(position).min(self.y.len() - 1)])
    }

    /// A value with its sign such that the limit is an upper one. Adding zero clears the sign of a zero.
    fn mirror(&self, value: f64) -> f64 {
        self.sign * value + 0.0
    }

    /// The mirrored responses and limits, if there is one for each.
    fn rows(&self) -> impl Iterator<Item = (f64, f64)> {
        self.y.iter().zip(self.limits).map(|(&y, &limit)| (self.mirror(y), self.mirror(limit)))
    }

    /// Whether every censored row has a tighter limit than every other. A few rows settle that where it is false.
    fn is_separated(&self) -> bool {
        let (mut loosest, mut tightest, mut open) = (f64::NEG_INFINITY, f64::INFINITY, false);
        for (y, limit) in self.rows() {
            if y >= limit {
                loosest = loosest.max(limit);
            } else {
                (tightest, open) = (tightest.min(limit), true);
            }
            if loosest >= tightest {
                return false;
            }
        }
        open && loosest.is_finite()
    }

    /// The mirrored response and limit of row `i`.
    fn row(&self, i: usize) -> (f64, f64) {
        (self.mirror(self.y[i]), self.mirror(self.limits[if self.limits.len() == 1 { 0 } else { i }]))
    }
}

/// The largest value that is still at `limit`, and not beyond it.
fn reach(limit: f64) -> f64 {
    if limit.is_finite() { limit + PRECISION * limit.abs() } else { limit }
}

/// Where a row with this `limit` stands among those whose limit varies, of which this is the `tightest`.
#[inline(always)]
fn moved(y: f64, limit: f64, tightest: f64) -> f64 {
    let inside = tightest - shortened(if y < limit { limit - y } else { 0.0 });
    if y > reach(limit) { y } else { inside }
}

/// A group in the making, mirrored.
struct Counter {
    limit: f64,
    varies: bool,
    rows: usize,
    censored: usize,
    beyond: Vec<f64>,
    inside: Nearest,
    /// Rows that wait for a whole block.
    waiting: Vec<f64>,
}

impl Counter {
    fn new(limit: f64, varies: bool, listed: usize) -> Self {
        let (beyond, waiting) = (Vec::new(), Vec::with_capacity(BLOCK));
        Self { limit, varies, rows: 0, censored: 0, beyond, inside: Nearest::new(listed), waiting }
    }

    #[inline(always)]
    fn count_waiting(&mut self) {
        let (limit, reach, floor) = (self.limit, reach(self.limit), self.inside.floor());
        self.rows += self.waiting.len();
        self.censored += self.waiting.iter().filter(|&&y| y >= limit).count();
        gather(&self.waiting, |y| y > reach, |found| self.beyond.extend_from_slice(found));
        gather(&self.waiting, |y| (y < limit) & (y >= floor), |found| self.inside.add(found));
        self.waiting.clear();
    }

    fn finish(mut self, sign: f64) -> Group {
        self.count_waiting();
        Group {
            limit: sign * self.limit + 0.0,
            varies: self.varies,
            rows: self.rows,
            at: self.censored - self.beyond.len(),
            beyond: self.beyond.len(),
            heaps: heaps(&self.beyond, least_listed(self.rows)).scaled(sign),
            inside: self.inside.finish().scaled(sign),
        }
    }
}

/// Hands the `wanted` values of a `block` to `take`, if there are any. No branch depends on a single value.
#[inline(always)]
fn gather(block: &[f64], wanted: impl Fn(f64) -> bool, take: impl FnOnce(&[f64])) {
    if block.iter().filter(|&&value| wanted(value)).count() > 0 {
        let (mut found, mut count) = ([0.0; BLOCK], 0);
        for &value in block {
            found[count % BLOCK] = value;
            count += usize::from(wanted(value));
        }
        take(&found[..count]);
    }
}

fn shortened(distance: f64) -> f64 {
    let dropped = f64::MANTISSA_DIGITS - DISTANCE_BITS;
    f64::from_bits(distance.to_bits().wrapping_add(1 << (dropped - 1)) >> dropped << dropped)
}

/// The smallest heap that is listed.
fn least_listed(rows: usize) -> usize {
    ((LISTED_SHARE * rows as f64).ceil() as usize).max(2)
}

/// The number of values that are listed inside the limit.
fn listed(rows: usize) -> usize {
    ((LISTED_SHARE * rows as f64) as usize).max(FEWEST_LISTED)
}

#[inline(always)]
fn count_constant(side: &Side<'_>, limit: f64) -> Vec<Counter> {
    let mut counter = Counter::new(side.mirror(limit), false, listed(side.y.len()));
    for block in side.y.chunks(BLOCK) {
        counter.waiting.extend(block.iter().map(|&y| side.mirror(y)));
        counter.count_waiting();
    }
    vec![counter]
}

#[inline(always)]
fn count_by_limit(side: &Side<'_>) -> Vec<Counter> {
    let table = LimitTable::of(side);
    let common = table.common.iter().map(|&(limit, rows)| Counter::new(limit, false, listed(rows)));
    let mut counters: Vec<Counter> =
        common.chain([Counter::new(table.rare, true, listed(side.y.len()))]).collect();
    for (y, limit) in side.rows().filter(|row| row.1.is_finite()) {
        let counter = &mut counters[table.place(limit)];
        counter.waiting.push(if counter.varies { moved(y, limit, counter.limit) } else { y });
        if counter.waiting.len() == BLOCK {
            counter.count_waiting();
        }
    }
    counters
}

/// Whether no value is missing or infinite.
pub fn all_finite(values: &[f64]) -> bool {
    vectorised(
        #[inline(always)]
        || values.iter().filter(|value| !value.is_finite()).count() == 0,
    )
}

/// Whether values with these least and greatest `ends` show how widely they spread. One must be exact, or else one a
/// closed bracket while two edges have rows on both sides.
pub fn shows_spread(ends: impl Iterator<Item = [f64; 2]> + Clone) -> bool {
    if ends.clone().any(|[low, high]| low == high) {
        return true;
    }
    let (least, most) = ends
        .clone()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), [low, high]| (a.min(low), b.max(high)));
    let mut inner = ends.clone().flatten().filter(|&edge| least < edge && edge < most);
    let has_two_edges = inner.next().is_some_and(|first| inner.any(|edge| edge != first));
    has_two_edges && ends.into_iter().any(|ends| all_finite(&ends))
}

/// Counts the rows of `side`. The result does not depend on their order.
pub fn account(side: &Side<'_>) -> Result<Account> {
    side.validate()?;
    if !side.copies.is_empty() {
        return Ok(Account { groups: copied::groups(side), separated: side.is_separated() });
    }
    let counters = vectorised(
        #[inline(always)]
        || if let [limit] = *side.limits { count_constant(side, limit) } else { count_by_limit(side) },
    );
    let groups = counters.into_iter().map(|counter| counter.finish(side.sign));
    Ok(Account { groups: groups.filter(|group| group.rows > 0).collect(), separated: side.is_separated() })
}

#[cfg(test)]
mod tests;
