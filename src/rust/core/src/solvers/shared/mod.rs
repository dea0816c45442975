//! What several solvers need. Nothing here calls a solver.

pub(super) mod minima;
pub(crate) mod open;
pub(super) mod pilot;
pub(crate) mod precision;
pub(super) mod probit;
pub(crate) mod sparsity;
pub(super) mod task;
