//! What the working model says of each censored row: the distribution of its hidden value, given its bound.
//! A bracket is bounded by its end that is nearer to the mean, and its distribution is cut off at the other.
//!
//! Nothing in it grows exponentially beyond the data, since a few rows with an extreme regressor would then carry the
//! fit away. No spread exceeds that of the widest uncensored row, and a mean logarithm beyond the bound is
//! straightened.

use super::family::{Family, Logarithm};
use super::model::{End, Model};
use super::scale::{Scale, open_end};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{Design, dot};
use crate::problem::Rows;
use faer::{ColRef, Mat, RowRef};
use std::sync::Arc;

/// The score of a bound at zero under a logarithm. Below it lies no more than rounding error.
const NO_BOUND: f64 = -8.0;

/// The distribution of one hidden value.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hidden<'a> {
    scale: &'a Scale,
    family: Family,
    /// The position of its end in the model.
    pub end: usize,
    /// One if the value lies above the bound, and minus one if below.
    pub sign: f64,
    pub bound: f64,
    /// The other end, which is infinite unless it is a bracket.
    pub far: f64,
    mean: f64,
    spread: f64,
    /// The derivative of the mean by its linear predictor, in the direction away from the bound.
    growth: f64,
    /// Whether the spread is that of the widest row.
    is_capped: bool,
    /// The score of the bound, and the chance of lying beyond it.
    score: f64,
    beyond: Logarithm,
    /// The `chance` and the `slopes` at the far end, were the distribution not cut off there.
    whole: (f64, [f64; 2]),
}

/// A hidden value against a fitted quantile. All is zero unless that lies beyond the bound.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Passage {
    /// The chance that the value lies between the two.
    pub chance: f64,
    /// Its derivative as the quantile moves outwards.
    pub density: f64,
    /// Its derivatives by the linear predictor of the mean, and by the log spread.
    pub slopes: [f64; 2],
    /// Its negated derivative as the distance of the value from the bound is stretched, on the model's scale.
    pub stretch: f64,
}

impl Hidden<'_> {
    /// One if its scale rises away from the bound, and minus one if it falls.
    fn turn(&self) -> f64 {
        self.sign * self.scale.sign
    }

    #[inline(always)]
    pub fn passage(&self, quantile: f64) -> Passage {
        if self.sign * (quantile - self.bound) <= 0.0 {
            return Passage::default();
        }
        if self.sign * (quantile - self.far) >= 0.0 {
            return Passage { chance: 1.0, ..Passage::default() };
        }
        let (open, (whole, at_far)) = (self.open_passage(quantile), self.whole);
        if self.far.is_infinite() {
            return open;
        }
        let chance = open.chance / whole;
        let slopes = [0, 1].map(|j| (open.slopes[j] - chance * at_far[j]) / whole);
        Passage { chance, density: open.density / whole, slopes, stretch: 0.0 }
    }

    /// The same without a far end.
    #[inline(always)]
    fn open_passage(&self, quantile: f64) -> Passage {
        let score = self.turn() * (self.scale.of(quantile) - self.mean) / self.spread;
        let beyond = self.family.above(score);
        let left = (beyond.value - self.beyond.value).exp();
        if !left.is_normal() {
            return Passage { chance: 1.0, ..Passage::default() };
        }
        let (density, at_bound) = (-left * beyond.slope, -left * self.beyond.slope);
        Passage {
            chance: 1.0 - left,
            density: density / self.spread * self.scale.steepness(quantile),
            slopes: [
                (at_bound - density) / self.spread * self.growth,
                at_bound * self.score - density * score,
            ],
            stretch: density * (score - self.score),
        }
    }

    /// The chance that the value lies below the quantile with this `passage`.
    #[inline(always)]
    pub fn below(&self, passage: &Passage) -> f64 {
        if self.sign > 0.0 { passage.chance } else { 1.0 - passage.chance }
    }

    /// A `value` once its distance from the bound, on the model's scale, is multiplied by a `factor`.
    pub fn stretched(&self, value: f64, factor: f64) -> f64 {
        let from = self.scale.of(self.bound);
        self.scale.response(from + factor * (self.scale.of(value) - from))
    }

    /// The value that has this `chance` of lying between the bound and it.
    pub fn value(&self, chance: f64) -> f64 {
        let left = self.beyond.value + (-chance * self.whole.0).ln_1p();
        let score = self.family.score_above(left.min(-f64::EPSILON)).max(self.score);
        self.scale.response(self.mean + self.turn() * self.spread * score)
    }
}

/// The rows of a problem whose response is not known.
pub(crate) struct Censored<'a> {
    /// Their positions among all rows.
    pub index: Vec<usize>,
    pub rows: Rows,
    /// The working model's columns at them.
    columns: Arc<Design>,
    pub hidden: Vec<Hidden<'a>>,
}

