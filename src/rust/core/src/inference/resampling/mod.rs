//! Replicates of a model under random weights.

mod absorbed;
mod instruments;
mod plain;
mod plan;
mod survival;

pub use instruments::bootstrap_instrumented;
pub use plain::bootstrap;
pub use plan::{Plan, Scheme};
pub use survival::bootstrap_process;
