//! The gap that opens before a limit when the censored rows are stored as another value, such as their mean.
//!
//! A gap is compared with the adjoining stretch of values, and may itself hold a few stray rows.

use super::inside::{Inside, widest_step};
use crate::error::Result;
use crate::stats::cumulative;

/// A gap ends at one of so many values nearest to the limit. Any before it are strays.
const EDGES: usize = 20;

/// The width of the adjoining stretch, as a share of the gap's.
const STRETCH: f64 = 0.5;

/// A gap is wide if the stretch has so many rows for each one in the gap, and this share of all.
const LEAST_CONTRAST: f64 = 15.0;
const LEAST_SHARE: f64 = 0.01;

/// The step of a rounded response is no gap, even where it grows tenfold, as from 0.99 to 1.0 to 1.1. So no value
/// counts for more rows than this, unless the gap is too wide for a step.
const MOST_TIED: f64 = 2.0;

/// After a coarser step of rounding, a value has more than so many times the rows of one of the next two.
const COARSER_STEP: f64 = 1.5;

/// How the values end is judged on the nearer half of the rows, or on no more than the most. Below the fewest, chance
/// would decide. Those rows span at least so many values, since coarse ones say nothing of the shape.
const FEWEST_JUDGED: f64 = 100.0;
const MOST_JUDGED: f64 = 400.0;
const FEWEST_VALUES: usize = 8;

/// Values end abruptly if the first quarter of that span holds this share of its rows. A tail thins out instead.
const ABRUPT_SHARE: f64 = 0.15;

/// A wide gap between the values and their limit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Gap {
    /// The value at which they end.
    pub edge: f64,
    /// Whether they do so without thinning out.
    pub abrupt: bool,
}

impl Inside<'_> {
    /// The gap of the highest contrast, if any is wide. So many `others` count as lying in it.
    pub fn gap(&self, others: f64) -> Result<Option<Gap>> {
        let (values, counts) = self.listed()?;
        if !self.limit.is_finite() {
            return Ok(None);
        }
        let distances: Vec<f64> = values.iter().map(|value| (self.limit - value).abs()).collect();
        let (mut found, mut highest, mut in_gap) = (None, 0.0, others);
        for j in 0..values.len().min(EDGES) {
            let contrast = self.adjoining_rows(&distances[j..], &counts[j..]) / (in_gap + 1.0);
            if contrast >= LEAST_CONTRAST && contrast > highest {
                (found, highest) = (Some(j), contrast);
            }
            in_gap += counts[j];
        }
        Ok(found.map(|j| Gap { edge: values[j], abrupt: self.ends_abruptly(&distances[j..], &counts[j..]) }))
    }

    /// The rows that count in the stretch from the first of these `distances` on; none if it has too small a share.
    fn adjoining_rows(&self, distances: &[f64], counts: &[f64]) -> f64 {
        let edge = distances[0];
        let end = distances.partition_point(|&distance| distance <= (1.0 + STRETCH) * edge);
        let listed: f64 = counts[..end].iter().sum();
        let mut rows = listed;
        if end == distances.len() {
            // The listed values end sooner than the stretch, so their density stands for the rest.
            rows *= (STRETCH * edge / (distances[end - 1] - edge)).max(1.0);
        }
        if rows < LEAST_SHARE * self.rows {
            0.0
        } else if self.outgrows_steps(distances, counts) {
            listed
        } else {
            counts[..end].iter().map(|count| count.min(MOST_TIED)).sum()
        }
    }

    /// Whether the first of these `distances` is too long for a step of rounding.
    fn outgrows_steps(&self, distances: &[f64], counts: &[f64]) -> bool {
        let Some(with_neighbours) = distances.get(..=self.sizes.neighbours) else { return false };
        let is_far = distances[0] > self.sizes.ratio * widest_step(with_neighbours);
        is_far && counts[1..].iter().take(2).all(|next| counts[0] <= COARSER_STEP * next)
    }

    fn ends_abruptly(&self, distances: &[f64], counts: &[f64]) -> bool {
        let totals = cumulative(counts.iter().copied());
        let judged = ((self.rows - self.censored) / 2.0).min(MOST_JUDGED).min(totals[totals.len() - 1]);
        if judged < FEWEST_JUDGED {
            return false;
        }
        let enough = totals.partition_point(|&total| total < judged);
        let last = enough.max(FEWEST_VALUES - 1).min(totals.len() - 1);
        let quarter = (distances[last] - distances[0]) / 4.0;
        let in_quarter = distances.partition_point(|distance| distance - distances[0] <= quarter);
        counts[..in_quarter].iter().sum::<f64>() >= ABRUPT_SHARE * totals[last]
    }
}