impl Model {
    /// Those of `all` that have weight.
    pub fn censored(&self, all: &Rows, context: Context<'_>) -> Result<Censored<'_>> {
        let index: Vec<usize> = all.active().filter(|&i| !all.is_exact(i)).collect();
        let rows = all.gather(&index, context)?;
        let (columns, family) = (self.recipe.columns(&rows, context)?, self.recipe.family);
        let predict = |parameters: &[f64]| {
            parameters.chunks(columns.columns()).map(|own| columns.product(own)).collect()
        };
        let predictors: Vec<Vec<Vec<f64>>> = self.ends.iter().map(|end| predict(&end.parameters)).collect();
        let cap = |end: &End| {
            end.widest.as_ref().map_or(f64::INFINITY, |row| dot(row, &end.parameters[row.len()..]))
        };
        let caps: Vec<f64> = self.ends.iter().map(cap).collect();
        let one = |i: usize| {
            let is_own = |end: &End| end.scale.end() == open_end(&rows, i);
            let end = self.ends.iter().position(is_own).expect("each kind of row has its end");
            let (scale, linear, log_spread) =
                (&self.ends[end].scale, predictors[end][0][i], predictors[end][1][i]);
            let (spread, is_capped) = (log_spread.min(caps[end]).exp(), log_spread > caps[end]);
            let (sign, [bound, far], (mean, growth)) = if rows.is_bracket(i) {
                let [low, high] = [rows.lower[i], rows.upper[i]];
                let sign = (scale.of(low) + scale.of(high) - 2.0 * linear).signum();
                (sign, if sign > 0.0 { [low, high] } else { [high, low] }, (linear, sign))
            } else {
                let from = scale.of(rows.y[i]).max(0.0);
                (scale.sign, [rows.y[i], scale.sign * f64::INFINITY], scale.straightened(linear, from))
            };
            let score = sign * scale.sign * (scale.of(bound) - mean) / spread;
            let score = if score == f64::NEG_INFINITY { NO_BOUND } else { score };
            let (beyond, whole) = (family.above(score), (1.0, [0.0; 2]));
            let open = Hidden {
                scale,
                family,
                end,
                sign,
                bound,
                far,
                mean,
                spread,
                growth,
                is_capped,
                score,
                beyond,
                whole,
            };
            let at_far = far.is_finite().then(|| open.open_passage(far));
            Hidden { whole: at_far.map_or(whole, |passage| (passage.chance, passage.slopes)), ..open }
        };
        let hidden = (0..rows.len()).map(one).collect();
        Ok(Censored { index, rows, columns, hidden })
    }
}

impl Censored<'_> {
    /// `all` without limits, in which each censored row has the median of its hidden value.
    pub fn completed(&self, all: &Rows, context: Context<'_>) -> Result<Rows> {
        let medians = context.each(self.index.len(), |j| self.hidden[j].value(0.5))?;
        let mut y = all.y.to_vec();
        self.index.iter().zip(medians).filter(|row| row.1.is_finite()).for_each(|(&i, median)| y[i] = median);
        Ok(Rows { y: Arc::new(y), ..all.without_limits() })
    }

    /// The derivative, by the parameters of an `end`, of the sum of the columns times some factor. Each row's factor
    /// has these two `slopes`, as a `Passage` has.
    pub fn derivative(&self, end: &End, slopes: &[Vec<f64>], context: Context<'_>) -> Result<Mat<f64>> {
        let part = |is_capped: bool| -> Vec<f64> {
            let rows = self.hidden.iter().zip(&slopes[1]);
            rows.map(|(hidden, &slope)| if hidden.is_capped == is_capped { slope } else { 0.0 }).collect()
        };
        let mut by_spread = self.columns.gram_of_few(&part(false), context)?;
        if let Some(widest) = &end.widest {
            by_spread += ColRef::from_slice(&self.columns.combine(&part(true))) * RowRef::from_slice(widest);
        }
        Ok(faer::concat![[self.columns.gram_of_few(&slopes[0], context)?, by_spread]])
    }

    /// The rows whose quantile at `theta` lies between their bounds by more than rounding, each with its position.
    pub fn passed(&self, theta: &[f64]) -> impl Iterator<Item = (usize, &Hidden<'_>, Passage)> {
        let (fitted, tolerance) = (self.rows.z.product(theta), self.rows.tolerance(theta));
        let rows = self.hidden.iter().zip(fitted).enumerate();
        let passed = rows.filter(move |(_, (hidden, fitted))| {
            (hidden.sign * (fitted - hidden.bound)).min(hidden.sign * (hidden.far - fitted)) > tolerance
        });
        passed.map(|(j, (hidden, fitted))| (j, hidden, hidden.passage(fitted)))
    }
}
