//! Tests of restrictions across quantiles, and of what a model assumes.

mod distance;
mod gmm;
mod hausman;
mod strength;
mod variance_ratio;

pub use distance::{Restricted, minimum_distance, multiplicative};
pub use gmm::gmm;
pub use hausman::{Fits, Hausman, hausman};
pub use strength::{Strength, strength};
pub use variance_ratio::{VarianceRatio, variance_ratios};
