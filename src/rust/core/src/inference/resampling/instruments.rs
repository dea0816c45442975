//! Refits of the control-function estimator. Each redoes both stages under the same weights.

use super::{PlainRefit, Plan, Refit, Resample, Statistic};
use crate::context::Context;
use crate::error::{Error, Result, require};
use crate::inference::Estimates;
use crate::problem::Data;
use crate::random::Generator;
use crate::solvers::first_stage::{FirstStage, Stage};

/// The coefficients of a fit with an endogenous regressor.
#[derive(Debug, Clone, Copy)]
pub struct Instrumented<'a> {
    /// The second stage, whose last columns are the controls.
    pub estimates: Estimates<'a>,
    /// Which of the first stage's controls those are.
    pub controls: &'a [usize],
    /// The data of the first stage.
    pub first: Data<'a>,
    /// How that is fitted.
    pub stage: Stage,
}

struct BothStages<'a> {
    model: &'a Instrumented<'a>,
    stage: FirstStage,
    plan: &'a Plan<'a>,
}

impl Statistic for Instrumented<'_> {
    fn prepare<'a>(&'a self, plan: &'a Plan<'a>, context: Context<'_>) -> Result<Box<dyn Refit + 'a>> {
        require(self.first.rows() == self.estimates.data.rows(), || {
            "The two stages differ in their rows.".into()
        })?;
        Ok(Box::new(BothStages {
            model: self,
            stage: FirstStage::new(&self.first, self.stage, context)?,
            plan,
        }))
    }
}

impl BothStages<'_> {
    fn coefficients(&self, resample: &Resample, context: Context<'_>) -> Result<Vec<f64>> {
        let Instrumented { estimates, controls, first, .. } = self.model;
        let columns =
            self.stage.controls(&self.stage.problem.reweighted(first, resample.factors()?), context)?;
        require(
            controls.len() <= estimates.data.columns() && controls.iter().all(|&j| j < columns.len()),
            || "The controls do not match the first stage. Refit the model.".into(),
        )?;
        let mut x = estimates.data.x[..estimates.data.columns() - controls.len()].to_vec();
        x.extend(controls.iter().map(|&j| columns[j].as_slice()));
        let second = Estimates { data: Data { x: &x, ..estimates.data }, ..*estimates };
        match PlainRefit::new(&second, self.plan, context) {
            Err(Error::Singular(_)) => Ok(vec![f64::NAN; self.size()]),
            refit => refit?.coefficients(resample, context),
        }
    }
}

impl Refit for BothStages<'_> {
    fn rows(&self) -> usize {
        self.model.first.rows()
    }

    fn size(&self) -> usize {
        self.model.estimates.coefficients.len()
    }

    fn refit(&self, resample: &Resample, _: &mut Generator, context: Context<'_>) -> Result<Vec<f64>> {
        self.coefficients(resample, context)
    }

    fn centre(&self, context: Context<'_>) -> Result<Vec<f64>> {
        self.coefficients(&Resample::Weights(vec![1.0; self.rows()]), context)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inference::Scheme;
    use crate::random::stream;
    use crate::testing::*;

    fn model(first: Data<'static>) -> Instrumented<'static> {
        Instrumented {
            estimates: sample(1, 20).estimates(&[0.3], &[0.0; 2]),
            controls: &[0],
            first,
            stage: Stage::LeastSquares,
        }
    }

    #[test]
    fn both_stages_are_refitted_under_the_same_weights() {
        let (first, second, plan) = (sample(2, 20), sample(1, 20), plan(Scheme::Pairs, 20));
        let by_hand = |factors: &[f64]| {
            let control = residuals(&matrix(first.x), &matrix(&[first.y]), first.times(factors).weights);
            data(&[second.x[0], control.col_as_slice(0)], second.y)
                .weighted(second.weights)
                .times(factors)
                .best_line(0.3)
        };
        let model = model(first);
        let refit = model.prepare(&plan, context()).unwrap();
        let found = refit.refit(&Resample::Weights(reweighting(20)), &mut stream(0, 0), context()).unwrap();
        assert_close(&found, &by_hand(&reweighting(20)));
        assert_close(&refit.centre(context()).unwrap(), &by_hand(&[1.0; 20]));
        assert_eq!((refit.rows(), refit.size()), (20, 2));
    }

    #[test]
    fn stages_on_different_rows_are_refused() {
        assert!(model(sample(2, 19)).prepare(&plan(Scheme::Pairs, 20), context()).is_err());
    }
}
