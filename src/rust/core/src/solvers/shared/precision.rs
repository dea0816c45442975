//! A rough sampling distribution of an estimate, which gives shakes their size and shape.

use crate::context::Context;
use crate::error::Result;
use crate::linalg::{Spectrum, apply, dot, moved};
use crate::problem::Rows;
use crate::random::{Generator, normals};
use crate::stats::weighted_quantile;
use faer::Mat;

/// The normal distribution that holds under independent errors.
pub(crate) struct Precision {
    /// The cross-product of the informative rows, and a root of its inverse.
    gram: Mat<f64>,
    root: Mat<f64>,
    /// The standard error of a sample quantile of one residual.
    scale: f64,
    /// The informative rows per coefficient.
    information: f64,
}

impl Precision {
    /// The distribution around `theta`, whose informative `rows` are given.
    pub fn at(rows: &Rows, theta: &[f64], context: Context<'_>) -> Result<Self> {
        let count = rows.count_active() as f64;
        let present: Vec<f64> = rows.weight.iter().map(|&weight| f64::from(weight > 0.0)).collect();
        let gram = rows.z.gram(&present, context)?;
        let fitted = rows.z.product(theta);
        let mut sizes: Vec<(f64, f64)> = rows
            .active()
            .map(|i| ((rows.y[i] - fitted[i]).abs(), 1.0))
            .filter(|size| size.0 > rows.tolerance(theta))
            .collect();
        // The share of residuals nearest zero, against their width, measures the density there.
        let share = rows.tau.min(1.0 - rows.tau).max(10.0 / count).min(0.5);
        let sparsity = 2.0 * weighted_quantile(&mut sizes, share) / share;
        let scale = if sparsity.is_finite() { sparsity * (rows.tau * (1.0 - rows.tau)).sqrt() } else { 0.0 };
        Ok(Self { root: Spectrum::of(&gram)?.root, gram, scale, information: count / theta.len() as f64 })
    }

    /// The `distance` at which fitted values differ by about a typical residual.
    pub fn per_residual(&self) -> f64 {
        self.information.sqrt()
    }

    /// A draw of the estimation error.
    pub fn draw(&self, generator: &mut Generator) -> Vec<f64> {
        // The symmetric root does not depend on the arbitrary signs of eigenvectors.
        let mut parts = apply(self.root.transpose(), &normals(generator, self.root.nrows()));
        parts.iter_mut().enumerate().for_each(|(j, part)| *part *= self.scale / self.root.col(j).norm_l2());
        apply(self.root.as_ref(), &parts)
    }

    /// The distance between two points, in standard errors per coefficient.
    pub fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        let gap = moved(a, -1.0, b);
        (dot(&gap, &apply(self.gram.as_ref(), &gap)) / a.len() as f64).sqrt() / self.scale
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::testing::*;

    /// Residuals of 1 to 50 in size, on either side: a uniform law with sparsity 100.
    fn uniform(x: &[&[f64]]) -> Precision {
        let y = each(100, |i| (i / 2 + 1) as f64 * if i % 2 == 0 { 1.0 } else { -1.0 });
        Precision::at(&data(x, &y).at(0.2), &vec![0.0; x.len()], context()).unwrap()
    }

    #[test]
    fn distances_are_in_standard_errors_of_the_quantile() {
        let (precision, error) = (uniform(&[&[1.0; 100]]), 100.0 * 0.4 / 10.0);
        assert_near(precision.distance(&[13.0], &[1.0]), 12.0 / error);
        assert_near(precision.per_residual(), 10.0);
    }

    #[test]
    fn draws_have_the_covariance_under_independent_errors() {
        let x = sample(1, 100).x;
        let (precision, mut generator) = (uniform(x), stream(1, 0));
        let draws: Vec<_> = (0..4000).map(|_| precision.draw(&mut generator)).collect();
        let covariance = outer_sum(&Mat::from_fn(4000, 2, |i, j| draws[i][j]), &[1.0 / 4000.0; 4000]);
        let relative = covariance * outer_sum(&matrix(x), &[1.0 / 1600.0; 100]);
        assert_within(0.06, &crate::linalg::entries(&relative), &[1.0, 0.0, 0.0, 1.0]);
    }
}
