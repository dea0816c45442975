//! Each row's density at its fitted quantile, from which the bread of the sandwich is made.

mod kernel;
mod law;
mod quotient;
mod spread;

pub use kernel::{Bandwidth, Kernel, default_bandwidth};
pub(super) use law::ResidualLaw;
pub(super) use quotient::SortedFit;
pub(super) use spread::narrowing;

use super::{Dependence, Estimates, Quantile};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::linalg::scaled;
use crate::problem::Factors;
use crate::random::stream;
use crate::solvers::shared::sparsity::{spreads, within_unit};
use crate::stats::normal_quantile;
use rand::RngExt;
use rand_distr::Beta;

/// The weight in the density of a row that the fit passes through by construction. Such rows say
/// nothing about the density, but a small group may have no others nearby.
const INTERPOLATED: f64 = 0.25;

/// An estimator of the density (Buchinsky 1998, section IV).
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Density {
    /// Powell's (1986) kernel, row by row.
    General(Kernel, Bandwidth),
    /// The same kernel without the bias from interpolated rows.
    Robust {
        /// The kernel.
        kernel: Kernel,
        /// Its bandwidth.
        bandwidth: Bandwidth,
        /// Whether to allow for a linear model that is only an approximation, and to jackknife clusters.
        approximate: bool,
    },
    /// Powell's kernel, averaged over rows.
    Homoskedastic(Kernel, Bandwidth),
    /// The difference quotient of Hendricks and Koenker (1992).
    Quotient(Bandwidth),
    /// The length of a 95% interval from order statistics of the residuals.
    OrderStatistic,
    /// The bootstrap variance of a quantile of the residuals.
    SigmaBootstrap {
        /// The number of replicates.
        replicates: usize,
        /// Their seed.
        seed: u64,
    },
}

/// A censored residual is not where it seems to be, so only uncensored ones count, and each
/// kernel is scaled up for the part of it that lies beyond the row's limits. No uncensored pair makes up for a
/// censored one, whose own loss bends half as much at its limit, and so counts half from either side.
fn kernel_weights(quantile: &Quantile, kernel: Kernel, width: f64) -> Vec<f64> {
    let rows = &quantile.informative;
    let tolerance = rows.tolerance(&quantile.theta);
    let weigh = |(i, fitted): (usize, &f64)| {
        let scale = quantile.own_width(i, width).recip();
        let shape = kernel.height(rows.y[i] - fitted, scale, tolerance);
        if quantile.paired && rows.is_censored(i) {
            return 0.5 * quantile.rows.weight[i] * shape * scale;
        }
        let height = rows.weight[i] * shape * f64::from(!rows.is_censored(i));
        if height == 0.0 {
            return 0.0;
        }
        height * scale
            / (1.0
                - kernel.tail((fitted - rows.lower[i]) * scale)
                - kernel.tail((rows.upper[i] - fitted) * scale))
    };
    quantile.fitted.iter().enumerate().map(weigh).collect()
}

/// Discounts the `densities` of as many rows on the fitted plane as there are coefficients, and drops
/// as many again as there are fixed effects.
fn discount_interpolated(quantile: &Quantile, densities: &mut [f64], dependence: Dependence<'_>) {
    let (rows, tolerance) = (&quantile.rows, quantile.rows.tolerance(&quantile.theta));
    let on_plane: Vec<usize> = (0..rows.len())
        .filter(|&i| densities[i] > 0.0 && (rows.y[i] - quantile.fitted[i]).abs() <= tolerance)
        .collect();
    let (count, k) = (quantile.count_draws(&on_plane, dependence), rows.columns() as f64);
    let counted = (count - quantile.absorbed as f64 - k).max(0.0) + INTERPOLATED * k.min(count);
    on_plane.into_iter().for_each(|i| densities[i] *= counted / count);
}

fn order_sparsity(quantile: &Quantile) -> f64 {
    let (tau, law) = (quantile.rows.tau, ResidualLaw::of(quantile));
    let width = normal_quantile(0.975) * (tau * (1.0 - tau) / quantile.effective_rows()).sqrt();
    let (low, high) = ((tau - width).max(0.0), (tau + width).min(1.0));
    (law.quantile(high) - law.quantile(low)) / (high - low)
}

