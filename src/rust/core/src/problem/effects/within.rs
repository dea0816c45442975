//! Least squares with fixed effects: the cross-product of the wide columns, with the main levels taken out.
//!
//! A linked second factor is taken out as well. Its part of the cross-product is the Laplacian of the graph whose
//! nodes are the levels of both factors, so it is never formed.

use super::Factors;
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{Design, Laplacian, Spectrum, add_scaled, apply, root_in_order, scaled, symmetric_sum};
use faer::Mat;

/// A column counts as a combination of others when less than this share of its square is new.
const ALIASED: f64 = 1e-10;

pub(crate) struct Within {
    /// Of the dense columns: the wide ones after the linked levels.
    gram: Mat<f64>,
    /// Its diagonal before anything was taken out.
    sizes: Vec<f64>,
    /// The number of the dense columns that are levels.
    levels: usize,
    /// Its nodes are the linked levels, and then the main levels that have rows in several of them.
    graph: Laplacian,
    /// For each node, a linked level in the same connected set.
    delegates: Vec<usize>,
    /// The coefficients of each dense column on the linked levels.
    fits: Mat<f64>,
}

impl Within {
    pub fn new(factors: &Factors, z: &Design, weights: &[f64], context: Context<'_>) -> Result<Self> {
        let (linked, all, k) = (factors.linked_levels(), factors.other_levels(), z.columns());
        let (levels, dense) = (all - linked, all - linked + k);
        // The dense rows of all wide columns, of which only the lower triangle is summed.
        let mut products = Mat::zeros(dense, all + k);
        products.submatrix_mut(levels, all, k, k).copy_from(z.gram(weights, context)?);
        let mut sizes: Vec<f64> = (0..dense).map(|j| products[(j, linked + j)]).collect();
        let (mut edges, mut delegates) = (Vec::new(), (0..linked).collect::<Vec<usize>>());
        // A level's sum of rows is zero but for the positions that it has touched.
        let (mut sum, mut row) = (vec![0.0; all + k], vec![0.0; k]);
        let (mut touched, mut neighbours) = (Vec::new(), Vec::new());
        for level in 0..factors.main_levels() {
            context.check()?;
            let mut total = 0.0;
            for i in factors.members(level).filter(|&i| weights[i] > 0.0) {
                row.fill(0.0);
                z.add_row(&mut row, weights[i], i);
                add_scaled(&mut sum[all..], 1.0, &row);
                total += weights[i];
                for j in factors.positions(i) {
                    if j < linked { &mut neighbours } else { &mut touched }
                        .extend((sum[j] == 0.0).then_some(j));
                    sum[j] += weights[i];
                    let column = products.col_as_slice_mut(j);
                    let others = factors.positions(i).filter_map(|other| other.checked_sub(linked));
                    others.for_each(|other| column[other] += weights[i]);
                    add_scaled(&mut column[levels..], 1.0, &row);
                }
            }
            if neighbours.len() > 1 {
                edges.extend(neighbours.iter().map(|&j| (delegates.len() as u32, j as u32, sum[j])));
                delegates.push(neighbours[0]);
            }
            touched.iter().for_each(|&j| sizes[j - linked] += sum[j]);
            touched.extend(all..all + k);
            for &j in touched.iter().chain(&neighbours).filter(|_| total > 0.0) {
                let (column, share) = (products.col_as_slice_mut(j), sum[j] / total);
                touched.iter().for_each(|&other| column[other - linked] -= share * sum[other]);
            }
            touched.drain(..).chain(neighbours.drain(..)).for_each(|j| sum[j] = 0.0);
        }
        let graph = Laplacian::new(delegates.len(), edges, context)?;
        let (cross, mut gram) = (products.subcols(0, linked), products.subcols(linked, dense).to_owned());
        let mut fits = Mat::zeros(linked, dense);
        if linked > 0 {
            context.map(fits.col_iter_mut().zip(cross.row_iter()), |(mut fit, right), context| {
                let solution = graph.solve(&right.iter().copied().collect::<Vec<f64>>(), context)?;
                fit.copy_from(faer::ColRef::from_slice(&solution[..linked]));
                Ok(())
            })?;
            gram -= cross * &fits;
        }
        Ok(Self { gram: symmetric_sum(&[gram], dense), sizes, levels, graph, delegates, fits })
    }

