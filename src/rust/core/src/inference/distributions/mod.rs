//! What follows from a fit at many quantiles: decompositions and imputations.

mod decomposition;
mod imputation;
mod sweep;
mod tail;

pub use decomposition::{Decomposition, Group};
pub use imputation::Imputation;
pub use tail::Tail;
