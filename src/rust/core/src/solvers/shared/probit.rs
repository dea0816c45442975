//! Each row's probability of being censored, by a probit on the design and the limit.

use crate::context::{Context, pieces};
use crate::error::Result;
use crate::linalg::{Design, Spectrum, add_scaled, dot, moved, norm, scaled};
use crate::problem::{Factors, Rows};
use crate::stats::{normal_cdf, normal_density};
use std::sync::Arc;

/// Curvature that is added to every row, per unit of weight, so that steps stay finite under separation.
const DAMPING: f64 = 1e-8;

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
        Self::by(rows, context, |outcome| {
            let z = &outcome.z;
            probit(outcome, context, |scores, curvatures| {
                Ok(z.product(&Spectrum::of(&z.rough_gram(curvatures, context)?)?.solve(&z.combine(scores))))
            })
        })
    }

    /// The same, with an intercept for every level of the `factors`.
    pub fn probit_within(rows: &Rows, factors: &Factors, context: Context<'_>) -> Result<Self> {
        Self::by(rows, context, |outcome| {
            let z = &outcome.z;
            probit(outcome, context, |scores, curvatures| {
                let totals = factors.totals(scores).into_iter().zip(factors.totals(curvatures));
                let alone: Vec<f64> =
                    totals.map(|(score, size)| if size > 0.0 { score / size } else { 0.0 }).collect();
                let mut rest = vec![0.0; scores.len()];
                factors.add_effects(&mut rest, &alone);
                (0..rest.len()).for_each(|i| rest[i] = scores[i] - curvatures[i] * rest[i]);
                let wide =
                    factors.within(z, curvatures, context)?.solve(&factors.combine(z, &rest), context)?;
                let mut step = factors.product(z, &wide);
                let effects = moved(&alone, -1.0, &factors.means(&step, curvatures));
                factors.add_effects(&mut step, &effects);
                Ok(step)
            })
        })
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

/// The log-likelihood at each row's index in `scores`, with its first and negated second derivative in each.
fn likelihood(
    outcome: &Outcome,
    mut scores: Vec<f64>,
    context: Context<'_>,
) -> Result<(f64, Vec<f64>, Vec<f64>)> {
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
    Ok((sums.iter().sum(), scores, curvatures))
}

/// The fitted probabilities, by Newton's method with step halving. Given the derivatives of the likelihood
/// in each index, `newton` returns the change in the indices: their weighted least-squares fit.
fn probit(
    outcome: &Outcome,
    context: Context<'_>,
    newton: impl Fn(&[f64], &[f64]) -> Result<Vec<f64>>,
) -> Result<Vec<f64>> {
    let total: f64 = outcome.weight.iter().sum();
    let mut indices = vec![0.0; outcome.weight.len()];
    let mut here = likelihood(outcome, indices.clone(), context)?;
    for _ in 0..50 {
        add_scaled(&mut here.2, DAMPING, &outcome.weight);
        let mut step = newton(&here.1, &here.2)?;
        if dot(&step, &here.1) < 1e-5 * total {
            add_scaled(&mut indices, 1.0, &step);
            break;
        }
        for _ in 0..30 {
            let next = likelihood(outcome, moved(&indices, 1.0, &step), context)?;
            if next.0 > here.0 {
                add_scaled(&mut indices, 1.0, &step);
                here = next;
                break;
            }
            step = scaled(0.5, &step);
        }
    }
    Ok(indices.into_iter().map(normal_cdf).collect())
}
