//! The random part of one bootstrap replicate, which all quantiles share.

use crate::error::{Error, Result, require};
use crate::inference::dependence::{Clusters, count};
use crate::problem::{total_rows, validate_copies};
use crate::random::Generator;
use rand::RngExt;
use rand_distr::{Binomial, Exp1, Gamma};

/// A bootstrap method.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    /// Resample rows, hold the informative ones fixed and solve the convex problem (Bilias, Chen
    /// and Ying 2000).
    Modified,
    /// Resample rows and refit the censored model.
    Pairs,
    /// Refit it with standard exponential weights.
    Exponential,
    /// Perturb the score of the informative rows (Parzen, Wei and Ying 1994).
    Score,
    /// Resample rows and residuals apart, censor their sum and refit.
    Error,
    /// Resample moving blocks of this many consecutive rows and refit.
    Blocks(usize),
}

/// What to draw.
#[derive(Debug, Clone, Copy)]
pub struct Plan<'a> {
    /// The method.
    pub scheme: Scheme,
    /// The clusters to draw in place of rows. Two dimensions are drawn apart, and their weights
    /// multiplied (Owen 2007).
    pub clusters: Option<Clusters<'a>>,
    /// The rows or clusters in a resample.
    pub size: usize,
    /// How far the two convex schemes move censored responses beyond their limit, in mean absolute
    /// residuals. The published methods have zero.
    pub beyond: f64,
    /// Replicate number `r` uses stream `r` of this seed, wherever it runs.
    pub seed: u64,
    /// Empty, or replicates that the caller has made, in place of drawn ones: for each in turn, a factor on the weight
    /// of every cluster.
    pub given: &'a [f64],
    /// As in `Data::copies`. Without clusters, each copy is drawn on its own.
    pub copies: &'a [f64],
}

/// What one replicate has drawn.
#[derive(Debug, Clone, PartialEq)]
pub enum Resample {
    /// A factor on each row's weight.
    Weights(Vec<f64>),
    /// A uniform number for each row.
    Uniforms(Vec<f64>),
    /// Rows, and a uniform number for each.
    Rows(Vec<usize>, Vec<f64>),
}

impl Resample {
    /// The factors on the weights, for a statistic that can only be refitted under those.
    pub(crate) fn factors(&self) -> Result<&[f64]> {
        match self {
            Self::Weights(factors) => Ok(factors),
            _ => Err(Error::Invalid("This model needs a bootstrap that reweights its rows.".into())),
        }
    }
}

fn uniforms(generator: &mut Generator, len: usize) -> Vec<f64> {
    (0..len).map(|_| generator.random()).collect()
}

fn index(generator: &mut Generator, count: usize) -> usize {
    generator.random_range(0..count as u32) as usize
}

impl Plan<'_> {
    /// The rows or clusters to draw from.
    pub(super) fn units(&self, rows: usize) -> Result<usize> {
        self.clusters.map_or(Ok(()), |clusters| clusters.validate(rows))?;
        if self.draws_copies() {
            validate_copies(self.copies, rows)?;
            let reweights = matches!(self.scheme, Scheme::Modified | Scheme::Pairs | Scheme::Exponential);
            let fits = (1..=total_rows(self.copies, rows)).contains(&self.size);
            return require(reweights && fits, || "Rows with counts cannot be drawn so.".into())
                .map(|()| rows);
        }
        let units = self.clusters.map_or(rows, |clusters| count(clusters.first));
        let block = if let Scheme::Blocks(length) = self.scheme { length } else { 1 };
        let fits = units <= u32::MAX as usize;
        require(fits && (1..=units).contains(&self.size) && (1..=units).contains(&block), || {
            format!("Cannot draw {} of {units} units in blocks of {block}.", self.size)
        })?;
        Ok(units)
    }

    fn draws_copies(&self) -> bool {
        self.clusters.is_none() && !self.copies.is_empty()
    }

    /// The mean factor of each row's copies. Their exponential weights sum to a gamma variate, and their draws with
    /// replacement to a binomial one, given those of the rows before.
    fn factors_of_copies(&self, generator: &mut Generator) -> Vec<f64> {
        let (mut undrawn, mut later) = (self.size as u64, self.copies.iter().sum::<f64>());
        let total = |&copies: &f64| {
            if self.scheme == Scheme::Exponential {
                return generator.sample(Gamma::new(copies, copies.recip()).expect("the copies are checked"));
            }
            let drawn =
                generator.sample(Binomial::new(undrawn, (copies / later).min(1.0)).expect("this is a share"));
            (undrawn, later) = (undrawn - drawn, (later - copies).max(1.0));
            drawn as f64 / copies
        };
        self.copies.iter().map(total).collect()
    }

    /// The weights of `units`, of which `size` are drawn.
    fn factors(&self, generator: &mut Generator, units: usize, size: usize) -> Vec<f64> {
        let length = match self.scheme {
            Scheme::Exponential => return (0..units).map(|_| generator.sample::<f64, _>(Exp1)).collect(),
            Scheme::Blocks(length) => length,
            _ => 1,
        };
        let mut counts = vec![0.0; units];
        for block in crate::context::pieces(0..size, length) {
            counts[index(generator, units - length + 1)..][..block.len()]
                .iter_mut()
                .for_each(|count| *count += 1.0);
        }
        counts
    }

    /// Replicate `number`, which `generator` draws unless it is given.
    pub(super) fn replicate(
        &self,
        number: usize,
        generator: &mut Generator,
        units: usize,
    ) -> Result<Resample> {
        let Some(clusters) = self.clusters.filter(|_| !self.given.is_empty()) else {
            return Ok(self.draw(generator, units));
        };
        let is_sound = |own: &&[f64]| own.iter().all(|factor| factor.is_finite() && *factor >= 0.0);
        let factors = self.given.chunks_exact(units).nth(number).filter(is_sound);
        let factors =
            factors.ok_or_else(|| Error::Invalid(format!("Replicate {} is not sound.", number + 1)))?;
        Ok(Resample::Weights(clusters.first.iter().map(|&cluster| factors[cluster]).collect()))
    }

    pub(super) fn draw(&self, generator: &mut Generator, units: usize) -> Resample {
        match self.scheme {
            _ if self.draws_copies() => Resample::Weights(self.factors_of_copies(generator)),
            Scheme::Score => Resample::Uniforms(uniforms(generator, units)),
            Scheme::Error => {
                let rows = (0..self.size).map(|_| index(generator, units)).collect();
                Resample::Rows(rows, uniforms(generator, self.size))
            }
            _ => Resample::Weights(self.weights(generator, units)),
        }
    }

    /// A factor on each row's weight.
    fn weights(&self, generator: &mut Generator, units: usize) -> Vec<f64> {
        let factors = self.factors(generator, units, self.size);
        let Some(Clusters { first, second }) = self.clusters else { return factors };
        let others = self.factors(generator, count(second), count(second));
        let mut weights: Vec<f64> = first.iter().map(|&cluster| factors[cluster]).collect();
        weights.iter_mut().zip(second).for_each(|(weight, &cluster)| *weight *= others[cluster]);
        weights
    }
}

#[cfg(test)]
mod tests;
