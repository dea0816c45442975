//! The GMM form of a test across quantiles (Buchinsky 1998, VI.C): minimise the distance of the
//! summed scores from zero under the restrictions.
//!
//! The informative rows stay those of the unrestricted fit; otherwise censoring every row would
//! satisfy all moments. The moments are step functions, whose lowest criterion owes much to noise
//! and rejects too seldom. So they are linearised at the minimum-distance estimate.

use super::distance::{Metric, Restricted, matrix};
use crate::context::Context;
use crate::error::{Error, Result, require};
use crate::inference::{Density, Dependence, Estimates, Quantile};
use crate::linalg::{apply, entries, moved};
use faer::Mat;

/// The estimate under the linear model `coefficients = restriction * parameters`.
pub fn gmm(
    estimates: &Estimates<'_>,
    density: Density,
    dependence: Dependence<'_>,
    restriction: &[f64],
    context: Context<'_>,
) -> Result<Restricted> {
    let problem = estimates.problem(context)?;
    let (coordinates, p, k) = (&problem.coordinates, estimates.taus.len(), problem.rows.columns());
    require(problem.factors.is_none(), || "The GMM tests do not take fixed effects.".into())?;
    let restriction = matrix(restriction, k * p)?;
    crate::memory::ensure(8 * (k * p).pow(2), context.threads())?;
    let mut quantiles: Vec<_> = (0..p).map(|position| estimates.quantile(&problem, position)).collect();
    let meat = dependence.resolved(&problem, &quantiles).meat(
        &problem,
        &quantiles.iter().collect::<Vec<_>>(),
        &[],
        context,
    )?;
    let metric = Metric::new(meat.as_ref())?;

    let (mut jacobian, mut linearised) = (Mat::zeros(k * p, restriction.ncols()), Vec::new());
    for (position, quantile) in quantiles.iter_mut().enumerate() {
        density.narrow(quantile, None, context)?;
        let sorted = density.sorted_fit(estimates, position, context)?;
        let weights =
            density.weights(quantile, sorted.as_ref(), coordinates.response_unit, dependence, context)?;
        let weights = weights.ok_or(Error::Singular("The Jacobian of the moments"))?.0;
        let slope = quantile.rows.z.gram(&weights, context)? * &coordinates.to_theta;
        jacobian.subrows_mut(position * k, k).copy_from(&slope * restriction.subrows(position * k, k));
        linearised.extend(apply(slope.as_ref(), &estimates.coefficients[position * k..][..k]));
    }
    let (covariance, closing) = metric.regression(jacobian.as_ref())?;

    let start = apply(closing.as_ref(), &linearised);
    let coefficients = apply(restriction, &start);
    let sums = |(quantile, own): (&Quantile, &[f64])| {
        quantile.rows.z.combine(&quantile.scores_at(quantile.rows.z.product(&coordinates.theta(own))))
    };
    let moments: Vec<f64> = quantiles.iter().zip(coefficients.chunks(k)).flat_map(sums).collect();
    let step = apply(closing.as_ref(), &moments);
    Ok(Restricted {
        statistic: metric.distance(&moved(&moments, -1.0, &apply(jacobian.as_ref(), &step))),
        estimate: moved(&start, 1.0, &step),
        covariance: entries(&covariance),
    })
}

#[cfg(test)]
mod tests;
