//! The values inside a limit, and the pile at which they may end. A pile is the trace of censoring at another value
//! than the limit.

use super::Tally;
use crate::error::{Result, require};

/// Fewer neighbours than this give no density.
const FEWEST_FOR_DENSITY: usize = 3;

/// What makes a heap. The caller's own rules on heaps need these numbers too, so they come from there.
#[derive(Debug, Clone, Copy)]
pub struct HeapSizes {
    /// The fewest rows of a heap.
    pub least: f64,
    /// A value stands out if it is more than so many times as large, or as far away, as its neighbours.
    pub ratio: f64,
    /// How many of the next values inside are its neighbours.
    pub neighbours: usize,
    /// So many rows may stray from any pattern.
    pub strays: f64,
    /// One more may stray for so many that follow it.
    pub rows_per_stray: f64,
}

/// The uncensored rows of a group that shares a limit.
#[derive(Debug, Clone, Copy)]
pub struct Inside<'a> {
    /// The limit; infinite for none.
    pub limit: f64,
    /// The rows of the group.
    pub rows: f64,
    /// Those of them that are at the limit or beyond it.
    pub censored: f64,
    /// The values nearest to the limit, nearest first.
    pub nearest: &'a Tally,
    /// What makes a heap.
    pub sizes: HeapSizes,
}

/// A heap at which the values end, but for strays.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pile {
    /// Where it lies.
    pub value: f64,
    /// Its rows.
    pub count: f64,
    /// The most rows at any value further inside, and at least one.
    pub rival: f64,
    /// The rows of its neighbours per unit of the response, if they are enough.
    pub density: Option<f64>,
    /// The rows between it and the limit.
    pub outside: f64,
}

pub(super) fn largest(values: &[f64], least: f64) -> f64 {
    values.iter().copied().fold(least, f64::max)
}

pub(super) fn widest_step(values: &[f64]) -> f64 {
    values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max)
}

impl Inside<'_> {
    /// The nearest values and their counts.
    pub(super) fn listed(&self) -> Result<(&[f64], &[f64])> {
        let Tally { values, counts } = self.nearest;
        require(values.len() == counts.len(), || "Each value needs a count.".into())?;
        Ok((values, counts))
    }

    /// As many of the first `entries` as a value has neighbours, or all.
    pub(super) fn neighbours<'b>(&self, entries: &'b [f64]) -> &'b [f64] {
        &entries[..self.sizes.neighbours.min(entries.len())]
    }

    /// The most rows at one of the limit's neighbours.
    pub fn crowd(&self) -> f64 {
        largest(self.neighbours(&self.nearest.counts), 0.0)
    }

    /// The widest step between them.
    pub fn step(&self) -> f64 {
        widest_step(self.neighbours(&self.nearest.values))
    }

    /// The largest heap that only strays lie outside of, if it stands out from its neighbours.
    pub fn pile(&self) -> Result<Option<Pile>> {
        let (values, counts) = self.listed()?;
        let Some(j) = self.last_heap(counts) else { return Ok(None) };
        let neighbours = self.neighbours(&counts[j + 1..]);
        let span = (values[j + neighbours.len()] - values[j]).abs();
        let pile = Pile {
            value: values[j],
            count: counts[j],
            rival: largest(&counts[j + 1..], 1.0),
            density: (neighbours.len() >= FEWEST_FOR_DENSITY).then(|| neighbours.iter().sum::<f64>() / span),
            outside: counts[..j].iter().fold(0.0, |sum, count| sum + count),
        };
        Ok((pile.count > self.sizes.ratio * largest(neighbours, 1.0)).then_some(pile))
    }

    /// The position of that heap. More rows must lie further inside than outside it.
    fn last_heap(&self, counts: &[f64]) -> Option<usize> {
        let (mut found, mut outside) = (None::<usize>, 0.0);
        for (j, &count) in counts.iter().enumerate() {
            let further = self.rows - self.censored - outside - count;
            let strays = self.sizes.strays + count / self.sizes.rows_per_stray;
            let is_last = count >= self.sizes.least && outside <= strays && further > outside;
            if is_last && found.is_none_or(|best| count > counts[best]) {
                found = Some(j);
            }
            outside += count;
        }
        found
    }
}

#[cfg(test)]
mod tests;
