//! The tail method: quantile regression in which a censored row counts by its chance of lying below the quantile.
//!
//! That chance is zero or one unless the fitted quantile lies beyond the row's bound, or within its bracket. It then
//! comes from a working `model`, which maximises a `likelihood` on some `scale` and gives each row a `hidden`
//! distribution. `root` solves the resulting equation. Only the limits of such rows play a part.

mod family;
mod hidden;
mod likelihood;
mod model;
mod newton;
mod root;
mod scale;

pub use family::Family;
pub(crate) use hidden::{Censored, Hidden};
pub(crate) use model::{Model, Recipe, Sensitivity, sample_size, without_open_groups};

use super::mirror::{from_above, negated};
use super::shared::open::Open;
use super::validate_quantiles;
use crate::context::Context;
use crate::error::{Result, require};
use crate::problem::{Data, Order, Problem, Rows};
use crate::simplex::{Ending, Vertex};

/// The working model of one end.
#[derive(Debug, Clone, Copy)]
pub struct EndReport {
    /// One for that of the rows which are censored from above, minus one for those from below, and zero for brackets.
    pub sign: f64,
    /// The response from which on the rows count with their values.
    pub cut: f64,
    /// Whether it is normal in the logarithm of the response.
    pub is_logarithmic: bool,
}

/// The estimate at one quantile.
#[derive(Debug, Clone)]
pub struct Estimate {
    /// One per column of the design; NaN for a combination of earlier columns. Where groups are wholly censored, this
    /// is one solution of many.
    pub coefficients: Vec<f64>,
    /// The directions along which it can then move, one after another.
    pub open: Vec<f64>,
    /// The sum of the check losses, in which a fitted value stops at a limit of the data.
    pub objective: f64,
    /// For each end, the censored rows whose fitted quantile lies beyond their bound.
    pub passed: Vec<usize>,
    /// Those of them that belong to a group without any uncensored row near their end.
    pub unsupported: usize,
}

/// The estimates of the tail method.
#[derive(Debug, Clone)]
pub struct TailFit {
    /// One per quantile; `None` where it needs a working model that has failed.
    pub estimates: Vec<Option<Estimate>>,
    /// The columns that are no combination of earlier ones.
    pub kept: Vec<usize>,
    /// The working model.
    pub ends: Vec<EndReport>,
    /// The number of rows that it counts.
    pub size: usize,
}

impl Model {
    /// Whether the plane `theta` passes only those `censored` rows whose end is sound.
    pub fn suffices(&self, censored: &Censored<'_>, theta: &[f64]) -> bool {
        self.ends.iter().all(|end| end.is_sound)
            || censored.passed(theta).all(|(_, hidden, _)| self.ends[hidden.end].is_sound)
    }

    /// The same for a `root`, which must also have been reached.
    pub fn supports(&self, censored: &Censored<'_>, root: &Vertex) -> bool {
        root.ending == Ending::Minimum && self.suffices(censored, &root.theta)
    }
}

/// The problem of `data`, once there is room to run the tail method on it so many times at once.
pub(crate) fn problem(data: &Data<'_>, order: Order, copies: usize, context: Context<'_>) -> Result<Problem> {
    require(data.factors.is_empty(), || "The tail method does not take fixed effects.".into())?;
    let (n, k) = (data.rows(), data.columns());
    let own = copies * (n * (2 * k + 24) + 40 * k * k);
    crate::memory::ensure(data.working_values(context.threads()) + own, context.threads())?;
    Problem::new(data, order, context)
}

/// Fits each of `taus` on its own, under one working model.
pub fn fit(data: &Data<'_>, taus: &[f64], context: Context<'_>) -> Result<TailFit> {
    validate_quantiles(taus)?;
    from_above(data, taus, |data, taus, is_mirrored| {
        let mut fit = fit_as_given(data, taus, context)?;
        if is_mirrored {
            fit.estimates.iter_mut().flatten().for_each(|own| own.coefficients = negated(&own.coefficients));
            fit.ends.iter_mut().for_each(|end| (end.sign, end.cut) = (-end.sign, 0.0 - end.cut));
        }
        Ok(fit)
    })
}

fn fit_as_given(data: &Data<'_>, taus: &[f64], context: Context<'_>) -> Result<TailFit> {
    let problem = problem(data, Order::Keyed, 1, context)?;
    let (open, rows) = without_open_groups(&problem.rows, context)?;
    let (size, kept) = (sample_size(&problem, &rows), problem.coordinates.kept.clone());
    if size == 0 {
        return Ok(TailFit { estimates: vec![None; taus.len()], kept, ends: Vec::new(), size });
    }
    let model = Recipe::new(&problem, Family::Normal, size).fit(&rows, context)?;
    let (censored, repeats) = (model.censored(&rows, context)?, problem.repeats());
    let lacks_values = |end: &model::End| {
        let near = rows.select(|i| !rows.is_censored(i) && end.scale.is_near(&rows, i));
        censored.rows.moving_along(&near.null_space(context)?, context)
    };
    let far = model.ends.iter().map(lacks_values).collect::<Result<Vec<_>>>()?;
    let estimates = context.map(taus.iter(), |&tau, context| {
        let rows = Rows { tau, ..rows.clone() };
        let root = censored.root(&model, &rows, context)?;
        let objective = problem.objective(&rows, &root.theta);
        let (coefficients, open) = Open { theta: &root.theta, directions: &open }.coefficients(&problem);
        let (mut passed, mut unsupported) = (vec![0; model.ends.len()], 0);
        for (j, hidden, _) in censored.passed(&root.theta) {
            let count = repeats[censored.index[j]] as usize;
            passed[hidden.end] += count;
            unsupported += if far[hidden.end][j] { count } else { 0 };
        }
        Ok(model.supports(&censored, &root).then_some(Estimate {
            coefficients,
            open,
            objective,
            passed,
            unsupported,
        }))
    })?;
    let report = |end: &model::End| EndReport {
        sign: end.scale.end(),
        cut: (end.scale.cut - problem.coordinates.working_response(0.0)) * problem.coordinates.response_unit,
        is_logarithmic: end.scale.zero.is_some(),
    };
    Ok(TailFit { estimates, kept, ends: model.ends.iter().map(report).collect(), size })
}

#[cfg(test)]
mod tests;
