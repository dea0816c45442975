//! The rows still at risk, and whether a step takes too many of them at once.
//!
//! Both estimators treat the censored rows that a step passes as if they left at one fixed point of it. If they are a
//! share `s` of those at risk, that errs by up to the step's length times `s / (1 - s)`. The share is taken in the
//! worst direction of the design, so that it shows in a small group too.

use crate::context::Context;
use crate::error::Result;
use crate::problem::Rows;
use faer::{Mat, Side};

/// The rows that have entered, and that the plane has not passed.
#[derive(Clone)]
pub(super) struct RiskSet {
    /// Their weighted cross-product.
    gram: Mat<f64>,
    /// What rounding may leave in `gram` of a group that has gone.
    dust: f64,
}

fn gram(rows: &Rows, index: &[usize], sign: impl Fn(usize) -> f64, context: Context<'_>) -> Result<Mat<f64>> {
    if index.is_empty() {
        return Ok(Mat::zeros(rows.columns(), rows.columns()));
    }
    rows.z
        .gather(index, context)?
        .rough_gram(&index.iter().map(|&i| sign(i) * rows.weight[i]).collect::<Vec<_>>(), context)
}

impl RiskSet {
    /// The rows of positive weight.
    pub fn of(rows: &Rows, context: Context<'_>) -> Result<Self> {
        let weight: f64 = rows.weight.iter().sum();
        Ok(Self { gram: rows.z.rough_gram(&rows.weight, context)?, dust: 1e-9 * weight })
    }

    /// Moves the `changed` rows in if they `join`, and else out.
    pub fn update(
        &mut self,
        rows: &Rows,
        changed: &[usize],
        joins: impl Fn(usize) -> bool,
        context: Context<'_>,
    ) -> Result<()> {
        let sign = |i: usize| if joins(i) { 1.0 } else { -1.0 };
        self.gram += gram(rows, changed, sign, context)?;
        Ok(())
    }

    /// Whether the `leaving` rows outweigh the others by more than these `odds` in some direction.
    pub fn loses_more(
        &self,
        odds: f64,
        rows: &Rows,
        leaving: &[usize],
        context: Context<'_>,
    ) -> Result<bool> {
        if leaving.is_empty() {
            return Ok(false);
        }
        let mut rest = &self.gram * (odds / (1.0 + odds)) - gram(rows, leaving, |_| 1.0, context)?;
        (0..rest.nrows()).for_each(|j| rest[(j, j)] += self.dust);
        Ok(rest.llt(Side::Lower).is_err())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn the_loss_counts_in_the_group_that_it_hits_hardest() {
        let rows = data(&[&[1.0; 20], &each(20, |i| f64::from(i < 5))], &[0.0; 20]).at(0.5);
        let mut risk = RiskSet::of(&rows, context()).unwrap();
        let exceeds = |risk: &RiskSet, odds: [f64; 2]| {
            odds.map(|odds| risk.loses_more(odds, &rows, &[0, 9], context()).unwrap())
        };
        assert_eq!(exceeds(&risk, [0.24, 0.26]), [true, false]);
        risk.update(&rows, &[1, 2], |_| false, context()).unwrap();
        assert_eq!(exceeds(&risk, [0.49, 0.51]), [true, false]);
    }
}