    /// Which of the first `count` dense columns are no combination of earlier columns, and a root of the inverse for
    /// those.
    fn root(&self, count: usize, context: Context<'_>) -> Result<(Vec<usize>, Mat<f64>)> {
        root_in_order(
            self.gram.submatrix(0, 0, count, count),
            &scaled(ALIASED, &self.sizes[..count]),
            context,
        )
    }

    /// Changes in the dense coefficients, by column, below those of the linked levels that best undo them.
    fn widened(&self, dense: Mat<f64>) -> Mat<f64> {
        let (linked, undone) = (self.fits.nrows(), &self.fits * &dense);
        let entry = |i: usize, j: usize| if i < linked { -undone[(i, j)] } else { dense[(i - linked, j)] };
        Mat::from_fn(linked + dense.nrows(), dense.ncols(), entry)
    }

    /// The wide columns that are combinations of the others, and by column the wide directions in which the fitted
    /// values are orthonormal and orthogonal to the main and the linked levels.
    pub fn directions(&self, context: Context<'_>) -> Result<(Vec<usize>, Mat<f64>)> {
        let (kept, root) = self.root(self.sizes.len(), context)?;
        let dense = (0..self.sizes.len()).filter(|j| kept.binary_search(j).is_err());
        let linked = self.graph.grounds().map(|node| self.delegates[node]);
        Ok((linked.chain(dense.map(|j| self.fits.nrows() + j)).collect(), self.widened(root)))
    }

    /// The coefficients of each column of the design on the dense levels, and the cross-product of what is left.
    fn eliminate_levels(&self, context: Context<'_>) -> Result<(Mat<f64>, Mat<f64>)> {
        let (levels, k) = (self.levels, self.sizes.len() - self.levels);
        let root = self.root(levels, context)?.1;
        let half = root.transpose() * self.gram.submatrix(0, levels, levels, k);
        Ok((root * &half, self.gram.submatrix(levels, levels, k, k) - half.transpose() * &half))
    }

    /// For each column of the design, the wide coefficients that give it less its fit on the other levels.
    pub(super) fn residual_makers(&self, context: Context<'_>) -> Result<Mat<f64>> {
        let (levels, (fits, _)) = (self.levels, self.eliminate_levels(context)?);
        let entry = |i: usize, j: usize| if i < levels { -fits[(i, j)] } else { f64::from(i - levels == j) };
        Ok(self.widened(Mat::from_fn(self.sizes.len(), fits.ncols(), entry)))
    }

    /// An orthonormal basis of the directions of the slopes that the effects can undo.
    pub fn open_slopes(&self, context: Context<'_>) -> Result<Mat<f64>> {
        let floor = ALIASED * self.sizes[self.levels..].iter().fold(0.0, |a: f64, &b| a.max(b));
        Ok(Spectrum::above(&self.eliminate_levels(context)?.1, floor)?.null)
    }

    /// A solution of the normal equations of all wide columns, which is zero for the aliased dense ones.
    pub fn solve(&self, right: &[f64], context: Context<'_>) -> Result<Vec<f64>> {
        self.solve_along(&self.directions(context)?.1, right, context)
    }

    /// The same, given the `root` that `directions` returns.
    pub fn solve_along(&self, root: &Mat<f64>, right: &[f64], context: Context<'_>) -> Result<Vec<f64>> {
        let linked = self.fits.nrows();
        let mut solution = apply(root.as_ref(), &apply(root.transpose(), right));
        add_scaled(&mut solution[..linked], 1.0, &self.graph.solve(&right[..linked], context)?);
        Ok(solution)
    }
}

#[cfg(test)]
mod tests;
