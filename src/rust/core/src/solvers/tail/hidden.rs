//! What the working model says of each censored row: the distribution of its hidden value, given its bound.
//!
//! Nothing in it grows exponentially beyond the data, since a few rows with an extreme regressor would then carry the
//! fit away. No spread exceeds that of the widest uncensored row, and a mean logarithm beyond the bound is straightened.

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
    pub bound: f64,
    mean: f64,
    spread: f64,
    /// The derivative of the mean by its linear predictor.
    growth: f64,
    /// Whether the spread is that of the widest row.
    is_capped: bool,
    /// The score of the bound, and the chance of lying beyond it.
    score: f64,
    beyond: Logarithm,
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
    /// One if the value lies above the bound, and minus one if below.
    pub fn sign(&self) -> f64 {
        self.scale.sign
    }

    #[inline(always)]
    pub fn passage(&self, quantile: f64) -> Passage {
        if self.sign() * (quantile - self.bound) <= 0.0 {
            return Passage::default();
        }
        let score = (self.scale.of(quantile) - self.mean) / self.spread;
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
        if self.sign() > 0.0 { passage.chance } else { 1.0 - passage.chance }
    }

    /// The value that has this `chance` of lying between the bound and it.
    pub fn value(&self, chance: f64) -> f64 {
        let score = self.family.score_above((self.beyond.value + (-chance).ln_1p()).min(-f64::EPSILON));
        self.scale.response(self.mean + self.spread * score.max(self.score))
    }
}

/// The censored rows of a problem.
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
        let index: Vec<usize> = all.active().filter(|&i| all.is_censored(i)).collect();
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
            let end = usize::from(self.ends[0].scale.sign != open_end(&rows, i));
            let (scale, bound, log_spread) = (&self.ends[end].scale, rows.y[i], predictors[end][1][i]);
            let from = scale.of(bound);
            let (mean, growth) = scale.straightened(predictors[end][0][i], from.max(0.0));
            let (spread, is_capped) = (log_spread.min(caps[end]).exp(), log_spread > caps[end]);
            let score = (from - mean) / spread;
            let score = if score == f64::NEG_INFINITY { NO_BOUND } else { score };
            let beyond = family.above(score);
            Hidden { scale, family, end, bound, mean, spread, growth, is_capped, score, beyond }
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

    /// The rows whose quantile at `theta` lies beyond their bound by more than rounding, each with its position.
    pub fn passed(&self, theta: &[f64]) -> impl Iterator<Item = (usize, &Hidden<'_>, Passage)> {
        let (fitted, tolerance) = (self.rows.z.product(theta), self.rows.tolerance(theta));
        let rows = self.hidden.iter().zip(fitted).enumerate();
        let passed =
            rows.filter(move |(_, (hidden, fitted))| hidden.sign() * (fitted - hidden.bound) > tolerance);
        passed.map(|(j, (hidden, fitted))| (j, hidden, hidden.passage(fitted)))
    }
}
