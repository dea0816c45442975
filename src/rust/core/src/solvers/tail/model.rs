//! The working model: for each end at which rows are open, a distribution that is fitted to the rows near that end.
//! Rows in brackets count as a third end.

use super::family::Family;
use super::likelihood::{Likelihood, Moments};
use super::newton::Maximum;
use super::scale::{Scale, open_end};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{Design, Spectrum, dot};
use crate::problem::{Problem, Rows};
use crate::random::scatter;
use crate::simplex::{THINNING, thin};
use faer::Mat;
use std::sync::Arc;

/// The penalty on half the variance of the log spread, against the log-likelihood of rows of mean weight one.
const PENALTY: f64 = 50.0;

/// A penalty per row that makes the spread all but constant. The search starts from that model, which has one maximum.
const STIFF: f64 = 100.0;

/// The logarithm must be likelier than the response itself by this, in the log-likelihood of such rows. Chance then
/// chooses it wrongly in at most 2% of samples, whatever their size.
const LOGARITHM_LEAD: f64 = 2.0;

/// The gain in the mean log-likelihood at which a search stops, and the same for one that only gives a start.
const PRECISE: f64 = 1e-12;
const ROUGH: f64 = 1e-5;

/// A start from a sample needs so many rows in it for each column.
const SAMPLED: f64 = 200.0;

/// The lower end, the upper, and that of the brackets.
const SIGNS: [f64; 3] = [-1.0, 1.0, 0.0];

/// What all working models of one problem share, however its rows are weighted.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Recipe {
    pub family: Family,
    /// See `sample_size`.
    pub size: usize,
    /// Where the caller's response is zero.
    zero: f64,
    /// Whether the columns span no constant, which the model then adds.
    lacks_constant: bool,
    /// For each of the `SIGNS`, whether any row needs that end.
    is_needed: [bool; 3],
    /// `None` takes the likelier scale. Otherwise, whether to take the logarithm wherever there is one.
    takes_logarithm: Option<bool>,
}

/// The model of one end.
#[derive(Debug, Clone)]
pub(crate) struct End {
    pub scale: Scale,
    /// The coefficients of the mean, and then those of the log spread.
    pub parameters: Vec<f64>,
    /// The columns of the uncensored row near this end that has the greatest spread.
    pub widest: Option<Vec<f64>>,
    /// Whether the parameters maximise the likelihood, and there is such a row.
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

/// The number of the caller's rows among `rows`, against which the penalty weighs. If no two different rows share an
/// uncensored response, then repeats are copies and not ties. They count once, so that they act just as weights do.
/// Brackets are always shared, so there the test is whether different rows share their regressors.
pub(crate) fn sample_size(problem: &Problem, rows: &Rows) -> usize {
    let (all, different) = (problem.count(rows), rows.count_active());
    if all == different {
        return all;
    }
    let has_ties = |mut values: Vec<f64>| {
        values.sort_unstable_by(f64::total_cmp);
        values.windows(2).any(|pair| pair[0] == pair[1])
    };
    let share_regressors = || {
        let direction: Vec<f64> = (0..rows.columns()).map(|j| scatter(3, j)).collect();
        has_ties(rows.active().map(|i| rows.z.row_dot(i, &direction)).collect())
    };
    let exact = rows.active().filter(|&i| rows.is_exact(i)).map(|i| rows.y[i]).collect();
    if has_ties(exact) || rows.bracketed && share_regressors() { all } else { different }
}

impl Recipe {
    pub fn new(problem: &Problem, family: Family, size: usize) -> Self {
        let mean = problem.rows.projection(&vec![1.0; problem.rows.len()]);
        let (zero, lacks_constant) =
            (problem.coordinates.working_response(0.0), dot(&mean, &mean) < 1.0 - 1e-8);
        let rows = &problem.rows;
        let is_needed =
            SIGNS.map(|sign| (0..rows.len()).any(|i| open_end(rows, i) == sign && !rows.is_exact(i)));
        Self { family, size, zero, lacks_constant, is_needed, takes_logarithm: None }
    }

