//! A canonical order of rows and levels for data with fixed effects.
//!
//! A level is known by the rows that it holds and by the levels that those share with it, never by its
//! label (colour refinement). Only levels that the data cannot tell apart stay in the caller's order.

use super::Layout;
use super::content::{Merged, mix};
use crate::context::Context;
use crate::error::Result;
use crate::problem::data::{Data, levels};

/// Each round looks one shared level further. Only long chains of identical rows would need more.
const MOST_ROUNDS: usize = 12;

/// Sorts the rows by `order`, and merges those that it finds equal.
fn merge_by(rows: usize, order: impl Fn(usize, usize) -> std::cmp::Ordering) -> Merged {
    let mut sorted: Vec<usize> = (0..rows).collect();
    sorted.sort_unstable_by(|&a, &b| order(a, b));
    let mut merged = Merged { source: Vec::with_capacity(rows), target: vec![0; rows] };
    for equal in sorted.chunk_by(|&a, &b| order(a, b).is_eq()) {
        equal.iter().for_each(|&i| merged.target[i] = merged.source.len());
        merged.source.push(equal[0]);
    }
    merged
}

fn count_distinct(colours: &[u64]) -> usize {
    let mut sorted = colours.to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    sorted.len()
}

/// Per factor, a hash of each level. `rows` holds each distinct row of `data` with a hash of its content.
fn colours(data: &Data<'_>, rows: &[(usize, u64)], context: Context<'_>) -> Result<Vec<Vec<u64>>> {
    let mut colours: Vec<Vec<u64>> = data.factors.iter().map(|codes| vec![0; levels(codes)]).collect();
    let (all, mut distinct) = (colours.iter().map(Vec::len).sum::<usize>(), 0);
    for _ in 0..MOST_ROUNDS {
        context.check()?;
        let mut next = colours.clone();
        for &(i, content) in rows {
            let own = data.factors.iter().zip(&colours).map(|(codes, colours)| colours[codes[i] as usize]);
            let hash = own.fold(content, mix);
            for (codes, next) in data.factors.iter().zip(&mut next) {
                let colour = &mut next[codes[i] as usize];
                *colour = colour.wrapping_add(hash);
            }
        }
        colours = next;
        let before = std::mem::replace(&mut distinct, colours.iter().map(|own| count_distinct(own)).sum());
        if distinct == all || distinct == before {
            break;
        }
    }
    Ok(colours)
}

/// The rank of each of the `colours`.
fn ranks(colours: &[u64]) -> Vec<u32> {
    let mut order: Vec<usize> = (0..colours.len()).collect();
    order.sort_by_key(|&level| colours[level]);
    let mut ranks = vec![0; colours.len()];
    order.into_iter().zip(0..).for_each(|(level, rank)| ranks[level] = rank);
    ranks
}

impl Layout {
    /// Merges equal rows, numbers the levels of each factor by their content, and sorts the rows by the first
    /// factor, then by their content.
    pub fn panel(data: &Data<'_>, context: Context<'_>) -> Result<Self> {
        let by_content = Self::sorted(data, None);
        let places: Vec<usize> = by_content.targets().collect();
        context.check()?;
        let labels = |i: usize| data.factors.iter().map(move |codes| codes[i]);
        let distinct =
            merge_by(data.rows(), |a, b| places[a].cmp(&places[b]).then_with(|| labels(a).cmp(labels(b))));

        let mut weights = vec![0.0; distinct.source.len()];
        distinct.target.iter().enumerate().for_each(|(i, &target)| weights[target] += data.weight(i));
        let largest = weights.iter().fold(0.0, |a: f64, &b| a.max(b));
        // Single precision hides the rounding that another scale of the weights brings.
        let content = |(&i, weight): (&usize, &f64)| {
            (i, mix(places[i] as u64, ((weight / largest) as f32).to_bits().into()))
        };
        let rows: Vec<(usize, u64)> = distinct.source.iter().zip(&weights).map(content).collect();
        let numbers: Vec<Vec<u32>> = colours(data, &rows, context)?.iter().map(|own| ranks(own)).collect();

        let number = |factor: usize, i: usize| numbers[factor][data.factors[factor][i] as usize];
        let leading: Vec<(u32, usize)> = (0..data.rows()).map(|i| (number(0, i), places[i])).collect();
        let others = |i: usize| (1..numbers.len()).map(move |factor| number(factor, i));
        context.check()?;
        let merged =
            merge_by(data.rows(), |a, b| leading[a].cmp(&leading[b]).then_with(|| others(a).cmp(others(b))));
        Ok(Self { merged: Some(merged), level_numbers: numbers, ..by_content })
    }
}

#[cfg(test)]
mod tests;
