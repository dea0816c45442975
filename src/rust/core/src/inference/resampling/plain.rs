//! Refits of a model without fixed effects, each a descent from the estimate on changed weights or responses.

use super::{Plan, Refit, Resample, Scheme};
use crate::context::Context;
use crate::error::Result;
use crate::inference::density::ResidualLaw;
use crate::inference::{Estimates, Quantile};
use crate::linalg::{moved, scaled};
use crate::problem::{Problem, Rows, improves};
use crate::random::{Generator, stream};
use crate::simplex::{Ending, Vertex, band_size, descend};
use crate::solvers::shared::precision::Precision;
use std::sync::Arc;

/// With fewer informative rows per coefficient than this, the nearest minimum of a resample clings
/// to the estimate and understates its variance. A refit then also tries `SHAKES` shakes.
const CLINGING: usize = 100;
const SHAKES: u64 = 4;

/// What the replicates of one quantile start from.
struct Base {
    rows: Rows,
    /// The solution without resampling.
    vertex: Vertex,
    /// Whether the informative rows are found anew in each replicate.
    censored: bool,
    /// The number of directions that the fit itself leaves undetermined.
    open: usize,
    /// The steps by which a refit looks for a lower minimum.
    shakes: Vec<Vec<f64>>,
    /// For the error bootstrap: the fitted values and the law of the residuals.
    errors: Option<(Vec<f64>, ResidualLaw)>,
}

/// The responses, with the censored ones `distance` mean absolute residuals beyond their limit.
/// Left on it, they form a kink that rows fitted just inside meet in every replicate. That adds
/// curvature of the same order as the density's, and shrinks the draws at any sample size.
fn moved_beyond(quantile: &Quantile, distance: f64) -> Vec<f64> {
    let rows = &quantile.informative;
    let misses: f64 = rows.active().map(|i| rows.weight[i] * (rows.y[i] - quantile.fitted[i]).abs()).sum();
    let step = distance * misses / rows.weight.iter().sum::<f64>();
    let side = |i: usize| f64::from(rows.y[i] == rows.upper[i]) - f64::from(rows.y[i] == rows.lower[i]);
    (0..rows.len()).map(|i| rows.y[i] + step * side(i)).collect()
}

impl Base {
    /// `None` where there are too few informative rows. `plain` is the problem without limits.
    fn new(
        estimates: &Estimates<'_>,
        problem: &Problem,
        plain: &Rows,
        position: usize,
        plan: &Plan<'_>,
        context: Context<'_>,
    ) -> Result<Option<Self>> {
        let (quantile, scheme) = (estimates.quantile(problem, position), plan.scheme);
        if quantile.is_too_thin() {
            return Ok(None);
        }
        let errors = (scheme == Scheme::Error).then(|| (quantile.fitted.clone(), ResidualLaw::of(&quantile)));
        let (convex, k) = (matches!(scheme, Scheme::Modified | Scheme::Score), plain.columns());
        let mut shakes = Vec::new();
        if !convex && !quantile.rows.is_convex() && quantile.informative.count_copies() < CLINGING * k {
            let precision = Precision::at(&quantile.informative, &quantile.theta, context)?;
            for number in 0..SHAKES / 2 {
                let error = precision.draw(&mut stream(0, number));
                shakes.extend([2.0, -2.0].map(|size| scaled(size, &error)));
            }
        }
        let open = quantile.informative.null_space(context)?.ncols();
        let rows = if convex {
            let y = Arc::new(moved_beyond(&quantile, plan.beyond));
            Rows { y, lower: plain.lower.clone(), upper: plain.upper.clone(), ..quantile.informative }
        } else {
            quantile.rows
        };
        let vertex = descend(&rows, &Vertex::at(quantile.theta), band_size(&rows, 0.5), context)?;
        Ok(Some(Self { censored: rows.has_limits(), rows, vertex, open, shakes, errors }))
    }

