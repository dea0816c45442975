//! The sandwich covariance of the coefficients, within and across quantiles.

mod absorbed;
mod clustered;
mod levels;
mod leverage;
mod meat;
mod robust;
mod scores;
mod serial;
mod window;

pub use window::{ClusterScores, Influence, Window, influence};

use super::density::SortedFit;
use super::{Density, Dependence, Estimates, Quantile};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{Spectrum, entries};
use crate::problem::Problem;
use faer::Mat;
use leverage::Curvature;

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
}

/// The bread of one quantile.
struct Bread {
    block: Block,
    /// The map from its summed scores to its coefficients.
    influence: Mat<f64>,
    /// Where clusters are to be jackknifed.
    curvature: Option<Curvature>,
}

impl Bread {
    fn new(
        problem: &Problem,
        quantile: &mut Quantile,
        sorted: Option<&SortedFit>,
        density: Density,
        dependence: Dependence<'_>,
        context: Context<'_>,
    ) -> Result<Self> {
        let too_thin = quantile.is_too_thin();
        let (map, unit) = (&problem.coordinates.to_coefficients, problem.coordinates.response_unit);
        let found =
            if too_thin { None } else { density.weights(quantile, sorted, unit, dependence, context)? };
        let (mut weights, bandwidth) = found.unwrap_or((Vec::new(), f64::NAN));
        if let Some(factors) = problem.factors.as_ref().filter(|_| !weights.is_empty()) {
            absorbed::partial_out(quantile, factors, density, &mut weights, dependence, context)?;
        }
        let z = &quantile.rows.z;
        let slope = z.gram_of_few(&weights, context)?;
        let spectrum = Spectrum::of(&slope)?;
        let mut influence = map * spectrum.pseudo_inverse();
        let mut block = Block {
            too_thin,
            undetermined: problem.undetermined(&spectrum.null),
            open: entries(&(map * &spectrum.null)),
            carriers: vec![f64::INFINITY; z.columns()],
            bandwidth,
            bread: entries(&(&influence * map.transpose() / (unit * problem.weight_unit))),
            ..Block::default()
        };
        if !matches!(density, Density::General(..) | Density::Quotient(_) | Density::Robust { .. }) {
            return Ok(Self { block, influence, curvature: None });
        }
        let curvature = Curvature::new(z, &weights, &slope, spectrum.root.clone());
        block.carriers = curvature.carriers(map);
        let Density::Robust { kernel, approximate, .. } = density else {
            return Ok(Self { block, influence, curvature: None });
        };
        block.add_leverages(&curvature, &(map / (unit * problem.weight_unit).sqrt()), dependence, context)?;
        if approximate && !weights.is_empty() {
            influence =
                map * robust::inverse_hessian(quantile, &spectrum, kernel, bandwidth / unit, context)?;
            if dependence == Dependence::Independent {
                influence = &influence * robust::stretch(quantile, context)?;
            }
        }
        Ok(Self { block, influence, curvature: approximate.then_some(curvature) })
    }
}

impl Block {
    fn add_leverages(
        &mut self,
        curvature: &Curvature,
        map: &Mat<f64>,
        dependence: Dependence<'_>,
        context: Context<'_>,
    ) -> Result<()> {
        let (influential, sources) = if let Dependence::Clustered(clusters) = dependence {
            let first = curvature.leverages(|i| clusters.first[i], context)?;
            self.unseen = first.unseen(map);
            if !clusters.second.is_empty() {
                let second = curvature.leverages(|i| clusters.second[i], context)?.unseen(map);
                self.unseen.iter_mut().zip(second).for_each(|(share, other)| *share = share.max(other));
            }
            first.influential(map)
        } else {
            curvature.leverages(|i| i, context)?.influential(map)
        };
        (self.influential, self.sources) = (entries(&influential), sources);
        Ok(())
    }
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
    if let Dependence::Clustered(clusters) = &mut dependence {
        (clusters.first, clusters.second) = (&gathered[0], &gathered[1]);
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
            let mut matrix =
                dependence.meat(&problem, &quantiles.iter().collect::<Vec<_>>(), &curvatures, context)?;
            for a in 0..together {
                context.check()?;
                for b in 0..=a {
                    let block = &breads[a].influence
                        * matrix.submatrix(a * k, b * k, k, k)
                        * breads[b].influence.transpose();
                    matrix.submatrix_mut(a * k, b * k, k, k).copy_from(&block);
                }
            }
            Ok(entries(&crate::linalg::symmetric_sum(&[matrix], together * k)))
        },
    )?;
    let blocks = breads.into_iter().map(|bread| bread.block).collect();
    let lag = if let Dependence::Serial(lag) = dependence { lag } else { None };
    Ok(Covariance { matrix: matrices.concat(), blocks, lag })
}

#[cfg(test)]
mod tests;
