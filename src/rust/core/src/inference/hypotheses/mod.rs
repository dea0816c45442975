//! Tests of restrictions across quantiles, and of what a model assumes.

mod distance;
mod gmm;
mod strength;

pub use distance::{Restricted, minimum_distance, multiplicative};
pub use gmm::gmm;
pub use strength::{Strength, strength};
