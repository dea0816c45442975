//! A canonical order of rows and signs of variables, with equal rows merged.
//!
//! Too many rows to sort are known by their `content`. With fixed effects, `panel` orders the levels too, and `pairs`
//! lists the pairs of rows within each.

mod content;
mod pairs;
mod panel;

pub(crate) use content::sample;
pub use content::subsample;
pub use pairs::{Pairs, pairs};

use super::data::{Data, Extent};
use crate::context::Context;
use crate::error::Result;
use content::{Merged, distinct, hashes, hashes_and_extents};
use std::cmp::Ordering;

/// Up to this many distinct rows, sorting them costs little beside the fit.
pub(super) const SORTED_ROWS: usize = 1 << 16;

/// How the working rows arise from the caller's.
pub(super) struct Layout {
    /// The caller's rows.
    pub rows: usize,
    pub merged: Option<Merged>,
    pub response_sign: f64,
    pub column_signs: Vec<f64>,
    /// A hash of each working row where they are in no canonical order; else empty.
    pub keys: Vec<u32>,
    /// Those of the caller's columns, if the pass for the keys has found them; else empty.
    pub extents: Vec<Extent>,
    /// Per factor, the working number of each level; empty where the levels keep the caller's.
    pub level_numbers: Vec<Vec<u32>>,
}

/// The sign of the sum of `terms`, unless it is zero up to rounding.
fn clear_sign(terms: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
    (sum.abs() > 1e-7 * size).then(|| sum.signum())
}

fn weighted_mean(data: &Data<'_>, values: &[f64]) -> f64 {
    let add = |(sum, total), (i, value)| (sum + data.weight(i) * value, total + data.weight(i));
    let (sum, total) = values.iter().map(|value| value - values[0]).enumerate().fold((0.0, 0.0), add);
    values[0] + sum / total
}

/// The sign of the skewness of `values`.
fn skew_sign(data: &Data<'_>, values: &[f64]) -> Option<f64> {
    let mean = weighted_mean(data, values);
    clear_sign(values.iter().enumerate().map(|(i, value)| data.weight(i) * (value - mean).powi(3)))
}

/// One where more weight is censored from below than from above; the mirror image of any
/// data gets the other sign.
fn censoring_sign(data: &Data<'_>) -> Option<f64> {
    let balance = |side: &dyn Fn(usize) -> (bool, bool)| {
        clear_sign((0..data.rows()).map(|i| data.weight(i) * (f64::from(side(i).0) - f64::from(side(i).1))))
    };
    balance(&|i| (data.y[i] <= data.lower(i), data.y[i] >= data.upper(i)))
        .or_else(|| balance(&|i| (data.lower(i).is_finite(), data.upper(i).is_finite())))
}

impl Data<'_> {
    /// One or minus one, and the opposite for the mirror image of these data. The side with more censoring
    /// decides, else the skewness.
    pub(crate) fn orientation(&self) -> f64 {
        let responses = || (0..self.rows()).map(|i| self.response(i)).collect::<Vec<f64>>();
        censoring_sign(self).or_else(|| skew_sign(self, &responses())).unwrap_or(1.0)
    }
}

impl Layout {
    pub fn unchanged(data: &Data<'_>) -> Self {
        let response_sign = censoring_sign(data).unwrap_or(1.0);
        Self {
            rows: data.rows(),
            merged: None,
            response_sign,
            column_signs: vec![1.0; data.columns()],
            keys: Vec::new(),
            extents: Vec::new(),
            level_numbers: Vec::new(),
        }
    }

    /// Merges equal rows, and sorts them unless they are many. Many rows are told apart by their keys.
    pub fn canonical(data: &Data<'_>, context: Context<'_>) -> Result<Self> {
        if data.rows() <= SORTED_ROWS {
            return Ok(Self::sorted(data, None));
        }
        let unchanged = Self::unchanged(data);
        let (keys, extents) = hashes_and_extents(data, unchanged.response_sign, context)?;
        Ok(match distinct(data, &keys, context)? {
            None => Self { keys, extents, ..unchanged },
            Some(merged) if merged.source.len() <= SORTED_ROWS => {
                Self { extents, ..Self::sorted(data, Some(merged)) }
            }
            Some(merged) => Self {
                keys: merged.source.iter().map(|&i| keys[i]).collect(),
                merged: Some(merged),
                extents,
                ..unchanged
            },
        })
    }

    /// Sorts the rows by the first factor, and within its levels by their content. It merges none.
    pub fn grouped(data: &Data<'_>, context: Context<'_>) -> Result<Self> {
        let unchanged = Self::unchanged(data);
        let keys = hashes(data, unchanged.response_sign, context)?;
        let rank = |i: usize| (u64::from(data.factors[0][i]) << 32 | u64::from(keys[i]), i);
        let mut order: Vec<(u64, usize)> = (0..data.rows()).map(rank).collect();
        order.sort_unstable();
        let mut merged =
            Merged { source: order.iter().map(|entry| entry.1).collect(), target: vec![0; order.len()] };
        order.iter().enumerate().for_each(|(position, entry)| merged.target[entry.1] = position);
        Ok(Self { merged: Some(merged), ..unchanged })
    }

