//! A distribution as the weighted pool of the fitted quantiles of all rows.

use crate::context::{BLOCK, Context, pieces};
use crate::error::Result;
use crate::inference::Estimates;
use crate::problem::recycled;
use crate::stats::{cumulative, weighted_quantile};
use std::ops::Range;

/// A pool is too large to sort, so it is first counted in bins.
const BINS: usize = 1 << 13;

/// The fit of one group, at quantiles that lie evenly between zero and one.
#[derive(Debug, Clone, Copy)]
pub struct Group<'a> {
    /// The fit, whose response and limits are net of the offset. Both groups have the same columns.
    pub estimates: Estimates<'a>,
    /// One for all rows, or one per row.
    pub offset: &'a [f64],
}

/// The rows of a group under some coefficients.
pub(super) struct Pool<'a> {
    pub group: &'a Group<'a>,
    pub coefficients: &'a [f64],
    pub weights: &'a [f64],
    /// A row joins at only one in so many of the quantiles. Blocks of rows take turns at which.
    pub stride: usize,
}

impl Pool<'_> {
    /// Calls `visit` with the fitted quantiles of each block of rows at each quantile, net of the offset.
    fn each(&self, context: Context<'_>, mut visit: impl FnMut(Range<usize>, &[f64])) -> Result<()> {
        let (data, mut values) = (&self.group.estimates.data, [0.0; BLOCK]);
        for (turn, range) in pieces(0..data.rows(), BLOCK.div_ceil(self.stride)).enumerate() {
            context.check()?;
            for coefficients in
                self.coefficients.chunks(data.columns()).skip(turn % self.stride).step_by(self.stride)
            {
                let values = &mut values[..range.len()];
                values.fill(0.0);
                crate::problem::add_products(data.x, data.codes, range.clone(), coefficients, values);
                visit(range.clone(), values);
            }
        }
        Ok(())
    }

    /// Where a share falls exactly between two values, a positive `side` takes the upper one and a negative the lower.
    pub fn quantiles(&self, probs: &[f64], side: f64, context: Context<'_>) -> Result<Vec<f64>> {
        let (data, offset) = (&self.group.estimates.data, |i: usize| recycled(self.group.offset, i));
        let widen = |(low, high): (f64, f64), y: f64| (low.min(y), high.max(y));
        let (low, high) = (0..data.rows()).map(|i| data.y[i] + offset(i)).fold((f64::MAX, f64::MIN), widen);
        let scale = (BINS - 2) as f64 / (high - low).max(f64::MIN_POSITIVE * BINS as f64);
        let bin = |value: f64| (((value - low) * scale + 1.0) as u32 as usize).min(BINS - 1);
        let mut masses = vec![0.0; BINS];
        self.each(context, |range, values| {
            range.zip(values).for_each(|(i, value)| masses[bin(value + offset(i))] += self.weights[i]);
        })?;
        let below = cumulative(masses.iter().copied());
        // The margin must outweigh that of `weighted_quantile`.
        let total = below[BINS - 1] * (1.0 + side * 1e-10);
        let home = |prob: f64| below.partition_point(|&sum| sum < prob * total).min(BINS - 1);

        let (mut wanted, mut members) = (vec![false; BINS], vec![Vec::new(); BINS]);
        probs.iter().for_each(|&prob| wanted[home(prob)] = true);
        self.each(context, |range, values| {
            for (i, value) in range.zip(values).map(|(i, value)| (i, value + offset(i))) {
                if wanted[bin(value)] && self.weights[i] > 0.0 {
                    members[bin(value)].push((value, self.weights[i]));
                }
            }
        })?;
        let exact = |&prob: &f64| {
            let own = home(prob);
            weighted_quantile(&mut members[own], 1.0 - (below[own] - prob * total) / masses[own])
        };
        Ok(probs.iter().map(exact).collect())
    }

    /// The share of the pool that lies strictly inside the limits of its row.
    pub fn inside(&self, context: Context<'_>) -> Result<f64> {
        let (data, mut inside, mut total) = (&self.group.estimates.data, 0.0, 0.0);
        self.each(context, |range, values| {
            for (i, &value) in range.zip(values) {
                let margin = (value - data.lower(i)).min(data.upper(i) - value);
                inside += self.weights[i] * f64::from(margin > 1e-10 * (value.abs() + data.y[i].abs()));
                total += self.weights[i];
            }
        })?;
        Ok(inside / total)
    }
}
