//! The pass that compares every row with a step's plane.

use crate::context::{BLOCK, Context, pieces, span};
use crate::error::Result;
use crate::linalg::{dot, vectorised};
use crate::problem::Rows;

/// The rows that a plane has crossed since the last step, and what lies beyond it.
#[derive(Default)]
pub(super) struct Crossings {
    /// The events beyond the plane: as the caller's rows, and as distinct ones.
    pub events: f64,
    pub distinct_events: f64,
    /// The caller's rows whose fitted value is beyond all data, and their weight.
    pub outside: f64,
    pub outside_weight: f64,
    /// The rows whose exit has crossed the plane, and those whose entry has.
    pub changed: Vec<usize>,
    pub admitted: Vec<usize>,
}

impl Crossings {
    /// Adds `factor` times the counts and the weight of `other`.
    pub fn add_counts(&mut self, factor: f64, other: &Self) {
        self.events += factor * other.events;
        self.distinct_events += factor * other.distinct_events;
        self.outside += factor * other.outside;
        self.outside_weight += factor * other.outside_weight;
    }
}

/// The rows, with their status after the last step.
pub(super) struct Cohort<'a> {
    pub rows: &'a Rows,
    /// Per row: its weight if it is an event, the caller's rows in it, and whether it was under the last plane.
    pub events: &'a [f64],
    pub counts: &'a [f64],
    pub under: &'a [bool],
    /// See `History::entered`.
    pub entered: &'a [bool],
    /// See `Model::sign`.
    pub sign: f64,
    /// The highest observed response.
    pub longest: f64,
}

impl Cohort<'_> {
    /// Adds to `found` what the rows from `first` on show, given their `fitted` values. It has no branches, since
    /// the sides of the rows cannot be predicted.
    #[inline(always)]
    fn compare_block(&self, first: usize, fitted: &[f64], tolerance: f64, found: &mut Crossings) {
        let (len, sign) = (fitted.len().min(BLOCK), self.sign);
        let (y, events) = (&self.rows.y[first..][..len], &self.events[first..][..len]);
        let (under, counts) = (&self.under[first..][..len], &self.counts[first..][..len]);
        let weights = &self.rows.weight[first..][..len];
        let (mut beyond, mut outside, mut changed) = ([0.0; BLOCK], [0.0; BLOCK], [false; BLOCK]);
        for i in 0..len {
            let gap = sign * (y[i] - fitted[i]);
            beyond[i] = if (events[i] > 0.0) & (gap > tolerance) { 1.0 } else { 0.0 };
            outside[i] = if sign * fitted[i] > self.longest + tolerance { 1.0 } else { 0.0 };
            changed[i] = ((gap < -tolerance) != under[i]) & (weights[i] > 0.0);
        }
        found.distinct_events += dot(&beyond, &beyond);
        found.events += dot(&beyond[..len], counts);
        found.outside += dot(&outside[..len], counts);
        found.outside_weight += dot(&outside[..len], weights);
        found.changed.extend((0..len).filter(|&i| changed[i]).map(|i| first + i));
        if !self.entered.is_empty() {
            let (entries, entered) = (&self.rows.lower[first..][..len], &self.entered[first..][..len]);
            for i in 0..len {
                changed[i] = ((fitted[i] > entries[i] + tolerance) != entered[i]) & (weights[i] > 0.0);
            }
            found.admitted.extend((0..len).filter(|&i| changed[i]).map(|i| first + i));
        }
    }

    /// Compares all rows with the true plane `theta`, not the jittered one.
    pub fn crossings(&self, theta: &[f64], context: Context<'_>) -> Result<Crossings> {
        let (z, tolerance) = (&self.rows.z, self.rows.tolerance(theta));
        let multiplier = z.multiplier(theta);
        let parts = context.map(pieces(0..self.rows.len(), span(z.width())), |range, _| {
            let (mut found, mut fitted) = (Crossings::default(), [0.0; BLOCK]);
            vectorised(
                #[inline(always)]
                || {
                    for range in pieces(range, BLOCK) {
                        z.product_into(range.start, &multiplier, &mut fitted[..range.len()]);
                        self.compare_block(range.start, &fitted[..range.len()], tolerance, &mut found);
                    }
                },
            );
            Ok(found)
        })?;
        let mut all = Crossings::default();
        for part in parts {
            all.add_counts(1.0, &part);
            all.changed.extend(part.changed);
            all.admitted.extend(part.admitted);
        }
        Ok(all)
    }
}
