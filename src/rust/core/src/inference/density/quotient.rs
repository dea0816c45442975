//! The two fits of a difference quotient, made on the rows in their canonical order.
//!
//! With tied data a neighbouring quantile has many solutions, and a descent chooses among them by the order of the rows.

use crate::context::Context;
use crate::error::Result;
use crate::inference::Estimates;
use crate::linalg::scaled;
use crate::problem::{Data, Order, Problem, Rows};
use crate::solvers::shared::sparsity::spreads;

/// The fit at one quantile, as the solvers saw it.
pub(crate) struct SortedFit {
    problem: Problem,
    rows: Rows,
    theta: Vec<f64>,
}

impl SortedFit {
    /// That of quantile number `position` of a model without fixed effects.
    pub fn new(estimates: &Estimates<'_>, position: usize, context: Context<'_>) -> Result<Self> {
        let Estimates { data, taus, .. } = *estimates;
        let (n, k) = (data.rows(), data.columns());
        let [lower, upper] = estimates.limits.get(position).copied().unwrap_or([data.lower, data.upper]);
        let data = Data { lower, upper, ..data };
        let problem = Problem::new(&data, Order::Keyed, context)?;
        let mut rows = match estimates.densities.chunks(n).nth(position) {
            Some(densities) => problem.reweighted(&data, densities),
            None => problem.rows.clone(),
        };
        let coefficients = &estimates.coefficients[position * k..][..k];
        (rows.tau, rows.tie) = (taus[position], rows.tie + problem.coordinates.rounding(coefficients));
        Ok(Self { theta: problem.coordinates.theta(coefficients), problem, rows })
    }

    /// For each of the caller's rows, the distance between its fitted quantiles at `width` to either side, in multiples
    /// of `unit` of the response.
    pub(super) fn spreads(&self, width: f64, unit: f64, context: Context<'_>) -> Result<Vec<f64>> {
        let found = spreads(&self.rows, &self.theta, width, context)?;
        Ok(self.problem.expand(&scaled(self.problem.coordinates.response_unit / unit, &found)))
    }
}

#[cfg(test)]
mod tests {
    use crate::inference::{Bandwidth, Density, Dependence, covariance};
    use crate::solvers::Method;
    use crate::testing::*;

    /// The covariance of a rounded response on dummies, whose rows are taken in steps of `step`.
    fn covariance_in_steps(seed: u64, step: usize) -> Vec<f64> {
        let (n, errors) = (120, noise(seed, 120));
        let column = |value: &dyn Fn(usize) -> f64| each(n, |i| value(i * step % n));
        let mut x = vec![vec![1.0; n], column(&|i| (i % 2) as f64)];
        x.extend((1..5).map(|level| column(&|i| f64::from(i % 5 == level))));
        let y = column(&|i| ((i % 5) as f64 + 3.0 * errors[i]).round());
        let data = data(&x.iter().map(Vec::as_slice).collect::<Vec<_>>(), &y).censored(&[0.0], &[INF]);
        let estimates = data.estimates(&[0.5], &data.solved(Method::Powell, 0.5, &[]).coefficients);
        let density = Density::Quotient(Bandwidth::Fixed(0.25));
        covariance(&estimates, density, Dependence::Independent, true, false, context()).unwrap().matrix
    }

    #[test]
    fn the_covariance_of_tied_data_does_not_depend_on_the_order_of_the_rows() {
        for (seed, step) in (0..10).flat_map(|seed| [7, 11, 13].map(|step| (seed, step))) {
            assert_close(&covariance_in_steps(seed, step), &covariance_in_steps(seed, 1));
        }
    }
}
