//! What follows from a fit at many quantiles: decompositions and imputations.

mod calibration;
mod completion;
mod decomposition;
mod imputation;
mod sweep;

pub use completion::Completion;
pub use decomposition::{Decomposition, Group};
pub use imputation::Imputation;
pub use sweep::Estimator;