    /// Sorts and merges all rows, of which the `known` repeats need not be looked at again.
    pub fn sorted(data: &Data<'_>, known: Option<Merged>) -> Self {
        let n = data.rows();
        let y: Vec<f64> = (0..n).map(|i| data.response(i)).collect();
        let sign = data.orientation();
        let mean = weighted_mean(data, &y);
        let deviations: Vec<f64> = (0..n).map(|i| sign * data.weight(i) * (y[i] - mean)).collect();
        let column_signs: Vec<f64> = (0..data.columns())
            .map(|j| {
                let x = &*data.column(j).whole();
                let centre = weighted_mean(data, x);
                clear_sign(x.iter().zip(&deviations).map(|(x, deviation)| (x - centre) * deviation))
                    .or_else(|| skew_sign(data, x))
                    .unwrap_or(if x.iter().all(|&value| value < 0.0) { -1.0 } else { 1.0 })
            })
            .collect();

        // Each pass sorts the runs of rows that are equal so far by one more variable.
        let key = |variable: usize, i: usize| match variable {
            0 => sign * y[i],
            1 => (sign * data.lower(i)).min(sign * data.upper(i)),
            2 => (sign * data.lower(i)).max(sign * data.upper(i)),
            _ => column_signs[variable - 3] * data.column(variable - 3).at(i),
        };
        let mut order: Vec<(f64, usize)> = match &known {
            Some(known) => known.source.iter().map(|&i| (0.0, i)).collect(),
            None => (0..n).map(|i| (0.0, i)).collect(),
        };
        let mut runs: Vec<std::ops::Range<usize>> = std::iter::once(0..order.len()).collect();
        for variable in 0..data.columns() + 3 {
            for run in std::mem::take(&mut runs) {
                let mut first = run.start;
                let run = &mut order[run];
                run.iter_mut().for_each(|entry| entry.0 = key(variable, entry.1) + 0.0);
                run.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
                for equal in run.chunk_by(|a, b| a.0.total_cmp(&b.0) == Ordering::Equal) {
                    if equal.len() > 1 {
                        runs.push(first..first + equal.len());
                    }
                    first += equal.len();
                }
            }
        }

        let mut repeats = vec![false; n];
        runs.into_iter().for_each(|run| repeats[run.start + 1..run.end].fill(true));
        let mut merged = Merged { source: Vec::with_capacity(n), target: vec![0; n] };
        for (&(_, i), repeat) in order.iter().zip(repeats) {
            if !repeat {
                merged.source.push(i);
            }
            merged.target[i] = merged.source.len() - 1;
        }
        if let Some(known) = known {
            merged.target = known.target.iter().map(|&first| merged.target[known.source[first]]).collect();
        }
        Self {
            rows: n,
            merged: Some(merged),
            response_sign: sign,
            column_signs,
            keys: Vec::new(),
            extents: Vec::new(),
            level_numbers: Vec::new(),
        }
    }

    /// The number of working rows.
    pub fn len(&self) -> usize {
        self.sources().map_or(self.rows, <[usize]>::len)
    }

    /// The caller's row behind each working row, unless they are the same.
    pub fn sources(&self) -> Option<&[usize]> {
        self.merged.as_ref().map(|merged| merged.source.as_slice())
    }

    pub fn source(&self, i: usize) -> usize {
        self.sources().map_or(i, |source| source[i])
    }

    /// The working number of a `level` of factor number `factor`.
    pub fn level(&self, factor: usize, level: u32) -> u32 {
        self.level_numbers.get(factor).map_or(level, |numbers| numbers[level as usize])
    }

    /// Whether the rows and the levels of fixed effects are in their canonical order.
    pub fn is_panel(&self) -> bool {
        !self.level_numbers.is_empty()
    }

    /// The working row of each of the caller's rows.
    pub fn targets(&self) -> impl Iterator<Item = usize> {
        (0..self.rows).map(|i| self.merged.as_ref().map_or(i, |merged| merged.target[i]))
    }

    /// Sums a value of the caller's rows within working rows.
    pub fn merge(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        if self.merged.is_none() {
            return (0..self.rows).map(value).collect();
        }
        let mut sums = vec![0.0; self.len()];
        self.targets().enumerate().for_each(|(i, target)| sums[target] += value(i));
        sums
    }

    pub fn expand(&self, values: &[f64]) -> Vec<f64> {
        self.targets().map(|target| values[target]).collect()
    }
}

#[cfg(test)]
mod tests;
