//! The working model: for each end at which rows are open, a distribution that is fitted to the rows near that end.

use super::family::Family;
use super::likelihood::{Likelihood, Moments};
use super::newton::Maximum;
use super::scale::{Scale, open_end};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{Design, Spectrum, dot};
use crate::problem::{Problem, Rows};
use crate::simplex::{THINNING, thin};
use faer::Mat;
use std::sync::Arc;

/// The penalty on half the variance of the log spread, against the log-likelihood of rows of mean weight one.
const PENALTY: f64 = 50.0;

/// A penalty per row that makes the spread all but constant. The search starts from that model, which has one maximum.
const STIFF: f64 = 100.0;

/// The gain in the mean log-likelihood at which a search stops, and the same for one that only gives a start.
const PRECISE: f64 = 1e-14;
const ROUGH: f64 = 1e-5;

/// A start from a sample needs so many rows in it for each column.
const SAMPLED: f64 = 200.0;

/// The lower end and the upper.
const SIGNS: [f64; 2] = [-1.0, 1.0];

/// What all working models of one problem share, however its rows are weighted.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Recipe {
    pub family: Family,
    /// The number of rows among which the penalty is shared. Repeats count once, so that they act as weights do.
    pub distinct: usize,
    /// Where the caller's response is zero.
    zero: f64,
    /// Whether the columns span no constant, which the model then adds.
    lacks_constant: bool,
    /// Whether any row is open below, and whether any is open above.
    is_open: [bool; 2],
}

/// The model of one end.
#[derive(Debug, Clone)]
pub(crate) struct End {
    pub scale: Scale,
    /// The coefficients of the mean, and then those of the log spread.
    pub parameters: Vec<f64>,
    /// Whether those maximise the likelihood, and some uncensored row lies near this end.
    pub is_sound: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Model {
    pub recipe: Recipe,
    pub ends: Vec<End>,
}

/// By column, the directions that no uncensored row bears on, and `rows` without those that move along them.
pub(crate) fn without_open_groups(rows: &Rows, context: Context<'_>) -> Result<(Mat<f64>, Rows)> {
    let open = rows.select(|i| !rows.is_censored(i)).null_space(context)?;
    if open.ncols() == 0 {
        return Ok((open, rows.clone()));
    }
    let moving = rows.moving_along(&open, context)?;
    Ok((open, rows.select(|i| !(rows.is_censored(i) && moving[i]))))
}

impl Recipe {
    pub fn new(problem: &Problem, family: Family, distinct: usize) -> Self {
        let mean = problem.rows.projection(&vec![1.0; problem.rows.len()]);
        let (zero, lacks_constant) =
            (problem.coordinates.working_response(0.0), dot(&mean, &mean) < 1.0 - 1e-8);
        let is_open = SIGNS.map(|sign| (0..problem.rows.len()).any(|i| open_end(&problem.rows, i) == sign));
        Self { family, distinct, zero, lacks_constant, is_open }
    }

    /// The columns of the model at `rows`. The first are those of the rows.
    pub fn columns(&self, rows: &Rows, context: Context<'_>) -> Result<Arc<Design>> {
        if !self.lacks_constant {
            return Ok(rows.z.clone());
        }
        Ok(Arc::new(rows.z.with_columns(&[vec![1.0; rows.len()]], context)?))
    }

