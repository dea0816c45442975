//! The joint variance of the scores of several quantiles: the middle of the sandwich.

use super::leverage::Curvature;
use super::scores::from_blocks;
use super::serial::{self, automatic_lag};
use crate::context::Context;
use crate::error::Result;
use crate::inference::{Dependence, Quantile};
use crate::problem::{Problem, Rows};
use faer::Mat;
use std::sync::Arc;

/// Only the rows that are informative at both quantiles enter a cross block.
fn independent(quantiles: &[&Quantile], context: Context<'_>) -> Result<Mat<f64>> {
    let p = quantiles.len();
    let stretch = |quantile: &&Quantile| match &quantile.stretches[..] {
        [] => quantile.informative.clone(),
        stretches => quantile.informative.reweighted(stretches),
    };
    let stretched: Vec<Rows> = quantiles.iter().map(stretch).collect();
    let pairs: Vec<(usize, usize)> = (0..p).flat_map(|a| (0..=a).map(move |b| (a, b))).collect();
    let blocks = context.map(pairs.iter(), |&(a, b), context| {
        let (a, b) = (&stretched[a], &stretched[b]);
        let weights = a.products_by_copy(&a.weight, &b.weight);
        let product = if Arc::ptr_eq(&a.z, &b.z) {
            a.z.gram(&weights, context)?
        } else {
            a.z.cross(&b.z, &weights, context)?
        };
        Ok(product * (a.tau.min(b.tau) - a.tau * b.tau))
    })?;
    Ok(from_blocks(&blocks, p))
}

impl Dependence<'_> {
    /// The clusters, if any, of the working rows of `problem`.
    pub(super) fn clusters_in(self, problem: &Problem) -> Result<[Vec<usize>; 2]> {
        let Some(clusters) = self.clusters() else { return Ok(Default::default()) };
        clusters.validate(problem.rows.len())?;
        Ok([clusters.first, clusters.second]
            .map(|codes| if codes.is_empty() { Vec::new() } else { problem.gather(codes) }))
    }

    /// The same dependence with its lag fixed, at one value for all `quantiles`.
    pub(crate) fn resolved(self, problem: &Problem, quantiles: &[Quantile]) -> Self {
        let Self::Serial(lag) = self else { return self };
        let lag = lag.or_else(|| quantiles.iter().map(|quantile| automatic_lag(problem, quantile)).max());
        Self::Serial(lag.map(|lag| lag.min(quantiles[0].rows.len() - 1)))
    }

    /// With the `curvatures` of the quantiles, clusters are jackknifed.
    pub(crate) fn meat(
        self,
        problem: &Problem,
        quantiles: &[&Quantile],
        curvatures: &[&Curvature],
        context: Context<'_>,
    ) -> Result<Mat<f64>> {
        match (self, self.clusters()) {
            (_, Some(clusters)) => clusters.meat(quantiles, curvatures, context),
            (Self::Serial(lag), _) => serial::meat(problem, quantiles, lag.unwrap_or(0), context),
            _ => independent(quantiles, context),
        }
    }
}

#[cfg(test)]
mod tests;
