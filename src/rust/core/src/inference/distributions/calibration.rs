//! The distribution of responses around a limit: a small Tobit model, fitted only to the rows just inside the
//! limit and to the shares on either side of those.

use crate::error::Result;
use crate::linalg::{Spectrum, dot, moved};
use crate::random::Generator;
use crate::solvers::tail::Family;
use crate::stats::{normal_cdf, normal_quantile};
use faer::Mat;
use rand::RngExt;
use rand_distr::Open01;

/// Beyond this score a tail would underflow, and its shape hardly changes.
const FURTHEST: f64 = 30.0;

/// Where a response lies. Distances are from the limit inwards, in units of the row's spread.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Censored,
    At(f64),
    FurtherThan(f64),
}

pub(super) struct Observation {
    /// The score at which the row's fitted quantiles cross its limit.
    pub crossing: f64,
    pub spread: f64,
    pub place: Place,
    pub weight: f64,
}

/// A response at `distance` inside its limit has the score `a + b * crossing - c * distance`.
pub(super) struct Calibration {
    tail: Family,
    factors: Vec<f64>,
    /// The log-likelihood in units of the response, so that it compares between choices of the spreads.
    pub likelihood: f64,
}

impl Family {
    pub(super) fn score(self, tau: f64) -> f64 {
        if self == Self::Normal { normal_quantile(tau) } else { (tau / (1.0 - tau)).ln() }
    }

    fn below(self, score: f64) -> f64 {
        if self == Self::Normal { normal_cdf(score) } else { (1.0 + (-score).exp()).recip() }
    }

    /// The log-likelihood of the `factors`, which is concave, with its gradient and negated Hessian.
    fn likelihood(self, rows: &[Observation], factors: &[f64]) -> (f64, [f64; 3], Mat<f64>) {
        let (mut total, mut gradient, mut hessian, mut exact) = (0.0, [0.0; 3], [[0.0; 3]; 3], 0.0);
        for &Observation { crossing, place, weight, .. } in rows {
            let terms = match place {
                Place::Censored => [-1.0, -crossing, 0.0],
                Place::At(distance) | Place::FurtherThan(distance) => [1.0, crossing, -distance],
            };
            let (score, is_exact) = (dot(&terms, factors), matches!(place, Place::At(_)));
            // By symmetry, the chance below a score is that above its negative.
            let own = if is_exact { self.density(-score) } else { self.above(-score) };
            let (value, slope, bend) = (own.value, -own.slope, own.bend);
            exact += weight * f64::from(is_exact);
            total += weight * value;
            for i in 0..3 {
                gradient[i] += weight * slope * terms[i];
                (0..3).for_each(|j| hessian[i][j] += weight * bend * terms[i] * terms[j]);
            }
        }
        gradient[2] += exact / factors[2];
        hessian[2][2] += exact / (factors[2] * factors[2]);
        (total + exact * factors[2].ln(), gradient, Mat::from_fn(3, 3, |i, j| hessian[i][j]))
    }

    /// The calibration by Newton's method. Without `rows`, it takes the fitted quantiles as they are.
    pub(super) fn calibrate(self, rows: &[Observation]) -> Result<Calibration> {
        let mut factors = vec![0.0, 1.0, 1.0];
        let (mut here, total) =
            (self.likelihood(rows, &factors), rows.iter().map(|row| row.weight).sum::<f64>());
        for _ in 0..if rows.is_empty() { 0 } else { 30 } {
            let step = Spectrum::of(&here.2)?.solve(&here.1);
            if dot(&step, &here.1) < 1e-9 * total {
                break;
            }
            let tries = (0..20).map(|halvings| moved(&factors, 0.5f64.powi(halvings), &step));
            let Some(next) =
                tries.map(|next| (self.likelihood(rows, &next), next)).find(|next| next.0.0 > here.0)
            else {
                break;
            };
            (here, factors) = next;
        }
        let exact = rows.iter().filter(|row| matches!(row.place, Place::At(_)));
        let units: f64 = exact.map(|row| row.weight * row.spread.ln()).sum();
        let likelihood = if rows.is_empty() { f64::NEG_INFINITY } else { here.0 - units };
        Ok(Calibration { tail: self, factors, likelihood })
    }
}

impl Calibration {
    /// How far a censored response lies beyond its limit, at random and up to `room`, in units of the row's spread.
    pub fn excess(&self, crossing: f64, room: f64, generator: &mut Generator) -> f64 {
        let from = (self.factors[0] + self.factors[1] * crossing).min(FURTHEST);
        let cut_off = if room.is_finite() { self.tail.below(-from - room * self.factors[2]) } else { 0.0 };
        let beyond = cut_off + (self.tail.below(-from) - cut_off) * generator.sample::<f64, _>(Open01);
        ((-self.tail.score(beyond) - from) / self.factors[2]).min(room)
    }
}

#[cfg(test)]
mod tests;
