//! The first stage as a grid of quantile regressions, among whose planes each row has a rank.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::problem::{Problem, Rows};
use crate::simplex::absorbed::{Frame, Minimum, Start};
use crate::simplex::{self, Ending, Vertex, band_size, descend};
use crate::solvers::absorbed::uneven;
use crate::stats::normal_quantile;

/// The quantile regressions, which lie evenly between zero and one.
pub(super) const PLANES: usize = 50;

/// The solution at each quantile, from which a fit under other weights descends.
pub(super) enum Planes {
    Plain(Vec<Vertex>),
    Absorbed(Frame, Vec<Start>),
}

fn at_plane(rows: &Rows, number: usize) -> Rows {
    Rows { tau: (number + 1) as f64 / (PLANES + 1) as f64, ..rows.clone() }
}

/// A level whose weight a quantile splits exactly has many best effects, of which uneven weights leave one.
fn absorbed_plane(frame: &Frame, rows: &Rows, start: &Start, context: Context<'_>) -> Result<Minimum> {
    frame.solve(&rows.reweighted(&(0..rows.len()).map(uneven).collect::<Vec<_>>()), start, context)
}

impl Planes {
    pub fn new(problem: &Problem, context: Context<'_>) -> Result<Self> {
        let grid = (0..PLANES).map(|number| at_plane(&problem.rows, number));
        if let Some(factors) = &problem.factors {
            let frame = Frame::new(&problem.rows, factors.clone(), context)?;
            let (origin, mut planes) = (Start::at(frame.origin()), Vec::new());
            for rows in grid {
                let end = absorbed_plane(&frame, &rows, planes.last().unwrap_or(&origin), context)?;
                planes.push(Start::at(end.wide));
            }
            return Ok(Self::Absorbed(frame, planes));
        }
        let mut planes = Vec::<Vertex>::new();
        for rows in grid {
            planes.push(match planes.last() {
                Some(last) => descend(&rows, last, band_size(&rows, 1.0) + 4 * rows.len() / PLANES, context)?,
                None => simplex::solve(&rows, &Vertex::at(vec![0.0; rows.columns()]), context)?,
            });
        }
        Ok(Self::Plain(planes))
    }

    /// The fitted values of plane `number` under the weights of `rows`, and the distance within which a row lies on it.
    fn refit(&self, rows: &Rows, number: usize, context: Context<'_>) -> Result<(Vec<f64>, f64)> {
        let rows = at_plane(rows, number);
        let (ending, fitted, tolerance) = match self {
            Self::Plain(planes) => {
                let end = descend(&rows, &planes[number], band_size(&rows, 0.9), context)?;
                (end.ending, rows.z.product(&end.theta), rows.tolerance(&end.theta))
            }
            Self::Absorbed(frame, planes) => {
                let end = absorbed_plane(frame, &rows, &planes[number], context)?;
                (end.ending, end.fitted, rows.tolerance(&end.wide))
            }
        };
        if ending == Ending::Minimum {
            Ok((fitted, tolerance))
        } else {
            Err(Error::Singular("The first stage"))
        }
    }

    /// The normal score of each row's rank among the planes, when they are fitted to `rows`.
    pub fn scores(&self, rows: &Rows, context: Context<'_>) -> Result<Vec<f64>> {
        // Twice the planes below each row, where a plane through it counts one half.
        let mut halves = vec![0; rows.len()];
        for number in 0..PLANES {
            let (fitted, tolerance) = self.refit(rows, number, context)?;
            for ((half, fitted), y) in halves.iter_mut().zip(fitted).zip(rows.y.iter()) {
                *half += usize::from(y - fitted >= -tolerance) + usize::from(y - fitted > tolerance);
            }
        }
        let score = |half: usize| normal_quantile((half + 1) as f64 / (2 * PLANES + 2) as f64);
        let scores: Vec<f64> = (0..=2 * PLANES).map(score).collect();
        Ok(halves.into_iter().map(|half| scores[half]).collect())
    }
}
