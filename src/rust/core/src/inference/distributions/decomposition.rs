//! Unconditional quantiles of two groups and of their counterfactual (Melly 2005; Chernozhukov, Fernandez-Val
//! and Melly 2013). A distribution is the weighted pool of the fitted quantiles of all rows.

use super::sweep::{Estimator, Sweep};
use crate::context::{BLOCK, Context, pieces};
use crate::error::{Result, require};
use crate::inference::{Estimates, Plan, Refit, Resample, Statistic};
use crate::problem::{Data, recycled};
use crate::random::Generator;
use crate::stats::{cumulative, weighted_quantile};
use std::ops::Range;

/// A pool is too large to sort, so it is first counted in bins.
const BINS: usize = 1 << 13;

/// The fit of one group, at quantiles that lie evenly between zero and one.
#[derive(Debug, Clone, Copy)]
pub struct Group<'a> {
    /// The fit, whose response and limits are net of the offset. Both groups have the same columns.
    pub estimates: Estimates<'a>,
    /// One for all rows, or one per row.
    pub offset: &'a [f64],
}

/// The rows of a group under some coefficients.
struct Pool<'a> {
    group: &'a Group<'a>,
    coefficients: &'a [f64],
    weights: &'a [f64],
}

impl Pool<'_> {
    /// Calls `visit` with the fitted quantiles of each block of rows at each quantile, net of the offset.
    fn each(&self, context: Context<'_>, mut visit: impl FnMut(Range<usize>, &[f64])) -> Result<()> {
        let (data, mut values) = (&self.group.estimates.data, [0.0; BLOCK]);
        for range in pieces(0..data.rows(), BLOCK) {
            context.check()?;
            for coefficients in self.coefficients.chunks(data.columns()) {
                let values = &mut values[..range.len()];
                values.fill(0.0);
                crate::problem::add_products(data.x, data.codes, range.clone(), coefficients, values);
                visit(range.clone(), values);
            }
        }
        Ok(())
    }

    /// Where a share falls exactly between two values, a positive `side` takes the upper one and a negative the lower.
    fn quantiles(&self, probs: &[f64], side: f64, context: Context<'_>) -> Result<Vec<f64>> {
        let (data, offset) = (&self.group.estimates.data, |i: usize| recycled(self.group.offset, i));
        let widen = |(low, high): (f64, f64), y: f64| (low.min(y), high.max(y));
        let (low, high) = (0..data.rows()).map(|i| data.y[i] + offset(i)).fold((f64::MAX, f64::MIN), widen);
        let scale = (BINS - 2) as f64 / (high - low).max(f64::MIN_POSITIVE * BINS as f64);
        let bin = |value: f64| (((value - low) * scale + 1.0) as u32 as usize).min(BINS - 1);
        let mut masses = vec![0.0; BINS];
        self.each(context, |range, values| {
            range.zip(values).for_each(|(i, value)| masses[bin(value + offset(i))] += self.weights[i]);
        })?;
        let below = cumulative(masses.iter().copied());
        // The margin must outweigh that of `weighted_quantile`.
        let total = below[BINS - 1] * (1.0 + side * 1e-10);
        let home = |prob: f64| below.partition_point(|&sum| sum < prob * total).min(BINS - 1);

        let (mut wanted, mut members) = (vec![false; BINS], vec![Vec::new(); BINS]);
        probs.iter().for_each(|&prob| wanted[home(prob)] = true);
        self.each(context, |range, values| {
            for (i, value) in range.zip(values).map(|(i, value)| (i, value + offset(i))) {
                if wanted[bin(value)] && self.weights[i] > 0.0 {
                    members[bin(value)].push((value, self.weights[i]));
                }
            }
        })?;
        let exact = |&prob: &f64| {
            let own = home(prob);
            weighted_quantile(&mut members[own], 1.0 - (below[own] - prob * total) / masses[own])
        };
        Ok(probs.iter().map(exact).collect())
    }

    /// The share of the pool that lies strictly inside the limits of its row.
    fn inside(&self, context: Context<'_>) -> Result<f64> {
        let (data, mut inside, mut total) = (&self.group.estimates.data, 0.0, 0.0);
        self.each(context, |range, values| {
            for (i, &value) in range.zip(values) {
                let margin = (value - data.lower(i)).min(data.upper(i) - value);
                inside += self.weights[i] * f64::from(margin > 1e-10 * (value.abs() + data.y[i].abs()));
                total += self.weights[i];
            }
        })?;
        Ok(inside / total)
    }
}

