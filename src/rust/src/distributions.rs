//! What follows from a fit at many quantiles: decompositions and imputations.

use crate::codes::Codes;
use crate::inference::with_estimates;
use crate::input::Fields;
use crate::supervise::run;
use crate::value::{Value, record};
use cqrrs_core::Result;
use cqrrs_core::inference::{self, Group, Tail};

/// Calls `body` with the two groups that `data` holds.
fn with_groups<T>(data: &Fields, body: impl FnOnce(&[Group<'_>; 2]) -> Result<T>) -> Result<T> {
    let (first, second) = (data.part("first")?, data.part("second")?);
    let offsets = [first.numbers("offset")?, second.numbers("offset")?];
    with_estimates(&first, |&first| {
        with_estimates(&second, |&second| {
            body(&[
                Group { estimates: first, offset: offsets[0] },
                Group { estimates: second, offset: offsets[1] },
            ])
        })
    })
}

pub fn distributions(data: &Fields, request: &Fields) -> Result<Value> {
    let probs = request.numbers("probs")?;
    let (quantiles, inside) =
        with_groups(data, |groups| run(request, |context| inference::distributions(groups, probs, context)))?;
    Ok(record!(quantiles = quantiles, inside = inside))
}

pub fn bootstrap(data: &Fields, request: &Fields) -> Result<Value> {
    let (probs, codes) = (request.numbers("probs")?, Codes::of(request)?);
    let (plan, replicates) = codes.plan(request)?;
    let draws = with_groups(data, |groups| {
        run(request, |context| {
            inference::bootstrap_distributions(groups, probs, &plan, replicates.clone(), context)
        })
    })?;
    Ok(record!(draws = draws))
}

pub fn impute(data: &Fields, request: &Fields) -> Result<Value> {
    let (tail, codes) = (
        request.choice("tail", &[("normal", Tail::Normal), ("logistic", Tail::Logistic)])?,
        Codes::of(request)?,
    );
    let (plan, replicates) = codes.plan(request)?;
    let draws = with_estimates(data, |estimates| {
        run(request, |context| inference::impute(estimates, tail, &plan, replicates.clone(), context))
    })?;
    Ok(record!(draws = draws))
}
