//! The bridge between R and `cqrrs-core`: the only Rust that knows R.
//!
//! Each entry point takes plain lists and returns `list(value = )` or `list(error = )`, or `NULL` as `jump`
//! explains. No error or panic is left to extendr, which would pass its text to R as a format string.

mod account;
#[cfg(target_os = "linux")]
mod allocator;
mod codes;
mod distributions;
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
mod value;

use extendr_api::prelude::*;
use supervise::guarded;

#[extendr]
fn rust_account(data: Robj, request: Robj) -> Robj {
    guarded(account::account, &data, &request)
}

#[extendr]
fn rust_rounding(data: Robj, request: Robj) -> Robj {
    guarded(account::rounding, &data, &request)
}

#[extendr]
fn rust_all_finite(data: Robj, request: Robj) -> Robj {
    guarded(account::all_finite, &data, &request)
}

#[extendr]
fn rust_fit(data: Robj, request: Robj) -> Robj {
    guarded(fit::fit, &data, &request)
}

#[extendr]
fn rust_product(data: Robj, request: Robj) -> Robj {
    guarded(fit::product, &data, &request)
}

#[extendr]
fn rust_subsample(data: Robj, request: Robj) -> Robj {
    guarded(fit::subsample, &data, &request)
}

#[extendr]
fn rust_pairs(data: Robj, request: Robj) -> Robj {
    guarded(fit::pairs, &data, &request)
}

#[extendr]
fn rust_covariance(data: Robj, request: Robj) -> Robj {
    guarded(inference::covariance, &data, &request)
}

#[extendr]
fn rust_replicates(data: Robj, request: Robj) -> Robj {
    guarded(resampling::replicates, &data, &request)
}

#[extendr]
fn rust_restricted(data: Robj, request: Robj) -> Robj {
    guarded(inference::restricted, &data, &request)
}

#[extendr]
fn rust_process(data: Robj, request: Robj) -> Robj {
    guarded(survival::process, &data, &request)
}

#[extendr]
fn rust_control(data: Robj, request: Robj) -> Robj {
    guarded(instruments::control, &data, &request)
}

#[extendr]
fn rust_distributions(data: Robj, request: Robj) -> Robj {
    guarded(distributions::distributions, &data, &request)
}

#[extendr]
fn rust_aggregate(data: Robj, request: Robj) -> Robj {
    guarded(query::aggregate, &data, &request)
}

#[extendr]
fn rust_evaluate(data: Robj, request: Robj) -> Robj {
    guarded(query::evaluate, &data, &request)
}

#[extendr]
fn rust_checksum(data: Robj, request: Robj) -> Robj {
    guarded(query::checksum, &data, &request)
}

#[extendr]
fn rust_heaps(data: Robj, request: Robj) -> Robj {
    guarded(query::heaps, &data, &request)
}

#[extendr]
fn rust_descend(data: Robj, request: Robj) -> Robj {
    guarded(stored::descend, &data, &request)
}

#[extendr]
fn rust_bandwidth(data: Robj, request: Robj) -> Robj {
    guarded(stored::bandwidth, &data, &request)
}

#[extendr]
fn rust_influence(data: Robj, request: Robj) -> Robj {
    guarded(stored::influence, &data, &request)
}

#[extendr]
fn rust_resume() {
    jump::resume();
}

extendr_module! {
    mod cqrrs;
    fn rust_account;
    fn rust_rounding;
    fn rust_all_finite;
    fn rust_fit;
    fn rust_product;
    fn rust_subsample;
    fn rust_pairs;
    fn rust_covariance;
    fn rust_replicates;
    fn rust_restricted;
    fn rust_process;
    fn rust_control;
    fn rust_distributions;
    fn rust_aggregate;
    fn rust_evaluate;
    fn rust_checksum;
    fn rust_heaps;
    fn rust_descend;
    fn rust_bandwidth;
    fn rust_influence;
    fn rust_resume;
}
