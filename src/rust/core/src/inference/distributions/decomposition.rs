//! Unconditional quantiles of two groups and of their counterfactual (Melly 2005; Chernozhukov, Fernandez-Val
//! and Melly 2013).

use super::pool::{Group, Pool};
use super::sweep::{Estimator, Sweep};
use crate::context::Context;
use crate::error::{Result, require};
use crate::inference::{Estimates, Plan, Refit, Resample, Statistic};
use crate::linalg::moved;
use crate::problem::{Data, Rows};
use crate::random::Generator;
use std::f64::consts::FRAC_PI_2;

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
    /// Per group one, or as a shortcut more: a replicate then refits only one in so many quantiles, moves those between
    /// in proportion, and thins the pools of its rows likewise.
    pub strides: [usize; 2],
}

impl Decomposition<'_> {
    fn validate(&self) -> Result<()> {
        let first = &self.groups[0].estimates;
        let (columns, size) = (first.data.columns(), first.data.columns() * first.taus.len());
        let is_sound = self.strides.iter().all(|stride| (1..=first.taus.len()).contains(stride));
        require(is_sound, || "A stride is too long.".into())?;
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
        strides: [usize; 2],
        context: Context<'_>,
    ) -> Result<Vec<f64>> {
        // Data and their mirror image have opposite orientations, so their quantiles mirror each other.
        let side = self.groups[0].estimates.data.orientation();
        let pool = |(rows, fit): (usize, usize), context| {
            Pool {
                group: &self.groups[rows],
                coefficients: coefficients[fit],
                weights: &weights[rows],
                stride: strides[rows],
            }
            .quantiles(self.probs, side, context)
        };
        Ok(context.map([(0, 0), (1, 0), (1, 1)].into_iter(), pool)?.concat())
    }

    /// The coefficients of each group at all quantiles.
    fn fits(&self, context: Context<'_>) -> Result<Vec<Vec<f64>>> {
        context.map(self.groups.iter(), |Group { estimates, .. }, context| match self.estimator {
            Estimator::Powell => Ok(estimates.coefficients.to_vec()),
            estimator => {
                let sweep = Sweep::new(estimates, context)?;
                sweep.coefficients(&sweep.problem.rows, estimator, context)
            }
        })
    }

    fn own_weights(&self) -> [Vec<f64>; 2] {
        self.groups.map(|group| weights(&group.estimates.data, &vec![1.0; group.estimates.data.rows()]))
    }

    /// The quantiles, and then the share of each group that its model puts inside the limits.
    pub fn estimate(&self, context: Context<'_>) -> Result<(Vec<f64>, Vec<f64>)> {
        self.validate()?;
        let (groups, weights, fits) = (&self.groups, self.own_weights(), self.fits(context)?);
        let coefficients = [&fits[0][..], &fits[1][..]];
        let inside = |g: usize, context| {
            Pool { group: &groups[g], coefficients: coefficients[g], weights: &weights[g], stride: 1 }
                .inside(context)
        };
        Ok((self.quantiles(coefficients, &weights, [1, 1], context)?, context.map(0..2, inside)?))
    }
}

/// The refits of one group.
struct GroupRefit<'a> {
    estimator: Estimator<'a>,
    /// The positions of the quantiles that are refitted.
    knots: Vec<usize>,
    sweep: Sweep,
    /// For a shortcut: the coefficients without resampling, at the knots and at all quantiles.
    base: Option<(Vec<f64>, Vec<f64>)>,
}

impl<'a> GroupRefit<'a> {
    /// `whole` has the coefficients at all quantiles, for a shortcut.
    fn new(
        estimates: &Estimates<'_>,
        (estimator, stride): (Estimator<'a>, usize),
        whole: Option<Vec<f64>>,
        context: Context<'_>,
    ) -> Result<Self> {
        let (k, knots) = (estimates.data.columns(), knots(estimates.taus.len(), stride));
        let taus: Vec<f64> = knots.iter().map(|&knot| estimates.taus[knot]).collect();
        let coefficients: Vec<f64> =
            knots.iter().flat_map(|&knot| &estimates.coefficients[knot * k..][..k]).copied().collect();
        let sweep =
            Sweep::new(&Estimates { taus: &taus, coefficients: &coefficients, ..*estimates }, context)?;
        let at_knots = |whole| Ok((sweep.coefficients(&sweep.problem.rows, estimator, context)?, whole));
        Ok(Self { base: whole.map(at_knots).transpose()?, estimator, knots, sweep })
    }

    fn coefficients(&self, rows: &Rows, context: Context<'_>) -> Result<Vec<f64>> {
        let found = self.sweep.coefficients(rows, self.estimator, context)?;
        let Some((at_knots, whole)) = &self.base else { return Ok(found) };
        Ok(moved(whole, 1.0, &interpolated(&self.knots, &moved(&found, -1.0, at_knots))))
    }
}

/// About one in `stride` of so many positions, with both ends. They lie closer there, where the error of a quantile
/// changes fastest.
fn knots(count: usize, stride: usize) -> Vec<usize> {
    if stride == 1 {
        return (0..count).collect();
    }
    let gaps = (count / stride).max(1);
    let share = |j: usize| (FRAC_PI_2 * j as f64 / gaps as f64).sin().powi(2);
    let mut knots: Vec<usize> =
        (0..=gaps).map(|j| ((count - 1) as f64 * share(j) + 0.01).round() as usize).collect();
    knots.dedup();
    knots
}

/// Vectors at every position up to the last of the `knots`, on straight lines between the `values` at those.
fn interpolated(knots: &[usize], values: &[f64]) -> Vec<f64> {
    let at_knots: Vec<&[f64]> = values.chunks(values.len() / knots.len()).collect();
    let mut all = at_knots[0].to_vec();
    for (ends, own) in knots.windows(2).zip(at_knots.windows(2)) {
        let (steps, rise) = (ends[1] - ends[0], moved(own[1], -1.0, own[0]));
        (1..=steps).for_each(|step| all.extend(moved(own[0], step as f64 / steps as f64, &rise)));
    }
    all
}

struct GroupRefits<'a> {
    decomposition: &'a Decomposition<'a>,
    groups: [GroupRefit<'a>; 2],
}

impl Statistic for Decomposition<'_> {
    fn prepare<'a>(&'a self, _: &'a Plan<'a>, context: Context<'_>) -> Result<Box<dyn Refit + 'a>> {
        self.validate()?;
        let mut fits = if self.strides != [1, 1] { self.fits(context)? } else { Vec::new() }.into_iter();
        let mut own = |g: usize| {
            GroupRefit::new(
                &self.groups[g].estimates,
                (self.estimator, self.strides[g]),
                fits.next(),
                context,
            )
        };
        Ok(Box::new(GroupRefits { decomposition: self, groups: [own(0)?, own(1)?] }))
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
            let group = &self.groups[g];
            group.coefficients(&group.sweep.problem.reweighted(&data[g], factors[g]), context)
        };
        let weights = [0, 1].map(|g| weights(&data[g], factors[g]));
        self.decomposition.quantiles([&refit(0)?, &refit(1)?], &weights, self.decomposition.strides, context)
    }

    fn centre(&self, context: Context<'_>) -> Result<Vec<f64>> {
        let [Some((_, first)), Some((_, second))] = [0, 1].map(|g| &self.groups[g].base) else {
            return Ok(Vec::new());
        };
        let decomposition = self.decomposition;
        decomposition.quantiles([first, second], &decomposition.own_weights(), decomposition.strides, context)
    }
}

#[cfg(test)]
mod tests;
