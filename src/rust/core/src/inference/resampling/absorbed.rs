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

    pub(super) fn coefficients(&self, resample: &Resample, context: Context<'_>) -> Result<Vec<f64>> {
        self.slopes(&self.problem.rows.reweighted(&self.problem.gather(resample.factors()?)), context)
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
        self.coefficients(resample, context)
    }

    fn centre(&self, context: Context<'_>) -> Result<Vec<f64>> {
        self.slopes(&self.problem.rows, context)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inference::{Scheme, Statistic};
    use crate::problem::Data;
    use crate::random::stream;
    use crate::solvers::{Method, Settings, fit};
    use crate::testing::*;

    #[test]
    fn a_refit_has_the_slopes_of_the_model_with_dummies() {
        let (codes, taus, factors): (Vec<u32>, _, _) =
            ((0..30).map(|i| i % 3).collect(), [0.3, 0.5, 0.8], reweighting(30));
        let plain = sample(1, 30);
        let data =
            Data { x: kept(&[plain.x[0], plain.x[1], kept(&noise(2, 30))]), ..plain }.absorbing(&[&codes]);
        let slopes = |data: Data<'static>| -> Vec<f64> {
            let fits = fit(&data.with_dummies(), &taus, &[], Method::Powell, &Settings::default(), context())
                .unwrap();
            fits.iter().flat_map(|fit| &fit.coefficients[..2]).copied().collect()
        };
        let (estimates, plan) =
            (Estimates { effects: &[0.0; 9], ..data.estimates(&taus, &[0.0; 6]) }, plan(Scheme::Pairs, 30));
        let refit = estimates.prepare(&plan, context()).unwrap();
        let found = refit.refit(&Resample::Weights(factors.clone()), &mut stream(0, 0), context()).unwrap();
        assert_close(&found, &slopes(data.times(&factors)));
        assert_close(&refit.centre(context()).unwrap(), &slopes(data));
        assert_eq!((refit.rows(), refit.size()), (30, 6));
    }

    #[test]
    fn a_slope_is_unknown_in_a_resample_without_variation_within_levels() {
        let data = sample(1, 4).absorbing(&[&[0, 0, 1, 1]]);
        let refit = AbsorbedRefit::new(
            &Estimates { effects: &[0.0; 2], ..data.estimates(&[0.5], &[0.0]) },
            context(),
        );
        let resample = Resample::Weights(vec![2.0, 0.0, 0.0, 2.0]);
        assert_close(&refit.unwrap().refit(&resample, &mut stream(0, 0), context()).unwrap(), &[NAN]);
    }
}
