//! Replicates of any statistic: R names it and gives its data, and the core's one loop draws them.

use crate::codes::Codes;
use crate::distributions::with_decomposition;
use crate::inference::with_estimates;
use crate::input::Fields;
use crate::supervise::run;
use crate::value::{Value, record};
use crate::{instruments, survival};
use cqrrs_core::Result;
use cqrrs_core::inference::{Draws, Durations, Imputation, Instrumented, Statistic, Tail, resample};

/// Draws the replicates of a statistic that borrows from R's data.
type Drawing<'a> = &'a dyn Fn(&dyn Statistic) -> Result<Draws>;

/// Reads one statistic from R's data, and draws it.
type Reader = fn(&Fields, Drawing<'_>) -> Result<Draws>;

const STATISTICS: &[(&str, Reader)] = &[
    ("coefficients", |data, draw| with_estimates(data, |estimates| draw(estimates))),
    ("durations", durations),
    ("instrumented", instrumented),
    ("decomposition", |data, draw| with_decomposition(data, |decomposition| draw(decomposition))),
    ("imputation", imputation),
];

fn durations(fields: &Fields, draw: Drawing<'_>) -> Result<Draws> {
    let model = survival::model(fields)?;
    fields.with_data(|data| draw(&Durations { data, model }))
}

fn instrumented(data: &Fields, draw: Drawing<'_>) -> Result<Draws> {
    let first = data.part("first_stage")?;
    let (stage, controls) = (instruments::stage(&first)?, data.indices("controls")?);
    with_estimates(data, |&estimates| {
        first.with_data(|first| draw(&Instrumented { estimates, controls: &controls, first, stage }))
    })
}

fn imputation(data: &Fields, draw: Drawing<'_>) -> Result<Draws> {
    let tail = data.choice("tail", &[("normal", Tail::Normal), ("logistic", Tail::Logistic)])?;
    let room = data.numbers("room")?;
    with_estimates(data, |&estimates| draw(&Imputation { estimates, tail, room }))
}

pub fn replicates(data: &Fields, request: &Fields) -> Result<Value> {
    let codes = Codes::of(request)?;
    let (plan, numbers) = codes.plan(request)?;
    let draw = |statistic: &dyn Statistic| {
        run(request, |context| resample(statistic, &plan, numbers.clone(), context))
    };
    let Draws { values, centre } = request.choice("statistic", STATISTICS)?(data, &draw)?;
    Ok(record!(draws = values, centre = centre))
}