    fn resampled(&self, resample: &Resample, context: Context<'_>) -> Result<Rows> {
        let rows = &self.rows;
        Ok(match resample {
            Resample::Weights(factors) => rows.reweighted(factors),
            Resample::Uniforms(uniforms) => {
                let score =
                    |(weight, &uniform): (&f64, &f64)| weight * (rows.tau - f64::from(uniform < rows.tau));
                Rows {
                    tilt: rows.z.combine(&rows.weight.iter().zip(uniforms).map(score).collect::<Vec<_>>()),
                    ..rows.clone()
                }
            }
            Resample::Rows(index, uniforms) => {
                let (fitted, law) = self.errors.as_ref().expect("the error bootstrap has a law");
                let response = |(&i, &uniform): (&usize, &f64)| {
                    (fitted[i] + law.quantile(uniform)).max(rows.lower[i]).min(rows.upper[i])
                };
                let y = Arc::new(index.iter().zip(uniforms).map(response).collect());
                Rows {
                    y,
                    jitter: Arc::new(rows.jitter[..index.len()].to_vec()),
                    ..rows.gather(index, context)?
                }
            }
        })
    }

    /// The coefficients of one replicate, with NaN for those that it fails to determine, if it
    /// determines less than the fit does.
    fn replicate(&self, problem: &Problem, resample: &Resample, context: Context<'_>) -> Result<Vec<f64>> {
        let rows = self.resampled(resample, context)?;
        let start =
            if self.errors.is_some() { self.vertex.clone().without_basis() } else { self.vertex.clone() };
        let mut end = descend(&rows, &start, band_size(&rows, 0.9), context)?;
        for shake in &self.shakes {
            let other =
                descend(&rows, &Vertex::at(moved(&end.theta, 1.0, shake)), band_size(&rows, 1.5), context)?;
            // As in the fit itself, a lower objective is not worth half of the support.
            let support = |vertex: &Vertex| rows.informative(&vertex.theta).count_copies();
            if improves(rows.objective(&other.theta), rows.objective(&end.theta))
                && 2 * support(&other) > support(&end)
            {
                end = other;
            }
        }
        let mut coefficients = problem.coordinates.coefficients(&end.theta);
        if end.ending != Ending::Minimum {
            coefficients.fill(f64::NAN);
        } else if end.basis.len() < rows.columns() || end.basis.iter().any(|&i| rows.is_censored(i)) {
            let informative = if self.censored { rows.informative(&end.theta) } else { rows };
            let null = informative.null_space(context)?;
            if null.ncols() > self.open {
                problem.undetermined(&null).into_iter().for_each(|j| coefficients[j] = f64::NAN);
            }
        }
        Ok(coefficients)
    }
}

/// A model without fixed effects, with the base of each quantile that has enough informative rows.
pub(super) struct PlainRefit {
    problem: Problem,
    bases: Vec<Option<Base>>,
}

impl PlainRefit {
    pub fn new(estimates: &Estimates<'_>, plan: &Plan<'_>, context: Context<'_>) -> Result<Self> {
        let problem = estimates.problem(context)?;
        let plain = problem.rows.without_limits();
        let base = |position, context| Base::new(estimates, &problem, &plain, position, plan, context);
        Ok(Self { bases: context.map(0..estimates.taus.len(), base)?, problem })
    }

    /// The result of `job` for each quantile in turn; NaN for those without a base.
    fn each(&self, job: impl Fn(&Base) -> Result<Vec<f64>>) -> Result<Vec<f64>> {
        let unknown = vec![f64::NAN; self.problem.rows.columns()];
        let parts = self.bases.iter().map(|base| base.as_ref().map_or(Ok(unknown.clone()), &job));
        Ok(parts.collect::<Result<Vec<_>>>()?.concat())
    }

    pub fn coefficients(&self, resample: &Resample, context: Context<'_>) -> Result<Vec<f64>> {
        self.each(|base| base.replicate(&self.problem, resample, context))
    }
}

impl Refit for PlainRefit {
    fn rows(&self) -> usize {
        self.problem.rows.len()
    }

    fn size(&self) -> usize {
        self.bases.len() * self.problem.rows.columns()
    }

    fn refit(&self, resample: &Resample, _: &mut Generator, context: Context<'_>) -> Result<Vec<f64>> {
        self.coefficients(resample, context)
    }

    fn centre(&self, _: Context<'_>) -> Result<Vec<f64>> {
        self.each(|base| Ok(self.problem.coordinates.coefficients(&base.vertex.theta)))
    }
}

#[cfg(test)]
mod tests;
