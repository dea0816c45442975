//! Estimators that first select or weight rows, and so do not minimise Powell's objective.

pub(super) mod efficient;
pub(super) mod threestep;
pub(super) mod twostep;
