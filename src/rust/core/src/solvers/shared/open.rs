//! Solutions that the data leave free to move in some directions, as they do if a group is wholly censored.

use crate::linalg::{apply, moved};
use crate::problem::Problem;
use faer::Mat;

/// One solution of many, in working coordinates.
#[derive(Clone, Copy)]
pub(crate) struct Open<'a> {
    pub theta: &'a [f64],
    /// By column, an orthonormal basis of the directions in which it is free.
    pub directions: &'a Mat<f64>,
}

impl Open<'_> {
    /// The coefficients without their part along `directions`.
    fn without(&self, directions: &Mat<f64>, problem: &Problem) -> Vec<f64> {
        let along = apply(directions.as_ref(), &apply(directions.transpose(), self.theta));
        problem.coordinates.coefficients(&moved(self.theta, -1.0, &along))
    }

    /// The caller's coefficients, and the directions in which they can move, one after another.
    pub fn coefficients(&self, problem: &Problem) -> (Vec<f64>, Vec<f64>) {
        let (coordinates, coefficients) = (&problem.coordinates, self.without(self.directions, problem));
        let (change, undetermined) =
            (&coordinates.to_coefficients * self.directions, problem.undetermined(self.directions));
        let mut open = vec![0.0; coefficients.len() * change.ncols()];
        for (position, j) in coordinates.kept.iter().enumerate().filter(|(_, j)| undetermined.contains(j)) {
            (0..change.ncols()).for_each(|l| open[l * coefficients.len() + j] = change[(position, l)]);
        }
        (coefficients, open)
    }

    /// The coefficients as a fit with these `open` directions would choose them, with NaN for those that only this
    /// solution leaves free.
    pub fn beside(&self, open: &Mat<f64>, problem: &Problem) -> Vec<f64> {
        let mut coefficients = self.without(open, problem);
        let further = self.directions - open * (open.transpose() * self.directions);
        problem.undetermined(&further).into_iter().for_each(|j| coefficients[j] = f64::NAN);
        coefficients
    }
}
