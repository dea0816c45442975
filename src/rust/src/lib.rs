//! The bridge between R and `cqrrs-core`: the only Rust that knows R.
//!
//! Each entry point takes plain lists and returns `list(value = )` or `list(error = )`. No error
//! or panic is left to extendr, which would pass its text to R as a format string.

mod fit;
mod input;
mod supervise;

use extendr_api::prelude::*;
use supervise::guarded;

#[extendr]
fn rust_fit(data: Robj, request: Robj) -> List {
    guarded(|| fit::fit(&data, &request))
}

#[allow(missing_docs)]
mod registration {
    use super::*;

    extendr_module! {
        mod cqrrs;
        fn rust_fit;
    }
}
