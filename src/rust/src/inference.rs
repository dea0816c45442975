//! Covariances, bootstrap draws and restricted estimates: R's request in, plain lists out.

use crate::codes::Codes;
use crate::input::Fields;
use crate::supervise::run;
use crate::value::{Value, record};
use cqrrs_core::Result;
use cqrrs_core::inference::{self, Bandwidth, Block, Density, Dummies, Estimates, Kernel};

/// Calls `body` with the fit that `fields` hold.
pub fn with_estimates<T>(fields: &Fields, body: impl FnOnce(&Estimates<'_>) -> Result<T>) -> Result<T> {
    let sets = fields.lists("limits")?;
    let limits: Vec<_> =
        sets.iter().map(|set| Ok([set.numbers("left")?, set.numbers("right")?])).collect::<Result<_>>()?;
    fields.with_data(|data| {
        body(&Estimates {
            data,
            taus: fields.numbers("tau")?,
            coefficients: fields.numbers("coefficients")?,
            effects: fields.numbers("effects")?,
            densities: fields.numbers("densities")?,
            limits: &limits,
            paired: fields.flag("paired")?,
        })
    })
}

pub fn density(request: &Fields) -> Result<Density> {
    let kernels = [
        ("epanechnikov", Kernel::Epanechnikov),
        ("gaussian", Kernel::Gaussian),
        ("uniform", Kernel::Uniform),
    ];
    let rules = [
        ("by-row", Bandwidth::ByRow),
        ("hall-sheather", Bandwidth::HallSheather),
        ("bofinger", Bandwidth::Bofinger),
        ("cv", Bandwidth::CrossValidation),
    ];
    let kernel = request.choice("kernel", &kernels)?;
    let bandwidth =
        request.choice("bandwidth", &rules).or_else(|_| request.number("bandwidth").map(Bandwidth::Fixed))?;
    let sigma =
        Density::SigmaBootstrap { replicates: request.count("R")?, seed: request.number("seed")? as u64 };
    let densities = [
        ("robust", Density::Robust { kernel, bandwidth, approximate: !request.flag("true_model")? }),
        ("ker", Density::General(kernel, bandwidth)),
        ("hac", Density::General(kernel, bandwidth)),
        ("iid", Density::Homoskedastic(kernel, bandwidth)),
        ("nid", Density::Quotient(bandwidth)),
        ("order", Density::OrderStatistic),
        ("sigma", sigma),
    ];
    request.choice("se", &densities)
}

pub fn describe_block(block: Block) -> Value {
    record!(
        too_thin = block.too_thin,
        undetermined = Value::positions(&block.undetermined),
        open = block.open,
        carriers = block.carriers,
        bandwidth = block.bandwidth,
        bread = block.bread,
        scores = block.scores,
        design = block.design,
        influential = block.influential,
        sources = Value::positions(&block.sources),
        unseen = block.unseen
    )
}

pub fn covariance(data: &Fields, request: &Fields) -> Result<Value> {
    covariance_with(data, request, &[])
}

/// The covariance of a fit whose design holds the dummies of these `factors`.
pub fn covariance_with(data: &Fields, request: &Fields, factors: &[Dummies<'_>]) -> Result<Value> {
    let codes = Codes::of(request)?;
    let (density, dependence) = (density(request)?, codes.dependence(request)?);
    let (joint, scores) = (request.flag("joint")?, request.flag("scores")?);
    let result = with_estimates(data, |estimates| {
        run(request, |context| {
            inference::covariance_beside_dummies(
                estimates, factors, density, dependence, joint, scores, context,
            )
        })
    })?;
    let blocks: Value = result.blocks.into_iter().map(describe_block).collect();
    let lag = result.lag.map_or(Value::Null, |lag| (lag as f64).into());
    let influence: Value = result.influence.into_iter().map(Value::from).collect();
    Ok(record!(matrix = result.matrix, blocks = blocks, lag = lag, influence = influence))
}

/// The way in which a restricted model is estimated.
#[derive(Clone, Copy)]
enum Criterion {
    Linear,
    Multiplicative,
    Moments,
}

pub fn restricted(data: &Fields, request: &Fields) -> Result<Value> {
    let estimate = || Ok((data.numbers("coefficients")?, data.numbers("covariance")?));
    let restriction = || request.numbers("restriction");
    let criteria = [
        ("md", Criterion::Linear),
        ("multiplicative", Criterion::Multiplicative),
        ("gmm", Criterion::Moments),
    ];
    let result = match request.choice("criterion", &criteria)? {
        Criterion::Linear => {
            let ((coefficients, covariance), restriction) = (estimate()?, restriction()?);
            run(request, |_| inference::minimum_distance(coefficients, covariance, restriction))
        }
        Criterion::Multiplicative => {
            let (coefficients, covariance) = estimate()?;
            let (taus, centre) = (request.numbers("tau")?, request.count("centre")? - 1);
            run(request, |context| inference::multiplicative(coefficients, covariance, taus, centre, context))
        }
        Criterion::Moments => {
            let (codes, restriction) = (Codes::of(request)?, restriction()?);
            let (density, dependence) = (density(request)?, codes.dependence(request)?);
            with_estimates(data, |estimates| {
                run(request, |context| inference::gmm(estimates, density, dependence, restriction, context))
            })
        }
    }?;
    Ok(record!(estimate = result.estimate, covariance = result.covariance, statistic = result.statistic))
}
