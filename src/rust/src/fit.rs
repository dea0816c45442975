//! Fitting: R's request in, one list per quantile out.

use crate::input::Fields;
use crate::supervise::run;
use crate::value::{Value, record};
use cqrrs_core::Result;
use cqrrs_core::solvers::{self, Fit, Method, Settings, Status};

const METHODS: &[(&str, Method)] = &[
    ("powell", Method::Powell),
    ("global", Method::Global),
    ("ipol", Method::Ipol),
    ("brcens", Method::Brcens),
    ("mbrcens", Method::Mbrcens),
    ("ilpa", Method::Ilpa),
    ("milpa", Method::Milpa),
    ("nlrq", Method::Nlrq),
    ("mnlrq", Method::Mnlrq),
    ("critical", Method::Critical),
    ("vns", Method::Vns),
    ("ta", Method::ThresholdAccepting),
    ("threestep", Method::ThreeStep),
    ("twostep", Method::TwoStep),
    ("efficient", Method::Efficient),
];

fn settings(request: &Fields) -> Result<Settings> {
    Ok(Settings {
        seed: request.number("seed")? as u64,
        time_limit: request.optional("time_limit")?,
        max_iterations: request.optional("max_iterations")?.map(|count| count as usize),
        shakes: request.count("shakes")?,
        trim: request.array("trim")?,
        kernel_first_stage: request.choice("first_stage", &[("probit", false), ("kernel", true)])?,
        exact: request.flag("exact")?,
        max_work: request.number("max_work")?,
        restarts: request.array("restarts")?,
        neighbourhoods: request.count("neighbourhoods")?,
        bounds: request.numbers("bounds")?.to_vec(),
        simplex_tolerance: request.number("simplex_tolerance")?,
        simplex_iterations: request.count("simplex_iterations")?,
    })
}

fn describe(fit: Fit) -> Value {
    let status = match fit.status {
        Status::Converged => "converged",
        Status::Oscillating => "oscillating",
        Status::IterationLimit => "iteration limit",
        Status::TimeLimit => "time limit",
    };
    let details = fit.details.into_iter().map(|(name, values)| (name, values.into()));
    record!(
        coefficients = fit.coefficients,
        objective = fit.objective,
        informative = Value::count(fit.informative),
        thin = fit.thin,
        undetermined = Value::positions(&fit.undetermined),
        status = status,
        certified = fit.certified,
        iterations = fit.iterations as f64,
        details = Value::Record(details.collect())
    )
}

pub fn fit(data: &Fields, request: &Fields) -> Result<Value> {
    let (taus, starts) = (request.numbers("tau")?, request.numbers("start")?);
    let (method, settings) = (request.choice("method", METHODS)?, settings(request)?);
    let fits = data.with_data(|data| {
        run(request, |context| solvers::fit(&data, taus, starts, method, &settings, context))
    })?;
    Ok(fits.into_iter().map(describe).collect())
}

/// A design that is a list of columns, times each column of a matrix of coefficients.
pub fn product(data: &Fields, request: &Fields) -> Result<Value> {
    let (x, rows) = (data.columns("x", 0)?, request.count("rows")?);
    let coefficients = request.columns("coefficients", x.len())?;
    let codes = data.positions("codes")?;
    Ok(run(request, |context| cqrrs_core::product(&x, &codes, rows, &coefficients, context))?.into())
}

/// The positions of a sample of the rows that does not depend on their order.
pub fn subsample(data: &Fields, request: &Fields) -> Result<Value> {
    let size = request.count("size")?;
    let rows = data.with_data(|data| run(request, |context| cqrrs_core::subsample(&data, size, context)))?;
    Ok(Value::positions(&rows))
}

/// The pairs of rows for Honoré's estimator.
pub fn pairs(data: &Fields, request: &Fields) -> Result<Value> {
    let pairs = data.with_data(|data| run(request, |context| cqrrs_core::pairs(&data, context)))?;
    Ok(record!(
        first = Value::positions(&pairs.first),
        second = Value::positions(&pairs.second),
        share = pairs.share
    ))
}
