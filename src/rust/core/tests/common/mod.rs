//! Random problems, and their objective worked out without the crate.

use cqrrs_core::solvers::{Fit, Method, Settings, fit};
use cqrrs_core::{Context, Data, Signals};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

/// An intercept and one regressor, with weights and limits on both sides.
pub struct Sample {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Sample {
    /// The true median is `1 + x`. Even seeds are rounded, and so heavily tied.
    pub fn new(seed: u64, n: usize) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        let mut draw = |low: f64, high: f64| -> Vec<f64> {
            let values = (0..n).map(|_| generator.random_range(low..high));
            values.map(|value| if seed % 2 == 0 { value.round() } else { value }).collect()
        };
        let (x, errors, lower, upper) = (draw(-2.0, 2.0), draw(-2.0, 2.0), draw(-1.0, 0.4), draw(2.0, 4.0));
        let y = (0..n).map(|i| (1.0 + x[i] + errors[i]).clamp(lower[i], upper[i])).collect();
        Self { x: [vec![1.0; n], x].concat(), y, lower, upper, weights: draw(1.0, 3.0) }
    }

    pub fn columns(&self) -> Vec<&[f64]> {
        self.x.chunks(self.y.len()).collect()
    }

    pub fn data<'a>(&'a self, x: &'a [&'a [f64]]) -> Data<'a> {
        Data {
            x,
            codes: &[],
            factors: &[],
            y: &self.y,
            lower: &self.lower,
            upper: &self.upper,
            bracketed: false,
            copies: &[],
            weights: &self.weights,
        }
    }

    pub fn fit(&self, tau: f64, method: Method, threads: usize) -> Fit {
        let signals = Signals::default();
        Context::new(threads, &signals)
            .with_crew(|context| {
                fit(&self.data(&self.columns()), &[tau], &[], method, &Settings::default(), context)
            })
            .unwrap()
            .remove(0)
    }
}
