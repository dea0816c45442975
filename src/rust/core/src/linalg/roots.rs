//! Eigenvectors and inverse roots of covariance matrices, whatever the scales of their terms.

use crate::error::{Error, Result};
use faer::{Mat, MatRef, Side};

/// An eigenvalue of a correlation matrix below this share of the largest is rounding error.
const NEGLIGIBLE: f64 = 1e-12;

/// Stands in for a standard deviation of zero. Its square does not underflow.
const LEAST_SCALE: f64 = 1e-150;

/// The eigenvalues of a symmetric matrix, largest first, and its eigenvectors by column.
pub(crate) fn eigen(matrix: MatRef<'_, f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    if matrix.nrows() == 0 {
        return Ok((Vec::new(), Mat::new()));
    }
    let found = matrix.is_all_finite().then(|| matrix.self_adjoint_eigen(Side::Lower).ok());
    let found = found.flatten().ok_or(Error::Singular("A covariance matrix"))?;
    let values = found.S().column_vector().iter().rev().copied().collect();
    Ok((values, found.U().reverse_cols().to_owned()))
}

/// The combinations, by column, that have variance one and no correlation; as many as `covariance` has rank.
pub(crate) fn inverse_root(covariance: MatRef<'_, f64>) -> Result<Mat<f64>> {
    let size = covariance.nrows();
    let scales: Vec<f64> = (0..size).map(|i| covariance[(i, i)].abs().sqrt().max(LEAST_SCALE)).collect();
    let correlation = Mat::from_fn(size, size, |i, j| covariance[(i, j)] / (scales[i] * scales[j]));
    let (values, vectors) = eigen(correlation.as_ref())?;
    let rank = values.iter().take_while(|&&value| value > NEGLIGIBLE * values[0]).count();
    Ok(Mat::from_fn(size, rank, |i, j| vectors[(i, j)] / values[j].sqrt() / scales[i]))
}

/// The entries of `matrix` in these `rows` and `columns`.
pub(crate) fn select(matrix: MatRef<'_, f64>, rows: &[usize], columns: &[usize]) -> Mat<f64> {
    Mat::from_fn(rows.len(), columns.len(), |i, j| matrix[(rows[i], columns[j])])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn a_root_whitens_terms_of_any_scale_and_leaves_out_what_does_not_vary() {
        let covariance = matrix(&[&[4e20, 1.0, 0.0], &[1.0, 1e-20, 0.0], &[0.0; 3]]);
        let root = inverse_root(covariance.as_ref()).unwrap();
        assert_matrix(&(root.transpose() * &covariance * &root), &Mat::identity(2, 2));
    }

    #[test]
    fn an_empty_matrix_has_an_empty_root_and_a_missing_entry_is_an_error() {
        assert_eq!(inverse_root(Mat::new().as_ref()).unwrap().ncols(), 0);
        assert!(inverse_root(matrix(&[&[NAN]]).as_ref()).is_err());
    }
}
