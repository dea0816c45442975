//! Refits of a model with fixed effects, each a descent from the estimate.

use super::Plan;
use crate::context::Context;
use crate::error::{Result, require};
use crate::inference::Estimates;
use crate::problem::{Factors, Problem};
use crate::simplex::Ending;
use crate::simplex::absorbed::Frame;
use crate::solvers::absorbed::slopes;
use std::ops::Range;

/// Draws the given `replicates`, each a descent from the estimate. Returns what `bootstrap` does.
pub(super) fn bootstrap(
    estimates: &Estimates<'_>,
    problem: &Problem,
    factors: &Factors,
    plan: &Plan<'_>,
    replicates: Range<usize>,
    context: Context<'_>,
) -> Result<(Vec<f64>, Vec<f64>)> {
    require(plan.reweights(), || "Fixed effects need a bootstrap that refits the model.".into())?;
    let (frame, p) = (Frame::new(&problem.rows, factors, context)?, estimates.taus.len());
    let starts: Vec<_> =
        (0..p).map(|position| estimates.working_effects(problem, factors, position)).collect();
    let refit = |weights: &[f64], context: Context<'_>| -> Result<Vec<f64>> {
        let (weights, mut draw) = (problem.gather(weights), Vec::new());
        for (&tau, start) in estimates.taus.iter().zip(&starts) {
            let rows = problem.at(tau).reweighted(&weights);
            let minimum = frame.solve(&rows, start, context)?;
            let (mut coefficients, open) =
                slopes(problem, &frame, &minimum, &minimum.informative(&rows), context)?;
            open.into_iter().for_each(|j| coefficients[j] = f64::NAN);
            if minimum.ending != Ending::Minimum {
                coefficients.fill(f64::NAN);
            }
            draw.extend(coefficients);
        }
        Ok(draw)
    };
    let n = problem.rows.len();
    Ok((
        plan.each(n, replicates, estimates.coefficients.len(), context, refit)?,
        refit(&vec![1.0; n], context)?,
    ))
}
