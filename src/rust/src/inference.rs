//! Covariances, bootstrap draws and restricted estimates: R's request in, plain lists out.

use crate::input::Fields;
use crate::supervise::run;
use crate::value::{Value, record};
use cqrrs_core::Result;
use cqrrs_core::inference::{
    self, Bandwidth, Block, Clusters, Density, Dependence, Estimates, Kernel, Plan, Scheme,
};

fn estimates(data: &Fields) -> Result<Estimates<'_>> {
    Ok(Estimates {
        data: data.data()?,
        taus: data.numbers("tau")?,
        coefficients: data.numbers("coefficients")?,
        densities: data.numbers("densities")?,
        limits: &[],
    })
}

fn density(request: &Fields) -> Result<Density> {
    let kernels = [
        ("epanechnikov", Kernel::Epanechnikov),
        ("gaussian", Kernel::Gaussian),
        ("uniform", Kernel::Uniform),
    ];
    let rules = [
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

/// The codes of the two dimensions of clusters, either of which may be empty.
struct Codes([Vec<usize>; 2]);

impl Codes {
    fn of(request: &Fields) -> Result<Self> {
        Ok(Self([request.indices("cluster")?, request.indices("second_cluster")?]))
    }

    fn clusters(&self) -> Option<Clusters<'_>> {
        let [first, second] = &self.0;
        (!first.is_empty()).then_some(Clusters { first, second })
    }

    fn dependence(&self, request: &Fields) -> Result<Dependence<'_>> {
        let serial = Dependence::Serial(request.optional("lag")?.map(|lag| lag as usize));
        let otherwise = request.choice("se", &[("hac", serial)]).unwrap_or(Dependence::Independent);
        Ok(self.clusters().map_or(otherwise, Dependence::Clustered))
    }
}

pub fn covariance(data: &Fields, request: &Fields) -> Result<Value> {
    let (codes, sets) = (Codes::of(request)?, data.lists("limits")?);
    let limits: Vec<_> =
        sets.iter().map(|set| Ok([set.numbers("left")?, set.numbers("right")?])).collect::<Result<_>>()?;
    let estimates = Estimates { limits: &limits, ..estimates(data)? };
    let (density, dependence) = (density(request)?, codes.dependence(request)?);
    let (joint, scores) = (request.flag("joint")?, request.flag("scores")?);
    let result = run(request, |context| {
        inference::covariance(&estimates, density, dependence, joint, scores, context)
    })?;
    let describe = |block: Block| {
        record!(
            too_thin = block.too_thin,
            undetermined = Value::positions(&block.undetermined),
            open = block.open,
            carriers = block.carriers,
            bandwidth = block.bandwidth,
            bread = block.bread,
            scores = block.scores,
            influential = block.influential,
            sources = Value::positions(&block.sources),
            unseen = block.unseen
        )
    };
    let blocks: Value = result.blocks.into_iter().map(describe).collect();
    let lag = result.lag.map_or(Value::Null, |lag| (lag as f64).into());
    Ok(record!(matrix = result.matrix, blocks = blocks, lag = lag))
}

pub fn bootstrap(data: &Fields, request: &Fields) -> Result<Value> {
    let schemes = [
        ("bcy", Scheme::Modified),
        ("xy", Scheme::Pairs),
        ("wxy", Scheme::Exponential),
        ("pwy", Scheme::Score),
        ("error", Scheme::Error),
        ("block", Scheme::Blocks(request.optional("block")?.unwrap_or(1.0) as usize)),
    ];
    let codes = Codes::of(request)?;
    let plan = Plan {
        scheme: request.choice("bsmethod", &schemes)?,
        clusters: codes.clusters(),
        size: request.count("mofn")?,
        beyond: request.number("beyond")?,
        seed: request.number("seed")? as u64,
    };
    let (estimates, replicates) = (estimates(data)?, request.count("from")? - 1..request.count("to")?);
    let (draws, centre) =
        run(request, |context| inference::bootstrap(&estimates, &plan, replicates.clone(), context))?;
    Ok(record!(draws = draws, centre = centre))
}

/// The way in which a restricted model is estimated.
#[derive(Clone, Copy)]
enum Criterion {
    Linear,
    Multiplicative,
    Moments,
}

pub fn restricted(data: &Fields, request: &Fields) -> Result<Value> {
    let (coefficients, covariance) = (data.numbers("coefficients")?, data.numbers("covariance")?);
    let restriction = request.numbers("restriction")?;
    let criteria = [
        ("md", Criterion::Linear),
        ("multiplicative", Criterion::Multiplicative),
        ("gmm", Criterion::Moments),
    ];
    let result = match request.choice("criterion", &criteria)? {
        Criterion::Linear => {
            run(request, |_| inference::minimum_distance(coefficients, covariance, restriction))
        }
        Criterion::Multiplicative => {
            let (taus, centre) = (data.numbers("tau")?, request.count("centre")? - 1);
            run(request, |context| inference::multiplicative(coefficients, covariance, taus, centre, context))
        }
        Criterion::Moments => {
            let codes = Codes::of(request)?;
            let (estimates, density, dependence) =
                (estimates(data)?, density(request)?, codes.dependence(request)?);
            run(request, |context| inference::gmm(&estimates, density, dependence, restriction, context))
        }
    }?;
    Ok(record!(estimate = result.estimate, covariance = result.covariance, statistic = result.statistic))
}
