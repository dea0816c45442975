//! Each row's probability of being censored, by a probit on the design and the limit.

use crate::context::{Context, pieces};
use crate::error::Result;
use crate::linalg::{Design, Spectrum, add_scaled, dot, moved, norm, scaled};
use crate::problem::Rows;
use crate::stats::{normal_cdf, normal_density};
use std::sync::Arc;

/// A penalty on the coefficients, per unit of weight, that keeps them finite under separation.
const RIDGE: f64 = 1e-8;

/// The probability that each row is censored at its lower and at its upper limit.
pub(crate) struct Censoring {
    pub below: Vec<f64>,
    pub above: Vec<f64>,
}

/// The binary outcome of censoring on one side.
pub(crate) struct Outcome {
    /// The design, with a constant and the limit added where it lacks them.
    pub z: Arc<Design>,
    pub censored: Vec<bool>,
    /// Zero for rows without a limit on this side.
    pub weight: Vec<f64>,
}

impl Censoring {
    pub fn probit(rows: &Rows, context: Context<'_>) -> Result<Self> {
        Self::by(rows, context, |outcome| probit(outcome, context))
    }

    /// Applies `estimate` to each side on which some rows are censored and some are not.
    pub fn by(
        rows: &Rows,
        context: Context<'_>,
        estimate: impl Fn(&Outcome) -> Result<Vec<f64>>,
    ) -> Result<Self> {
        let side = |limits: &[f64]| -> Result<Vec<f64>> {
            let censored: Vec<bool> = rows.y.iter().zip(limits).map(|(y, limit)| y == limit).collect();
            if !censored.contains(&true) || (0..rows.len()).all(|i| censored[i] || limits[i].is_infinite()) {
                return Ok(censored.into_iter().map(f64::from).collect());
            }
            let weight = (0..rows.len()).map(|i| rows.weight[i] * f64::from(limits[i].is_finite())).collect();
            let chances = estimate(&Outcome { z: regressors(rows, limits, context)?, censored, weight })?;
            Ok(chances
                .iter()
                .zip(limits)
                .map(|(chance, limit)| chance * f64::from(limit.is_finite()))
                .collect())
        };
        Ok(Self { below: side(&rows.lower)?, above: side(&rows.upper)? })
    }

    /// How far inside its limits the `tau` quantile of row `i` lies, in probability. A side on which
    /// the row cannot be censored does not count, or all rows far from the other side would tie.
    pub fn margin(&self, i: usize, tau: f64) -> f64 {
        let side = |level: f64, chance: f64| if chance > 0.0 { level - chance } else { 1.0 };
        side(tau, self.below[i]).min(side(1.0 - tau, self.above[i]))
    }
}

fn regressors(rows: &Rows, limits: &[f64], context: Context<'_>) -> Result<Arc<Design>> {
    let (n, mut extra) = (rows.len(), Vec::new());
    let ones = vec![1.0; n];
    if rows.z.product(&rows.projection(&ones)).iter().any(|fitted| (fitted - 1.0).abs() > 0.5) {
        extra.push(ones);
    }
    let finite = || limits.iter().copied().filter(|limit| limit.is_finite());
    if finite().ne(finite().map(|_| finite().next().unwrap_or(0.0))) {
        let mean = finite().sum::<f64>() / finite().count() as f64;
        let centred: Vec<f64> =
            limits.iter().map(|limit| if limit.is_finite() { limit - mean } else { 0.0 }).collect();
        extra.push(scaled((n as f64).sqrt() / norm(&centred), &centred));
    }
    if extra.is_empty() {
        return Ok(rows.z.clone());
    }
    rows.z.with_columns(&extra, context).map(Arc::new)
}

/// The penalised log-likelihood, with its first and negated second derivative in each index.
fn likelihood(
    outcome: &Outcome,
    gamma: &[f64],
    penalty: f64,
    context: Context<'_>,
) -> Result<(f64, Vec<f64>, Vec<f64>)> {
    let mut scores = outcome.z.product(gamma);
    let mut curvatures = vec![0.0; scores.len()];
    let size = 1 << 13;
    let spans =
        scores.chunks_mut(size).zip(curvatures.chunks_mut(size)).zip(pieces(0..outcome.weight.len(), size));
    let sums = context.map(spans, |((scores, curvatures), range), _| {
        let mut sum = 0.0;
        for ((score, curvature), i) in scores.iter_mut().zip(curvatures).zip(range) {
            let sign = if outcome.censored[i] { 1.0 } else { -1.0 };
            let index = (sign * *score).clamp(-30.0, 30.0);
            let chance = normal_cdf(index);
            let hazard = normal_density(index) / chance;
            sum += outcome.weight[i] * chance.ln();
            (*score, *curvature) =
                (outcome.weight[i] * sign * hazard, outcome.weight[i] * hazard * (hazard + index));
        }
        Ok(sum)
    })?;
    Ok((sums.iter().sum::<f64>() - 0.5 * penalty * dot(gamma, gamma), scores, curvatures))
}

/// The fitted probabilities, by Newton's method with step halving.
fn probit(outcome: &Outcome, context: Context<'_>) -> Result<Vec<f64>> {
    let total: f64 = outcome.weight.iter().sum();
    let penalty = RIDGE * total;
    let mut gamma = vec![0.0; outcome.z.columns()];
    let mut here = likelihood(outcome, &gamma, penalty, context)?;
    for _ in 0..50 {
        let mut gradient = outcome.z.combine(&here.1);
        add_scaled(&mut gradient, -penalty, &gamma);
        let mut information = outcome.z.rough_gram(&here.2, context)?;
        (0..gamma.len()).for_each(|j| information[(j, j)] += penalty);
        let mut step = Spectrum::of(&information)?.solve(&gradient);
        if dot(&step, &gradient) < 1e-5 * total {
            add_scaled(&mut gamma, 1.0, &step);
            break;
        }
        for _ in 0..30 {
            let next = likelihood(outcome, &moved(&gamma, 1.0, &step), penalty, context)?;
            if next.0 > here.0 {
                add_scaled(&mut gamma, 1.0, &step);
                here = next;
                break;
            }
            step = scaled(0.5, &step);
        }
    }
    Ok(outcome.z.product(&gamma).into_iter().map(normal_cdf).collect())
}