/// An order statistic of a resample is the law's quantile at a beta variate, so the resample
/// itself need not be drawn.
fn bootstrap_sparsity(quantile: &Quantile, replicates: usize, seed: u64) -> Result<f64> {
    let (tau, n, law) = (quantile.rows.tau, quantile.effective_rows().round(), ResidualLaw::of(quantile));
    let rank = (n * tau).ceil();
    let beta = Beta::new(rank, n + 1.0 - rank).map_err(|error| Error::Invalid(error.to_string()))?;
    let mut generator = stream(seed, tau.to_bits());
    let draws: Vec<f64> = (0..replicates).map(|_| law.quantile(generator.sample(beta))).collect();
    let mean = draws.iter().sum::<f64>() / replicates as f64;
    let variance = draws.iter().map(|draw| (draw - mean).powi(2)).sum::<f64>() / replicates as f64;
    Ok((n * variance / (tau * (1.0 - tau))).sqrt())
}

impl Density {
    /// The fit at quantile number `position` in the canonical order of its rows, if this estimator refits it.
    pub(super) fn sorted_fit(
        self,
        estimates: &Estimates<'_>,
        position: usize,
        context: Context<'_>,
    ) -> Result<Option<SortedFit>> {
        let refits = matches!(self, Self::Quotient(_)) && estimates.data.factors.is_empty();
        refits.then(|| SortedFit::new(estimates, position, context)).transpose()
    }

    /// Gives `quantile` its `narrowing`, if the bandwidth goes by row. The regressors of a pair are differences, which
    /// say nothing of its spread.
    pub(super) fn narrow(
        self,
        quantile: &mut Quantile,
        factors: Option<&Factors>,
        context: Context<'_>,
    ) -> Result<()> {
        let (Self::General(_, bandwidth)
        | Self::Homoskedastic(_, bandwidth)
        | Self::Robust { bandwidth, .. }) = self
        else {
            return Ok(());
        };
        if bandwidth == Bandwidth::ByRow && !quantile.paired && !quantile.is_too_thin() {
            quantile.narrowing = narrowing(quantile, &quantile.informative, factors, context)?;
        }
        Ok(())
    }

    /// Each row's weight times its density, and the bandwidth used (NaN where there is none).
    /// `None` if the residuals have no spread around zero. A working unit is `unit` of the response.
    pub(super) fn weights(
        self,
        quantile: &Quantile,
        sorted: Option<&SortedFit>,
        unit: f64,
        dependence: Dependence<'_>,
        context: Context<'_>,
    ) -> Result<Option<(Vec<f64>, f64)>> {
        let (weights, tolerance) = (&quantile.informative.weight, quantile.rows.tolerance(&quantile.theta));
        let common = |sparsity: f64, width: f64| {
            (sparsity > 100.0 * tolerance).then(|| (scaled(sparsity.recip(), weights), width))
        };
        Ok(match self {
            Self::General(kernel, bandwidth) => {
                let width = bandwidth.in_response(quantile, kernel, unit);
                (width > tolerance).then(|| (kernel_weights(quantile, kernel, width), width * unit))
            }
            Self::Robust { kernel, bandwidth, .. } => {
                let bandwidth = bandwidth.beside_effects(quantile, kernel, unit);
                let mut general =
                    Self::General(kernel, bandwidth).weights(quantile, sorted, unit, dependence, context)?;
                general.iter_mut().for_each(|(each, _)| discount_interpolated(quantile, each, dependence));
                general
            }
            Self::Homoskedastic(kernel, bandwidth) => Self::General(kernel, bandwidth)
                .weights(quantile, sorted, unit, dependence, context)?
                .and_then(|(each, width)| {
                    common(weights.iter().sum::<f64>() / each.iter().sum::<f64>(), width)
                }),
            Self::Quotient(bandwidth) => {
                let width = within_unit(quantile.rows.tau, bandwidth.in_probability(quantile));
                let spreads = match sorted {
                    Some(sorted) => sorted.spreads(width, unit, context)?,
                    None => spreads(&quantile.rows, &quantile.theta, width, context)?,
                };
                // Where the two fits meet or cross, the row gets no weight.
                let weigh = |(spread, weight): (&f64, &f64)| {
                    if *spread > 10.0 * tolerance { weight * 2.0 * width / spread } else { 0.0 }
                };
                Some((spreads.iter().zip(weights.iter()).map(weigh).collect(), width))
            }
            Self::OrderStatistic => common(order_sparsity(quantile), f64::NAN),
            Self::SigmaBootstrap { replicates, seed } => {
                common(bootstrap_sparsity(quantile, replicates, seed)?, f64::NAN)
            }
        })
    }
}

#[cfg(test)]
mod tests;
