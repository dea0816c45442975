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
    /// The steps without resampling.
    steps: Vec<Option<Step>>,
}

impl SurvivalRefit<'_> {
    /// The coefficients of those `steps` that are at the further quantiles.
    fn coefficients(&self, steps: &[Option<Step>]) -> Vec<f64> {
        let unknown = vec![f64::NAN; self.durations.data.columns()];
        let own = |(step, open): (&Option<Step>, &Mat<f64>)| {
            step.as_ref().map_or(unknown.clone(), |step| step.solution().beside(open, &self.problem))
        };
        steps[self.durations.model.grid.len()..].iter().zip(&self.open).flat_map(own).collect()
    }
}

impl Statistic for Durations<'_> {
    fn prepare<'a>(&'a self, _: &'a Plan<'a>, context: Context<'_>) -> Result<Box<dyn Refit + 'a>> {
        let problem = self.model.problem(&self.data, context)?;
        let steps = self.model.steps(&problem, &problem.rows, false, &[], context)?;
        let none = Mat::zeros(problem.rows.columns(), 0);
        let open = steps[self.model.grid.len()..]
            .iter()
            .map(|step| step.as_ref().map_or(&none, |step| &step.open).clone())
            .collect();
        Ok(Box::new(SurvivalRefit { durations: self, open, steps, problem }))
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
        Ok(self.coefficients(&model.steps(&self.problem, &rows, false, &self.steps, context)?))
    }

    fn centre(&self, _: Context<'_>) -> Result<Vec<f64>> {
        Ok(self.coefficients(&self.steps))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inference::Scheme;
    use crate::random::stream;
    use crate::solvers::survival::{Estimator, process};
    use crate::testing::*;

    #[test]
    fn without_censoring_a_refit_is_the_best_line_at_each_further_quantile() {
        let (data, taus, plan) = (sample(1, 20), [0.45, 0.2, 0.7], plan(Scheme::Pairs, 20));
        let model = Model {
            estimator: Estimator::Portnoy,
            from_below: false,
            grid: &[0.2, 0.4, 0.9],
            taus: &taus,
            slack: 1.0,
        };
        let durations = Durations { data, model };
        let refit = durations.prepare(&plan, context()).unwrap();
        let found = refit.refit(&Resample::Weights(reweighting(20)), &mut stream(0, 0), context()).unwrap();
        assert_close(&found, &taus.map(|tau| data.times(&reweighting(20)).best_line(tau)).concat());
        assert_eq!((refit.rows(), refit.size()), (20, 6));
    }

    #[test]
    fn the_fit_guides_a_refit_to_the_steps_that_it_would_take_alone() {
        let (n, plan) = (3000, plan(Scheme::Pairs, 3000));
        let [x, errors, limits] = [1, 2, 3].map(|seed| noise(seed, n));
        let y = each(n, |i| (x[i] + errors[i]).min(limits[i] + 0.5));
        let upper = each(n, |i| if y[i] < limits[i] + 0.5 { INF } else { y[i] });
        let (data, grid) = (data(&[&vec![1.0; n], &x], &y).censored(&[-INF], &upper), [0.1, 0.2, 0.3, 0.4]);
        let model = Model {
            estimator: Estimator::Portnoy,
            from_below: false,
            grid: &grid,
            taus: &[0.2, 0.45],
            slack: 5.0,
        };
        let alone = |data: &Data<'_>| -> Vec<f64> {
            let steps = process(data, &model, context()).unwrap().steps.split_off(grid.len());
            steps.into_iter().flat_map(|step| step.unwrap().coefficients).collect()
        };
        let (durations, factors) = (Durations { data, model }, each(n, |i| 1.0 + (i % 3) as f64));
        let refit = durations.prepare(&plan, context()).unwrap();
        let found = refit.refit(&Resample::Weights(factors.clone()), &mut stream(0, 0), context()).unwrap();
        assert_close(&found, &alone(&data.times(&factors)));
        assert_close(&refit.centre(context()).unwrap(), &alone(&data));
    }

    #[test]
    fn a_quantile_beyond_the_last_event_is_unknown() {
        let data = location(&[1.0, 2.0, 3.0, 4.0]).censored(&[-INF], &[INF, INF, 3.0, 4.0]);
        let model = Model {
            estimator: Estimator::Portnoy,
            from_below: false,
            grid: &[0.1],
            taus: &[0.3, 0.8],
            slack: 1.0,
        };
        let (durations, plan) = (Durations { data, model }, plan(Scheme::Pairs, 4));
        let refit = durations.prepare(&plan, context()).unwrap();
        assert_close(
            &refit.refit(&Resample::Weights(vec![1.0; 4]), &mut stream(0, 0), context()).unwrap(),
            &[2.0, NAN],
        );
    }
}
