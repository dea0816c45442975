//! The root of the tail method's equation, which is the minimum of a convex function.
//!
//! An uncensored row has the check loss. A censored row has a smooth loss, whose slope is its chance of lying below the
//! quantile, less `tau`. Newton's method replaces the smooth part by a quadratic, and the simplex minimises the whole.

use super::hidden::Censored;
use super::model::Model;
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{Spectrum, apply, dot, moved, norm};
use crate::problem::Rows;
use crate::simplex::{Ending, THINNING, Vertex, band_size, descend, solve, thin};
use faer::Mat;
use std::sync::Arc;

const MOST_STEPS: usize = 200;

/// A step is too long if the slope of the smooth part rises along it by more than this times what was foreseen.
const OVERSHOOT: f64 = 1.5;

/// The equation holds once its error is below this times the slope that the simplex counts as flat.
const SLACK: f64 = 10.0;

/// Where rounding keeps it from that, an error of so many standard deviations of the equation's sum is accepted.
const NEAR_ENOUGH: f64 = 0.01;

/// The size of an `error` in the equation of `rows`, in standard deviations of its sum.
fn standardised(error: &[f64], rows: &Rows, context: Context<'_>) -> Result<f64> {
    let variances: Vec<f64> =
        rows.weight.iter().map(|weight| weight * weight * rows.tau * (1.0 - rows.tau)).collect();
    Ok(norm(&apply(Spectrum::of(&rows.z.gram(&variances, context)?)?.root.transpose(), error)))
}

/// The smooth part at one point.
struct Smooth {
    gradient: Vec<f64>,
    /// Each censored row's weight times its density.
    densities: Vec<f64>,
}

impl Censored<'_> {
    fn smooth(&self, tau: f64, theta: &[f64]) -> Smooth {
        let mut slopes = self.rows.z.product(theta);
        let mut densities = vec![0.0; slopes.len()];
        for (j, hidden) in self.hidden.iter().enumerate() {
            let (passage, weight) = (hidden.passage(slopes[j]), self.rows.weight[j]);
            (slopes[j], densities[j]) = (weight * (hidden.below(&passage) - tau), weight * passage.density);
        }
        Smooth { gradient: self.rows.z.combine(&slopes), densities }
    }

    /// The root for `all` rows, from a `start` that lies about so many standard `errors` from it. Its ending is
    /// `Exhausted` if it was not reached.
    pub fn root_from(
        &self,
        all: &Rows,
        mut start: Vertex,
        mut errors: f64,
        context: Context<'_>,
    ) -> Result<Vertex> {
        if all.bracketed {
            // A narrow bracket is all but a kink, which the simplex finds and Newton's method would step over.
            start = descend(&self.completed(all, context)?, &start, band_size(all, errors), context)?;
        }
        let exact = all.select(|i| all.is_exact(i)).without_limits();
        let (k, tolerance, total) = (all.columns(), SLACK * all.flat_slope(), all.weight.iter().sum::<f64>());
        let (mut smooth, mut here, mut damping) = (self.smooth(all.tau, &start.jittered), start, 0.0);
        let mut nearest: Option<(Vertex, Vec<f64>)> = None;
        for _ in 0..MOST_STEPS {
            let bend =
                self.rows.z.rough_gram(&smooth.densities, context)? + Mat::<f64>::identity(k, k) * damping;
            let tilt = moved(&smooth.gradient, -1.0, &apply(bend.as_ref(), &here.jittered));
            let local = Rows { tilt, bend: Some(Arc::new(bend)), ..exact.clone() };
            let next = descend(&local, &here, band_size(&local, errors), context)?;
            if next.ending != Ending::Minimum {
                damping = (1e-3 * total).max(10.0 * damping);
                continue;
            }
            let (there, step) =
                (self.smooth(all.tau, &next.jittered), moved(&next.jittered, -1.0, &here.jittered));
            let (change, foreseen) = (moved(&there.gradient, -1.0, &smooth.gradient), local.bend_at(&step));
            let error = moved(&change, -1.0, &foreseen);
            if norm(&error) <= tolerance {
                return Ok(next);
            }
            if nearest.as_ref().is_none_or(|(_, least)| norm(&error) < norm(least)) {
                nearest = Some((next.clone(), error));
            }
            let excess = dot(&change, &step) - OVERSHOOT * dot(&foreseen, &step);
            if excess > 0.0 {
                damping = 2.0 * damping + excess / dot(&step, &step);
            } else {
                (smooth, here, damping, errors) = (there, next, damping / 10.0, 0.1);
            }
        }
        Ok(match nearest {
            Some((vertex, error)) if standardised(&error, all, context)? <= NEAR_ENOUGH => vertex,
            _ => Vertex { ending: Ending::Exhausted, ..here },
        })
    }

    /// The same without a start. Many rows start from the root of a sample, and few from their completed values.
    pub fn root(&self, model: &Model, all: &Rows, context: Context<'_>) -> Result<Vertex> {
        let (errors, count) = ((THINNING - 1.0).sqrt(), all.count_active());
        if 2 * band_size(all, errors) < count {
            let (sample, index) = thin(all, context)?;
            if index.len() < count {
                let rough = model.censored(&sample, context)?.root(model, &sample, context)?;
                return self.root_from(all, rough.lifted(&index), errors, context);
            }
        }
        let start = solve(&self.completed(all, context)?, &Vertex::at(vec![0.0; all.columns()]), context)?;
        self.root_from(all, start, 1.0, context)
    }
}
