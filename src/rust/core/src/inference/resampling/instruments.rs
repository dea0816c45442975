//! Refits of the control-function estimator. Each redoes both stages under the same weights.

use super::tail::TailRefit;
use super::{AbsorbedRefit, PlainRefit, Plan, Refit, Resample, Statistic, TailEstimates};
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
    /// If the second stage is by the tail method, its `TailEstimates::size`.
    pub tail: Option<usize>,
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
        let Instrumented { estimates, controls, first, tail, .. } = self.model;
        let columns =
            self.stage.controls(&self.stage.problem.reweighted(first, resample.factors()?), context)?;
        require(
            controls.len() <= estimates.data.columns() && controls.iter().all(|&j| j < columns.len()),
            || "The controls do not match the first stage. Refit the model.".into(),
        )?;
        let mut x = estimates.data.x[..estimates.data.columns() - controls.len()].to_vec();
        x.extend(controls.iter().map(|&j| columns[j].as_slice()));
        let second = Estimates { data: Data { x: &x, ..estimates.data }, ..*estimates };
        let refitted = if let Some(size) = *tail {
            TailRefit::new(TailEstimates { estimates: second, size }, context)
                .map(|refit| refit.coefficients(resample, context))
        } else if second.data.factors.is_empty() {
            PlainRefit::new(&second, self.plan, context).map(|refit| refit.coefficients(resample, context))
        } else {
            AbsorbedRefit::new(&second, context).map(|refit| refit.coefficients(resample, context))
        };
        match refitted {
            Err(Error::Singular(_)) => Ok(vec![f64::NAN; self.size()]),
            refitted => refitted?,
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
    use crate::solvers::Method;
    use crate::solvers::first_stage::controls;
    use crate::testing::*;

    fn model(first: Data<'static>) -> Instrumented<'static> {
        Instrumented {
            estimates: sample(1, 20).estimates(&[0.3], &[0.0; 2]),
            controls: &[0],
            first,
            stage: Stage::LeastSquares,
            tail: None,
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

    /// The model of `y` on the response of `first` and its controls, with the same weights and fixed effects.
    fn second_stage(first: Data<'static>, stage: Stage, y: &'static [f64]) -> Data<'static> {
        let controls = controls(&first.with_dummies(), stage, context()).unwrap();
        let x = std::iter::once(first.y).chain(controls.iter().map(|control| kept(control)));
        Data { x: x.collect::<Vec<_>>().leak(), y, ..first }
    }

    #[test]
    fn with_fixed_effects_a_refit_has_the_slopes_of_both_stages_with_dummies() {
        for (levels, stage) in LAYOUTS.into_iter().zip([Stage::Quantile, Stage::Scaled, Stage::LeastSquares])
        {
            let first = crossed(1, levels);
            let (n, errors) = (first.rows(), crossed(2, levels).y);
            let y = kept(&each(n, |i| first.y[i] + errors[i]));
            let second = second_stage(first, stage, y);
            let (fit, k) = (second.solved(Method::Powell, 0.3, &[]), second.columns());
            let estimates =
                Estimates { effects: detail(&fit, "effects"), ..second.estimates(&[0.3], &fit.coefficients) };
            let model = Instrumented { estimates, controls: &[0, 1, 2][..k - 1], first, stage, tail: None };
            let plan = plan(Scheme::Exponential, n);
            let refit = model.prepare(&plan, context()).unwrap();
            let found = refit.refit(&Resample::Weights(reweighting(n)), &mut stream(0, 0), context());
            let dummies = second_stage(first.times(&reweighting(n)), stage, y).with_dummies();
            assert_within(1e-8, &found.unwrap(), &dummies.solved(Method::Powell, 0.3, &[]).coefficients[..k]);
            assert_close(&refit.centre(context()).unwrap(), &fit.coefficients);
        }
    }

    #[test]
    fn with_fixed_effects_a_resample_in_which_the_instrument_does_not_vary_gives_no_slopes() {
        let first = crossed(1, &[7]);
        let first = Data { x: kept(&[kept(&each(42, |i| f64::from(i < 9)))]), ..first };
        let second = second_stage(first, Stage::LeastSquares, crossed(2, &[7]).y);
        let estimates = Estimates { effects: &[0.0; 7], ..second.estimates(&[0.5], &[0.0; 2]) };
        let model = Instrumented { estimates, controls: &[0], first, stage: Stage::LeastSquares, tail: None };
        let (plan, resample) = (plan(Scheme::Pairs, 42), Resample::Weights(each(42, |i| f64::from(i >= 9))));
        let found = model.prepare(&plan, context()).unwrap().refit(&resample, &mut stream(0, 0), context());
        assert_close(&found.unwrap(), &[NAN; 2]);
    }
}
