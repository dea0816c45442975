//! The maximum of a working model's likelihood, by Newton's method with the damping of Levenberg and Marquardt.

use super::likelihood::Likelihood;
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{Spectrum, apply, dot, entries, moved};
use faer::linalg::solvers::Solve;
use faer::{Mat, MatRef, Side};

const MOST_STEPS: usize = 300;

/// The least damping that is tried, and the least after a step has failed. An undamped row has about one.
const LEAST_DAMPING: f64 = 1e-9;
const AFTER_FAILURE: f64 = 1e-3;

/// A gain below this is lost in the rounding of the likelihood, so the step is taken on trust.
const UNMEASURED: f64 = 1e-10;

/// The information is kept for as long as each step cuts the gain to this share.
const RAPID: f64 = 1e-3;

/// A search is hopeless if it would stay under its bar with this many times the gain that its next step promises.
const OPTIMISM: f64 = 20.0;

/// Where a search ended, or starts.
#[derive(Debug, Clone)]
pub(super) struct Maximum {
    pub parameters: Vec<f64>,
    /// Minus infinity unless a maximum was reached.
    pub value: f64,
    /// The information near it, if that is known.
    information: Option<Mat<f64>>,
}

impl Maximum {
    pub fn start(parameters: Vec<f64>) -> Self {
        Self { parameters, value: f64::NEG_INFINITY, information: None }
    }

    pub fn is_reached(&self) -> bool {
        self.value.is_finite()
    }
}

/// The step for `gradient`. It raises the `damping` until that makes the `information` positive definite.
fn damped_step(information: &Mat<f64>, gradient: &[f64], damping: &mut f64) -> Option<Vec<f64>> {
    let size = gradient.len();
    while *damping < 1e30 && information.is_all_finite() {
        if let Ok(factor) = (information + Mat::<f64>::identity(size, size) * *damping).llt(Side::Lower) {
            return Some(entries(&factor.solve(MatRef::from_column_major_slice(gradient, size, 1))));
        }
        *damping = LEAST_DAMPING.max(10.0 * *damping);
    }
    None
}

impl Likelihood<'_> {
    /// By column, the changes of the parameters that move the mean or the log spread of the rows by one on average,
    /// and are uncorrelated.
    pub fn axes(&self) -> Result<Mat<f64>> {
        let root = Spectrum::of(&self.moments.squares)?.root;
        let zeros = Mat::<f64>::zeros(root.nrows(), root.ncols());
        Ok(faer::concat![[&root, &zeros], [&zeros, &root]])
    }

    /// Climbs from `start` until a step promises to gain less than `tolerance`. It gives up once it cannot hope to
    /// pass the value `bar`, which only a start near the maximum can tell.
    pub fn maximise(
        &self,
        start: Maximum,
        tolerance: f64,
        bar: f64,
        context: Context<'_>,
    ) -> Result<Maximum> {
        let Maximum { mut parameters, mut information, .. } = start;
        let (axes, mut here) = (self.axes()?, self.evaluate(&parameters, context)?);
        let (mut damping, mut last_gain) = (0.0, f64::INFINITY);
        for round in 0..MOST_STEPS {
            let gradient = apply(axes.transpose(), &here.gradient);
            let mut propose = |information: &Mat<f64>| {
                let step = damped_step(&(axes.transpose() * information * &axes), &gradient, &mut damping)?;
                Some((dot(&step, &gradient), step))
            };
            let mut proposal = information.as_ref().and_then(&mut propose);
            if proposal.as_ref().is_some_and(|(gain, _)| here.value + OPTIMISM * gain < bar) {
                break;
            }
            // The information of a sample serves for the first step only.
            if round == 1 || proposal.as_ref().is_none_or(|(gain, _)| *gain > RAPID * last_gain) {
                proposal = propose(information.insert(self.information(&here, context)?));
            }
            let Some((gain, step)) = proposal else { break };
            let next = moved(&parameters, 1.0, &apply(axes.as_ref(), &step));
            if gain < tolerance && damping < AFTER_FAILURE {
                return Ok(Maximum { parameters: next, value: here.value + 0.5 * gain, information });
            }
            let there = self.evaluate(&next, context)?;
            if there.value > here.value - if gain < UNMEASURED { UNMEASURED } else { 0.0 } {
                (parameters, here, last_gain) = (next, there, gain);
                damping = if damping > LEAST_DAMPING { damping / 10.0 } else { 0.0 };
            } else {
                (damping, last_gain) = (AFTER_FAILURE.max(8.0 * damping), 0.0);
            }
        }
        Ok(Maximum::start(parameters))
    }
}
