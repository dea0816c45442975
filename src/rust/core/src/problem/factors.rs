//! Fixed effects, without their dummies.
//!
//! The rows are sorted by the factor with the most levels, the main one, whose effects are always
//! solved for level by level. The levels of the other factors and then the columns of the design
//! make up the `wide` coefficients, the only ones that any dense matrix has a column for.

use super::{Layout, levels};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{Design, Spectrum, add_scaled, apply, root_in_order};
use faer::Mat;
use std::ops::Range;

pub(crate) const ALL_ABSORBED: &str =
    "The fixed effects absorb every regressor. Add one that varies within their levels, or drop a factor.";

/// A column counts as a combination of others when less than this share of its square is new.
const ALIASED: f64 = 1e-10;

pub(crate) struct Factors {
    /// The first row of each main level, and the end of the last.
    starts: Vec<usize>,
    /// For each other factor, every row's position among the wide coefficients.
    others: Vec<Vec<u32>>,
    /// The positions of each other factor's levels.
    pub ranges: Vec<Range<usize>>,
}

/// The weighted cross-product of the wide columns, with the main levels taken out.
pub(crate) struct Within {
    gram: Mat<f64>,
    /// Its diagonal before they were taken out.
    sizes: Vec<f64>,
    /// The number of the wide coefficients that are levels.
    levels: usize,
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
        Self { starts, others, ranges }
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
        let (levels, k) = (self.other_levels(), z.columns());
        let mut gram = Mat::zeros(levels + k, levels + k);
        gram.submatrix_mut(levels, levels, k, k).copy_from(z.gram(weights, context)?);
        let mut sizes: Vec<f64> = gram.diagonal().column_vector().iter().copied().collect();
        // Only the lower triangle is summed. A level's sum of rows is zero but for the `touched` positions.
        let (mut sum, mut touched, mut row) = (vec![0.0; levels + k], Vec::new(), vec![0.0; k]);
        for level in 0..self.main_levels() {
            context.check()?;
            let mut total = 0.0;
            for i in self.members(level).filter(|&i| weights[i] > 0.0) {
                row.fill(0.0);
                z.add_row(&mut row, weights[i], i);
                add_scaled(&mut sum[levels..], 1.0, &row);
                total += weights[i];
                for j in self.positions(i) {
                    touched.extend((sum[j] == 0.0).then_some(j));
                    sum[j] += weights[i];
                    let column = gram.col_as_slice_mut(j);
                    self.positions(i).for_each(|other| column[other] += weights[i]);
                    add_scaled(&mut column[levels..], 1.0, &row);
                }
            }
            touched.iter().for_each(|&j| sizes[j] += sum[j]);
            touched.extend(levels..levels + k);
            for &j in touched.iter().filter(|_| total > 0.0) {
                let (column, share) = (gram.col_as_slice_mut(j), sum[j] / total);
                touched.iter().for_each(|&other| column[other] -= share * sum[other]);
            }
            touched.drain(..).for_each(|j| sum[j] = 0.0);
        }
        Ok(Within { gram: crate::linalg::symmetric_sum(&[gram], levels + k), sizes, levels })
    }

    /// The columns of `z` less their least-squares fit, under `weights`, on the dummies of all factors.
    pub fn partial_out(&self, z: &Design, weights: &[f64], context: Context<'_>) -> Result<Design> {
        let (k, (fits, _)) = (z.columns(), self.within(z, weights, context)?.eliminate_levels(context)?);
        let columns = context.map(0..k, |j, _| {
            let mut wide = crate::linalg::scaled(-1.0, fits.col_as_slice(j));
            wide.extend((0..k).map(|other| f64::from(other == j)));
            let mut values = self.product(z, &wide);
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

impl Within {
    /// Which of the first `count` columns are no combination of the main levels and earlier columns,
    /// and a root of the inverse for those.
    fn root(&self, count: usize, context: Context<'_>) -> Result<(Vec<usize>, Mat<f64>)> {
        let floors = crate::linalg::scaled(ALIASED, &self.sizes[..count]);
        root_in_order(self.gram.submatrix(0, 0, count, count), &floors, context)
    }

    pub fn whole_root(&self, context: Context<'_>) -> Result<(Vec<usize>, Mat<f64>)> {
        self.root(self.sizes.len(), context)
    }

    /// The coefficients of each column of the design on the other levels, and the cross-product of what is left.
    fn eliminate_levels(&self, context: Context<'_>) -> Result<(Mat<f64>, Mat<f64>)> {
        let (levels, k) = (self.levels, self.sizes.len() - self.levels);
        let root = self.root(levels, context)?.1;
        let half = root.transpose() * self.gram.submatrix(0, levels, levels, k);
        Ok((root * &half, self.gram.submatrix(levels, levels, k, k) - half.transpose() * &half))
    }

    /// An orthonormal basis of the directions of the slopes that the effects can undo.
    pub fn open_slopes(&self, context: Context<'_>) -> Result<Mat<f64>> {
        let floor = ALIASED * self.sizes[self.levels..].iter().fold(0.0, |a: f64, &b| a.max(b));
        Ok(Spectrum::above(&self.eliminate_levels(context)?.1, floor)?.null)
    }

    /// The solution of `gram * x = right` that is zero for aliased columns.
    pub fn solve(&self, right: &[f64], context: Context<'_>) -> Result<Vec<f64>> {
        let root = self.whole_root(context)?.1;
        Ok(apply(root.as_ref(), &apply(root.transpose(), right)))
    }
}

#[cfg(test)]
mod tests;
