//! Tests of restrictions across quantiles.

mod distance;
mod gmm;

pub use distance::{Restricted, minimum_distance, multiplicative};
pub use gmm::gmm;
