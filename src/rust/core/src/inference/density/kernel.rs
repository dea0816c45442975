//! Kernels, and the choice of their bandwidth.

use super::law::ResidualLaw;
use crate::inference::Quantile;
use crate::linalg::dot;
use crate::problem::Rows;
use crate::solvers::shared::sparsity::{bofinger, hall_sheather};
use crate::stats::{normal_cdf, normal_density, normal_quantile, order_statistic, weighted_quantile};

/// The shape of a kernel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kernel {
    /// A parabola that ends one bandwidth from zero.
    Epanechnikov,
    /// A normal density whose standard deviation is the bandwidth.
    Gaussian,
    /// A box that ends one bandwidth from zero.
    Uniform,
}

/// A way to choose the bandwidth.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Bandwidth {
    /// The rule of Hall and Sheather (1988).
    HallSheather,
    /// The same, but narrower for the rows of smaller spread.
    ByRow,
    /// The rule of Bofinger (1975).
    Bofinger,
    /// Least-squares cross-validation of the residual density.
    CrossValidation,
    /// In units of the response for a kernel, and of probability for a difference quotient.
    Fixed(f64),
}

impl Kernel {
    pub(super) fn density(self, u: f64) -> f64 {
        match self {
            Self::Epanechnikov => 0.75 * (1.0 - u * u).max(0.0),
            Self::Gaussian => normal_density(u),
            Self::Uniform => 0.5 * f64::from(u.abs() <= 1.0),
        }
    }

    /// The density at `distance` times `scale`. A distance within `tolerance` of the end of the
    /// kernel lies on it, as many do when a fixed bandwidth meets a rounded response.
    pub(crate) fn height(self, distance: f64, scale: f64, tolerance: f64) -> f64 {
        let u = distance * scale;
        let is_at_end = self != Self::Gaussian && (u.abs() - 1.0).abs() <= tolerance * scale;
        self.density(if is_at_end { 1.0 } else { u })
    }

    /// The distance beyond which it is zero, or as good as zero.
    pub(crate) fn reach(self) -> f64 {
        if self == Self::Gaussian { 4.0 } else { 1.0 }
    }

    /// The mass beyond a distance `u` on one side.
    pub(super) fn tail(self, u: f64) -> f64 {
        match self {
            Self::Gaussian if u < 9.0 => normal_cdf(-u),
            Self::Epanechnikov if u < 1.0 => 0.5 - 0.25 * u * (3.0 - u * u),
            Self::Uniform if u < 1.0 => 0.5 * (1.0 - u),
            _ => 0.0,
        }
    }
}

/// Those of the `rows` that lie off the plane of `quantile`, if they are enough to have quartiles.
pub(super) fn off_plane(quantile: &Quantile, rows: &Rows) -> Option<Rows> {
    let tolerance = quantile.rows.tolerance(&quantile.theta);
    Some(rows.select(|i| (rows.y[i] - quantile.fitted[i]).abs() > tolerance))
        .filter(|off| off.count_copies() >= 4)
}

/// The smaller of the standard deviation and the interquartile range over 1.34 of the
/// weighted residuals of `rows`, each over its `spread`. A range that ties have collapsed is left out.
pub(super) fn residual_scale(quantile: &Quantile, rows: &Rows, spread: impl Fn(usize) -> f64) -> f64 {
    let mut residuals: Vec<f64> =
        rows.active().map(|i| (rows.y[i] - quantile.fitted[i]) / spread(i)).collect();
    let weights: Vec<f64> = rows.active().map(|i| rows.weight[i]).collect();
    let (n, total) = (rows.count_copies() as f64, weights.iter().sum::<f64>());
    let mean = dot(&residuals, &weights) / total;
    let squares: f64 = residuals.iter().zip(&weights).map(|(r, weight)| weight * (r - mean).powi(2)).sum();
    let deviation = (squares / total * n / (n - 1.0)).sqrt();
    let mut by_copy = rows.active().map(|i| rows.weight[i] / rows.copies(i));
    let equal =
        by_copy.next().is_none_or(|first| by_copy.all(|weight| (weight - first).abs() <= 1e-14 * first));
    let mut quartile = |share: f64| {
        if !equal {
            // Symmetric in the sign of the response, as the interpolation below is.
            let side = |sign: f64| {
                residuals.iter().map(|r| sign * r).zip(weights.iter().copied()).collect::<Vec<_>>()
            };
            return 0.5
                * (weighted_quantile(&mut side(1.0), share)
                    - weighted_quantile(&mut side(-1.0), 1.0 - share));
        }
        let position = share * (n - 1.0);
        let [low, high] = if rows.copies.is_empty() {
            let low = order_statistic(&mut residuals, position as usize);
            [low, residuals[position as usize + 1..].iter().fold(f64::INFINITY, |a, &b| a.min(b))]
        } else {
            let mut pairs: Vec<(f64, f64)> = residuals.iter().copied().zip(weights.iter().copied()).collect();
            [0.5, 1.5].map(|rank| weighted_quantile(&mut pairs, (position.floor() + rank) / n))
        };
        low + position.fract() * (high - low)
    };
    let range = (quartile(0.75) - quartile(0.25)) / 1.34;
    if range > rows.tolerance(&quantile.theta) { range.min(deviation) } else { deviation }
}

