//! Quantile regression under random censoring, where a limit is seen only in the rows that it censors.
//!
//! Both estimators climb a grid of quantiles from the uncensored end. Each step is an ordinary quantile
//! regression with a linear term, which the simplex solves from the last step's vertex. A step that passes
//! too many censored rows at once is split, and a group that runs out of events is set aside.

mod crossings;
mod entry;
mod history;
mod lost;
mod path;
mod risk;
mod schedule;
mod window;

use super::validate_quantiles;
use crate::context::Context;
use crate::error::{Result, require};
use crate::problem::{Data, Order, Problem, Rows};
use faer::Mat;
use path::Path;
use schedule::PathPoint;

/// Quantiles closer than this are the same.
const SAME: f64 = 1e-10;

/// An estimator of the quantile process.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Estimator {
    /// Portnoy (2003), which generalises the Kaplan-Meier estimator.
    Portnoy,
    /// Peng and Huang (2008), which generalises the Nelson-Aalen estimator.
    PengHuang,
}

/// What to estimate. In the data, a censored row has its response as its limit, and an event has no limit.
/// For Peng and Huang's estimator with censoring from above, a lower limit is the time at which a row enters.
#[derive(Debug, Clone, Copy)]
pub struct Model<'a> {
    /// The estimator.
    pub estimator: Estimator,
    /// Whether rows are censored from below, so that the climb starts at the top.
    pub from_below: bool,
    /// The quantiles of the steps.
    pub grid: &'a [f64],
    /// Further quantiles. One that is not on the grid is a step aside from the last grid point before it.
    pub taus: &'a [f64],
    /// So many times the usual error may a step risk before it is split. Only a shortcut has more than one.
    pub slack: f64,
}

/// What the data show of one quantile.
#[derive(Debug, Clone, Copy, Default)]
pub struct Support {
    /// The events that lie beyond the plane, on the side of the censoring.
    pub events: f64,
    /// The rows whose fitted quantile is not beyond the most extreme response that was observed.
    pub within: f64,
    /// The share of the weight of the other rows.
    pub extrapolated: f64,
}

/// The estimate at one quantile.
#[derive(Debug, Clone)]
pub struct Estimate {
    /// One per column of the design; NaN for a combination of earlier columns. Where groups are lost, this is one
    /// solution of many.
    pub coefficients: Vec<f64>,
    /// The directions along which it can then move, one after another.
    pub open: Vec<f64>,
    /// What it rests on.
    pub support: Support,
}

/// The same in working coordinates.
#[derive(Debug, Clone)]
pub(crate) struct Step {
    /// A solution in working coordinates.
    pub(crate) theta: Vec<f64>,
    /// By column, an orthonormal basis of the directions in which only the rows of lost groups move.
    pub(crate) open: Mat<f64>,
    /// What it rests on.
    pub support: Support,
}

/// The estimates; `None` where the data do not identify one.
#[derive(Debug, Clone)]
pub struct Process {
    /// Those of the grid, and then those of the further quantiles.
    pub steps: Vec<Option<Estimate>>,
    /// The columns that are no combination of earlier ones.
    pub kept: Vec<usize>,
    /// The columns whose coefficient no event bears on.
    pub eventless: Vec<usize>,
}

impl Model<'_> {
    /// One where the latent response of a censored row lies above the observed one, else minus one.
    fn sign(&self) -> f64 {
        if self.from_below { -1.0 } else { 1.0 }
    }

    /// How far a quantile lies from the uncensored end.
    fn level(&self, tau: f64) -> f64 {
        if self.from_below { 1.0 - tau } else { tau }
    }

    pub(crate) fn problem(&self, data: &Data<'_>, context: Context<'_>) -> Result<Problem> {
        validate_quantiles(self.grid).and(validate_quantiles(self.taus))?;
        require(data.factors.is_empty(), || "Random censoring does not take fixed effects.".into())?;
        let is_late = !self.from_below && data.lower.iter().any(|entry| entry.is_finite());
        require(!is_late || self.estimator == Estimator::PengHuang, || {
            "Portnoy's estimator does not take late entry.".into()
        })?;
        Problem::new(data, Order::Keyed, context)
    }

    /// The steps of `rows`, in the order of `Process`. Unless the `whole` grid is wanted, the climb
    /// stops after the last of `taus`. The `guide` is empty, or has those steps under similar weights, which
    /// gives each a better start.
    pub(crate) fn steps(
        &self,
        problem: &Problem,
        rows: &Rows,
        whole: bool,
        guide: &[Option<Step>],
        context: Context<'_>,
    ) -> Result<Vec<Option<Step>>> {
        let levels: Vec<f64> = self.grid.iter().chain(self.taus).map(|&tau| self.level(tau)).collect();
        // A further quantile comes just after a grid point that equals it.
        let rank = |position: usize| levels[position] + if position < self.grid.len() { 0.0 } else { SAME };
        let mut order: Vec<usize> = (0..levels.len()).collect();
        order.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));
        while !whole && order.last().is_some_and(|&position| position < self.grid.len()) {
            order.pop();
        }
        let point =
            |&position: &usize| Some((levels[position], guide.get(position)?.as_ref()?.theta.clone()));
        let guide: Vec<PathPoint> = order.iter().filter_map(point).collect();
        let (mut path, mut steps, mut last) =
            (Path::new(self, problem, rows, &guide, context)?, vec![None; levels.len()], None);
        for position in order {
            if position < self.grid.len() {
                last = path.advance(levels[position], context)?;
                if last.is_none() {
                    break;
                }
                steps[position].clone_from(&last);
            } else if last.is_some() && (levels[position] - path.level()).abs() <= SAME {
                steps[position].clone_from(&last);
            } else {
                steps[position] = path.clone().advance(levels[position], context)?;
            }
        }
        Ok(steps)
    }
}

/// Estimates the process on the whole grid, and at the further quantiles.
pub fn process(data: &Data<'_>, model: &Model<'_>, context: Context<'_>) -> Result<Process> {
    let problem = model.problem(data, context)?;
    let rows = &problem.rows;
    let eventless = problem.undetermined(&rows.select(|i| !rows.is_censored(i)).null_space(context)?);
    let steps = model.steps(&problem, rows, true, &[], context)?;
    let steps = steps.iter().map(|step| step.as_ref().map(|step| step.estimate(&problem))).collect();
    Ok(Process { steps, kept: problem.coordinates.kept.clone(), eventless })
}

#[cfg(test)]
mod tests;
