//! A descent on some of the rows, for data of which only the gradient of the others is known.

use crate::context::Context;
use crate::error::{Error, Result, require};
use crate::linalg::{apply, scaled};
use crate::problem::{Data, Order, Problem, Rows, improves};
use crate::simplex::{self, Ending, Vertex, band_size, settle};

/// How often a linear term is halved before the descent gives up.
const MOST_HALVINGS: i32 = 12;

/// A linear term that is added to Powell's objective.
#[derive(Debug, Clone, Copy)]
pub struct Tilt<'a> {
    /// By column, a square matrix that turns coefficients into well-scaled parameters.
    pub root: &'a [f64],
    /// The gradient of the term in those parameters.
    pub gradient: &'a [f64],
}

/// Where a descent ended.
#[derive(Debug, Clone, PartialEq)]
pub struct Descent {
    /// A local minimum; the start itself if nothing is lower.
    pub coefficients: Vec<f64>,
    /// Whether the start is a local minimum under the whole linear term.
    pub stayed: bool,
    /// The share of the linear term that was used. It is below one where the whole leaves no minimum.
    pub share: f64,
    /// The pivots that it took.
    pub pivots: usize,
}

/// Descends from `start` on `data`, whose design must have full rank.
pub fn descend(
    data: &Data<'_>,
    tau: f64,
    start: &[f64],
    tilt: Tilt<'_>,
    context: Context<'_>,
) -> Result<Descent> {
    let k = data.columns();
    super::validate_quantiles(&[tau])?;
    require(start.len() == k && tilt.gradient.len() == k, || "The start does not match the design.".into())?;
    let problem = Problem::new(data, Order::Given, context)?;
    let gradient = apply(problem.to_parameters(tilt.root)?.transpose(), tilt.gradient);
    let (theta, mut pivots) = (problem.coordinates.theta(start), 0);
    for halvings in 0..=MOST_HALVINGS {
        let share = 0.5f64.powi(halvings);
        let rows = Rows { tilt: scaled(share / problem.weight_unit, &gradient), ..problem.at(tau) };
        let mut end = simplex::descend(&rows, &Vertex::at(theta.clone()), band_size(&rows, 1.0), context)?;
        if end.ending == Ending::Minimum {
            end = settle(&rows, end, context)?;
        }
        pivots += end.pivots;
        if end.ending == Ending::Minimum {
            // An exact fit has an objective of zero, so a gain is also measured against the size of the responses.
            let before = rows.objective(&theta);
            let size = before.abs() + rows.weight.iter().sum::<f64>();
            let lower = improves(size + (rows.objective(&end.theta) - before), size);
            let coefficients =
                if lower { problem.coordinates.coefficients(&end.theta) } else { start.to_vec() };
            return Ok(Descent { coefficients, stayed: !lower && halvings == 0, share, pivots });
        }
    }
    Err(Error::Singular("The part of the data that is in memory"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::{entries, moved};
    use crate::testing::*;

    fn on_line(y: &[f64], start: f64, gradient: f64) -> Descent {
        descend(&location(y), 0.5, &[start], Tilt { root: &[1.0], gradient: &[gradient] }, context()).unwrap()
    }

    #[test]
    fn near_rows_and_the_gradient_of_the_others_give_the_minimum_of_all() {
        let all = sample(3, 60).weighted(&[3.0]);
        let best = all.best_line(0.3);
        let fitted = all.fitted(&best);
        let near: Vec<usize> = (0..60).filter(|&i| (all.y[i] - fitted[i]).abs() < 0.7).collect();
        let take = |values: &[f64]| near.iter().map(|&i| values[i]).collect::<Vec<_>>();
        let held = data(&[&take(all.x[0]), &take(all.x[1])], &take(all.y)).weighted(&[3.0]);
        let scores = |data: Data<'static>| entries(&row_sum(&matrix(data.x), &data.scores(0.3, &best)));
        let gradient = moved(&scores(held), -1.0, &scores(all));
        // The parameters are twice the intercept, and the sum of both coefficients.
        let tilt =
            Tilt { root: &[2.0, 1.0, 0.0, 1.0], gradient: &[(gradient[0] - gradient[1]) / 2.0, gradient[1]] };
        let end = descend(&held, 0.3, &moved(&best, 0.2, &[1.0, -1.0]), tilt, context()).unwrap();
        assert!(near.len() < 40 && !end.stayed);
        assert_close(&end.coefficients, &best);
    }

    #[test]
    fn a_start_on_a_level_stretch_stays_where_it_is() {
        let end = on_line(&[1.0, 2.0, 3.0], 1.25, 0.5);
        assert_eq!((end.coefficients, end.stayed), (vec![1.25], true));
    }

    #[test]
    fn a_term_that_outweighs_all_rows_is_halved_until_it_does_not() {
        let end = on_line(&[1.0, 2.0, 3.0], 1.0, 5.0);
        assert_eq!((end.coefficients, end.share, end.stayed), (vec![1.0], 0.25, false));
    }
}
