//! The variance of the scores when rows depend on their neighbours in the caller's order.

use super::scores::{Scores, Squares};
use crate::context::Context;
use crate::error::Result;
use crate::inference::Quantile;
use crate::problem::Problem;
use faer::Mat;

/// Autocorrelations are kept this far from one, where the lag would be infinite.
const MOST_CORRELATION: f64 = 0.97;

/// The constant of the best lag for Bartlett's weights (Andrews 1991).
const BARTLETT: f64 = 1.1447;

/// Bartlett's weights are those of the mean square of moving sums, which takes one pass.
pub(super) fn meat(
    problem: &Problem,
    quantiles: &[&Quantile],
    lag: usize,
    context: Context<'_>,
) -> Result<Mat<f64>> {
    let factors: Vec<Vec<f64>> = quantiles.iter().map(|quantile| quantile.scores()).collect();
    let (order, scores) = (problem.targets().collect::<Vec<usize>>(), Scores::new(quantiles, &factors));
    let (mut total, mut squares) = (vec![0.0; scores.size()], Squares::new(scores.size()));
    for end in 0..order.len() + lag {
        context.check()?;
        if end < order.len() {
            scores.add_row(&mut total, 1.0, order[end]);
        }
        if end > lag {
            scores.add_row(&mut total, -1.0, order[end - lag - 1]);
        }
        squares.add(&total);
    }
    Ok(squares.finish(1.0 / (lag + 1) as f64))
}

/// The sums of the squares of a score and of its products with the one before, which `count` columns share.
#[derive(Clone, Copy)]
struct Moments {
    square: f64,
    product: f64,
    count: f64,
}

impl Moments {
    /// Those of the `scores` times a column, given the `inner` product of that column's entries in two rows.
    fn of(order: &[usize], scores: &[f64], count: f64, inner: impl Fn(usize, usize) -> f64) -> Self {
        let term = |a: usize, b: usize| scores[a] * scores[b] * inner(a, b) / count;
        Self {
            square: order.iter().map(|&i| term(i, i)).sum(),
            product: order.windows(2).map(|pair| term(pair[0], pair[1])).sum(),
            count,
        }
    }

    /// The average over orthonormal contrasts between the `levels` of the rows, whichever those contrasts are.
    fn of_contrasts(order: &[usize], scores: &[f64], levels: &[usize]) -> Self {
        let mut sizes = vec![0.0; levels.iter().max().map_or(0, |last| last + 1)];
        levels.iter().for_each(|&level| sizes[level] += 1.0);
        let count = sizes.iter().filter(|&&size| size > 0.0).count() as f64 - 1.0;
        let n = levels.len() as f64;
        let inner = |a: usize, b: usize| f64::from(levels[a] == levels[b]) * n / sizes[levels[a]] - 1.0;
        Self::of(order, scores, count, inner)
    }
}

/// The moments of the scores of every column of the design, and of those that dummies for the fixed effects would add.
fn score_moments(problem: &Problem, quantile: &Quantile) -> Vec<Moments> {
    let (order, scores, z) = (problem.targets().collect::<Vec<usize>>(), quantile.scores(), &problem.rows.z);
    let of_column = |j: usize| {
        let column = z.product(&(0..z.columns()).map(|other| f64::from(other == j)).collect::<Vec<f64>>());
        Moments::of(&order, &scores, 1.0, |a, b| column[a] * column[b])
    };
    let mut moments: Vec<Moments> = (0..z.columns()).map(of_column).collect();
    if let Some(factors) = &problem.factors {
        moments.push(Moments::of(&order, &scores, 1.0, |_, _| 1.0));
        moments.extend(factors.codes().map(|levels| Moments::of_contrasts(&order, &scores, &levels)));
    }
    moments
}

/// Twice the lag of Andrews (1991), from a first-order autoregression of each score. His lag
/// minimises the mean squared error, which leaves too much downward bias for intervals.
pub(super) fn automatic_lag(problem: &Problem, quantile: &Quantile) -> usize {
    let (mut curvature, mut level) = (0.0, 0.0);
    let moments = score_moments(problem, quantile);
    for Moments { square, product, count } in
        moments.into_iter().filter(|own| own.count > 0.0 && own.square > 0.0)
    {
        let rho = (product / square).clamp(-MOST_CORRELATION, MOST_CORRELATION);
        let spectrum = count * (square * (1.0 + rho) / (1.0 - rho)).powi(2);
        curvature += spectrum * (2.0 * rho / (1.0 - rho * rho)).powi(2);
        level += spectrum;
    }
    (2.0 * BARTLETT * (curvature / level * quantile.rows.len() as f64).cbrt()) as usize
}

#[cfg(test)]
mod tests;
