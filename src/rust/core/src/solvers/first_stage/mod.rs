//! The control variables of an endogenous regressor (Chernozhukov, Fernandez-Val and Kowalski 2015).

mod location_scale;

pub use location_scale::LocationScale;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::linalg::{Spectrum, moved, scaled};
use crate::problem::{Data, Order, Problem, Rows};
use crate::simplex::{self, Ending, Vertex, band_size, descend};
use crate::stats::normal_quantile;

/// The quantile regressions of the first stage, which lie evenly between zero and one.
const PLANES: usize = 50;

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
    /// One per quantile, for `Stage::Quantile`.
    planes: Vec<Vertex>,
}

fn at_plane(rows: &Rows, number: usize) -> Rows {
    Rows { tau: (number + 1) as f64 / (PLANES + 1) as f64, ..rows.clone() }
}

/// The function that gives the weighted least-squares fit of any values on the design of `rows`.
fn least_squares(rows: &Rows, context: Context<'_>) -> Result<impl Fn(&[f64]) -> Vec<f64> + use<>> {
    let (spectrum, rows) = (Spectrum::of(&rows.z.gram(&rows.weight, context)?)?, rows.clone());
    Ok(move |values: &[f64]| {
        rows.z.product(&spectrum.solve(&rows.z.combine(&rows.reweighted(values).weight)))
    })
}

impl FirstStage {
    pub fn new(data: &Data<'_>, stage: Stage, context: Context<'_>) -> Result<Self> {
        let (problem, mut planes) = (Problem::new(data, Order::Keyed, context)?, Vec::<Vertex>::new());
        for number in 0..if stage == Stage::Quantile { PLANES } else { 0 } {
            let rows = at_plane(&problem.rows, number);
            planes.push(match planes.last() {
                Some(last) => descend(&rows, last, band_size(&rows, 1.0) + 4 * rows.len() / PLANES, context)?,
                None => simplex::solve(&rows, &Vertex::at(vec![0.0; rows.columns()]), context)?,
            });
        }
        Ok(Self { problem, stage, planes })
    }

    /// The controls by column, at the caller's rows, when the first stage is fitted to `rows`.
    pub fn controls(&self, rows: &Rows, context: Context<'_>) -> Result<Vec<Vec<f64>>> {
        Ok(match self.stage {
            Stage::Scaled => LocationScale::new(&self.problem, rows, context)?.controls(),
            Stage::Quantile => vec![self.count_planes(rows, context)?],
            Stage::LeastSquares => {
                let residuals = moved(&rows.y, -1.0, &least_squares(rows, context)?(&rows.y));
                vec![self.problem.expand(&scaled(self.problem.coordinates.response_unit, &residuals))]
            }
        })
    }

    /// The normal score of each row's rank among the planes.
    fn count_planes(&self, rows: &Rows, context: Context<'_>) -> Result<Vec<f64>> {
        // Twice the planes below each row, where a plane through it counts one half.
        let mut halves = vec![0; rows.len()];
        for (number, plane) in self.planes.iter().enumerate() {
            let rows = at_plane(rows, number);
            let end = descend(&rows, plane, band_size(&rows, 0.9), context)?;
            if end.ending != Ending::Minimum {
                return Err(Error::Singular("The first stage"));
            }
            let tolerance = rows.tolerance(&end.theta);
            for ((half, fitted), y) in halves.iter_mut().zip(rows.z.product(&end.theta)).zip(rows.y.iter()) {
                *half += usize::from(y - fitted >= -tolerance) + usize::from(y - fitted > tolerance);
            }
        }
        let score = |half: usize| normal_quantile((half + 1) as f64 / (2 * PLANES + 2) as f64);
        let scores: Vec<f64> = (0..=2 * PLANES).map(score).collect();
        Ok(self.problem.expand(&halves.into_iter().map(|half| scores[half]).collect::<Vec<_>>()))
    }
}

/// The controls by column. The response of `data` is the endogenous regressor, without limits.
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
    use super::*;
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
}