/// The distance between the standard normal quantiles that lie `width` to either side of `tau`.
fn normal_span(tau: f64, width: f64) -> f64 {
    normal_quantile(tau + width) - normal_quantile(tau - width)
}

/// Hall and Sheather's bandwidth for so many `rows`, whose residuals have a scale of one.
pub fn default_bandwidth(tau: f64, rows: f64) -> f64 {
    normal_span(tau, hall_sheather(tau, rows))
}

impl Bandwidth {
    /// The half-width in probability of a difference quotient.
    pub(super) fn in_probability(self, quantile: &Quantile) -> f64 {
        match self {
            Self::Fixed(width) => width,
            Self::Bofinger => bofinger(quantile.rows.tau, quantile.effective_rows()),
            Self::HallSheather | Self::ByRow | Self::CrossValidation => {
                hall_sheather(quantile.rows.tau, quantile.effective_rows())
            }
        }
    }

    /// The same rule, applied without the zero residuals that fixed effects leave in every level.
    pub(super) fn beside_effects(self, quantile: &Quantile, kernel: Kernel, unit: f64) -> Self {
        if quantile.absorbed == 0 {
            return self;
        }
        off_plane(quantile, &quantile.informative).map_or(self, |informative| {
            Self::Fixed(unit * self.in_response(&Quantile { informative, ..quantile.clone() }, kernel, unit))
        })
    }

    /// The bandwidth of `kernel` in working units, of which one is `unit` of the response.
    pub(super) fn in_response(self, quantile: &Quantile, kernel: Kernel, unit: f64) -> f64 {
        if let Self::Fixed(width) = self {
            return width / unit;
        }
        let scale = residual_scale(quantile, &quantile.informative, |_| 1.0);
        let rule = normal_span(quantile.rows.tau, self.in_probability(quantile)) * scale;
        if self == Self::CrossValidation && rule > 0.0 {
            cross_validate(quantile, kernel, rule)
        } else {
            rule
        }
    }
}

/// The bandwidth within a factor of four of `rule` that minimises the estimated integrated
/// squared error of the binned residual density. Without bounds, heaps would drive it to zero.
fn cross_validate(quantile: &Quantile, kernel: Kernel, rule: f64) -> f64 {
    const BINS: usize = 4096;
    let (law, bin) = (ResidualLaw::of(quantile), rule / 32.0);
    let mut masses = vec![0.0; BINS];
    for i in (0..law.values.len()).filter(|&i| !law.cut_off[i]) {
        let position = (law.values[i] / bin).round() + (BINS / 2) as f64;
        if (0.0..BINS as f64).contains(&position) {
            masses[position as usize] += law.masses[i];
        }
    }
    let own: f64 = masses.iter().sum::<f64>() / quantile.effective_rows();
    let error = |width: f64| {
        let reach = (4.0 * width / bin) as usize;
        let mut shape: Vec<f64> =
            (0..=2 * reach).map(|j| kernel.density((j as f64 - reach as f64) * bin / width)).collect();
        let area = bin * shape.iter().sum::<f64>();
        shape.iter_mut().for_each(|height| *height /= area);
        let mut density = vec![0.0; BINS + 2 * reach];
        for (j, &mass) in masses.iter().enumerate().filter(|entry| *entry.1 > 0.0) {
            crate::linalg::add_scaled(&mut density[j..], mass, &shape);
        }
        let left_out = dot(&masses, &density[reach..][..BINS]) - own * shape[reach];
        bin * dot(&density, &density) - 2.0 * left_out
    };
    let candidates =
        (-8..=8).map(|step| rule * (f64::from(step) / 4.0).exp2()).map(|width| (error(width), width));
    candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(rule, |best| best.1)
}

#[cfg(test)]
mod tests;
