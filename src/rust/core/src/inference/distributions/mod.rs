//! What follows from a fit at many quantiles: decompositions and imputations.

mod calibration;
mod completion;
mod decomposition;
mod imputation;
mod pool;
mod sweep;

pub use completion::Completion;
pub use decomposition::Decomposition;
pub use imputation::Imputation;
pub use pool::Group;
pub use sweep::Estimator;
