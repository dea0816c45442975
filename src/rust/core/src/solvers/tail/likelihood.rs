//! The penalised likelihood of a working model, whose mean and log spread are linear in the columns.
//!
//! Its parameters are the coefficients of the mean, and then those of the log spread. Its value is a weighted mean
//! over the rows.

use super::family::{Family, Logarithm};
use super::scale::{Scale, open_end};
use crate::context::{BLOCK, Context, pieces, span};
use crate::error::Result;
use crate::linalg::{Design, add_scaled, apply, dot, scaled, vectorised};
use crate::problem::Rows;
use faer::Mat;

/// A group that lies wholly under the cut would send its mean off to infinity. This penalty on the squared mean stops
/// it five or six spreads away, and leaves all else as it is.
const RIDGE: f64 = 1e-8;

/// A group whose few rows are fitted exactly would send its spread to zero. So each squared residual counts as larger
/// by the square of this, in the units of the scale.
const LEAST_SPREAD: f64 = 1e-3;

/// One row's log-likelihood, and its derivatives by the mean and the log spread.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Terms {
    pub value: f64,
    pub slopes: [f64; 2],
    /// Negated second derivatives: by the mean, by both, and by the log spread.
    bends: [f64; 3],
}

/// The weighted second moments of the columns.
pub(super) struct Moments {
    pub total: f64,
    pub squares: Mat<f64>,
    covariance: Mat<f64>,
}

impl Moments {
    pub fn of(z: &Design, weights: &[f64], context: Context<'_>) -> Result<Self> {
        let total: f64 = weights.iter().sum();
        let (squares, mean) = (z.gram(weights, context)? / total, scaled(total.recip(), &z.combine(weights)));
        let covariance = Mat::from_fn(mean.len(), mean.len(), |i, j| squares[(i, j)] - mean[i] * mean[j]);
        Ok(Self { total, squares, covariance })
    }
}

/// The likelihood at some parameters.
pub(super) struct Evaluation {
    pub value: f64,
    pub gradient: Vec<f64>,
    /// Each row's weight times its `Terms::bends`.
    bends: Vec<[f64; 3]>,
}

#[derive(Clone, Copy)]
pub(super) struct Likelihood<'a> {
    pub rows: &'a Rows,
    /// Their columns, which span a constant.
    pub z: &'a Design,
    pub moments: &'a Moments,
    pub scale: Scale,
    pub family: Family,
    /// The factor on half the variance of the log spread over the rows.
    pub penalty: f64,
}