fn weights(data: &Data<'_>, factors: &[f64]) -> Vec<f64> {
    factors.iter().enumerate().map(|(i, factor)| data.weight(i) * factor).collect()
}

/// The quantiles `probs` of three distributions in turn: the first group's, that of the second's rows with the
/// first's coefficients, and the second's. A resample holds the rows of the first group, then the second's.
#[derive(Debug, Clone, Copy)]
pub struct Decomposition<'a> {
    /// The two fits.
    pub groups: [Group<'a>; 2],
    /// The quantiles of the response.
    pub probs: &'a [f64],
    /// The method that takes the place of Powell's, as far as it reaches.
    pub estimator: Estimator<'a>,
}

impl Decomposition<'_> {
    fn validate(&self) -> Result<()> {
        let first = &self.groups[0].estimates;
        let (columns, size) = (first.data.columns(), first.data.columns() * first.taus.len());
        self.groups.iter().try_for_each(|Group { estimates, offset }| {
            estimates.data.validate()?;
            let fits = estimates.data.columns() == columns && estimates.coefficients.len() == size;
            require(fits && [1, estimates.data.rows()].contains(&offset.len()), || {
                "The two groups do not match.".into()
            })
        })
    }

    fn quantiles(
        &self,
        coefficients: [&[f64]; 2],
        weights: &[Vec<f64>; 2],
        context: Context<'_>,
    ) -> Result<Vec<f64>> {
        // Data and their mirror image have opposite orientations, so their quantiles mirror each other.
        let side = self.groups[0].estimates.data.orientation();
        let pool = |(rows, fit): (usize, usize), context| {
            Pool { group: &self.groups[rows], coefficients: coefficients[fit], weights: &weights[rows] }
                .quantiles(self.probs, side, context)
        };
        Ok(context.map([(0, 0), (1, 0), (1, 1)].into_iter(), pool)?.concat())
    }

    /// The quantiles, and then the share of each group that its model puts inside the limits.
    pub fn estimate(&self, context: Context<'_>) -> Result<(Vec<f64>, Vec<f64>)> {
        self.validate()?;
        let groups = &self.groups;
        let weights =
            groups.map(|group| weights(&group.estimates.data, &vec![1.0; group.estimates.data.rows()]));
        let own = |g: usize, context| match self.estimator {
            Estimator::Powell => Ok(groups[g].estimates.coefficients.to_vec()),
            estimator => {
                let sweep = Sweep::new(&groups[g].estimates, context)?;
                sweep.coefficients(&sweep.problem.rows, estimator, context)
            }
        };
        let fits = context.map(0..2, own)?;
        let coefficients = [&fits[0][..], &fits[1][..]];
        let inside = |g: usize, context| {
            Pool { group: &groups[g], coefficients: coefficients[g], weights: &weights[g] }.inside(context)
        };
        Ok((self.quantiles(coefficients, &weights, context)?, context.map(0..2, inside)?))
    }
}

struct GroupRefits<'a> {
    decomposition: &'a Decomposition<'a>,
    sweeps: [Sweep<'a>; 2],
}

impl Statistic for Decomposition<'_> {
    fn prepare<'a>(&'a self, _: &'a Plan<'a>, context: Context<'_>) -> Result<Box<dyn Refit + 'a>> {
        self.validate()?;
        let sweep = |g: usize| Sweep::new(&self.groups[g].estimates, context);
        Ok(Box::new(GroupRefits { decomposition: self, sweeps: [sweep(0)?, sweep(1)?] }))
    }
}

impl Refit for GroupRefits<'_> {
    fn rows(&self) -> usize {
        self.decomposition.groups.iter().map(|group| group.estimates.data.rows()).sum()
    }

    fn size(&self) -> usize {
        3 * self.decomposition.probs.len()
    }

    fn refit(&self, resample: &Resample, _: &mut Generator, context: Context<'_>) -> Result<Vec<f64>> {
        let data = self.decomposition.groups.map(|group| group.estimates.data);
        let factors: [&[f64]; 2] = resample.factors()?.split_at(data[0].rows()).into();
        let refit = |g: usize| {
            let sweep = &self.sweeps[g];
            sweep.coefficients(
                &sweep.problem.reweighted(&data[g], factors[g]),
                self.decomposition.estimator,
                context,
            )
        };
        let weights = [0, 1].map(|g| weights(&data[g], factors[g]));
        self.decomposition.quantiles([&refit(0)?, &refit(1)?], &weights, context)
    }
}

#[cfg(test)]
mod tests;
