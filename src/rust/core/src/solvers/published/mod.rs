//! The algorithms of the papers, which minimise Powell's objective. `?crq_methods` lists each departure.

pub(super) mod brcens;
pub(super) mod critical;
pub(super) mod ilpa;
pub(super) mod ipol;
mod nelder_mead;
pub(super) mod nlrq;
pub(super) mod threshold;
pub(super) mod vns;

#[cfg(test)]
mod tests;
