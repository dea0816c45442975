//! What several solvers need. Nothing here calls a solver.

pub(super) mod minima;
pub(super) mod pilot;
pub(crate) mod precision;
pub(super) mod probit;
pub(crate) mod sparsity;
pub(super) mod task;
