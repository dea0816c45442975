//! Fixed effects, without their dummies.
//!
//! The rows are sorted by the factor with the most levels, the main one, whose effects are always
//! solved for level by level. The levels of the other factors and then the columns of the design
//! make up the `wide` coefficients. A large second factor is `linked`: its levels and the main ones are
//! the nodes of a graph. The other wide coefficients are `dense`, the only ones that enter square matrices.
//! `within` has their normal equations, and `projection` the residuals.

mod projection;
mod within;

pub(crate) use projection::Projection;
pub use projection::partial_out;

use super::data::{Data, levels};
use super::layout::Layout;
use crate::context::Context;
use crate::error::Result;
use crate::linalg::Design;
use std::ops::Range;
use within::Within;

pub(crate) struct Factors {
    /// The first row of each main level, and the end of the last.
    starts: Vec<usize>,
    /// For each other factor, every row's position among the wide coefficients.
    others: Vec<Vec<u32>>,
    /// The positions of each other factor's levels.
    pub ranges: Vec<Range<usize>>,
    /// The levels of the second factor if it is linked, and else zero.
    linked: usize,
}

/// How many levels are linked, if the second factor has `second` of them in so many `rows`. Dense matrices cost the
/// cube of their size, and the graph costs passes over the rows; here the two take about the same time.
fn linked_levels(second: usize, rows: usize) -> usize {
    if (second as f64).powi(3) > 50.0 * rows.max(20_000) as f64 { second } else { 0 }
}

impl Data<'_> {
    /// An upper estimate of the numbers that a computation holds at once.
    pub(crate) fn working_values(&self, threads: usize) -> usize {
        let (n, k) = (self.rows(), self.columns());
        let others: Vec<usize> = self.factors.iter().skip(1).map(|codes| levels(codes)).collect();
        let linked = linked_levels(others.first().map_or(0, |&second| second), n);
        let dense = k + others.iter().sum::<usize>() - linked;
        n * (k + 12)
            + threads * (if linked > 0 { 48 } else { 16 } * n + 24 * dense * dense + 8 * linked * dense)
    }
}

impl Factors {
    /// The factors at the working rows of `layout`, which must be sorted by the first.
    pub(super) fn new(factors: &[&[u32]], layout: &Layout) -> Self {
        let working = |factor: usize| {
            (0..layout.len()).map(move |i| layout.level(factor, factors[factor][layout.source(i)]))
        };
        let mut starts = vec![0; levels(factors[0]) + 1];
        working(0).for_each(|level| starts[level as usize + 1] += 1);
        (1..starts.len()).for_each(|level| starts[level] += starts[level - 1]);
        let (mut others, mut ranges) = (Vec::new(), Vec::<Range<usize>>::new());
        for (factor, codes) in factors.iter().enumerate().skip(1) {
            let first = ranges.last().map_or(0, |range| range.end);
            others.push(working(factor).map(|level| first as u32 + level).collect());
            ranges.push(first..first + levels(codes));
        }
        let linked = linked_levels(ranges.first().map_or(0, Range::len), layout.len());
        Self { starts, others, ranges, linked }
    }

    /// A copy whose second factor is linked, however small.
    #[cfg(test)]
    pub fn as_linked(&self) -> Self {
        let (starts, others, ranges) = (self.starts.clone(), self.others.clone(), self.ranges.clone());
        Self { starts, others, linked: ranges[0].len(), ranges }
    }

    /// The number of the wide coefficients that are linked, which come first.
    pub fn linked_levels(&self) -> usize {
        self.linked
    }

    /// For each linked level, the sum of squares of its dummy within the main levels.
    pub fn linked_sizes(&self) -> Vec<f64> {
        let mut sizes = vec![0.0; self.linked];
        for level in (0..self.main_levels()).filter(|_| self.linked > 0) {
            let mut own = self.others[0][self.members(level)].to_vec();
            own.sort_unstable();
            for same in own.chunk_by(|a, b| a == b) {
                sizes[same[0] as usize] += (same.len() * (own.len() - same.len())) as f64 / own.len() as f64;
            }
        }
        sizes
    }

    /// The level of row `i` in the second factor.
    #[inline(always)]
    pub fn second(&self, i: usize) -> u32 {
        self.others[0][i]
    }

