//! The bridge between R and `cqrrs-core`: the only Rust that knows R.
//!
//! Each routine takes plain lists and returns `list(value = )` or `list(error = )`, or `NULL` as `jump`
//! explains. No error or panic is left to extendr, which would pass its text to R as a format string.

mod account;
#[cfg(target_os = "linux")]
mod allocator;
mod checks;
mod codes;
mod describe;
mod distributions;
mod dummies;
mod fit;
mod inference;
mod input;
mod instruments;
mod jump;
mod progress;
mod query;
mod resampling;
mod stored;
mod supervise;
mod survival;
mod tail;
mod value;

use extendr_api::prelude::*;
use supervise::{Routine, guarded};

/// What R can ask for, by name.
const ROUTINES: &[(&str, Routine)] = &[
    ("account", account::account),
    ("inside", account::inside),
    ("cliff", account::cliff),
    ("rounding", account::rounding),
    ("all_finite", account::all_finite),
    ("shows_spread", account::shows_spread),
    ("fit", fit::fit),
    ("product", fit::product),
    ("subsample", fit::subsample),
    ("pairs", fit::pairs),
    ("covariance", inference::covariance),
    ("find_dummies", dummies::find),
    ("covariance_beside_dummies", dummies::covariance),
    ("restricted", inference::restricted),
    ("hausman", checks::hausman),
    ("variance_ratios", checks::variance_ratios),
    ("risk", checks::risk),
    ("replicates", resampling::replicates),
    ("process", survival::process),
    ("tail", tail::fit),
    ("tail_covariance", tail::covariance),
    ("control", instruments::control),
    ("partial_out", instruments::partial_out),
    ("strength", instruments::strength),
    ("distributions", distributions::distributions),
    ("describe", describe::describe),
    ("aggregate", query::aggregate),
    ("evaluate", query::evaluate),
    ("checksum", query::checksum),
    ("heaps", query::heaps),
    ("descend", stored::descend),
    ("bandwidth", stored::bandwidth),
    ("influence", stored::influence),
];

#[extendr]
fn rust_call(routine: Robj, data: Robj, request: Robj) -> Robj {
    guarded(input::choose(&routine, "routine", ROUTINES), &data, &request)
}

#[extendr]
fn rust_resume() {
    jump::resume();
}

extendr_module! {
    mod cqrrs;
    fn rust_call;
    fn rust_resume;
}
