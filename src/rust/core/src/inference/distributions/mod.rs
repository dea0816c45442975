//! What follows from a fit at many quantiles: decompositions and imputations.

mod decomposition;
mod imputation;
mod sweep;
mod tail;

pub use decomposition::{Group, bootstrap_distributions, distributions};
pub use imputation::impute;
pub use tail::Tail;
