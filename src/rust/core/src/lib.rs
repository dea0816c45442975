//! Censored quantile regression (Powell 1986): solvers and inference, with no knowledge of R.
//!
//! Modules depend on each other one way: `problem` <- `simplex` <- `solvers` <- `inference` and `describe`.
//! `account` stands apart, and counts how a response lies against its limits. So does `query`, which sums over a file.

pub mod account;
mod context;
mod crew;
pub mod describe;
mod error;
pub mod inference;
mod linalg;
mod memory;
mod problem;
pub mod query;
mod random;
mod simplex;
pub mod solvers;
mod stats;
#[cfg(test)]
mod testing;

pub use context::{Context, Signals};
pub use error::{Error, Result};
pub use problem::{Data, Pairs, pairs, partial_out, product, subsample};
