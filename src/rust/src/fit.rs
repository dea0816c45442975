//! Fitting: R's request in, one list per quantile out.

use crate::input::Fields;
use crate::supervise::run;
use cqrrs_core::Result;
use cqrrs_core::solvers::{self, Fit, Method, Settings, Status};
use extendr_api::prelude::{List, Robj, list};

const METHODS: &[(&str, Method)] = &[("powell", Method::Powell), ("threestep", Method::ThreeStep)];

fn settings(request: &Fields) -> Result<Settings> {
    Ok(Settings {
        seed: request.number("seed")? as u64,
        time_limit: request.optional("time_limit")?,
        max_iterations: request.optional("max_iterations")?.map(|count| count as usize),
        shakes: request.count("shakes")?,
        trim: request.numbers("trim")?.try_into().unwrap_or(Settings::default().trim),
    })
}

/// Positions counted from one, as R does.
pub fn positions(indices: &[usize]) -> Vec<i32> {
    indices.iter().map(|&index| index as i32 + 1).collect()
}

fn describe(fit: Fit) -> List {
    let status = match fit.status {
        Status::Converged => "converged",
        Status::Oscillating => "oscillating",
        Status::IterationLimit => "iteration limit",
        Status::TimeLimit => "time limit",
    };
    let details: Vec<(&str, Robj)> =
        fit.details.into_iter().map(|(name, values)| (name, values.into())).collect();
    list!(
        coefficients = fit.coefficients,
        objective = fit.objective,
        informative = fit.informative as i32,
        undetermined = positions(&fit.undetermined),
        status = status,
        certified = fit.certified,
        iterations = fit.iterations as f64,
        details = List::from_pairs(details)
    )
}

pub fn fit(data: &Robj, request: &Robj) -> Result<Robj> {
    let (data, request) = (Fields::of(data)?, Fields::of(request)?);
    let (data, taus, starts) = (data.data()?, request.numbers("tau")?, request.numbers("start")?);
    let (method, settings) = (request.choice("method", METHODS)?, settings(&request)?);
    let fits = run(&request, |context| solvers::fit(&data, taus, starts, method, &settings, context))?;
    Ok(List::from_values(fits.into_iter().map(describe)).into())
}
