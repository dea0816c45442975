//! The outside of the sandwich: the map from one quantile's summed scores to its coefficients.

use super::leverage::Curvature;
use super::{Block, absorbed, robust};
use crate::context::Context;
use crate::error::Result;
use crate::inference::density::SortedFit;
use crate::inference::{Density, Dependence, Quantile};
use crate::linalg::{Design, Spectrum, entries, symmetric_sum};
use crate::problem::Problem;
use faer::Mat;

/// The bread of one quantile.
pub(super) struct Bread {
    pub block: Block,
    /// The map from its summed scores to its coefficients.
    pub influence: Mat<f64>,
    /// Where clusters are to be jackknifed.
    pub curvature: Option<Curvature>,
    /// The cross-product of the design, weighted by the densities.
    slope: Mat<f64>,
    spectrum: Spectrum,
}

impl Bread {
    /// The inverse of the cross-product of `z` under the `densities`, which hold the weights.
    pub fn of_densities(
        problem: &Problem,
        z: &Design,
        densities: &[f64],
        context: Context<'_>,
    ) -> Result<Self> {
        let (map, unit) = (&problem.coordinates.to_coefficients, problem.coordinates.response_unit);
        let slope = z.gram_of_few(densities, context)?;
        let spectrum = Spectrum::of(&slope)?;
        let influence = map * spectrum.pseudo_inverse();
        let block = Block {
            undetermined: problem.undetermined(&spectrum.null),
            open: entries(&(map * &spectrum.null)),
            carriers: vec![f64::INFINITY; z.columns()],
            bread: entries(&(&influence * map.transpose() / (unit * problem.weight_unit))),
            ..Block::default()
        };
        Ok(Self { block, influence, curvature: None, slope, spectrum })
    }

    /// Notes how many rows each coefficient's density is worth, for the same `z` and `densities`.
    pub fn count_carriers(&mut self, problem: &Problem, z: &Design, densities: &[f64]) -> Curvature {
        let curvature =
            Curvature::new(z, densities, &problem.rows.copies, &self.slope, self.spectrum.root.clone());
        self.block.carriers = curvature.carriers(&problem.coordinates.to_coefficients);
        curvature
    }

    /// Notes the rows or clusters that supply much of the `curvature`.
    pub fn add_leverages(
        &mut self,
        problem: &Problem,
        curvature: &Curvature,
        dependence: Dependence<'_>,
        context: Context<'_>,
    ) -> Result<()> {
        let (coordinates, block) = (&problem.coordinates, &mut self.block);
        let map = &(&coordinates.to_coefficients / (coordinates.response_unit * problem.weight_unit).sqrt());
        let (influential, sources) = if let Some(clusters) = dependence.clusters() {
            let first = curvature.leverages(|i| clusters.first[i], context)?;
            block.unseen = first.unseen(map);
            if !clusters.second.is_empty() {
                let second = curvature.leverages(|i| clusters.second[i], context)?.unseen(map);
                block.unseen.iter_mut().zip(second).for_each(|(share, other)| *share = share.max(other));
            }
            first.influential(map)
        } else {
            curvature.row_leverages(context)?.influential(map)
        };
        (block.influential, block.sources) = (entries(&influential), sources);
        Ok(())
    }

    /// That of Powell's estimator.
    pub fn new(
        problem: &Problem,
        quantile: &mut Quantile,
        sorted: Option<&SortedFit>,
        density: Density,
        dependence: Dependence<'_>,
        context: Context<'_>,
    ) -> Result<Self> {
        let too_thin = quantile.is_too_thin();
        density.narrow(quantile, problem.factors.as_deref(), context)?;
        let (map, unit) = (&problem.coordinates.to_coefficients, problem.coordinates.response_unit);
        let found =
            if too_thin { None } else { density.weights(quantile, sorted, unit, dependence, context)? };
        let (mut weights, bandwidth) = found.unwrap_or((Vec::new(), f64::NAN));
        if let Some(factors) = problem.factors.as_ref().filter(|_| !weights.is_empty()) {
            absorbed::partial_out(quantile, factors, density, &mut weights, dependence, context)?;
        }
        let mut bread = Self::of_densities(problem, &quantile.rows.z, &weights, context)?;
        (bread.block.too_thin, bread.block.bandwidth) = (too_thin, bandwidth);
        if !matches!(density, Density::General(..) | Density::Quotient(_) | Density::Robust { .. }) {
            return Ok(bread);
        }
        let curvature = bread.count_carriers(problem, &quantile.rows.z, &weights);
        let Density::Robust { kernel, approximate, .. } = density else { return Ok(bread) };
        bread.add_leverages(problem, &curvature, dependence, context)?;
        if approximate && !weights.is_empty() {
            bread.influence =
                map * robust::inverse_hessian(quantile, &bread.spectrum, kernel, bandwidth / unit, context)?;
            if dependence == Dependence::Independent {
                bread.influence = &bread.influence * robust::stretch(quantile, context)?;
            }
        }
        Ok(Self { curvature: approximate.then_some(curvature), ..bread })
    }
}

/// The entries of the covariance of the coefficients, from the joint variance `meat` of the scores of these quantiles.
pub(super) fn sandwiched(mut meat: Mat<f64>, breads: &[Bread], context: Context<'_>) -> Result<Vec<f64>> {
    let k = breads[0].influence.ncols();
    for a in 0..breads.len() {
        context.check()?;
        for b in 0..=a {
            let block =
                &breads[a].influence * meat.submatrix(a * k, b * k, k, k) * breads[b].influence.transpose();
            meat.submatrix_mut(a * k, b * k, k, k).copy_from(&block);
        }
    }
    Ok(entries(&symmetric_sum(&[meat], breads.len() * k)))
}