    /// The same without a choice by likelihood: on the logarithm if it `may_log` and the values near an end are
    /// positive.
    pub fn on_fixed_scale(self, may_log: bool) -> Self {
        Self { takes_logarithm: Some(may_log), ..self }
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
        Likelihood { rows, z, moments, scale, family: self.family, penalty: PENALTY / self.size as f64 }
    }

    /// The maximum on each of the `scales` of one end, with a value by which to choose between them. Many rows start
    /// from a sample. In the final search, a scale that is clearly less likely than another is not followed to its
    /// maximum.
    fn maxima(
        &self,
        rows: &Rows,
        scales: &[Scale],
        is_final: bool,
        context: Context<'_>,
    ) -> Result<Vec<Maximum>> {
        let (z, count) = (self.columns(rows, context)?, rows.count_active());
        let is_large = count as f64 > THINNING * SAMPLED * z.columns() as f64;
        let origin = Maximum::start(vec![0.0; 2 * z.columns()]);
        let mut maxima = match is_large.then(|| thin(rows, context)).transpose()? {
            Some((sample, _)) if sample.len() < count => self.maxima(&sample, scales, false, context)?,
            _ => vec![origin.clone(); scales.len()],
        };
        let mut order: Vec<usize> = (0..scales.len()).collect();
        order.sort_by(|&a, &b| maxima[b].value.total_cmp(&maxima[a].value));
        let (moments, mut best) = (Moments::of(&z, &rows.weight, context)?, f64::NEG_INFINITY);
        for position in order {
            let likelihood = self.likelihood(rows, &z, &moments, scales[position]);
            let lead = if scales[position].zero.is_some() { LOGARITHM_LEAD / self.size as f64 } else { 0.0 };
            let (start, shift) = (maxima[position].clone(), likelihood.jacobian() - lead);
            let (start, bar) = if start.is_reached() {
                (start, if is_final { best - shift } else { f64::NEG_INFINITY })
            } else {
                let constant = Likelihood { penalty: STIFF, ..likelihood };
                let rough = constant.maximise(origin.clone(), ROUGH, f64::NEG_INFINITY, context)?;
                (Maximum::start(rough.parameters), f64::NEG_INFINITY)
            };
            maxima[position] =
                likelihood.maximise(start, if is_final { PRECISE } else { ROUGH }, bar, context)?;
            maxima[position].value += shift;
            best = best.max(maxima[position].value);
        }
        Ok(maxima)
    }

    /// The model of the end with this `sign`, on the scale that fits better.
    fn fit_end(&self, rows: &Rows, sign: f64, context: Context<'_>) -> Result<End> {
        let scales = match self.takes_logarithm {
            Some(may_log) => vec![Scale::fixed(rows, sign, may_log.then_some(self.zero))],
            None => Scale::candidates(rows, sign, self.zero),
        };
        let mut maxima = self.maxima(rows, &scales, true, context)?;
        let chosen = maxima.iter().rposition(|maximum| maximum.value > maxima[0].value).unwrap_or(0);
        let (scale, maximum) = (scales[chosen], maxima.swap_remove(chosen));
        let z = self.columns(rows, context)?;
        let spreads = z.product(&maximum.parameters[z.columns()..]);
        let near = rows.active().filter(|&i| !rows.is_censored(i) && scale.is_near(rows, i));
        let widest = near.max_by(|&a, &b| spreads[a].total_cmp(&spreads[b])).map(|i| z.row(i));
        let is_sound = maximum.is_reached() && widest.is_some();
        Ok(End { scale, widest, is_sound, parameters: maximum.parameters })
    }

    /// The model of `rows`.
    pub fn fit(self, rows: &Rows, context: Context<'_>) -> Result<Model> {
        let signs = SIGNS.into_iter().zip(self.is_needed).filter(|(_, is_needed)| *is_needed);
        let ends = signs.map(|(sign, _)| self.fit_end(rows, sign, context)).collect::<Result<_>>()?;
        Ok(Model { recipe: self, ends })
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
            if !end.is_sound {
                let count = end.parameters.len();
                return Ok(Sensitivity {
                    slopes: [0, 1].map(|_| vec![0.0; rows.len()]),
                    inverse: Mat::zeros(count, count),
                });
            }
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
