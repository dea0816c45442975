//! Refits of the tail method. Each fits the working model again, and then all quantiles.

use super::{Plan, Refit, Resample, Statistic};
use crate::context::Context;
use crate::error::{Error, Result, require};
use crate::inference::Estimates;
use crate::problem::{Order, Problem, Rows};
use crate::random::Generator;
use crate::simplex::Vertex;
use crate::solvers::shared::open::Open;
use crate::solvers::tail::{self, Family, Recipe, without_open_groups};
use crate::solvers::validate_quantiles;
use faer::Mat;

/// The coefficients of a fit by the tail method. A replicate has NaN where it needs a working model that has failed,
/// and for those that depend on a group which it has wholly censored and the fit has not.
#[derive(Debug, Clone, Copy)]
pub struct TailEstimates<'a> {
    /// The fit.
    pub estimates: Estimates<'a>,
    /// The number of rows that its working model counts.
    pub size: usize,
}

pub(super) struct TailRefit<'a> {
    estimates: Estimates<'a>,
    problem: Problem,
    recipe: Recipe,
    /// The directions that the fit itself leaves open.
    open: Mat<f64>,
}

impl Statistic for TailEstimates<'_> {
    fn prepare<'a>(&'a self, _: &'a Plan<'a>, context: Context<'_>) -> Result<Box<dyn Refit + 'a>> {
        Ok(Box::new(TailRefit::new(*self, context)?))
    }
}

impl<'a> TailRefit<'a> {
    pub fn new(TailEstimates { estimates, size }: TailEstimates<'a>, context: Context<'_>) -> Result<Self> {
        let k = estimates.data.columns();
        validate_quantiles(estimates.taus)?;
        require(estimates.coefficients.len() == k * estimates.taus.len(), || {
            "The coefficients do not match the design.".into()
        })?;
        let problem = tail::problem(&estimates.data, Order::Keyed, context.threads(), context)?;
        if problem.rows.columns() != k {
            return Err(Error::Singular("The design"));
        }
        let (open, _) = without_open_groups(&problem.rows, context)?;
        Ok(Self { recipe: Recipe::new(&problem, Family::Normal, size), estimates, problem, open })
    }

    pub fn coefficients(&self, resample: &Resample, context: Context<'_>) -> Result<Vec<f64>> {
        let (Estimates { data, taus, coefficients, .. }, problem) = (&self.estimates, &self.problem);
        let (open, rows) = without_open_groups(&problem.reweighted(data, resample.factors()?), context)?;
        if rows.count_active() == 0 {
            return Ok(vec![f64::NAN; self.size()]);
        }
        let model = self.recipe.fit(&rows, context)?;
        let censored = model.censored(&rows, context)?;
        let one = |(&tau, estimate): (&f64, &[f64]), context| {
            let start = Vertex::at(problem.coordinates.theta(estimate));
            let root = censored.root_from(&Rows { tau, ..rows.clone() }, start, 0.9, context)?;
            let solution = Open { theta: &root.theta, directions: &open };
            let is_known = model.supports(&censored, &root);
            Ok(if is_known { solution.beside(&self.open, problem) } else { vec![f64::NAN; estimate.len()] })
        };
        Ok(context.map(taus.iter().zip(coefficients.chunks(data.columns())), one)?.concat())
    }
}

impl Refit for TailRefit<'_> {
    fn rows(&self) -> usize {
        self.estimates.data.rows()
    }

    fn size(&self) -> usize {
        self.estimates.coefficients.len()
    }

    fn refit(&self, resample: &Resample, _: &mut Generator, context: Context<'_>) -> Result<Vec<f64>> {
        self.coefficients(resample, context)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn refitted(data: crate::Data<'static>, factors: Vec<f64>) -> Vec<f64> {
        let estimates = data.estimates(&[0.7], &vec![0.0; data.columns()]);
        let size = tail::fit(&data, &[0.7], context()).unwrap().size;
        let refit = TailRefit::new(TailEstimates { estimates, size }, context()).unwrap();
        refit.coefficients(&Resample::Weights(factors), context()).unwrap()
    }

    #[test]
    fn a_refit_is_the_whole_fit_under_the_new_weights() {
        let data = sample(1, 90).censored(&[-INF], &[7.0]);
        let whole = tail::fit(&data.times(&reweighting(90)), &[0.7], context()).unwrap().estimates.remove(0);
        assert_within(1e-7, &refitted(data, reweighting(90)), &whole.unwrap().coefficients);
    }

    #[test]
    fn a_group_that_a_resample_leaves_wholly_censored_is_unknown() {
        let (line, dummy) = (sample(1, 90).censored(&[-INF], &[7.0]), each(90, |i| f64::from(i < 30)));
        let data = crate::Data { x: kept(&[line.x[0], line.x[1], kept(&dummy)]), ..line };
        let found = refitted(data, each(90, |i| f64::from(i >= 30 || data.y[i] == 7.0)));
        assert_eq!(found.iter().map(|value| value.is_nan()).collect::<Vec<_>>(), [false, false, true]);
    }
}
