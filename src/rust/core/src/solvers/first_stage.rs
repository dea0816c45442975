//! The control variable of an endogenous regressor (Chernozhukov, Fernandez-Val and Kowalski 2015): its normal
//! score given the instruments, or its least-squares residual.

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
    /// By quantile regressions, which allows for any shape of its distribution.
    Quantile,
    /// By least squares, which assumes that the instruments only shift it.
    LeastSquares,
}

pub(crate) struct FirstStage {
    pub problem: Problem,
    /// One per quantile; none for least squares.
    planes: Vec<Vertex>,
}

fn at_plane(rows: &Rows, number: usize) -> Rows {
    Rows { tau: (number + 1) as f64 / (PLANES + 1) as f64, ..rows.clone() }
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
        Ok(Self { problem, planes })
    }

    /// The control of each of the caller's rows, when the first stage is fitted to `rows`.
    pub fn control(&self, rows: &Rows, context: Context<'_>) -> Result<Vec<f64>> {
        if self.planes.is_empty() {
            let weighted: Vec<f64> =
                rows.y.iter().zip(rows.weight.iter()).map(|(y, weight)| y * weight).collect();
            let theta = Spectrum::of(&rows.z.gram(&rows.weight, context)?)?.solve(&rows.z.combine(&weighted));
            let residuals = moved(&rows.y, -1.0, &rows.z.product(&theta));
            return Ok(self.problem.expand(&scaled(self.problem.coordinates.response_unit, &residuals)));
        }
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

/// The control of each row. The response of `data` is the endogenous regressor, without limits.
pub fn control(data: &Data<'_>, stage: Stage, context: Context<'_>) -> Result<Vec<f64>> {
    let first = FirstStage::new(data, stage, context)?;
    first.control(&first.problem.rows, context)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn the_least_squares_control_is_the_weighted_residual() {
        let data = sample(1, 12);
        let expected = residuals(&matrix(data.x), &matrix(&[data.y]), data.weights);
        assert_close(&control(&data, Stage::LeastSquares, context()).unwrap(), expected.col_as_slice(0));
    }

    #[test]
    fn the_quantile_control_is_the_normal_score_of_the_planes_below_a_row() {
        // With as many rows as planes, each plane passes through the row of its rank.
        let rank = |i: usize| (i * 7 % PLANES + 1) as f64;
        let found =
            control(&location(&each(PLANES, |i| rank(i).powi(2))), Stage::Quantile, context()).unwrap();
        assert_close(&found, &each(PLANES, |i| normal_quantile(rank(i) / (PLANES + 1) as f64)));
    }
}
