//! How a response lies against its limit on one side: the rows at it and beyond it, the heaps among those, and the
//! values nearest to it. These counts show how censoring was coded. Nothing here sorts all rows.

mod rounding;
mod tally;

pub use rounding::{Rounding, rounding};
pub use tally::Tally;

use crate::error::{Result, require};
use crate::memory;
use tally::{Nearest, heaps};

/// Single precision changes a number by less than this share of it.
const PRECISION: f64 = 1e-6;

/// A limit is judged by itself if it has this many rows, and there are no more limits than `MOST_LIMITS`.
const FEWEST_ROWS: usize = 50;
const MOST_LIMITS: usize = 100;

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
    /// Empty, or one for each row. Only the rows of positive weight are counted.
    pub weights: &'a [f64],
    /// One for an upper limit, and minus one for a lower.
    pub sign: f64,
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
        let fits = |values: &[f64], short: usize| values.len() == short || values.len() == self.y.len();
        require(fits(self.limits, 1) && fits(self.weights, 0), || {
            "Each row needs a limit and a weight.".into()
        })
    }

    /// The response and limit of row `i`, mirrored so that the limit is an upper one. Adding zero clears its sign.
    fn row(&self, i: usize) -> (f64, f64) {
        let limit = self.limits[if self.limits.len() == 1 { 0 } else { i }];
        (self.sign * self.y[i] + 0.0, self.sign * limit + 0.0)
    }

    fn used(&self) -> impl Iterator<Item = (f64, f64)> {
        (0..self.y.len()).filter(|&i| self.weights.is_empty() || self.weights[i] > 0.0).map(|i| self.row(i))
    }

    /// The limits that are judged by themselves, in order, and the tightest of the others.
    fn common_limits(&self) -> (Vec<f64>, f64) {
        if let [limit] = self.limits {
            return (vec![self.sign * limit + 0.0], f64::INFINITY);
        }
        let finite = || self.used().map(|row| row.1).filter(|limit| limit.is_finite());
        let mut counts: Vec<(f64, usize)> = Vec::new();
        for limit in finite() {
            match counts.partition_point(|entry| entry.0 < limit) {
                place if counts.get(place).is_some_and(|entry| entry.0 == limit) => counts[place].1 += 1,
                _ if counts.len() == MOST_LIMITS => {
                    return (Vec::new(), finite().fold(f64::INFINITY, f64::min));
                }
                place => counts.insert(place, (limit, 1)),
            }
        }
        let is_common = |entry: &&(f64, usize)| entry.1 >= FEWEST_ROWS || counts.len() == 1;
        let rare = counts.iter().find(|entry| !is_common(entry)).map_or(f64::INFINITY, |entry| entry.0);
        (counts.iter().filter(is_common).map(|entry| entry.0).collect(), rare)
    }
}

/// A group in the making, mirrored.
struct Counter {
    limit: f64,
    varies: bool,
    rows: usize,
    at: usize,
    beyond: Vec<f64>,
    inside: Nearest,
}

impl Counter {
    fn new(limit: f64, varies: bool, listed: usize) -> Self {
        Self { limit, varies, rows: 0, at: 0, beyond: Vec::new(), inside: Nearest::new(listed) }
    }

    fn add(&mut self, y: f64, limit: f64) {
        let is_beyond = y > limit && (y - limit > PRECISION * limit.abs() || limit.is_infinite());
        self.rows += 1;
        self.at += usize::from((y >= limit) & !is_beyond);
        if is_beyond {
            self.beyond.push(y);
        }
        let moved = if self.varies { self.limit - shortened(limit - y) } else { y };
        self.inside.add(moved, y < limit);
    }

    fn finish(self, sign: f64) -> Group {
        let least = ((LISTED_SHARE * self.rows as f64).ceil() as usize).max(2);
        Group {
            limit: sign * self.limit + 0.0,
            varies: self.varies,
            rows: self.rows,
            at: self.at,
            beyond: self.beyond.len(),
            heaps: heaps(&self.beyond, least).scaled(sign),
            inside: self.inside.finish().scaled(sign),
        }
    }
}

fn shortened(distance: f64) -> f64 {
    let dropped = f64::MANTISSA_DIGITS - DISTANCE_BITS;
    f64::from_bits(distance.to_bits().wrapping_add(1 << (dropped - 1)) >> dropped << dropped)
}

/// Counts the rows of `side`. The result does not depend on their order.
pub fn account(side: &Side<'_>) -> Result<Account> {
    side.validate()?;
    memory::ensure(3 * side.y.len(), 0)?;
    let (common, rare) = side.common_limits();
    let listed = ((LISTED_SHARE * side.y.len() as f64) as usize / common.len().max(1)).max(FEWEST_LISTED);
    let mut counters: Vec<Counter> = common.iter().map(|&limit| Counter::new(limit, false, listed)).collect();
    counters.push(Counter::new(rare, true, listed));
    let (mut loosest, mut tightest) = (f64::NEG_INFINITY, f64::INFINITY);
    if side.limits.len() == 1 {
        side.used().for_each(|(y, limit)| counters[0].add(y, limit));
    } else {
        for (y, limit) in side.used() {
            loosest = loosest.max(if y >= limit { limit } else { loosest });
            tightest = tightest.min(if y >= limit { tightest } else { limit });
            let place = common.partition_point(|&known| known < limit);
            if limit.is_finite() {
                counters[if common.get(place) == Some(&limit) { place } else { common.len() }].add(y, limit);
            }
        }
    }
    let groups = counters.into_iter().filter(|counter| counter.rows > 0);
    Ok(Account {
        groups: groups.map(|counter| counter.finish(side.sign)).collect(),
        separated: loosest.is_finite() && loosest < tightest && side.used().any(|(y, limit)| y < limit),
    })
}

#[cfg(test)]
mod tests;
