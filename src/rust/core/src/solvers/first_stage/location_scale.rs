//! The first stage as a model of the mean and of the spread of the endogenous regressor.
//!
//! The outcome's error may follow the first stage's through its rank, its size relative to the spread, or its plain
//! size. Each of the three gets a control.

use super::least_squares::LeastSquares;
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{add_scaled, dot, scaled};
use crate::problem::{Problem, Rows};
use crate::stats::normal_quantile;

/// The least spread of a row, as a share of the mean absolute residual.
const NARROWEST: f64 = 0.2;

/// Scaled residuals closer than this share a rank.
const TIED: f64 = 1e-9;

/// A control is left out when less than this share of its square is new.
const COLLINEAR: f64 = 1e-12;

/// The fitted first stage, at the caller's rows and in the caller's units.
#[derive(Debug, Clone)]
pub struct LocationScale {
    /// The normal score of the rank of the scaled residual, that residual, and the plain one.
    pub errors: [Vec<f64>; 3],
    /// The fitted absolute residual, before it is raised to `floor`.
    pub spread: Vec<f64>,
    /// The least spread by which a residual is divided.
    pub floor: f64,
    /// Each control as a combination of one and the `errors`. The first is the score. Each other is the part of its
    /// error that a constant and the earlier ones leave unexplained, or zero if they leave nothing.
    pub mixing: [[f64; 4]; 3],
}

/// The normal scores of the weighted mid-ranks of `values`.
fn normal_scores(values: &[f64], weights: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut scores, mut below, total) = (vec![0.0; values.len()], 0.0, weights.iter().sum::<f64>());
    for tied in order.chunk_by(|&a, &b| values[b] - values[a] <= TIED) {
        let weight: f64 = tied.iter().map(|&i| weights[i]).sum();
        // Only a row without weight can reach the ends.
        let score = normal_quantile(((below + 0.5 * weight) / total).clamp(1e-12, 1.0 - 1e-12));
        tied.iter().for_each(|&i| scores[i] = score);
        below += weight;
    }
    scores
}

/// Gram-Schmidt under `weights`, on a constant and then the `errors`.
fn mixing(errors: &[Vec<f64>; 3], weights: &[f64]) -> [[f64; 4]; 3] {
    let unit = |j: usize| std::array::from_fn::<f64, 4, _>(|i| f64::from(i == j));
    let inner = |a: &[f64], b: &[f64]| a.iter().zip(b).zip(weights).map(|((a, b), w)| a * b * w).sum::<f64>();
    let mut earlier = vec![(vec![1.0; weights.len()], unit(0))];
    let mut mixing = [[0.0; 4]; 3];
    for (j, error) in errors.iter().enumerate() {
        let (mut rest, mut combination) = (error.clone(), unit(j + 1));
        for (column, its_combination) in &earlier {
            let slope = inner(&rest, column) / inner(column, column);
            add_scaled(&mut rest, -slope, column);
            add_scaled(&mut combination, -slope, its_combination);
        }
        if inner(&rest, &rest) > COLLINEAR * inner(error, error) {
            mixing[j] = combination;
            earlier.push((rest, combination));
        }
    }
    mixing[0] = unit(1);
    mixing
}

impl LocationScale {
    pub(super) fn new(problem: &Problem, rows: &Rows, context: Context<'_>) -> Result<Self> {
        let fit = LeastSquares::new(problem, rows, context)?;
        let residuals = scaled(problem.coordinates.response_unit, &fit.residuals(&rows.y, context)?);
        let sizes: Vec<f64> = residuals.iter().map(|residual| residual.abs()).collect();
        let floor =
            (NARROWEST * dot(&sizes, &rows.weight) / rows.weight.iter().sum::<f64>()).max(f64::MIN_POSITIVE);
        let spread = fit.fitted(&sizes, context)?;
        let relative: Vec<f64> =
            residuals.iter().zip(&spread).map(|(r, spread)| r / spread.max(floor)).collect();
        let errors = [normal_scores(&relative, &rows.weight), relative, residuals];
        let mixing = mixing(&errors, &rows.weight);
        Ok(Self {
            errors: errors.map(|error| problem.expand(&error)),
            spread: problem.expand(&spread),
            floor,
            mixing,
        })
    }

    /// The three controls by column.
    pub fn controls(&self) -> Vec<Vec<f64>> {
        let one = |combination: &[f64; 4]| {
            let mut column = vec![combination[0]; self.spread.len()];
            self.errors
                .iter()
                .zip(&combination[1..])
                .for_each(|(error, &c)| add_scaled(&mut column, c, error));
            column
        };
        self.mixing.iter().map(one).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::location_scale;
    use super::*;
    use crate::testing::*;

    /// Two groups of four with means 3 and 20, whose mean absolute residuals are 2 and `2 * width`.
    fn groups(width: f64) -> LocationScale {
        let y =
            each(8, |i| if i < 4 { 3.0 } else { 20.0 } + RESIDUALS[i % 4] * if i < 4 { 1.0 } else { width });
        location_scale(&data(&[&[1.0; 8], &each(8, |i| f64::from(i >= 4))], &y), context()).unwrap()
    }

    const RESIDUALS: [f64; 4] = [-3.0, -1.0, 0.5, 3.5];

    #[test]
    fn residuals_are_scaled_by_their_own_group_and_ties_share_a_rank() {
        let found = groups(3.0);
        assert_close(&found.errors[0], &each(8, |i| normal_quantile((i % 4) as f64 / 4.0 + 0.125)));
        assert_close(&found.errors[1], &each(8, |i| RESIDUALS[i % 4] / 2.0));
        assert_close(&found.errors[2], &each(8, |i| RESIDUALS[i % 4] * if i < 4 { 1.0 } else { 3.0 }));
        assert_close(&found.spread, &each(8, |i| if i < 4 { 2.0 } else { 6.0 }));
    }

    #[test]
    fn a_narrow_group_is_scaled_by_a_fifth_of_the_mean_spread() {
        assert_near(groups(99.0).errors[1][0], -3.0 / (0.2 * 100.0));
    }

    #[test]
    fn later_controls_are_residuals_from_the_earlier_ones() {
        let data = sample(1, 30);
        let found = location_scale(&data, context()).unwrap();
        let ([score, relative, plain], controls) = (&found.errors, found.controls());
        let rest =
            |earlier: &[&[f64]], error: &[f64]| residuals(&matrix(earlier), &matrix(&[error]), data.weights);
        assert_close(&controls[0], score);
        assert_close(&controls[1], rest(&[&[1.0; 30], score], relative).col_as_slice(0));
        assert_close(&controls[2], rest(&[&[1.0; 30], score, relative], plain).col_as_slice(0));
    }

    #[test]
    fn with_one_spread_for_all_the_plain_residual_is_left_out() {
        assert_eq!(groups(1.0).mixing[2], [0.0; 4]);
    }

    #[test]
    fn weights_count_in_the_ranks() {
        assert_close(&normal_scores(&[5.0, 1.0], &[3.0, 1.0]), &[0.625, 0.125].map(normal_quantile));
    }
}
