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
    let size = 1 << 11;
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
    context.each(indices.len(), |i| normal_cdf(indices[i]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Order;
    use crate::problem::{Data, Problem};
    use crate::testing::*;

    /// The chances of censoring from below and from above, in the caller's order.
    fn chances(data: &Data<'_>) -> [Vec<f64>; 2] {
        let problem = Problem::new(data, Order::Given, context()).unwrap();
        let censoring = match &problem.factors {
            Some(factors) => Censoring::probit_within(&problem.rows, factors, context()),
            None => Censoring::probit(&problem.rows, context()),
        };
        censoring.map(|found| [found.below, found.above].map(|side| problem.expand(&side))).unwrap()
    }

    #[test]
    fn a_saturated_probit_gives_the_censored_share_of_each_group_even_without_an_intercept() {
        let data = data(&[&[0.0, 0.0, 0.0, 1.0, 1.0, 1.0]], &[0.0, 1.0, 9.0, 0.0, 1.0, 9.0]);
        let [below, above] =
            chances(&data.censored(&[0.0], &[9.0]).weighted(&[1.0, 2.0, 7.0, 5.0, 3.0, 2.0]));
        assert_within(1e-4, &below, &[0.1, 0.1, 0.1, 0.5, 0.5, 0.5]);
        assert_within(1e-4, &above, &[0.7, 0.7, 0.7, 0.2, 0.2, 0.2]);
    }

    #[test]
    fn a_limit_that_varies_is_a_regressor_and_a_row_without_one_is_never_censored() {
        let data = location(&[0.0, 5.0, 2.0, 5.0, 5.0]).censored(&[0.0, 0.0, 2.0, 2.0, -INF], &[INF]);
        let [below, above] = chances(&data.weighted(&[1.0, 4.0, 3.0, 2.0, 9.0]));
        assert_within(1e-4, &below, &[0.2, 0.2, 0.6, 0.6, 0.0]);
        assert_eq!(above, [0.0; 5]);
    }

    #[test]
    fn fixed_effects_give_the_probit_with_dummies() {
        let (main, other): (Vec<u32>, Vec<u32>) = (0..120).map(|i| (i % 4, i / 7 % 3)).unzip();
        let data = sample(1, 120).absorbing(&[&main, &other]).censored(&[4.0], &[INF]);
        assert_within(1e-5, &chances(&data)[0], &chances(&data.with_dummies())[0]);
    }

    #[test]
    fn the_margin_is_the_nearer_of_the_sides_on_which_a_row_can_be_censored() {
        let censoring = Censoring { below: vec![0.1, 0.1, 0.0, 0.5], above: vec![0.0, 0.6, 0.1, 0.0] };
        assert_close(&each(4, |i| censoring.margin(i, 0.3)), &[0.2, 0.1, 0.6, -0.2]);
    }
}
