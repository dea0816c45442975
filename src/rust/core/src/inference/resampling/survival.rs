//! Refits under random censoring. Each climbs the grid again under other weights.

use super::{Plan, Refit, Resample, Statistic};
use crate::context::Context;
use crate::error::Result;
use crate::problem::{Data, Problem};
use crate::random::Generator;
use crate::solvers::survival::{Model, Step};
use faer::Mat;

/// The coefficients at the further quantiles of a model with random censoring; NaN where its process has ended, or
/// where they depend on a group that the replicate has lost and the fit has not.
#[derive(Debug, Clone, Copy)]
pub struct Durations<'a> {
    /// The data.
    pub data: Data<'a>,
    /// The estimator and its quantiles.
    pub model: Model<'a>,
}

struct SurvivalRefit<'a> {
    durations: &'a Durations<'a>,
    problem: Problem,
    /// Per quantile, the directions that the fit itself leaves open.
    open: Vec<Mat<f64>>,
}

impl Statistic for Durations<'_> {
    fn prepare<'a>(&'a self, _: &'a Plan<'a>, context: Context<'_>) -> Result<Box<dyn Refit + 'a>> {
        let problem = self.model.problem(&self.data, context)?;
        let steps =
            self.model.steps(&problem, &problem.rows, false, context)?.split_off(self.model.grid.len());
        let open = |step: Option<Step>| step.map_or(Mat::zeros(problem.rows.columns(), 0), |step| step.open);
        Ok(Box::new(SurvivalRefit { durations: self, open: steps.into_iter().map(open).collect(), problem }))
    }
}

impl Refit for SurvivalRefit<'_> {
    fn rows(&self) -> usize {
        self.durations.data.rows()
    }

    fn size(&self) -> usize {
        self.durations.data.columns() * self.durations.model.taus.len()
    }

    fn refit(&self, resample: &Resample, _: &mut Generator, context: Context<'_>) -> Result<Vec<f64>> {
        let Durations { data, model } = self.durations;
        let rows = self.problem.reweighted(data, resample.factors()?);
        let steps = model.steps(&self.problem, &rows, false, context)?;
        let coefficients = |(step, open): (&Option<Step>, &Mat<f64>)| {
            step.as_ref()
                .map_or(vec![f64::NAN; data.columns()], |step| step.solution().beside(open, &self.problem))
        };
        Ok(steps[model.grid.len()..].iter().zip(&self.open).flat_map(coefficients).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inference::Scheme;
    use crate::random::stream;
    use crate::solvers::survival::Estimator;
    use crate::testing::*;

    #[test]
    fn without_censoring_a_refit_is_the_best_line_at_each_further_quantile() {
        let (data, taus, plan) = (sample(1, 20), [0.45, 0.2, 0.7], plan(Scheme::Pairs, 20));
        let model =
            Model { estimator: Estimator::Portnoy, from_below: false, grid: &[0.2, 0.4, 0.9], taus: &taus };
        let durations = Durations { data, model };
        let refit = durations.prepare(&plan, context()).unwrap();
        let found = refit.refit(&Resample::Weights(reweighting(20)), &mut stream(0, 0), context()).unwrap();
        assert_close(&found, &taus.map(|tau| data.times(&reweighting(20)).best_line(tau)).concat());
        assert_eq!((refit.rows(), refit.size()), (20, 6));
    }

    #[test]
    fn a_quantile_beyond_the_last_event_is_unknown() {
        let data = location(&[1.0, 2.0, 3.0, 4.0]).censored(&[-INF], &[INF, INF, 3.0, 4.0]);
        let model =
            Model { estimator: Estimator::Portnoy, from_below: false, grid: &[0.1], taus: &[0.3, 0.8] };
        let (durations, plan) = (Durations { data, model }, plan(Scheme::Pairs, 4));
        let refit = durations.prepare(&plan, context()).unwrap();
        assert_close(
            &refit.refit(&Resample::Weights(vec![1.0; 4]), &mut stream(0, 0), context()).unwrap(),
            &[2.0, NAN],
        );
    }
}
