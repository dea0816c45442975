//! A fit at many quantiles, ready to be refitted under other weights. Each refit starts from the estimate.

use crate::context::Context;
use crate::error::{Result, require};
use crate::inference::Estimates;
use crate::inference::resampling::AbsorbedRefit;
use crate::problem::{Order, Problem, Rows};
use crate::simplex::{Vertex, band_size, descend};
use crate::solvers::survival::Model;
use crate::solvers::tail::{Family, Recipe, sample_size, without_open_groups};
use crate::solvers::validate_quantiles;

/// The method by which the quantiles are fitted.
#[derive(Debug, Clone, Copy)]
pub enum Estimator<'a> {
    /// Powell's.
    Powell,
    /// The tail method.
    Tail,
    /// An estimator of the quantile process, which climbs through them.
    Climb(Model<'a>),
}

/// A fit without fixed effects.
pub(super) struct Sweep {
    taus: Vec<f64>,
    pub problem: Problem,
    starts: Vec<Vertex>,
}

impl Sweep {
    /// The design need not have full rank, if the coefficients of the aliased columns are zero.
    pub fn new(estimates: &Estimates<'_>, context: Context<'_>) -> Result<Self> {
        let (k, taus) = (estimates.data.columns(), estimates.taus);
        validate_quantiles(taus)?;
        require(estimates.coefficients.len() == k * taus.len() && estimates.data.factors.is_empty(), || {
            "The coefficients do not match the design.".into()
        })?;
        let problem = Problem::new(&estimates.data, Order::Keyed, context)?;
        let starts =
            context.map(taus.iter().zip(estimates.coefficients.chunks(k)), |(&tau, own), context| {
                let (rows, theta) = (problem.at(tau), problem.coordinates.theta(own));
                descend(&rows, &Vertex::at(theta), band_size(&rows, 0.1), context)
            })?;
        Ok(Self { taus: taus.to_vec(), problem, starts })
    }

    fn theta(&self, rows: &Rows, position: usize, context: Context<'_>) -> Result<Vec<f64>> {
        let rows = Rows { tau: self.taus[position], ..rows.clone() };
        Ok(descend(&rows, &self.starts[position], band_size(&rows, 0.9), context)?.theta)
    }

    /// Per quantile, the solution of `rows` by the tail method; `None` where that has none for all groups.
    fn tail_thetas(&self, rows: &Rows, context: Context<'_>) -> Result<Vec<Option<Vec<f64>>>> {
        if without_open_groups(rows, context)?.0.ncols() > 0 {
            return Ok(vec![None; self.taus.len()]);
        }
        let model =
            Recipe::new(&self.problem, Family::Normal, sample_size(&self.problem, &self.problem.rows))
                .fit(rows, context)?;
        let (censored, mut last) = (model.censored(rows, context)?, None);
        let one = |&tau: &f64| {
            let rows = Rows { tau, ..rows.clone() };
            let root = match last.take() {
                Some(start) => censored.root_from(&rows, start, 1.0, context)?,
                None => censored.root(&model, &rows, context)?,
            };
            last = model.supports(&censored, &root).then_some(root);
            Ok(last.as_ref().map(|root| root.theta.clone()))
        };
        self.taus.iter().map(one).collect()
    }

    /// Per quantile, the solution of `rows`: that of the `estimator` wherever it has one for all groups, and otherwise
    /// Powell's.
    fn thetas(&self, rows: &Rows, estimator: Estimator<'_>, context: Context<'_>) -> Result<Vec<Vec<f64>>> {
        let thetas = match estimator {
            Estimator::Powell => vec![None; self.taus.len()],
            Estimator::Tail => self.tail_thetas(rows, context)?,
            Estimator::Climb(model) => {
                let steps = Model { grid: &self.taus, taus: &[], ..model }.steps(
                    &self.problem,
                    rows,
                    true,
                    &[],
                    context,
                )?;
                let whole = steps.into_iter().map(|step| step.filter(|step| step.open.ncols() == 0));
                whole.map(|step| step.map(|step| step.theta)).collect()
            }
        };
        context.map(thetas.into_iter().enumerate(), |(position, theta), context| {
            theta.map_or_else(|| self.theta(rows, position, context), Ok)
        })
    }

    /// The same as coefficients, of each quantile in turn, with zero for aliased columns.
    pub fn coefficients(
        &self,
        rows: &Rows,
        estimator: Estimator<'_>,
        context: Context<'_>,
    ) -> Result<Vec<f64>> {
        let thetas = self.thetas(rows, estimator, context)?;
        let all = thetas.iter().flat_map(|theta| self.problem.coordinates.coefficients(theta));
        Ok(all.map(|value| if value.is_nan() { 0.0 } else { value }).collect())
    }
}

/// A fit of which only the fitted values are wanted, so that it may have fixed effects.
pub(super) enum Surface<'a> {
    Plain(Box<Sweep>),
    Absorbed(Box<AbsorbedRefit<'a>>),
}

impl<'a> Surface<'a> {
    pub fn new(estimates: &Estimates<'a>, context: Context<'_>) -> Result<Self> {
        Ok(if estimates.data.factors.is_empty() {
            Self::Plain(Box::new(Sweep::new(estimates, context)?))
        } else {
            Self::Absorbed(Box::new(AbsorbedRefit::new(estimates, context)?))
        })
    }

    pub fn problem(&self) -> &Problem {
        match self {
            Self::Plain(sweep) => &sweep.problem,
            Self::Absorbed(refit) => &refit.problem,
        }
    }

