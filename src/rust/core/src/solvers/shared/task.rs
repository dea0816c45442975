//! What a solver receives, what it returns, and the services that all solvers share.

use super::pilot::Pilot;
use crate::context::Context;
use crate::error::Result;
use crate::problem::{Problem, Rows};
use crate::random::{Generator, stream};
use crate::simplex::{Basis, Ending, Vertex, band_size, descend};
use crate::solvers::{Settings, Status};
use rand::RngExt;
use std::time::{Duration, Instant};

/// One quantile of one problem.
#[derive(Clone)]
pub(crate) struct Task<'a> {
    pub problem: &'a Problem,
    pub pilot: &'a Pilot<'a>,
    pub rows: Rows,
    pub start: Option<Vec<f64>>,
    pub settings: &'a Settings,
    pub context: Context<'a>,
    pub deadline: Option<Instant>,
}

pub(crate) struct Solution {
    pub theta: Vec<f64>,
    pub status: Status,
    pub certified: bool,
    pub iterations: usize,
    /// The objective in working units and the informative rows, if the solver has found them anyway.
    pub assessed: Option<(f64, Rows)>,
    pub details: Vec<(&'static str, Vec<f64>)>,
}

impl Solution {
    pub fn new(theta: Vec<f64>, status: Status, iterations: usize) -> Self {
        Self { theta, status, certified: false, iterations, assessed: None, details: Vec::new() }
    }

    pub fn with(mut self, name: &'static str, values: Vec<f64>) -> Self {
        self.details.push((name, values));
        self
    }
}

impl From<Vertex> for Solution {
    fn from(vertex: Vertex) -> Self {
        let status =
            if vertex.ending == Ending::Minimum { Status::Converged } else { Status::IterationLimit };
        Self::new(vertex.theta, status, vertex.pivots)
    }
}

impl Task<'_> {
    /// The same task, due in `seconds` from now.
    pub fn limited_to(&self, seconds: Option<f64>) -> Self {
        let deadline = seconds
            .and_then(|seconds| Instant::now().checked_add(Duration::try_from_secs_f64(seconds).ok()?));
        Self { deadline, ..self.clone() }
    }

    pub fn out_of_time(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Why a method must stop after `iterations`, if it must. `most` is its default limit.
    pub fn stop(&self, iterations: usize, most: usize) -> Result<Option<Status>> {
        self.context.check()?;
        let exhausted = iterations >= self.settings.max_iterations.unwrap_or(most);
        Ok(exhausted
            .then_some(Status::IterationLimit)
            .or_else(|| self.out_of_time().then_some(Status::TimeLimit)))
    }

    /// The caller's start, or zero coefficients as in the papers.
    pub fn start_or_zero(&self) -> Vec<f64> {
        self.start.clone().unwrap_or_else(|| self.problem.coordinates.zero())
    }

    /// Random stream `number`. It does not depend on which other quantiles are fitted.
    pub fn generator(&self, number: usize) -> Generator {
        stream(self.settings.seed, number as u64)
    }

    /// The plane through the first independent rows of `order`.
    pub fn vertex_through(&self, order: impl IntoIterator<Item = usize>) -> (Basis, Vec<f64>) {
        let (basis, mut theta) = (Basis::of(&self.rows, order), vec![0.0; self.rows.columns()]);
        basis.interpolate(&self.rows, &mut theta, |i| self.rows.y[i]);
        (basis, theta)
    }

    /// Adds the objective of the local minimum below `solution`, for a method that can stop short of one.
    pub fn with_nearby_minimum(&self, solution: Solution) -> Result<Solution> {
        let rows = &self.rows;
        let below = descend(rows, &Vertex::at(solution.theta.clone()), band_size(rows, 1.0), self.context)?;
        // An exact fit leaves only rounding to compare.
        let gain = rows.objective(&solution.theta) - rows.objective(&below.theta);
        let lowest = if gain > rows.tie * rows.len() as f64 { &below.theta } else { &solution.theta };
        let objective = self.problem.objective(rows, lowest);
        Ok(solution.with("nearby_minimum", vec![objective]))
    }

    /// A plane through random rows.
    pub fn random_vertex(&self, generator: &mut Generator) -> (Basis, Vec<f64>) {
        let n = self.rows.len();
        self.vertex_through((0..n).map(|_| generator.random_range(0..n)).chain(0..n))
    }
}
