//! The tail method's allowance for the error of its working model.
//!
//! Hidden values may lie nearer to their bound than the model says, or farther. Stretching them moves the sum of the
//! scores. The stretch may differ between groups, so each row's pull counts with those of the rows that resemble it.

use super::scores::stacked_gram;
use crate::context::Context;
use crate::error::Result;
use crate::linalg::Spectrum;
use crate::solvers::tail::Censored;
use faer::Mat;

/// The standard deviation of the stretch, relative to the distance from the bound.
const STRETCH: f64 = 0.5;

/// Each censored row's factor at `theta`. In a single group, their squares sum to the square of the whole pull.
pub(super) fn factors(censored: &Censored<'_>, theta: &[f64], context: Context<'_>) -> Result<Vec<f64>> {
    let (rows, mut pulls) = (&censored.rows, vec![0.0; censored.rows.len()]);
    censored.passed(theta).for_each(|(j, _, passage)| pulls[j] = rows.weight[j] * passage.stretch);
    let together = rows.z.gram_of_few(&pulls, context)?;
    let leverages = rows.z.squares_after(&Spectrum::of(&together)?.root, context)?;
    let trace = together.diagonal().column_vector().sum();
    // The floor matters only for a row whose pull is lost in the rounding of the others'.
    let leverage = |j: usize| leverages[j].max(rows.norm[j] * rows.norm[j] / trace);
    let factor = |j: usize| {
        if pulls[j] * rows.norm[j] > 0.0 { STRETCH * (pulls[j] / leverage(j)).sqrt() } else { 0.0 }
    };
    Ok((0..rows.len()).map(factor).collect())
}

/// The joint variance that the stretch adds to the scores of the quantiles with these `factors`.
pub(super) fn variance(
    censored: &Censored<'_>,
    factors: &[&[f64]],
    context: Context<'_>,
) -> Result<Mat<f64>> {
    let products = |a: usize, b: usize| factors[a].iter().zip(factors[b]).map(|(a, b)| a * b).collect();
    stacked_gram(&censored.rows.z, factors.len(), products, context)
}
