//! The control variables of an endogenous regressor (Chernozhukov, Fernandez-Val and Kowalski 2015).

mod least_squares;
mod location_scale;
mod planes;

pub use location_scale::LocationScale;

use crate::context::Context;
use crate::error::Result;
use crate::linalg::scaled;
use crate::problem::{Data, Order, Problem, Rows};
use least_squares::LeastSquares;
use planes::Planes;

/// How the endogenous regressor is fitted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// By least squares for its mean and for its spread; see `LocationScale`.
    Scaled,
    /// By quantile regressions, which allows for any shape of its distribution.
    Quantile,
    /// By least squares, which assumes that the instruments only shift it.
    LeastSquares,
}

pub(crate) struct FirstStage {
    pub problem: Problem,
    stage: Stage,
    /// Those of `Stage::Quantile`.
    planes: Option<Planes>,
}

impl FirstStage {
    pub fn new(data: &Data<'_>, stage: Stage, context: Context<'_>) -> Result<Self> {
        let problem = Problem::new(data, Order::Keyed, context)?;
        let planes = (stage == Stage::Quantile).then(|| Planes::new(&problem, context)).transpose()?;
        Ok(Self { problem, stage, planes })
    }

    /// The controls by column, at the caller's rows, when the first stage is fitted to `rows`.
    pub fn controls(&self, rows: &Rows, context: Context<'_>) -> Result<Vec<Vec<f64>>> {
        let problem = &self.problem;
        if self.stage == Stage::Scaled {
            return Ok(LocationScale::new(problem, rows, context)?.controls());
        }
        let control = match &self.planes {
            Some(planes) => planes.scores(rows, context)?,
            None => {
                let residuals = LeastSquares::new(problem, rows, context)?.residuals(&rows.y, context)?;
                scaled(problem.coordinates.response_unit, &residuals)
            }
        };
        Ok(vec![problem.expand(&control)])
    }
}

/// The controls by column. The response of `data` is the endogenous regressor, without limits. Columns that
/// are collinear, or that its fixed effects absorb, are ignored.
pub fn controls(data: &Data<'_>, stage: Stage, context: Context<'_>) -> Result<Vec<Vec<f64>>> {
    let first = FirstStage::new(data, stage, context)?;
    first.controls(&first.problem.rows, context)
}

/// The scaled first stage of the same `data`, with all that new rows need.
pub fn location_scale(data: &Data<'_>, context: Context<'_>) -> Result<LocationScale> {
    let problem = Problem::new(data, Order::Keyed, context)?;
    LocationScale::new(&problem, &problem.rows, context)
}

#[cfg(test)]
mod tests {
    use super::planes::PLANES;
    use super::*;
    use crate::stats::normal_quantile;
    use crate::testing::*;

    #[test]
    fn the_least_squares_control_is_the_weighted_residual() {
        let data = sample(1, 12);
        let expected = residuals(&matrix(data.x), &matrix(&[data.y]), data.weights);
        assert_close(&controls(&data, Stage::LeastSquares, context()).unwrap()[0], expected.col_as_slice(0));
    }

    #[test]
    fn the_quantile_control_is_the_normal_score_of_the_planes_below_a_row() {
        // With as many rows as planes, each plane passes through the row of its rank.
        let rank = |i: usize| (i * 7 % PLANES + 1) as f64;
        let found =
            controls(&location(&each(PLANES, |i| rank(i).powi(2))), Stage::Quantile, context()).unwrap();
        assert_close(&found[0], &each(PLANES, |i| normal_quantile(rank(i) / (PLANES + 1) as f64)));
    }

    const STAGES: [Stage; 3] = [Stage::Scaled, Stage::Quantile, Stage::LeastSquares];

    /// The data with a column that the main factor absorbs, a constant one and a repeated one.
    fn padded(data: Data<'static>) -> Data<'static> {
        let level = kept(&each(data.rows(), |i| f64::from(data.factors[0][i]).sqrt()));
        Data { x: kept(&[level, data.x[0], kept(&vec![2.0; data.rows()]), data.x[0]]), ..data }
    }

    #[test]
    fn fixed_effects_give_the_controls_of_their_dummies() {
        for (levels, stage) in LAYOUTS.into_iter().flat_map(|levels| STAGES.map(|stage| (levels, stage))) {
            let data = crossed(1, levels);
            let found = controls(&padded(data), stage, context()).unwrap();
            let expected = controls(&data.with_dummies(), stage, context()).unwrap();
            assert_close(&found.concat(), &expected.concat());
        }
    }

    #[test]
    fn so_they_do_in_a_resample_that_lacks_levels_of_every_factor() {
        for (levels, stage) in LAYOUTS.into_iter().flat_map(|levels| STAGES.map(|stage| (levels, stage))) {
            let data = crossed(2, levels);
            let is_drawn = |i: usize| i % 11 != 5 && data.factors.iter().all(|codes| codes[i] != 2);
            let factors = reweighting(data.rows());
            let factors = each(data.rows(), |i| factors[i] * f64::from(is_drawn(i)));
            let [found, expected] = [padded(data), data.with_dummies()].map(|data| {
                let first = FirstStage::new(&data, stage, context()).unwrap();
                let all =
                    first.controls(&first.problem.reweighted(&data, &factors), context()).unwrap().concat();
                assert!(all.iter().all(|value| value.is_finite()));
                each(all.len(), |i| all[i] * f64::from(is_drawn(i % data.rows())))
            });
            assert_close(&found, &expected);
        }
    }

    #[test]
    fn fixed_effects_may_absorb_every_column() {
        let data = padded(crossed(3, LAYOUTS[0]));
        for stage in STAGES {
            let found = controls(&Data { x: &data.x[..1], ..data }, stage, context()).unwrap();
            let expected = controls(&Data { x: &[], ..data }.with_dummies(), stage, context()).unwrap();
            assert_close(&found.concat(), &expected.concat());
        }
    }

    #[test]
    fn the_spread_is_that_of_the_dummies_and_a_lone_row_has_no_residual() {
        for levels in LAYOUTS {
            let data = crossed(4, levels);
            let [found, expected] =
                [data, data.with_dummies()].map(|data| location_scale(&data, context()).unwrap());
            assert_close(&found.spread, &expected.spread);
            assert_near(found.floor, expected.floor);
            assert_eq!([found.errors[1][0], found.errors[2][0]], [0.0; 2]);
        }
    }
}
