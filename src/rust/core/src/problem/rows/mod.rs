//! A set of rows with Powell's loss.
//!
//! As a function of its fitted value, a row's loss is flat below its lower limit, falls to the
//! response, rises to the upper limit and is flat beyond. It has a convex kink at the response
//! and a concave kink at each finite limit that the response does not sit on.
//! `support` finds the informative rows of a plane, and `assessment` those and the loss in one pass.

mod assessment;
mod support;

pub(crate) use assessment::Assessment;

use crate::context::{BLOCK, Context, pieces};
use crate::error::Result;
use crate::linalg::{Design, apply, dot, norm, scaled, vectorised};
use faer::Mat;
use std::sync::Arc;

/// Copying out so many rows pays for a thread.
const GATHERED: usize = 4096;

/// The rows of a problem at one quantile. Copies share their columns, so a variant with other
/// weights or limits is cheap.
#[derive(Clone)]
pub(crate) struct Rows {
    pub z: Arc<Design>,
    /// The response, within its limits.
    pub y: Arc<Vec<f64>>,
    pub lower: Arc<Vec<f64>>,
    pub upper: Arc<Vec<f64>>,
    /// See `Data::bracketed`.
    pub bracketed: bool,
    /// Zero takes a row out.
    pub weight: Arc<Vec<f64>>,
    /// See `Data::copies`. Repeats that a layout has merged are not counted here, unless the caller gave such counts.
    pub copies: Arc<Vec<f64>>,
    /// Tiny offsets that the simplex adds to the fitted values, so that it meets no ties.
    pub jitter: Arc<Vec<f64>>,
    /// Empty, or a hash of each row that stands in for its position.
    pub keys: Arc<Vec<u32>>,
    /// The length of each row of `z`.
    pub norm: Arc<Vec<f64>>,
    pub tau: f64,
    /// The gradient of a linear term that is added to the loss.
    pub tilt: Vec<f64>,
    /// The positive semidefinite Hessian of a quadratic term that is added too. Of the simplex, only `walk` and
    /// `descend` allow for it, and only on convex rows.
    pub bend: Option<Arc<Mat<f64>>>,
    /// Values closer than this count as equal.
    pub tie: f64,
}

/// The loss of a row with weight one.
#[inline(always)]
fn check_loss(tau: f64, y: f64, lower: f64, upper: f64, fitted: f64) -> f64 {
    let raised = if fitted > lower { fitted } else { lower };
    let residual = y - if raised < upper { raised } else { upper };
    residual * if residual < 0.0 { tau - 1.0 } else { tau }
}

impl Rows {
    pub fn len(&self) -> usize {
        self.y.len()
    }

    pub fn columns(&self) -> usize {
        self.z.columns()
    }

    /// A number for row `i` that does not depend on the caller's order of the rows.
    #[inline(always)]
    pub fn key(&self, i: usize) -> usize {
        self.keys.get(i).map_or(i, |&key| key as usize)
    }

    /// Enough rows to measure a typical size.
    pub fn sample(&self) -> Vec<usize> {
        super::layout::sample(self.len(), &self.keys)
    }

