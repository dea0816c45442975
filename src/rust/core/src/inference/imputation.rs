//! Multiple imputation of censored responses from a fit at many quantiles.
//!
//! Each imputation refits the quantiles under random weights, which carries their uncertainty. A censored row's
//! fitted quantiles are joined into a curve over the scores of the quantiles, which is extended by straight lines.
//! Its response is that curve at a random score beyond the one where the curve crosses its limit.

use super::sweep::Sweep;
use super::{Estimates, Plan};
use crate::context::Context;
use crate::error::Result;
use crate::problem::Rows;
use crate::random::Generator;
use crate::stats::{normal_cdf, normal_quantile, order_statistic};
use rand::RngExt;
use rand_distr::Open01;
use std::ops::Range;

/// The least slope of a curve's ends, as a share of the median over the censored rows.
const FLATTEST: f64 = 0.25;

/// The distribution of the scores, which decides the tail beyond the last quantile.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tail {
    /// Normal.
    Normal,
    /// Logistic, which is heavier.
    Logistic,
}

impl Tail {
    fn score(self, tau: f64) -> f64 {
        if self == Self::Normal { normal_quantile(tau) } else { (tau / (1.0 - tau)).ln() }
    }

    /// How far a random score above `from` lies beyond it.
    fn excess(self, from: f64, generator: &mut Generator) -> f64 {
        // Further out the tail would underflow, and its shape hardly changes.
        let from = from.min(30.0);
        let above = if self == Self::Normal { normal_cdf(-from) } else { (1.0 + from.exp()).recip() };
        (-self.score(above * generator.sample::<f64, _>(Open01)) - from).max(0.0)
    }
}

/// One row's quantiles against their scores, both increasing, and mirrored if it is censored from below.
struct Curve {
    scores: Vec<f64>,
    values: Vec<f64>,
    /// The slope beyond both ends; NaN until it is known.
    slope: f64,
}

impl Curve {
    /// The curve through the `values` that are not NaN. Its slope is their least-squares one from the score `from` on.
    fn new(scores: &[f64], values: impl Iterator<Item = f64>, from: f64, limit: f64) -> Self {
        let (mut known, mut values): (Vec<f64>, Vec<f64>) =
            scores.iter().zip(values).filter(|pair| !pair.1.is_nan()).unzip();
        if known.is_empty() {
            // All that is known is that even the first quantile is not below the limit.
            (known, values) = (vec![scores[0]], vec![limit]);
        }
        values.sort_unstable_by(f64::total_cmp);
        let first = known.partition_point(|&score| score < from);
        let (count, top) = ((known.len() - first) as f64, known[first..].iter().zip(&values[first..]));
        let mean = known[first..].iter().sum::<f64>() / count;
        let (product, square) =
            top.fold((0.0, 0.0), |(a, b), (z, y)| (a + (z - mean) * y, b + (z - mean) * (z - mean)));
        Self { slope: if count >= 3.0 { product / square } else { f64::NAN }, scores: known, values }
    }

    /// The entry of `to` that goes with `at` in `from`, on straight lines, with `slope` beyond the ends.
    fn follow(from: &[f64], to: &[f64], at: f64, slope: f64) -> f64 {
        match from.partition_point(|&knot| knot <= at) {
            0 => to[0] + slope * (at - from[0]),
            next if next == from.len() => to[next - 1] + slope * (at - from[next - 1]),
            next => {
                to[next - 1]
                    + (to[next] - to[next - 1]) * (at - from[next - 1]) / (from[next] - from[next - 1])
            }
        }
    }

    /// How far a random response above `limit` lies beyond it.
    fn excess(&self, limit: f64, tail: Tail, generator: &mut Generator) -> f64 {
        let crossing = Self::follow(&self.values, &self.scores, limit, self.slope.recip());
        Self::follow(&self.scores, &self.values, crossing + tail.excess(crossing, generator), self.slope)
            - limit
    }
}

/// The excess over its limit of each row of `index`, all censored on the side `sign`, given its `fitted` values.
fn one_side(
    rows: &Rows,
    (taus, fitted): (&[f64], &[Vec<f64>]),
    index: &[(usize, usize)],
    (sign, tail): (f64, Tail),
    generator: &mut Generator,
) -> Vec<f64> {
    let mut levels: Vec<(f64, usize)> = taus.iter().map(|&tau| 0.5 + sign * (tau - 0.5)).zip(0..).collect();
    levels.sort_by(|a, b| a.0.total_cmp(&b.0));
    let scores: Vec<f64> = levels.iter().map(|level| tail.score(level.0)).collect();
    let from = tail.score((levels[levels.len() - 1].0 - 0.3).clamp(1e-3, 0.5) - 1e-9);
    let curve = |&(place, i): &(usize, usize)| {
        Curve::new(&scores, levels.iter().map(|level| sign * fitted[level.1][place]), from, sign * rows.y[i])
    };
    let mut slopes: Vec<f64> =
        index.iter().map(|row| curve(row).slope).filter(|&slope| slope > rows.tie).collect();
    let middle = slopes.len() / 2;
    let typical = if slopes.is_empty() { f64::NAN } else { order_statistic(&mut slopes, middle) };
    let draw = |row: &(usize, usize)| {
        let mut curve = curve(row);
        curve.slope = if curve.slope.is_nan() { typical } else { curve.slope.max(FLATTEST * typical) };
        if typical.is_nan() {
            typical
        } else {
            curve.excess(sign * rows.y[row.1], tail, generator).max(rows.tie)
        }
    };
    index.iter().map(draw).collect()
}

/// For each of the `replicates` in turn: per censored row, its imputed response less its limit. That is NaN if
/// the fitted quantiles of no censored row have any spread.
pub fn impute(
    estimates: &Estimates<'_>,
    tail: Tail,
    plan: &Plan<'_>,
    replicates: Range<usize>,
    context: Context<'_>,
) -> Result<Vec<f64>> {
    let sweep = Sweep::new(estimates, context)?;
    let (problem, units) = (&sweep.problem, plan.units(estimates.data.rows())?);
    let (data, targets) = (&estimates.data, problem.targets().enumerate());
    let is_censored = |&(i, _): &(usize, usize)| data.y[i] <= data.lower(i) || data.y[i] >= data.upper(i);
    let (sources, censored): (Vec<usize>, Vec<usize>) = targets.filter(is_censored).unzip();
    crate::memory::ensure(context.threads() * censored.len() * (estimates.taus.len() + 4), 0)?;
    plan.fill(replicates, censored.len().max(1), context, |generator, context| {
        let rows = sweep.rows(&plan.weights(generator, units));
        let (fitted, mut excesses) =
            (sweep.fitted(&rows, &censored, context)?, vec![0.0; censored.len().max(1)]);
        for sign in [-1.0, 1.0] {
            let on_side = |&(place, _): &(usize, usize)| {
                (data.y[sources[place]] >= data.upper(sources[place])) == (sign > 0.0)
            };
            let index: Vec<(usize, usize)> = censored.iter().copied().enumerate().filter(on_side).collect();
            for (row, excess) in
                index.iter().zip(one_side(&rows, (estimates.taus, &fitted), &index, (sign, tail), generator))
            {
                excesses[row.0] = sign * excess * problem.coordinates.response_unit;
            }
        }
        Ok(excesses)
    })
}