impl Likelihood<'_> {
    /// The terms of a value between two `scores`, of which one may be infinite. `precision` is one over the spread.
    fn between(&self, scores: [f64; 2], precision: f64) -> Terms {
        // Chances are precise only in the upper tail, so a bracket under the mean is mirrored.
        let turn = (scores[0] + scores[1]).signum();
        let [near, far] = if turn > 0.0 { scores } else { [-scores[1], -scores[0]] };
        let [from, to] = [near, far].map(|score| self.family.above(score));
        let share = -(to.value - from.value).exp_m1();
        // The density at an end over the chance, and its derivative, each times rising powers of the score.
        let moments = |score: f64, above: Logarithm| {
            if score.is_infinite() {
                return [0.0; 5];
            }
            let density = -above.slope * (above.value - from.value).exp() / share;
            let rise = density * self.family.density(score).slope;
            [density, density * score, rise, rise * score, rise * score * score]
        };
        let (first, second) = (moments(near, from), moments(far, to));
        let [mean, spread, twice, cross, last] = std::array::from_fn(|j| first[j] - second[j]);
        let floor = (LEAST_SPREAD * precision).powi(2);
        Terms {
            value: from.value + share.ln() - 0.5 * floor,
            slopes: [turn * precision * mean, spread + floor],
            bends: [
                precision * precision * (mean * mean + twice),
                turn * precision * (mean * spread + mean + cross),
                spread * spread + spread + last + 2.0 * floor,
            ],
        }
    }

    /// A row under the cut says only that it is under it, unless it is open at this end.
    #[inline(always)]
    pub fn terms(&self, i: usize, mean: f64, log_spread: f64) -> Terms {
        let (rows, scale, precision) = (self.rows, &self.scale, (-log_spread).exp());
        if rows.is_bracket(i) && scale.is_near(rows, i) {
            let [a, b] = [rows.lower[i], rows.upper[i]].map(|edge| (scale.of(edge) - mean) * precision);
            return self.between(if scale.sign > 0.0 { [a, b] } else { [b, a] }, precision);
        }
        let end = scale.sign * open_end(rows, i);
        let (side, value) =
            if end > 0.0 || scale.is_near(rows, i) { (end, scale.of(rows.y[i])) } else { (-1.0, 0.0) };
        // To lie above zero says nothing of a logarithm.
        if value == f64::NEG_INFINITY {
            return Terms::default();
        }
        let score = (value - mean) * precision;
        let (own, slope, exact) = if side == 0.0 {
            let density = self.family.density(score);
            (density, density.slope, 1.0)
        } else {
            let chance = self.family.above(side * score);
            (chance, side * chance.slope, 0.0)
        };
        let (floor, cross) = (exact * (LEAST_SPREAD * precision).powi(2), own.bend * score - slope);
        Terms {
            value: own.value - exact * log_spread - 0.5 * floor,
            slopes: [-slope * precision, floor - exact - slope * score],
            bends: [own.bend * precision * precision, cross * precision, cross * score + 2.0 * floor],
        }
    }

    /// What turns the value into that of the response itself, so that it compares between scales.
    pub fn jacobian(&self) -> f64 {
        let rows = self.rows;
        let exact = rows.active().filter(|&i| self.scale.is_near(rows, i) && rows.is_exact(i));
        exact.map(|i| rows.weight[i] * self.scale.steepness(rows.y[i]).ln()).sum::<f64>() / self.moments.total
    }

    pub fn evaluate(&self, parameters: &[f64], context: Context<'_>) -> Result<Evaluation> {
        let (z, n, size) = (self.z, self.rows.len(), span(4 * self.z.width()));
        let (of_mean, of_spread) = parameters.split_at(z.columns());
        let (multipliers, mut bends) = ([of_mean, of_spread].map(|own| z.multiplier(own)), vec![[0.0; 3]; n]);
        let parts = context.map(bends.chunks_mut(size).zip(pieces(0..n, size)), |(bends, range), _| {
            let (mut value, mut sums, mut block) = (0.0, [z.empty_sum(), z.empty_sum()], [[0.0; BLOCK]; 2]);
            vectorised(
                #[inline(always)]
                || {
                    for (bends, range) in bends.chunks_mut(BLOCK).zip(pieces(range, BLOCK)) {
                        // The block holds the two linear predictors, and then the slopes by them.
                        let [first, second] = block.each_mut().map(|values| &mut values[..range.len()]);
                        z.product_into(range.start, &multipliers[0], first);
                        z.product_into(range.start, &multipliers[1], second);
                        for (j, i) in range.clone().enumerate() {
                            let weight = self.rows.weight[i];
                            let terms = if weight > 0.0 {
                                self.terms(i, first[j], second[j])
                            } else {
                                Terms::default()
                            };
                            value += weight * terms.value;
                            [first[j], second[j]] = terms.slopes.map(|slope| weight * slope);
                            bends[j] = terms.bends.map(|bend| weight * bend);
                        }
                        z.add_rows(&mut sums[0], range.start, first);
                        z.add_rows(&mut sums[1], range.start, second);
                    }
                },
            );
            Ok((value, sums.map(|sum| z.total(&sum)).concat()))
        })?;
        let pulls = [
            scaled(-RIDGE, &apply(self.moments.squares.as_ref(), of_mean)),
            scaled(-self.penalty, &apply(self.moments.covariance.as_ref(), of_spread)),
        ];
        let mut gradient = pulls.concat();
        let mut value = 0.5 * dot(&gradient, parameters);
        for (sum, slopes) in parts {
            value += sum / self.moments.total;
            add_scaled(&mut gradient, self.moments.total.recip(), &slopes);
        }
        Ok(Evaluation { value, gradient, bends })
    }

    /// The negated Hessian.
    pub fn information(&self, at: &Evaluation, context: Context<'_>) -> Result<Mat<f64>> {
        let block = |j: usize| {
            let weights: Vec<f64> = at.bends.iter().map(|bends| bends[j] / self.moments.total).collect();
            self.z.rough_gram(&weights, context)
        };
        let (of_mean, cross) = (block(0)? + &self.moments.squares * RIDGE, block(1)?);
        let of_spread = block(2)? + &self.moments.covariance * self.penalty;
        Ok(faer::concat![[&of_mean, &cross], [&cross, &of_spread]])
    }
}