    /// The fitted values of `rows` at each of `count` quantiles. They are NaN in a group or level that lies wholly
    /// beyond its limits, since any coefficient large enough would do that. Fixed effects have only Powell's estimator.
    pub fn fitted(
        &self,
        rows: &Rows,
        count: usize,
        estimator: Estimator<'_>,
        context: Context<'_>,
    ) -> Result<Vec<Vec<f64>>> {
        match self {
            Self::Plain(sweep) => {
                let thetas = sweep.thetas(rows, estimator, context)?;
                context.map(thetas.iter(), |theta, context| determined_values(rows, theta, context))
            }
            Self::Absorbed(refit) => context.map(0..count, |position, context| {
                let (mut minimum, informative) = refit.minimum(rows, position, context)?;
                let support = refit.frame.factors.totals(&informative.weight);
                for level in (0..support.len()).filter(|&level| support[level] == 0.0) {
                    minimum.fitted[refit.frame.factors.members(level)].fill(f64::NAN);
                }
                Ok(minimum.fitted)
            }),
        }
    }
}

/// The fitted values at `theta`, and NaN for those that can move without moving any informative row.
fn determined_values(rows: &Rows, theta: &[f64], context: Context<'_>) -> Result<Vec<f64>> {
    let (mut fitted, null) = (rows.z.product(theta), rows.informative(theta).null_space(context)?);
    let open = fitted.iter_mut().zip(rows.moving_along(&null, context)?).filter(|row| row.1);
    open.for_each(|(value, _)| *value = f64::NAN);
    Ok(fitted)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Data;
    use crate::solvers::survival::Estimator::{PengHuang, Portnoy};
    use crate::testing::*;

    #[test]
    fn a_sweep_refits_each_quantile_and_gives_aliased_columns_zero() {
        let (line, taus, factors) = (sample(1, 20), [0.3, 0.8], reweighting(20));
        let data = Data { x: kept(&[line.x[0], line.x[1], line.x[1]]), ..line };
        let sweep = Sweep::new(&data.estimates(&taus, &[0.0; 6]), context()).unwrap();
        let expected = taus.map(|tau| [line.times(&factors).best_line(tau), vec![0.0]].concat());
        assert_close(
            &sweep
                .coefficients(&sweep.problem.reweighted(&data, &factors), Estimator::Powell, context())
                .unwrap(),
            &expected.concat(),
        );
    }

    #[test]
    fn a_climb_gives_its_own_quantiles_and_leaves_those_beyond_its_end_to_powell() {
        // Kaplan and Meier pass the weight of the first row on to the others. Powell counts it as high.
        let y = [0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 5.0];
        let data = location(&y).censored(&[-INF], &[0.5, 5.0, 5.0, 5.0, 5.0, 5.0, 5.0]);
        let sweep =
            Sweep::new(&data.estimates(&[0.1, 0.2, 0.4, 0.9], &[1.0, 2.0, 3.0, 5.0]), context()).unwrap();
        let model = Model { estimator: PengHuang, from_below: false, grid: &[], taus: &[], slack: 1.0 };
        let found = |climb| sweep.coefficients(&sweep.problem.rows, climb, context()).unwrap();
        let portnoy = found(Estimator::Climb(Model { estimator: Portnoy, ..model }));
        assert_close(&portnoy[..3], &[1.0, 2.0, 3.0]);
        assert_eq!(found(Estimator::Climb(model))[3], found(Estimator::Powell)[3]);
        assert!(portnoy[3] >= 5.0);
    }

    #[test]
    fn a_sweep_refuses_fixed_effects_and_coefficients_of_another_number() {
        assert!(Sweep::new(&sample(1, 3).estimates(&[0.5], &[0.0; 3]), context()).is_err());
        assert!(
            Sweep::new(&sample(1, 3).absorbing(&[&[0; 3]]).estimates(&[0.5], &[0.0]), context()).is_err()
        );
    }

    #[test]
    fn a_group_beyond_its_limit_has_no_fitted_values_with_dummies_or_fixed_effects() {
        // The first group lies on the line 1 + 2 x.
        let (x, y) = ([1.0, 2.0, 4.0, 1.0, 2.0], [3.0, 5.0, 9.0, 0.0, 0.0]);
        let data = data(&[&[1.0; 5], &x], &y).censored(&[0.0], &[INF]).absorbing(&[&[0, 0, 0, 1, 1]]);
        let absorbed = Estimates { effects: &[1.0, -9.0], ..data.estimates(&[0.5], &[2.0]) };
        for estimates in [absorbed, data.with_dummies().estimates(&[0.5], &[2.0, 1.0, -9.0])] {
            let surface = Surface::new(&estimates, context()).unwrap();
            let problem = surface.problem();
            let expected = [3.0, 5.0, 9.0, NAN, NAN].map(|value| problem.coordinates.working_response(value));
            assert_close(
                &problem.expand(&surface.fitted(&problem.rows, 1, Estimator::Powell, context()).unwrap()[0]),
                &expected,
            );
        }
    }

    #[test]
    fn a_fitted_value_is_open_if_it_moves_by_a_millionth_of_the_length_of_its_row() {
        // Only the first row is informative, so the second coefficient is free.
        let data =
            data(&[&[1.0, -1e3, -1e3], &[0.0, 0.9e-3, 1.1e-3]], &[1.0, 0.0, 0.0]).censored(&[0.0], &[INF]);
        assert_close(&determined_values(&data.at(0.5), &[1.0, 0.0], context()).unwrap(), &[1.0, -1e3, NAN]);
    }
}