    fn likelihood<'a>(
        &self,
        rows: &'a Rows,
        z: &'a Design,
        moments: &'a Moments,
        scale: Scale,
    ) -> Likelihood<'a> {
        Likelihood { rows, z, moments, scale, family: self.family, penalty: PENALTY / self.distinct as f64 }
    }

    /// The maximum on each of the `scales`, with a value that compares between them. Many rows start from a sample.
    fn maxima(
        &self,
        rows: &Rows,
        scales: &[Scale],
        tolerance: f64,
        context: Context<'_>,
    ) -> Result<Vec<Maximum>> {
        let (z, count) = (self.columns(rows, context)?, rows.count_active());
        let is_large = count as f64 > THINNING * SAMPLED * z.columns() as f64;
        let sample =
            is_large.then(|| thin(rows, context)).transpose()?.filter(|sample| sample.1.len() < count);
        let starts = sample.map(|sample| self.maxima(&sample.0, scales, ROUGH, context)).transpose()?;
        let moments = Moments::of(&z, &rows.weight, context)?;
        let one = |(position, &scale): (usize, &Scale)| {
            let likelihood = self.likelihood(rows, &z, &moments, scale);
            let start = match starts.as_ref().map(|starts| &starts[position]).filter(|start| start.is_reached)
            {
                Some(start) => start.clone(),
                None => Likelihood { penalty: STIFF, ..likelihood }.maximise(
                    vec![0.0; 2 * z.columns()],
                    ROUGH,
                    context,
                )?,
            };
            let maximum = likelihood.maximise(start.parameters, tolerance, context)?;
            Ok(Maximum { value: maximum.value + likelihood.jacobian(), ..maximum })
        };
        scales.iter().enumerate().map(one).collect()
    }

    /// The model of `rows`, on the likelier scale at each end.
    pub fn fit(self, rows: &Rows, context: Context<'_>) -> Result<Model> {
        let signs = SIGNS.into_iter().zip(self.is_open).filter_map(|(sign, is_open)| is_open.then_some(sign));
        let scales: Vec<Scale> = signs.flat_map(|sign| Scale::candidates(rows, sign, self.zero)).collect();
        let maxima =
            if scales.is_empty() { Vec::new() } else { self.maxima(rows, &scales, PRECISE, context)? };
        let fits: Vec<(Scale, Maximum)> = scales.into_iter().zip(maxima).collect();
        let end = |own: &[(Scale, Maximum)]| {
            let merit =
                |fit: &(Scale, Maximum)| if fit.1.is_reached { fit.1.value } else { f64::NEG_INFINITY };
            // Rounding must not choose between scales that fit alike.
            let (scale, maximum) =
                &own[own.iter().rposition(|fit| merit(fit) > merit(&own[0]) + 1e-9).unwrap_or(0)];
            let has_values = rows.active().any(|i| !rows.is_censored(i) && scale.is_near(rows, i));
            End {
                scale: *scale,
                parameters: maximum.parameters.clone(),
                is_sound: maximum.is_reached && has_values,
            }
        };
        Ok(Model { recipe: self, ends: fits.chunk_by(|a, b| a.0.sign == b.0.sign).map(end).collect() })
    }
}

/// How each row moves the parameters of one end.
pub(crate) struct Sensitivity {
    /// Each row's weight times the slope of its log-likelihood by its mean, and the same by its log spread.
    pub slopes: [Vec<f64>; 2],
    /// The map from the columns, summed with those two factors in turn, to the change in the parameters.
    pub inverse: Mat<f64>,
}

impl Model {
    /// That of each end, for the `rows` that the model was fitted to and their `Recipe::columns`.
    pub fn sensitivities(&self, rows: &Rows, z: &Design, context: Context<'_>) -> Result<Vec<Sensitivity>> {
        let moments = Moments::of(z, &rows.weight, context)?;
        let one = |end: &End| {
            let likelihood = self.recipe.likelihood(rows, z, &moments, end.scale);
            let (of_mean, of_spread) = end.parameters.split_at(z.columns());
            let mut slopes = [z.product(of_mean), z.product(of_spread)];
            for (i, &weight) in rows.weight.iter().enumerate() {
                let own = if weight > 0.0 {
                    likelihood.terms(i, slopes[0][i], slopes[1][i]).slopes
                } else {
                    [0.0; 2]
                };
                [slopes[0][i], slopes[1][i]] = own.map(|slope| weight * slope);
            }
            let axes = likelihood.axes()?;
            let information =
                likelihood.information(&likelihood.evaluate(&end.parameters, context)?, context)?;
            let root = &axes * Spectrum::of(&(axes.transpose() * information * &axes))?.root;
            Ok(Sensitivity { slopes, inverse: &root * root.transpose() / moments.total })
        };
        self.ends.iter().map(one).collect()
    }
}
