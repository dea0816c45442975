//! The variance of the scores when rows depend on each other within clusters, in one dimension or two.

use super::leverage::Curvature;
use super::scores::{Scores, Squares};
use crate::context::Context;
use crate::error::Result;
use crate::inference::dependence::count;
use crate::inference::{Clusters, Quantile};
use crate::linalg::Spectrum;
use faer::Mat;

/// The mean of the variances of two dimensions, as a share of their sum.
const MEAN: f64 = 0.5;

/// The sum of the outer products of the clusters' scores: those of the jackknife where `curvatures`
/// has one entry per quantile, and the plain ones times `G / (G - 1)` where it is empty.
fn one_way(
    scores: &Scores<'_>,
    curvatures: &[&Curvature],
    clusters: &[usize],
    context: Context<'_>,
) -> Result<Mat<f64>> {
    let leverages =
        context.map(curvatures.iter(), |curvature, context| curvature.leverages(|i| clusters[i], context))?;
    let mut order: Vec<usize> = (0..clusters.len()).collect();
    order.sort_by_key(|&i| clusters[i]);
    let mut squares = Squares::new(scores.size());
    for members in order.chunk_by(|&a, &b| clusters[a] == clusters[b]) {
        context.check()?;
        let mut total = scores.total(members);
        for (score, leverages) in total.chunks_mut(scores.columns).zip(&leverages) {
            leverages.magnify(clusters[members[0]], score);
        }
        squares.add(&total);
    }
    let count = count(clusters) as f64;
    Ok(squares.finish(if curvatures.is_empty() { count / (count - 1.0) } else { 1.0 }))
}

impl Clusters<'_> {
    /// The variance of the summed scores of Powell's estimator.
    pub(super) fn meat(
        self,
        quantiles: &[&Quantile],
        curvatures: &[&Curvature],
        context: Context<'_>,
    ) -> Result<Mat<f64>> {
        let factors: Vec<Vec<f64>> = quantiles.iter().map(|quantile| quantile.scores()).collect();
        self.variance(&Scores::new(quantiles, &factors), curvatures, context)
    }

    /// For two dimensions, the sum of their variances less that of their cells (Cameron, Gelbach and
    /// Miller 2011). That difference can be negative. It is raised to zero, and for the jackknife to the
    /// mean of the two dimensions, which bounds it wherever rows of a cluster are positively correlated.
    pub(super) fn variance(
        self,
        scores: &Scores<'_>,
        curvatures: &[&Curvature],
        context: Context<'_>,
    ) -> Result<Mat<f64>> {
        self.validate(scores.rows())?;
        let by = |clusters: &[usize]| one_way(scores, curvatures, clusters, context);
        if self.second.is_empty() {
            return by(self.first);
        }
        let sum = by(self.first)? + by(self.second)?;
        let meat = &sum - by(&self.cells())?;
        let floor = if curvatures.is_empty() { 0.0 } else { MEAN };
        raised_by_block(&meat, &sum, floor, scores.columns)
    }
}

/// `meat`, raised to at least `floor` times `sum` in every direction.
fn raised(meat: &Mat<f64>, sum: &Mat<f64>, floor: f64) -> Result<Mat<f64>> {
    Ok(sum * Spectrum::of(sum)?.rescaled_inverse(meat, |size| size.max(floor))? * sum)
}

/// The same for the joint matrix of several quantiles with `k` scores each. A quantile's own block must not depend
/// on which others were fitted, so it is raised alone. If the whole is then not positive definite, the correlations
/// between quantiles come from the joint matrix raised to the mean of the two dimensions.
fn raised_by_block(meat: &Mat<f64>, sum: &Mat<f64>, floor: f64, k: usize) -> Result<Mat<f64>> {
    let own = |matrix: &Mat<f64>, first: usize| matrix.submatrix(first, first, k, k).to_owned();
    let mut separate = meat.clone();
    for first in (0..meat.nrows()).step_by(k) {
        let block = raised(&own(meat, first), &own(sum, first), floor)?;
        separate.submatrix_mut(first, first, k, k).copy_from(block);
    }
    if k == meat.nrows() || Spectrum::of(&separate)?.null.ncols() == 0 {
        return Ok(separate);
    }
    let mut joint = raised(meat, sum, MEAN)?;
    for first in (0..meat.nrows()).step_by(k) {
        let (wanted, found) = (own(&separate, first), own(&joint, first));
        let stretch =
            &found * Spectrum::of(&found)?.rescaled_inverse(&wanted, |size| size.max(0.0).sqrt())?;
        let rows = &stretch * joint.subrows(first, k);
        joint.subrows_mut(first, k).copy_from(&rows);
        joint.subcols_mut(first, k).copy_from(rows.transpose());
        joint.submatrix_mut(first, first, k, k).copy_from(&wanted);
    }
    Ok(joint)
}

#[cfg(test)]
mod tests;
