//! The GMM form of a test across quantiles (Buchinsky 1998, VI.C): minimise the distance of the
//! summed scores from zero under the restrictions.
//!
//! The informative rows stay those of the unrestricted fit; otherwise censoring every row would
//! satisfy all moments. The criterion is a step function, so it is minimised by Newton steps
//! with an estimated Jacobian, and the statistic is the lowest value met.

use super::distance::{Metric, matrix};
use super::{Density, Dependence, Estimates, Restricted};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::linalg::{apply, entries};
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
    let restriction = matrix(restriction, k * p)?;
    crate::memory::ensure(8 * (k * p).pow(2), context.threads())?;
    let quantiles: Vec<_> = (0..p).map(|position| estimates.quantile(&problem, position)).collect();
    let meat = dependence.resolved(&quantiles).meat(&quantiles.iter().collect::<Vec<_>>(), context)?;
    let metric = Metric::new(meat.as_ref())?;

    let (mut jacobian, mut linearised) = (Mat::zeros(k * p, restriction.ncols()), Vec::new());
    for (position, quantile) in quantiles.iter().enumerate() {
        let weights = density.weights(quantile, coordinates.response_unit, context)?;
        let weights = weights.ok_or(Error::Singular("The Jacobian of the moments"))?.0;
        let slope = quantile.rows.z.gram(&weights, context)? * &coordinates.to_theta;
        jacobian.subrows_mut(position * k, k).copy_from(&slope * restriction.subrows(position * k, k));
        linearised.extend(apply(slope.as_ref(), &estimates.coefficients[position * k..][..k]));
    }
    let (covariance, closing) = metric.regression(jacobian.as_ref())?;
    let moments = |parameters: &[f64]| -> Vec<f64> {
        let coefficients = apply(restriction, parameters);
        let each = quantiles.iter().zip(coefficients.chunks(k));
        each.flat_map(|(quantile, own)| quantile.rows.z.combine(&quantile.scores(&coordinates.theta(own))))
            .collect()
    };

    // The start is the minimum-distance estimate.
    let mut estimate = apply(closing.as_ref(), &linearised);
    for _ in 0..100 {
        context.check()?;
        let step = apply(closing.as_ref(), &moments(&estimate));
        if !metric.improve(&mut estimate, &step, moments) {
            break;
        }
    }
    Ok(Restricted {
        statistic: metric.distance(&moments(&estimate)),
        estimate,
        covariance: entries(&covariance),
    })
}
