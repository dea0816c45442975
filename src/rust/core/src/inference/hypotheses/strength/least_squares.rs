//! Weighted least squares by a QR decomposition, which takes the rows a block at a time. A column that is a
//! combination of earlier ones is left out.

use crate::context::{Context, pieces};
use crate::{Data, Error, Result, memory};
use faer::linalg::triangular_inverse::invert_upper_triangular;
use faer::{Col, Mat, MatRef, Par};
use std::ops::Range;

/// A column is collinear if no more than this share of its length is new, as in LINPACK's least squares.
const COLLINEAR: f64 = 1e-7;

/// A fit is exact if its residuals have no more than this share of the response's length.
const EXACT: f64 = 1e-10;

/// The rows of a block, unless the columns are so many that their triangle would be most of the work.
const BLOCK_ROWS: usize = 1024;

pub(super) struct LeastSquares {
    /// The columns that have a coefficient.
    pub kept: Vec<usize>,
    pub coefficients: Col<f64>,
    /// Its product with its own transpose is the inverse of the weighted cross-product of those columns.
    pub root: Mat<f64>,
    /// Whether the columns leave no residual.
    pub exact: bool,
}

/// The rows of `data`, in blocks.
pub(super) fn blocks(data: &Data<'_>) -> impl Iterator<Item = Range<usize>> {
    pieces(0..data.rows(), BLOCK_ROWS.max(4 * data.columns()))
}

/// A matrix of few rows that has the cross-product of the weighted design, with the response as a last column.
fn triangle(data: &Data<'_>, context: Context<'_>) -> Result<Mat<f64>> {
    let k = data.columns();
    let mut triangle = Mat::zeros(0, k + 1);
    for rows in blocks(data) {
        context.check()?;
        let roots: Vec<f64> = rows.clone().map(|i| data.weight(i).sqrt()).collect();
        let entry = |i: usize, j: usize| if j < k { data.column(j).at(i) } else { data.y[i] };
        let block = Mat::from_fn(rows.len(), k + 1, |i, j| roots[i] * entry(rows.start + i, j));
        if let Some(column) = (0..k).find(|&j| !block.col(j).is_all_finite()) {
            return Err(Error::NotFinite { column });
        }
        triangle = faer::concat![[triangle], [block]].qr().thin_R().to_owned();
    }
    Ok(triangle)
}

/// The columns of `design` that add to those before them, and an orthonormal basis that takes them in turn.
fn gram_schmidt(design: MatRef<'_, f64>, context: Context<'_>) -> Result<(Vec<usize>, Mat<f64>)> {
    let mut kept = Vec::new();
    let mut basis = Mat::zeros(design.nrows(), design.ncols());
    for (j, column) in design.col_iter().enumerate() {
        context.check()?;
        let earlier = basis.subcols(0, kept.len());
        let mut new = column.to_owned();
        // The second round removes what rounding left of the earlier columns.
        for _ in 0..2 {
            new -= earlier * (earlier.transpose() * &new);
        }
        let length = new.norm_l2();
        if length > COLLINEAR * column.norm_l2() {
            basis.col_mut(kept.len()).copy_from(new / length);
            kept.push(j);
        }
    }
    let basis = basis.subcols(0, kept.len()).to_owned();
    Ok((kept, basis))
}

impl LeastSquares {
    pub fn new(data: &Data<'_>, context: Context<'_>) -> Result<Self> {
        let k = data.columns();
        memory::ensure(4 * (k + 1) * (BLOCK_ROWS + 5 * k), 1)?;
        let triangle = triangle(data, context)?;
        let (kept, basis) = gram_schmidt(triangle.subcols(0, k), context)?;
        let projected = basis.transpose() * &triangle;
        let upper = Mat::from_fn(kept.len(), kept.len(), |i, j| projected[(i, kept[j])]);
        let mut root = Mat::zeros(kept.len(), kept.len());
        invert_upper_triangular(root.as_mut(), upper.as_ref(), Par::Seq);
        let mut coefficients = projected.col(k).to_owned();
        upper.solve_upper_triangular_in_place(coefficients.as_mat_mut());
        // Unlike the response less the fitted values, this keeps its precision where large coefficients cancel.
        let residual = triangle.col(k) - basis * projected.col(k);
        let exact = residual.norm_l2() <= EXACT * triangle.col(k).norm_l2();
        Ok(Self { kept, coefficients, root, exact })
    }
}
