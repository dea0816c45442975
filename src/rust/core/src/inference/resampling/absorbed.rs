//! Refits of a model with fixed effects, each a descent from the estimate.

use super::{Refit, Resample};
use crate::context::Context;
use crate::error::Result;
use crate::inference::Estimates;
use crate::problem::{Problem, Rows};
use crate::random::Generator;
use crate::simplex::Ending;
use crate::simplex::absorbed::{Frame, Minimum, Start};
use crate::solvers::absorbed::slopes;

pub(crate) struct AbsorbedRefit<'a> {
    taus: &'a [f64],
    pub problem: Problem,
    pub frame: Frame,
    starts: Vec<Start>,
}

impl<'a> AbsorbedRefit<'a> {
    pub fn new(estimates: &Estimates<'a>, context: Context<'_>) -> Result<Self> {
        let problem = estimates.problem(context)?;
        let factors = problem.factors.as_ref().expect("these data have factors");
        let start = |position: usize| estimates.working_effects(&problem, factors, position);
        let starts = (0..estimates.taus.len()).map(start).collect();
        let frame = Frame::new(&problem.rows, factors.clone(), context)?;
        Ok(Self { taus: estimates.taus, problem, frame, starts })
    }

    /// The minimum of `rows` below the estimate of quantile number `position`, and its informative rows.
    pub fn minimum(&self, rows: &Rows, position: usize, context: Context<'_>) -> Result<(Minimum, Rows)> {
        let rows = Rows { tau: self.taus[position], ..rows.clone() };
        let minimum = self.frame.solve(&rows, &self.starts[position], context)?;
        let informative = minimum.informative(&rows);
        Ok((minimum, informative))
    }

    fn slopes(&self, rows: &Rows, context: Context<'_>) -> Result<Vec<f64>> {
        let mut draw = Vec::new();
        for position in 0..self.taus.len() {
            let (minimum, informative) = self.minimum(rows, position, context)?;
            let (mut coefficients, open) =
                slopes(&self.problem, &self.frame, &minimum, &informative, context)?;
            open.into_iter().for_each(|j| coefficients[j] = f64::NAN);
            if minimum.ending != Ending::Minimum {
                coefficients.fill(f64::NAN);
            }
            draw.extend(coefficients);
        }
        Ok(draw)
    }
}

impl Refit for AbsorbedRefit<'_> {
    fn rows(&self) -> usize {
        self.problem.rows.len()
    }

    fn size(&self) -> usize {
        self.taus.len() * self.problem.rows.columns()
    }

    fn refit(&self, resample: &Resample, _: &mut Generator, context: Context<'_>) -> Result<Vec<f64>> {
        self.slopes(&self.problem.rows.reweighted(&self.problem.gather(resample.factors()?)), context)
    }

    fn centre(&self, context: Context<'_>) -> Result<Vec<f64>> {
        self.slopes(&self.problem.rows, context)
    }
}
