//! The solvers, and the driver that runs one of them at several quantiles.

pub(crate) mod absorbed;
mod default;
pub mod first_stage;
mod global;
mod mirror;
mod multistep;
mod published;
mod settings;
pub(crate) mod shared;
pub mod survival;
pub mod tail;
pub mod tilted;

pub use settings::{Method, Settings};

use crate::context::Context;
use crate::error::{Result, require};
use crate::problem::{Data, Order, Problem};
use multistep::{efficient, threestep, twostep};
use published::{brcens, critical, ilpa, ipol, nlrq, threshold, vns};
use shared::pilot::Pilot;
use shared::task::{Solution, Task};

/// How a solver ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// It met its own stopping rule.
    Converged,
    /// It returned to an earlier iterate.
    Oscillating,
    /// It used up its iterations.
    IterationLimit,
    /// It used up its time.
    TimeLimit,
}

/// The estimate at one quantile.
#[derive(Debug, Clone)]
pub struct Fit {
    /// One per column of the design; NaN for a combination of earlier columns.
    pub coefficients: Vec<f64>,
    /// Powell's objective.
    pub objective: f64,
    /// The rows whose fitted quantile lies strictly inside their limits.
    pub informative: usize,
    /// Whether censoring leaves so few of them that the estimate is fragile.
    pub thin: bool,
    /// The columns whose coefficient those rows do not determine.
    pub undetermined: Vec<usize>,
    /// How the solver ended.
    pub status: Status,
    /// Whether the objective is proved to be the global minimum.
    pub certified: bool,
    /// Iterations, as the method counts them.
    pub iterations: usize,
    /// Figures that only some methods have, by name.
    pub details: Vec<(&'static str, Vec<f64>)>,
}

impl Task<'_> {
    fn solve(&self, method: Method) -> Result<Solution> {
        match method {
            Method::Powell => default::solve(self),
            Method::Global => global::solve(self),
            Method::Ipol => ipol::solve(self),
            Method::Brcens => brcens::solve(self),
            Method::Mbrcens => brcens::solve_modified(self),
            Method::Ilpa => ilpa::solve(self, false),
            Method::Milpa => ilpa::solve(self, true),
            Method::Nlrq => nlrq::solve(self, false),
            Method::Mnlrq => nlrq::solve(self, true),
            Method::Critical => self.with_nearby_minimum(critical::solve(self)?),
            Method::Vns => self.with_nearby_minimum(vns::solve(self)?),
            Method::ThresholdAccepting => threshold::solve(self),
            Method::ThreeStep => threestep::solve(self),
            Method::TwoStep => twostep::solve(self),
            Method::Efficient => efficient::solve(self),
        }
    }

    fn report(&self, solution: Solution) -> Result<Fit> {
        let Solution { theta, status, certified, iterations, assessed, details } = solution;
        let (loss, informative) = match assessed {
            Some(assessed) => assessed,
            None => {
                self.rows.assess(&theta, self.context).map(|found| (found.objective, found.informative))?
            }
        };
        let count = self.problem.count(&informative);
        Ok(Fit {
            coefficients: self.problem.coordinates.coefficients(&theta),
            objective: self.problem.in_units(loss),
            informative: count,
            thin: self.problem.is_thin(count),
            undetermined: self.problem.undetermined(&informative.null_space(self.context)?),
            status,
            certified,
            iterations,
            details,
        })
    }
}

impl Method {
    /// Whether it is meant for data of any size, and so knows rows by their keys alone. These methods also
    /// have no settings or details that depend on the sign of the response.
    fn is_keyed(self) -> bool {
        matches!(self, Self::Powell | Self::ThreeStep | Self::Efficient)
    }
}

/// Checks that each quantile lies strictly between zero and one.
pub(crate) fn validate_quantiles(taus: &[f64]) -> Result<()> {
    require(!taus.is_empty() && taus.iter().all(|&tau| tau > 0.0 && tau < 1.0), || {
        format!("Quantiles must lie strictly between 0 and 1, not {taus:?}.")
    })
}

/// Fits each of `taus` on its own, so that no estimate depends on which others were asked for.
/// `starts` is empty, or holds the starting coefficients of each quantile in turn.
pub fn fit(
    data: &Data<'_>,
    taus: &[f64],
    starts: &[f64],
    method: Method,
    settings: &Settings,
    context: Context<'_>,
) -> Result<Vec<Fit>> {
    let k = data.columns();
    validate_quantiles(taus)?;
    require(starts.is_empty() || starts.len() == k * taus.len(), || {
        format!(
            "There are {} starting values for {k} coefficients at {} quantiles.",
            starts.len(),
            taus.len()
        )
    })?;
    if !data.factors.is_empty() {
        let solve = |data: &Data<'_>, taus: &[f64], starts: &[f64]| {
            absorbed::fit(data, taus, starts, method, settings, context)
        };
        return mirror::oriented(data, taus, starts, solve);
    }
    let solve = |data: &Data<'_>, taus: &[f64], starts: &[f64]| {
        fit_plain(data, taus, starts, method, settings, context)
    };
    if method.is_keyed() { mirror::oriented(data, taus, starts, solve) } else { solve(data, taus, starts) }
}

fn fit_plain(
    data: &Data<'_>,
    taus: &[f64],
    starts: &[f64],
    method: Method,
    settings: &Settings,
    context: Context<'_>,
) -> Result<Vec<Fit>> {
    let (k, order) = (data.columns(), if method.is_keyed() { Order::Keyed } else { Order::Sorted });
    let problem = Problem::new(data, order, context)?;
    // The density weights of every quantile are kept, and the caller copies them.
    let kept = if method == Method::Efficient { 2 * data.rows() } else { 8 * k };
    crate::memory::ensure(
        kept * taus.len() + data.working_values(context.threads()) - data.rows() * k,
        context.threads(),
    )?;
    let pilot = Pilot::new(&problem.rows);
    context.map(taus.iter().enumerate(), |(position, &tau), context| {
        let start = starts.chunks(k).nth(position).map(|start| problem.coordinates.theta(start));
        require(start.iter().flatten().all(|value| value.abs() < 1e100), || {
            "The starting values give fitted values far outside the data. Give others, or none.".into()
        })?;
        let task = Task {
            problem: &problem,
            pilot: &pilot,
            rows: problem.at(tau),
            start,
            settings,
            context,
            deadline: None,
        };
        task.report(task.limited_to(settings.time_limit).solve(method)?)
    })
}