    pub fn main_levels(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of levels of the other factors.
    pub fn other_levels(&self) -> usize {
        self.ranges.last().map_or(0, |range| range.end)
    }

    /// The rows of one main level.
    pub fn members(&self, level: usize) -> Range<usize> {
        self.starts[level]..self.starts[level + 1]
    }

    pub fn level_of(&self, i: usize) -> usize {
        self.starts.partition_point(|&start| start <= i) - 1
    }

    /// The positions of the other levels of row `i`.
    #[inline(always)]
    pub fn positions(&self, i: usize) -> impl Iterator<Item = usize> {
        self.others.iter().map(move |codes| codes[i] as usize)
    }

    /// For each factor in turn, a number for the level of every row.
    pub fn codes(&self) -> impl Iterator<Item = Vec<usize>> {
        let main = (0..self.main_levels()).flat_map(|level| self.members(level).map(move |_| level));
        let others = self.others.iter().map(|codes| codes.iter().map(|&code| code as usize).collect());
        std::iter::once(main.collect()).chain(others)
    }

    /// Row `i` times the `wide` coefficients.
    #[inline(always)]
    pub fn row_dot(&self, z: &Design, i: usize, wide: &[f64]) -> f64 {
        z.row_dot(i, &wide[self.other_levels()..]) + self.positions(i).map(|j| wide[j]).sum::<f64>()
    }

    /// `target += factor * row i`, over the wide columns.
    #[inline(always)]
    pub fn add_row(&self, z: &Design, target: &mut [f64], factor: f64, i: usize) {
        self.positions(i).for_each(|j| target[j] += factor);
        z.add_row(&mut target[self.other_levels()..], factor, i);
    }

    /// All rows times the `wide` coefficients.
    pub fn product(&self, z: &Design, wide: &[f64]) -> Vec<f64> {
        let mut values = z.product(&wide[self.other_levels()..]);
        for codes in &self.others {
            values.iter_mut().zip(codes).for_each(|(value, &j)| *value += wide[j as usize]);
        }
        values
    }

    /// Adds to each of `values` the effect of its main level.
    pub fn add_effects(&self, values: &mut [f64], effects: &[f64]) {
        for (level, effect) in effects.iter().enumerate() {
            values[self.members(level)].iter_mut().for_each(|value| *value += effect);
        }
    }

    /// The sum of all rows, each times its factor, over the wide columns.
    pub fn combine(&self, z: &Design, factors: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; self.other_levels()];
        for codes in &self.others {
            codes.iter().zip(factors).for_each(|(&j, factor)| sum[j as usize] += factor);
        }
        sum.extend(z.combine(factors));
        sum
    }

    /// The sum of `values` in each main level.
    pub fn totals(&self, values: &[f64]) -> Vec<f64> {
        (0..self.main_levels()).map(|level| values[self.members(level)].iter().sum()).collect()
    }

    /// The mean of `values` in each main level; zero where it has no weight.
    pub fn means(&self, values: &[f64], weights: &[f64]) -> Vec<f64> {
        let mean = |level: usize| {
            let (values, weights) = (&values[self.members(level)], &weights[self.members(level)]);
            crate::linalg::dot(values, weights) / weights.iter().sum::<f64>().max(f64::MIN_POSITIVE)
        };
        (0..self.main_levels()).map(mean).collect()
    }

    pub fn within(&self, z: &Design, weights: &[f64], context: Context<'_>) -> Result<Within> {
        Within::new(self, z, weights, context)
    }

    /// The columns of `z` less their least-squares fit, under `weights`, on the dummies of all factors.
    pub fn partial_out(&self, z: &Design, weights: &[f64], context: Context<'_>) -> Result<Design> {
        let (k, makers) = (z.columns(), self.within(z, weights, context)?.residual_makers(context)?);
        let columns = context.map(0..k, |j, _| {
            let mut values = self.product(z, makers.col_as_slice(j));
            let means = self.means(&values, weights);
            self.add_effects(&mut values, &crate::linalg::scaled(-1.0, &means));
            // What rounding leaves of an absorbed row must not pass for information.
            values.iter_mut().filter(|value| value.abs() < 1e-9).for_each(|value| *value = 0.0);
            Ok(values)
        })?;
        Design::dense(weights.len(), k, context, |rows, mut block| {
            for (j, column) in columns.iter().enumerate() {
                block.as_mut().col_mut(j).copy_from(faer::ColRef::from_slice(&column[rows.clone()]));
            }
        })
    }
}

#[cfg(test)]
mod tests;