    /// The rows with positive weight.
    pub fn active(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&i| self.weight[i] > 0.0)
    }

    pub fn count_active(&self) -> usize {
        self.weight.iter().filter(|&&weight| weight > 0.0).count()
    }

    /// The identical rows that row `i` stands for.
    #[inline(always)]
    pub fn copies(&self, i: usize) -> f64 {
        super::copies_of(&self.copies, i)
    }

    /// The rows with positive weight, and all their copies.
    pub fn count_copies(&self) -> usize {
        if self.copies.is_empty() {
            return self.count_active();
        }
        self.active().map(|i| self.copies[i]).sum::<f64>() as usize
    }

    /// Per row, the sum over its copies of the product of their shares of `first` and of `second`.
    pub fn products_by_copy(&self, first: &[f64], second: &[f64]) -> Vec<f64> {
        let mut products: Vec<f64> = first.iter().zip(second).map(|(a, b)| a * b).collect();
        products.iter_mut().zip(self.copies.iter()).for_each(|(product, copies)| *product /= copies);
        products
    }

    /// Whether the response of row `i` sits on a limit.
    #[inline(always)]
    pub fn is_censored(&self, i: usize) -> bool {
        (self.y[i] == self.lower[i]) | (self.y[i] == self.upper[i])
    }

    /// Whether it is known only to lie between its limits.
    #[inline(always)]
    pub fn is_bracket(&self, i: usize) -> bool {
        self.bracketed && (self.upper[i] - self.lower[i]).is_finite() && !self.is_censored(i)
    }

    /// Whether it is known.
    #[inline(always)]
    pub fn is_exact(&self, i: usize) -> bool {
        !self.is_censored(i) && !self.is_bracket(i)
    }

    /// The three kinks of row `i` from left to right; a missing one is infinite.
    #[inline(always)]
    pub fn kinks(&self, i: usize) -> [f64; 3] {
        let (y, lower, upper) = (self.y[i], self.lower[i], self.upper[i]);
        [if lower < y { lower } else { f64::NEG_INFINITY }, y, if upper > y { upper } else { f64::INFINITY }]
    }

    /// The slopes of the loss of row `i` on the four pieces between its kinks.
    #[inline(always)]
    pub fn slopes(&self, i: usize) -> [f64; 4] {
        let falling = if self.lower[i] < self.y[i] { -self.tau } else { 0.0 };
        let rising = if self.upper[i] > self.y[i] { 1.0 - self.tau } else { 0.0 };
        [0.0, self.weight[i] * falling, self.weight[i] * rising, 0.0]
    }

    /// The loss of row `i` at a fitted value.
    #[inline(always)]
    pub fn loss(&self, i: usize, fitted: f64) -> f64 {
        self.weight[i] * check_loss(self.tau, self.y[i], self.lower[i], self.upper[i], fitted)
    }

    /// The responses, the lower and upper limits and the weights of `len` rows from `first` on.
    #[inline(always)]
    pub fn block(&self, first: usize, len: usize) -> [&[f64]; 4] {
        [
            &self.y[first..][..len],
            &self.lower[first..][..len],
            &self.upper[first..][..len],
            &self.weight[first..][..len],
        ]
    }

    /// The summed loss of the rows from `first` on, at most a block of them, at `fitted`.
    #[inline(always)]
    pub fn block_loss(&self, first: usize, fitted: &[f64]) -> f64 {
        let (len, mut losses) = (fitted.len().min(BLOCK), [0.0; BLOCK]);
        let [y, lower, upper, weight] = self.block(first, len);
        for i in 0..len {
            losses[i] = check_loss(self.tau, y[i], lower[i], upper[i], fitted[i]);
        }
        dot(&losses[..len], weight)
    }

    /// The gradient of the quadratic term at `theta`; empty if there is none.
    pub fn bend_at(&self, theta: &[f64]) -> Vec<f64> {
        self.bend.as_ref().map_or(Vec::new(), |bend| apply(Mat::as_ref(bend), theta))
    }

    /// The linear and the quadratic term at `theta`.
    pub fn added_terms(&self, theta: &[f64]) -> f64 {
        dot(&self.tilt, theta) + 0.5 * dot(&self.bend_at(theta), theta)
    }

    /// The objective at `theta`, on the true data.
    pub fn objective(&self, theta: &[f64]) -> f64 {
        vectorised(
            #[inline(always)]
            || {
                let (mut fitted, mut sum) = ([0.0; BLOCK], self.added_terms(theta));
                let theta = self.z.multiplier(theta);
                for range in pieces(0..self.len(), BLOCK) {
                    self.z.product_into(range.start, &theta, &mut fitted[..range.len()]);
                    sum += self.block_loss(range.start, &fitted[..range.len()]);
                }
                sum
            },
        )
    }

    /// Whether no row has a concave kink.
    pub fn is_convex(&self) -> bool {
        self.active().all(|i| self.kinks(i)[0].is_infinite() && self.kinks(i)[2].is_infinite())
    }

    pub fn has_limits(&self) -> bool {
        self.lower.iter().chain(self.upper.iter()).any(|limit| limit.is_finite())
    }

    /// The distance within which a fitted value at `theta` counts as lying on a kink.
    pub fn tolerance(&self, theta: &[f64]) -> f64 {
        self.tie + 1e-12 * norm(theta)
    }

    /// The size below which the slope along a unit direction counts as zero.
    pub fn flat_slope(&self) -> f64 {
        1e-11
            * self.tau.min(1.0 - self.tau).max(1e-3)
            * vectorised(
                #[inline(always)]
                || dot(&self.weight, &self.norm),
            )
            / (self.columns() as f64).sqrt()
    }

    /// Whether the fitted value of row `i` really moves, at `speed` along a unit direction.
    #[inline(always)]
    pub fn moves(&self, i: usize, speed: f64) -> bool {
        speed.abs() > 1e-11 * self.norm[i]
    }

    /// The unweighted least-squares fit to `values`; exact where `z` is the whole design.
    pub fn projection(&self, values: &[f64]) -> Vec<f64> {
        scaled(1.0 / self.len() as f64, &self.z.combine(values))
    }

    pub fn with_weights(&self, weights: Vec<f64>) -> Self {
        Self { weight: Arc::new(weights), ..self.clone() }
    }

    /// The same rows, with each weight multiplied by its factor.
    pub fn reweighted(&self, factors: &[f64]) -> Self {
        self.with_weights(self.weight.iter().zip(factors).map(|(weight, factor)| weight * factor).collect())
    }

    /// The rows for which `keep` holds; the others get weight zero.
    pub fn select(&self, keep: impl Fn(usize) -> bool) -> Self {
        self.with_weights((0..self.len()).map(|i| if keep(i) { self.weight[i] } else { 0.0 }).collect())
    }

    /// The ordinary quantile regression of the same rows.
    pub fn without_limits(&self) -> Self {
        let everywhere = |limit: f64| Arc::new(vec![limit; self.len()]);
        Self { lower: everywhere(f64::NEG_INFINITY), upper: everywhere(f64::INFINITY), ..self.clone() }
    }

    /// A copy of the rows `index`, in that order.
    pub fn gather(&self, index: &[usize], context: Context<'_>) -> Result<Self> {
        let parts = [&self.y, &self.lower, &self.upper, &self.weight, &self.jitter, &self.norm];
        let take = |values: &Arc<Vec<f64>>, _| Ok(Arc::new(index.iter().map(|&i| values[i]).collect()));
        let taken = context.at_most(index.len().div_ceil(GATHERED)).map(parts.into_iter(), take)?;
        let [y, lower, upper, weight, jitter, norm] = taken.try_into().expect("there are six parts");
        let keys = Arc::new(index.iter().filter_map(|&i| self.keys.get(i).copied()).collect());
        let copies = Arc::new(index.iter().map_while(|&i| self.copies.get(i).copied()).collect());
        let z = Arc::new(self.z.gather(index, context)?);
        Ok(Self { z, y, lower, upper, weight, copies, jitter, keys, norm, ..self.clone() })
    }
}

/// Whether objective `new` is lower than `old` by more than rounding.
pub(crate) fn improves(new: f64, old: f64) -> bool {
    new < old - 1e-12 * old.abs()
}

#[cfg(test)]
mod tests;
