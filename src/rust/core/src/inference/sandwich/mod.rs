//! The sandwich covariance of the coefficients, within and across quantiles.

mod absorbed;
mod allowance;
mod bread;
mod clustered;
mod influence;
mod levels;
mod leverage;
mod meat;
mod robust;
mod scores;
mod serial;
mod tail;
mod window;

pub use tail::{TailCovariance, tail_covariance};
pub use window::{ClusterScores, Influence, Window, influence};

use super::{Density, Dependence, Estimates};
use crate::context::Context;
use crate::error::Result;
use bread::{Bread, sandwiched};
use scores::Scores;

/// What is known about the variability of one quantile.
#[derive(Debug, Clone, Default)]
pub struct Block {
    /// Whether there are too few informative rows for any standard error.
    pub too_thin: bool,
    /// The columns without a standard error. Their entries in every matrix mean nothing.
    pub undetermined: Vec<usize>,
    /// The directions of the coefficients that have none, one after another. The matrices hold for any
    /// combination that is constant along them.
    pub open: Vec<f64>,
    /// Per column, the number of equal rows that its density is worth (Kish). Infinite where all rows share one
    /// density.
    pub carriers: Vec<f64>,
    /// The bandwidth; NaN where there is none.
    pub bandwidth: f64,
    /// The inverse of the density-weighted cross-product of the design.
    pub bread: Vec<f64>,
    /// Each row's weight times its score, if asked for.
    pub scores: Vec<f64>,
    /// With the scores of a model with fixed effects: the columns of the design with those partialled out.
    pub design: Vec<f64>,
    /// For the robust density: one vector after another, whose outer products are the larger
    /// contributions of single rows or clusters to `bread`.
    pub influential: Vec<f64>,
    /// The row or cluster of each of those vectors.
    pub sources: Vec<usize>,
    /// For the jackknife: per column, the share of its variance that leaving out clusters cannot show.
    pub unseen: Vec<f64>,
}

/// The covariance of a fit.
#[derive(Debug, Clone)]
pub struct Covariance {
    /// The joint matrix, or the matrix of each quantile in turn.
    pub matrix: Vec<f64>,
    /// One per quantile.
    pub blocks: Vec<Block>,
    /// The lag, under serial dependence.
    pub lag: Option<usize>,
    /// For a survey: what each row adds to each coefficient in turn, in one or more parts whose variances add up.
    pub influence: Vec<Vec<f64>>,
}

/// The covariance of `estimates`: across all quantiles if `joint`, else within each.
pub fn covariance(
    estimates: &Estimates<'_>,
    density: Density,
    dependence: Dependence<'_>,
    joint: bool,
    with_scores: bool,
    context: Context<'_>,
) -> Result<Covariance> {
    let problem = estimates.problem(context)?;
    let (p, k) = (estimates.taus.len(), problem.rows.columns());
    let own_columns = if problem.factors.is_some() { 2 * k } else { k / 2 };
    let together = if joint { p } else { 1 };
    crate::memory::ensure(
        p * k * (3 * k + 4 * together * k) + p * problem.rows.len() * (4 + own_columns),
        context.threads(),
    )?;
    let (mut dependence, gathered) = (dependence, dependence.clusters_in(&problem)?);
    match &mut dependence {
        Dependence::Clustered(clusters) => (clusters.first, clusters.second) = (&gathered[0], &gathered[1]),
        Dependence::Surveyed { units, .. } => *units = &gathered[0],
        Dependence::Independent | Dependence::Serial(_) => {}
    }
    let parts = context.map(0..p, |position, context| {
        let mut quantile = estimates.quantile(&problem, position);
        let sorted = density.sorted_fit(estimates, position, context)?;
        let mut bread = Bread::new(&problem, &mut quantile, sorted.as_ref(), density, dependence, context)?;
        if with_scores {
            bread.block.scores =
                problem.expand(&crate::linalg::scaled(problem.weight_unit, &quantile.scores()));
            if problem.factors.is_some() {
                bread.block.design = absorbed::columns(&problem, &quantile);
            }
        }
        Ok((quantile, bread))
    })?;
    let (quantiles, breads): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    let dependence = dependence.resolved(&problem, &quantiles);
    let matrices = context.map(
        quantiles.chunks(together).zip(breads.chunks(together)),
        |(quantiles, breads), context| {
            let curvatures: Vec<_> = breads.iter().flat_map(|bread| &bread.curvature).collect();
            let meat =
                dependence.meat(&problem, &quantiles.iter().collect::<Vec<_>>(), &curvatures, context)?;
            sandwiched(meat, breads, context)
        },
    )?;
    let influence = influence::of_survey(&problem, &breads, dependence, context, |position, of_scores| {
        of_scores(&Scores::new(&[&quantiles[position]], &[quantiles[position].scores()]))
    })?;
    let blocks = breads.into_iter().map(|bread| bread.block).collect();
    let lag = if let Dependence::Serial(lag) = dependence { lag } else { None };
    Ok(Covariance { matrix: matrices.concat(), blocks, lag, influence })
}

#[cfg(test)]
mod tests;
