//! The random part of one bootstrap replicate, which all quantiles share.

use crate::error::{Result, require};
use crate::random::{Generator, stream};
use rand::RngExt;
use rand_distr::Exp1;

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
    /// Empty, or each row's cluster, numbered from zero without gaps.
    pub clusters: &'a [usize],
    /// The rows or clusters in a resample.
    pub size: usize,
    /// How far the two convex schemes move censored responses beyond their limit, in mean absolute
    /// residuals. The published methods have zero.
    pub beyond: f64,
    /// Replicate number `r` uses stream `r` of this seed, wherever it runs.
    pub seed: u64,
}

pub(super) enum Resample {
    /// A factor on each row's weight.
    Weights(Vec<f64>),
    /// A uniform number for each row.
    Uniforms(Vec<f64>),
    /// Rows, and a uniform number for each.
    Rows(Vec<usize>, Vec<f64>),
}

fn uniforms(generator: &mut Generator, len: usize) -> Vec<f64> {
    (0..len).map(|_| generator.random()).collect()
}

impl Plan<'_> {
    /// The rows or clusters to draw from.
    pub(super) fn units(&self, rows: usize) -> Result<usize> {
        let units = self.clusters.iter().max().map_or(rows, |last| last + 1);
        let block = if let Scheme::Blocks(length) = self.scheme { length } else { 1 };
        let fits =
            (self.clusters.is_empty() || self.clusters.len() == rows) && units <= rows.min(u32::MAX as usize);
        require(fits && (1..=units).contains(&self.size) && (1..=units).contains(&block), || {
            format!("Cannot draw {} of {units} units in blocks of {block}.", self.size)
        })?;
        Ok(units)
    }

    pub(super) fn draw(&self, units: usize, replicate: usize) -> Resample {
        let generator = &mut stream(self.seed, replicate as u64);
        let mut unit = |count: usize| generator.random_range(0..count as u32) as usize;
        let factors = match self.scheme {
            Scheme::Score => return Resample::Uniforms(uniforms(generator, units)),
            Scheme::Error => {
                let rows = (0..self.size).map(|_| unit(units)).collect();
                return Resample::Rows(rows, uniforms(generator, self.size));
            }
            Scheme::Exponential => (0..units).map(|_| generator.sample::<f64, _>(Exp1)).collect(),
            Scheme::Modified | Scheme::Pairs => {
                let mut counts = vec![0.0; units];
                (0..self.size).for_each(|_| counts[unit(units)] += 1.0);
                counts
            }
            Scheme::Blocks(length) => {
                let mut counts = vec![0.0; units];
                for block in crate::context::pieces(0..self.size, length) {
                    counts[unit(units - length + 1)..][..block.len()]
                        .iter_mut()
                        .for_each(|count| *count += 1.0);
                }
                counts
            }
        };
        if self.clusters.is_empty() {
            Resample::Weights(factors)
        } else {
            Resample::Weights(self.clusters.iter().map(|&cluster| factors[cluster]).collect())
        }
    }
}
