//! What a caller can choose about a fit.

/// A solver or estimator.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// A local minimum reached from the three-step estimate.
    Powell,
    /// Chernozhukov and Hong (2002).
    ThreeStep,
}

/// Tuning values. Each method reads only its own.
#[derive(Debug, Clone)]
pub struct Settings {
    /// The seed of the methods that draw random numbers.
    pub seed: u64,
    /// Seconds per quantile after which an iterative method returns its best point.
    pub time_limit: Option<f64>,
    /// The most iterations; `None` is the method's own default.
    pub max_iterations: Option<usize>,
    /// The most shakes of the default method.
    pub shakes: usize,
    /// The shares that the first two steps of the three-step estimator trim.
    pub trim: [f64; 2],
}

impl Default for Settings {
    fn default() -> Self {
        Self { seed: 0, time_limit: None, max_iterations: None, shakes: 15, trim: [0.1, 0.03] }
    }
}
