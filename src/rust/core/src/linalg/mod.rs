//! Linear algebra: a tall matrix laid out for vector passes, and small helpers around faer.

mod compact;
mod design;
mod hull;
mod laplacian;
mod roots;
mod sparse;
mod tiles;

pub(crate) use compact::SPARSE_COST;
pub(crate) use design::Design;
pub(crate) use hull::Hull;
pub(crate) use laplacian::Laplacian;
pub(crate) use roots::{eigen, inverse_root, select};
pub(crate) use tiles::{LANES, Lanes};

use crate::context::Context;
use crate::error::{Error, Result};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::solvers::DenseSolveCore;
use faer::linalg::triangular_inverse::invert_upper_triangular;
use faer::{Accum, Mat, MatRef, Par, Side};

/// Runs `pass`, compiled for the widest vectors that this processor has. Passes use no fused
/// multiply-add and sum in a fixed order, so the width does not change their results.
#[inline(always)]
pub(crate) fn vectorised<T>(pass: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(pass)
}

#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a, b) = (a.chunks_exact(4), b.chunks_exact(4));
    let tail: f64 = a.remainder().iter().zip(b.remainder()).map(|(a, b)| a * b).sum();
    let mut sums = [0.0; 4];
    for (a, b) in a.zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + tail
}

#[inline(always)]
pub(crate) fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// `target += factor * source`.
#[inline(always)]
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// `point + step * direction`.
pub(crate) fn moved(point: &[f64], step: f64, direction: &[f64]) -> Vec<f64> {
    point.iter().zip(direction).map(|(point, direction)| point + step * direction).collect()
}

pub(crate) fn scaled(factor: f64, vector: &[f64]) -> Vec<f64> {
    vector.iter().map(|value| factor * value).collect()
}

/// `matrix * vector`.
pub(crate) fn apply(matrix: MatRef<'_, f64>, vector: &[f64]) -> Vec<f64> {
    (matrix * faer::ColRef::from_slice(vector)).iter().copied().collect()
}

/// The entries of `matrix`, column by column.
pub(crate) fn entries(matrix: &Mat<f64>) -> Vec<f64> {
    (0..matrix.ncols()).flat_map(|j| matrix.col_as_slice(j)).copied().collect()
}

/// Adds `left' right`, which must be symmetric, to the lower triangle of `sum`.
pub(crate) fn add_lower_product(sum: &mut Mat<f64>, left: MatRef<'_, f64>, right: MatRef<'_, f64>) {
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    triangular::matmul(sum, lower, Accum::Add, left.transpose(), full, right, full, 1.0, Par::Seq);
}

/// The symmetric matrix whose lower triangle is the sum of those of `parts`.
pub(crate) fn symmetric_sum(parts: &[Mat<f64>], size: usize) -> Mat<f64> {
    Mat::from_fn(size, size, |i, j| parts.iter().map(|part| part[(i.max(j), i.min(j))]).sum())
}

/// The inverse of a positive definite matrix; `what` names it in the error.
pub(crate) fn inverse(matrix: MatRef<'_, f64>, what: &'static str) -> Result<Mat<f64>> {
    let size = matrix.nrows();
    let unit: Vec<f64> = (0..size).map(|i| matrix[(i, i)].sqrt().recip()).collect();
    let rescale = |m: MatRef<'_, f64>| Mat::from_fn(size, size, |i, j| m[(i, j)] * unit[i] * unit[j]);
    let factor = rescale(matrix).llt(Side::Lower).map_err(|_| Error::Singular(what))?;
    if (0..size).all(|i| factor.L()[(i, i)] > 1e-7) {
        Ok(rescale(factor.inverse().as_ref()))
    } else {
        Err(Error::Singular(what))
    }
}

/// Cholesky's factorisation in the given order, passing over each column of which no more than its entry
/// in `floors` is new. Returns the columns kept, and a root of their inverse with zero rows for the others.
pub(crate) fn root_in_order(
    gram: MatRef<'_, f64>,
    floors: &[f64],
    context: Context<'_>,
) -> Result<(Vec<usize>, Mat<f64>)> {
    let (mut kept, mut upper) = (Vec::<usize>::new(), Mat::<f64>::zeros(floors.len(), floors.len()));
    for (j, &floor) in floors.iter().enumerate() {
        context.check()?;
        let mut column = Vec::with_capacity(kept.len() + 1);
        for (position, &earlier) in kept.iter().enumerate() {
            let known = dot(&column, &upper.col_as_slice(position)[..position]);
            column.push((gram[(earlier, j)] - known) / upper[(position, position)]);
        }
        let new = gram[(j, j)] - dot(&column, &column);
        if new > floor {
            column.push(new.sqrt());
            upper.col_as_slice_mut(kept.len())[..column.len()].copy_from_slice(&column);
            kept.push(j);
        }
    }
    let (rank, mut root) = (kept.len(), Mat::zeros(floors.len(), kept.len()));
    let mut inverse = Mat::zeros(rank, rank);
    invert_upper_triangular(inverse.as_mut(), upper.submatrix(0, 0, rank, rank), Par::Seq);
    kept.iter().enumerate().for_each(|(position, &j)| root.row_mut(j).copy_from(inverse.row(position)));
    Ok((kept, root))
}

/// A positive semidefinite matrix, split into what it determines and what it does not.
pub(crate) struct Spectrum {
    /// A matrix whose product with its own transpose is the pseudo-inverse.
    pub root: Mat<f64>,
    /// An orthonormal basis of the null space, by column.
    pub null: Mat<f64>,
}

impl Spectrum {
    pub fn of(matrix: &Mat<f64>) -> Result<Self> {
        Self::above(matrix, 0.0)
    }

    /// The same, counting eigenvalues up to `floor` as zero.
    pub fn above(matrix: &Mat<f64>, floor: f64) -> Result<Self> {
        let size = matrix.nrows();
        let eigen = matrix
            .self_adjoint_eigen(Side::Lower)
            .map_err(|_| Error::Singular("A cross-product of the design"))?;
        let (values, vectors) = (eigen.S().column_vector(), eigen.U());
        let nullity =
            values.iter().filter(|&&value| value <= floor.max(1e-13 * values[size - 1].abs())).count();
        let root =
            Mat::from_fn(size, size - nullity, |i, j| vectors[(i, nullity + j)] / values[nullity + j].sqrt());
        Ok(Self { root, null: vectors.subcols(0, nullity).to_owned() })
    }

    pub fn pseudo_inverse(&self) -> Mat<f64> {
        &self.root * self.root.transpose()
    }

    /// The pseudo-inverse with each of its axes rescaled. The axes are those in which `other` is
    /// diagonal too, and `factor` gets the size of `other` along one, relative to this matrix.
    pub fn rescaled_inverse(&self, other: &Mat<f64>, factor: impl Fn(f64) -> f64) -> Result<Mat<f64>> {
        if self.root.ncols() == 0 {
            return Ok(self.pseudo_inverse());
        }
        let eigen = (self.root.transpose() * other * &self.root)
            .self_adjoint_eigen(Side::Lower)
            .map_err(|_| Error::Singular("A cross-product of the design"))?;
        let axes = &self.root * eigen.U();
        Ok(Mat::from_fn(axes.nrows(), axes.ncols(), |i, j| axes[(i, j)] * factor(eigen.S()[j]))
            * axes.transpose())
    }

    /// The shortest solution of `matrix * x = right`.
    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        apply(self.root.as_ref(), &apply(self.root.transpose(), right))
    }
}

#[cfg(test)]
mod tests;
