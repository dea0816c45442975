//! Replicates of any statistic: R names it and gives its data, and the core's one loop draws them.

use crate::codes::Codes;
use crate::distributions::{estimator, with_decomposition};
use crate::inference::with_estimates;
use crate::input::Fields;
use crate::progress::Bar;
use crate::supervise::run_with_bar;
use crate::value::{Value, record};
use crate::{instruments, survival};
use cqrrs_core::Result;
use cqrrs_core::inference::{
    Completion, Draws, Durations, Imputation, Instrumented, Multipliers, Statistic, TailEstimates, resample,
};
use cqrrs_core::solvers::tail::Family;

/// Draws the replicates of a statistic that borrows from R's data.
type Drawing<'a> = &'a dyn Fn(&dyn Statistic) -> Result<Draws>;

/// Reads one statistic from R's data, and draws it.
type Reader = fn(&Fields, Drawing<'_>) -> Result<Draws>;

const STATISTICS: &[(&str, Reader)] = &[
    ("multipliers", |data, draw| draw(&Multipliers { rows: data.count("rows")? })),
    ("coefficients", coefficients),
    ("durations", durations),
    ("decomposition", |data, draw| with_decomposition(data, |decomposition| draw(decomposition))),
    ("imputation", imputation),
    ("completion", completion),
];

fn durations(fields: &Fields, draw: Drawing<'_>) -> Result<Draws> {
    let model = survival::model(fields)?;
    fields.with_data(|data| draw(&Durations { data, model }))
}

/// The coefficients of Powell's estimator or of the tail method, after a new first stage if the model has one.
fn coefficients(data: &Fields, draw: Drawing<'_>) -> Result<Draws> {
    let tail = data.optional("size")?.map(|size| size as usize);
    let Some(first) = data.optional_part("first_stage")? else {
        return with_estimates(data, |&estimates| match tail {
            Some(size) => draw(&TailEstimates { estimates, size }),
            None => draw(&estimates),
        });
    };
    let (stage, controls) = (instruments::stage(&first)?, first.indices("controls")?);
    with_estimates(data, |&estimates| {
        first.with_data(|first| draw(&Instrumented { estimates, controls: &controls, first, stage, tail }))
    })
}

const FAMILIES: &[(&str, Family)] = &[("normal", Family::Normal), ("logistic", Family::Logistic)];

fn imputation(data: &Fields, draw: Drawing<'_>) -> Result<Draws> {
    let tail = data.choice("tail", FAMILIES)?;
    let (room, steps) = (data.numbers("room")?, data.optional_part("steps")?);
    let estimator = estimator(steps.as_ref())?;
    with_estimates(data, |&estimates| draw(&Imputation { estimates, estimator, tail, room }))
}

fn completion(fields: &Fields, draw: Drawing<'_>) -> Result<Draws> {
    let family = fields.choice("tail", FAMILIES)?;
    let room = fields.numbers("room")?;
    fields.with_data(|data| draw(&Completion { data, family, room }))
}

pub fn replicates(data: &Fields, request: &Fields) -> Result<Value> {
    let codes = Codes::of(request)?;
    let (plan, numbers) = codes.plan(request)?;
    let draw = |statistic: &dyn Statistic| {
        let bar = request.flag("progress")?.then(|| Bar::new(numbers.len() as f64));
        run_with_bar(request, bar, |context| resample(statistic, &plan, numbers.clone(), context))
    };
    let Draws { values, centre } = request.choice("statistic", STATISTICS)?(data, &draw)?;
    Ok(record!(draws = values, centre = centre))
}
