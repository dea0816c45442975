//! The sandwich covariance of the coefficients, within and across quantiles.

use super::{Density, Dependence, Estimates, Quantile};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{Spectrum, dot, entries};
use crate::problem::{Problem, Rows};
use faer::Mat;

/// What is known about the variability of one quantile.
#[derive(Debug, Clone)]
pub struct Block {
    /// Whether there are too few informative rows for any standard error.
    pub too_thin: bool,
    /// The columns without a standard error. Their entries in every matrix mean nothing.
    pub undetermined: Vec<usize>,
    /// Per column, the number of equal rows that its density is worth (Kish). Infinite where all rows share one density.
    pub carriers: Vec<f64>,
    /// The bandwidth; NaN where there is none.
    pub bandwidth: f64,
    /// The inverse of the density-weighted cross-product of the design.
    pub bread: Vec<f64>,
    /// Each row's weight times its score, if asked for.
    pub scores: Vec<f64>,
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

/// The Kish count of the rows' shares in each coefficient's bread, given their densities as weights.
fn carriers(rows: &Rows, influence: &Mat<f64>, context: Context<'_>) -> Result<Vec<f64>> {
    let near = rows.gather(&rows.active().collect::<Vec<_>>())?;
    context.at_most(1 + near.len() / 10_000).map(0..influence.nrows(), |j, _| {
        let unit: Vec<f64> =
            influence.row(j).iter().map(|value| value / influence.row(j).norm_l2()).collect();
        let mut shares = near.z.product(&unit);
        shares.iter_mut().zip(near.weight.iter()).for_each(|(share, weight)| *share = share.powi(2) * weight);
        Ok(shares.iter().sum::<f64>().powi(2) / dot(&shares, &shares))
    })
}

/// The block of `quantile`, and the map from its summed scores to its coefficients.
fn bread(
    problem: &Problem,
    quantile: &Quantile,
    density: Density,
    context: Context<'_>,
) -> Result<(Block, Mat<f64>)> {
    let (coordinates, k, too_thin) = (&problem.coordinates, quantile.rows.columns(), quantile.is_too_thin());
    let weights =
        if too_thin { None } else { density.weights(quantile, coordinates.response_unit, context)? };
    let (slope, bandwidth) = match &weights {
        Some((weights, bandwidth)) => (quantile.rows.z.gram(weights, context)?, *bandwidth),
        None => (Mat::zeros(k, k), f64::NAN),
    };
    let spectrum = Spectrum::of(&slope)?;
    let influence = &coordinates.to_coefficients * spectrum.pseudo_inverse();
    let bread = &influence * coordinates.to_coefficients.transpose()
        / (coordinates.response_unit * problem.weight_unit);
    let undetermined = problem.undetermined(&spectrum.null);
    let carriers = match (weights, density) {
        (Some((weights, _)), Density::General(..) | Density::Quotient(_)) => {
            carriers(&quantile.rows.with_weights(weights), &influence, context)?
        }
        _ => vec![f64::INFINITY; k],
    };
    Ok((
        Block { too_thin, undetermined, carriers, bandwidth, bread: entries(&bread), scores: Vec::new() },
        influence,
    ))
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
    let together = if joint { p } else { 1 };
    crate::memory::ensure(p * k * (3 * k + 4 * together * k + problem.rows.len() * 4), context.threads())?;
    let parts = context.map(0..p, |position, context| {
        let quantile = estimates.quantile(&problem, position);
        let (mut block, influence) = bread(&problem, &quantile, density, context)?;
        if with_scores {
            block.scores = crate::linalg::scaled(problem.weight_unit, &quantile.scores(&quantile.theta));
        }
        Ok((quantile, (block, influence)))
    })?;
    let (quantiles, (blocks, influences)): (Vec<_>, (Vec<_>, Vec<_>)) = parts.into_iter().unzip();
    let dependence = dependence.resolved(&quantiles);
    let matrices = context.map(
        quantiles.chunks(together).zip(influences.chunks(together)),
        |(quantiles, influences), context| {
            let mut matrix = dependence.meat(&quantiles.iter().collect::<Vec<_>>(), context)?;
            for a in 0..together {
                context.check()?;
                for b in 0..=a {
                    let block =
                        &influences[a] * matrix.submatrix(a * k, b * k, k, k) * influences[b].transpose();
                    matrix.submatrix_mut(a * k, b * k, k, k).copy_from(&block);
                }
            }
            Ok(entries(&crate::linalg::symmetric_sum(&[matrix], together * k)))
        },
    )?;
    let lag = if let Dependence::Serial(lag) = dependence { lag } else { None };
    Ok(Covariance { matrix: matrices.concat(), blocks, lag })
}
