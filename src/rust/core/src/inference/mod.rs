//! Sampling variability of a fit: covariance estimators, the bootstrap, and tests across
//! quantiles (Buchinsky 1998).
//!
//! Each folder has one role, and uses only those before it: `density`, `sandwich`, `dummies`,
//! `hypotheses`, `resampling`, `distributions`.

mod density;
mod dependence;
mod distributions;
mod dummies;
mod estimates;
mod hypotheses;
mod resampling;
mod sandwich;

pub use density::{Bandwidth, Density, Kernel, default_bandwidth};
pub use dependence::{Clusters, Dependence};
pub use distributions::{Completion, Decomposition, Estimator, Group, Imputation};
pub use dummies::{Dummies, Run, covariance_beside_dummies, find_dummies};
pub use estimates::Estimates;
pub use hypotheses::{
    Fits, Hausman, Restricted, Strength, VarianceRatio, gmm, hausman, minimum_distance, multiplicative,
    strength, variance_ratios,
};
pub use resampling::{
    Draws, Durations, Instrumented, Multipliers, Plan, Refit, Resample, Scheme, Statistic, TailEstimates,
    resample,
};
pub use sandwich::{
    Block, ClusterScores, Covariance, Influence, TailCovariance, Window, covariance, influence,
    tail_covariance,
};

use estimates::Quantile;
