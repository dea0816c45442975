//! What a fit rests on: the informative rows, whose fitted quantile lies strictly inside their
//! limits, and the directions that those rows leave undetermined.

use super::Rows;
use crate::context::Context;
use crate::error::Result;
use crate::linalg::Spectrum;
use crate::random::scatter;
use faer::Mat;

#[inline(always)]
fn is_inside(fitted: f64, lower: f64, upper: f64, tolerance: f64) -> bool {
    (fitted > lower + tolerance) & (fitted < upper - tolerance)
}

impl Rows {
    /// Whether row `i` is informative at a fitted value.
    #[inline(always)]
    pub fn informs(&self, i: usize, fitted: f64, tolerance: f64) -> bool {
        is_inside(fitted, self.lower[i], self.upper[i], tolerance)
    }

    /// These rows, with weight zero for those that are not informative at `theta`.
    pub fn informative(&self, theta: &[f64]) -> Self {
        let mut values = self.z.product(theta);
        self.weigh_informative(0, &mut values, self.tolerance(theta));
        self.with_weights(values)
    }

    /// Replaces the fitted `values` of the rows from `first` on by their weight if they are informative, else by zero.
    #[inline(always)]
    pub(super) fn weigh_informative(&self, first: usize, values: &mut [f64], tolerance: f64) {
        let [_, lower, upper, weight] = self.block(first, values.len());
        for i in 0..values.len() {
            values[i] = if is_inside(values[i], lower[i], upper[i], tolerance) { weight[i] } else { 0.0 };
        }
    }

    /// The cross-product of the rows with positive weight, each counted once.
    pub fn span(&self, context: Context<'_>) -> Result<Spectrum> {
        let present: Vec<f64> = self.weight.iter().map(|&weight| f64::from(weight > 0.0)).collect();
        Spectrum::of(&self.z.gram(&present, context)?)
    }

    /// An orthonormal basis of the directions in which no row with positive weight moves.
    pub fn null_space(&self, context: Context<'_>) -> Result<Mat<f64>> {
        // Most often a few rows show that there is none. Those of rare groups are the long ones.
        let k = self.columns();
        if self.len() > 64 * k {
            let share = 16.0 / self.len() as f64;
            let is_drawn =
                |i: usize| scatter(2, i) < share * self.norm[i] * self.norm[i] && self.weight[i] > 0.0;
            let few: Vec<usize> = (0..self.len()).filter(|&i| is_drawn(i)).collect();
            if self.gather(&few, context)?.span(context)?.null.ncols() == 0 {
                return Ok(Mat::zeros(k, 0));
            }
        }
        Ok(self.span(context)?.null)
    }

    /// Whether each row moves along any of the orthonormal `directions`, by more than rounding.
    pub fn moving_along(&self, directions: &Mat<f64>, context: Context<'_>) -> Result<Vec<bool>> {
        let squares = self.z.squares_after(directions, context)?;
        Ok(squares.iter().zip(self.norm.iter()).map(|(square, norm)| square.sqrt() > 1e-6 * norm).collect())
    }

    /// Each row's leverage among the rows with positive weight; `None` if those lack rank. With `same_length`, all
    /// rows count as equally long, so that an extreme value gives no high leverage.
    pub fn leverages(&self, same_length: bool, context: Context<'_>) -> Result<Option<Vec<f64>>> {
        let power = if same_length { -2 } else { 0 };
        let scale = |i: usize| if self.weight[i] > 0.0 { self.norm[i].max(1e-8).powi(power) } else { 0.0 };
        let scales: Vec<f64> = (0..self.len()).map(scale).collect();
        let span = Spectrum::of(&self.z.gram(&scales, context)?)?;
        let mut leverages = self.z.squares_after(&span.root, context)?;
        leverages.iter_mut().zip(scales).for_each(|(leverage, scale)| *leverage *= scale);
        Ok((span.null.ncols() == 0).then_some(leverages))
    }
}

#[cfg(test)]
mod tests;
