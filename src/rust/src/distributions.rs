//! The three distributions of a decomposition.

use crate::inference::with_estimates;
use crate::input::Fields;
use crate::supervise::run;
use crate::survival;
use crate::value::{Value, record};
use cqrrs_core::Result;
use cqrrs_core::inference::{Decomposition, Estimator, Group};

/// The climb that `steps` describe, or without them Powell's estimator.
pub fn estimator(steps: Option<&Fields>) -> Result<Estimator<'_>> {
    Ok(steps.map(survival::model).transpose()?.map_or(Estimator::Powell, Estimator::Climb))
}

/// Calls `body` with the decomposition that `data` holds.
pub fn with_decomposition<T>(data: &Fields, body: impl FnOnce(&Decomposition<'_>) -> Result<T>) -> Result<T> {
    let (first, second, probs) = (data.part("first")?, data.part("second")?, data.numbers("probs")?);
    let offsets = [first.numbers("offset")?, second.numbers("offset")?];
    let strides = [first.count("stride")?, second.count("stride")?];
    let steps = data.optional_part("steps")?;
    let estimator = if data.flag("tail")? { Estimator::Tail } else { estimator(steps.as_ref())? };
    with_estimates(&first, |&first| {
        with_estimates(&second, |&second| {
            let groups = [
                Group { estimates: first, offset: offsets[0] },
                Group { estimates: second, offset: offsets[1] },
            ];
            body(&Decomposition { groups, probs, estimator, strides })
        })
    })
}

pub fn distributions(data: &Fields, request: &Fields) -> Result<Value> {
    let (quantiles, inside) =
        with_decomposition(data, |decomposition| run(request, |context| decomposition.estimate(context)))?;
    Ok(record!(quantiles = quantiles, inside = inside))
}
