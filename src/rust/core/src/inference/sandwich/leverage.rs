//! How much of the curvature of the objective each cluster, or each row, supplies.
//!
//! That gives the jackknife over clusters without any refit: leaving out a cluster with score `s`
//! and curvature `G` moves the estimate by `(H - G)^-1 s`. It also shows which estimates rest on few
//! rows or clusters.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::linalg::{Design, add_scaled, apply, dot, norm, scaled};
use crate::problem::copies_of;
use faer::Mat;
use std::sync::Arc;

/// A cluster with more leverage than this determines a direction alone.
const ALONE: f64 = 1.0 - 1e-6;

/// The most by which the jackknife magnifies a score. Leverages come from a kernel, and are noisy near one.
const MOST_GAIN: f64 = 10.0;

/// Smaller leverages leave over 200 degrees of freedom, however many there are.
const NEGLIGIBLE: f64 = 0.01;

/// The kernel part `H` of the Hessian, and the rows that it comes from.
pub(crate) struct Curvature {
    /// The rows with positive density.
    pub index: Vec<usize>,
    /// Those rows by column, times the root of their density, in coordinates where `H` is the identity.
    whitened: Mat<f64>,
    /// A root of the inverse of `H`, and `H` times that root.
    pub root: Mat<f64>,
    back: Mat<f64>,
    /// Those of all rows, as in `Data::copies`.
    copies: Arc<Vec<f64>>,
}

/// A unit direction in whitened coordinates, and the share of the curvature along it that one group supplies.
struct Part {
    group: usize,
    leverage: f64,
    direction: Vec<f64>,
}

/// The parts of all groups, in the order of the groups.
pub(crate) struct Leverages<'a> {
    curvature: &'a Curvature,
    parts: Vec<Part>,
}

impl Curvature {
    pub fn new(
        z: &Design,
        densities: &[f64],
        copies: &Arc<Vec<f64>>,
        matrix: &Mat<f64>,
        root: Mat<f64>,
    ) -> Self {
        let index: Vec<usize> = (0..densities.len()).filter(|&i| densities[i] > 0.0).collect();
        let mut rows = Mat::zeros(z.columns(), index.len());
        for (position, &i) in index.iter().enumerate() {
            z.add_row(rows.col_as_slice_mut(position), densities[i].sqrt(), i);
        }
        Self { index, whitened: root.transpose() * rows, back: matrix * &root, root, copies: copies.clone() }
    }

    /// Per row of `map`, the number of equal rows that the curvature of that combination is worth (Kish).
    pub fn carriers(&self, map: &Mat<f64>) -> Vec<f64> {
        let mut units = self.root.transpose() * map.transpose();
        for j in 0..units.ncols() {
            let length = units.col(j).norm_l2();
            units.col_as_slice_mut(j).iter_mut().for_each(|value| *value /= length);
        }
        let roots = self.whitened.transpose() * units;
        let square = |(root, &i): (&f64, &usize)| root.powi(4) / copies_of(&self.copies, i);
        roots.col_iter().map(|roots| roots.iter().zip(&self.index).map(square).sum::<f64>().recip()).collect()
    }

    /// The leverages of independent rows, for `Leverages::influential`. Degrees of freedom depend on their squares, so
    /// a row with copies gets the root of the sum of theirs.
    pub fn row_leverages(&self, context: Context<'_>) -> Result<Leverages<'_>> {
        let mut leverages = self.leverages(|i| i, context)?;
        let copies = |part: &Part| copies_of(&self.copies, part.group);
        leverages.parts.retain(|part| part.leverage / copies(part) > NEGLIGIBLE);
        leverages.parts.iter_mut().for_each(|part| part.leverage /= copies(part).sqrt());
        Ok(leverages)
    }

    /// The leverages of the groups that `group` assigns to the rows.
    pub fn leverages(&self, group: impl Fn(usize) -> usize, context: Context<'_>) -> Result<Leverages<'_>> {
        let mut order: Vec<(usize, usize)> = self.index.iter().map(|&i| group(i)).zip(0..).collect();
        order.sort_unstable();
        let mut parts = Vec::new();
        for members in order.chunk_by(|a, b| a.0 == b.0) {
            context.check()?;
            let mut add = |size: f64, direction: Vec<f64>| {
                parts.extend((size > 1e-6).then(|| Part {
                    group: members[0].0,
                    leverage: size * size,
                    direction,
                }));
            };
            if let [(_, only)] = members {
                let row = self.whitened.col_as_slice(*only);
                add(norm(row), scaled(norm(row).recip(), row));
            } else {
                let own =
                    Mat::from_fn(self.root.ncols(), members.len(), |i, j| self.whitened[(i, members[j].1)]);
                let svd = own.thin_svd().map_err(|_| Error::Singular("The design of a cluster"))?;
                for (j, direction) in svd.U().col_iter().enumerate() {
                    add(svd.S()[j], direction.iter().copied().collect());
                }
            }
        }
        Ok(Leverages { curvature: self, parts })
    }
}

impl Leverages<'_> {
    /// Turns the `score` of cluster `group` into the one that moves the estimate as leaving it out does.
    pub fn magnify(&self, group: usize, score: &mut [f64]) {
        self.magnify_partly(1.0, group, score);
    }

    /// The same if only a `share` of its leverage counts.
    pub fn magnify_partly(&self, share: f64, group: usize, score: &mut [f64]) {
        let first = self.parts.partition_point(|part| part.group < group);
        let parts = &self.parts[first..self.parts.partition_point(|part| part.group <= group)];
        if parts.is_empty() {
            return;
        }
        let whitened = apply(self.curvature.root.transpose(), score);
        let mut change = vec![0.0; whitened.len()];
        for Part { leverage, direction, .. } in parts {
            let gain = if *leverage > ALONE { 0.0 } else { (1.0 - share * leverage).recip().min(MOST_GAIN) };
            add_scaled(&mut change, (gain - 1.0) * dot(direction, &whitened), direction);
        }
        add_scaled(score, 1.0, &apply(self.curvature.back.as_ref(), &change));
    }

    /// The parts with a leverage above `least` by column, in the coordinates that `map` leads to, and their groups.
    fn above(&self, least: f64, map: &Mat<f64>) -> (Mat<f64>, Vec<usize>) {
        let parts: Vec<&Part> = self.parts.iter().filter(|part| part.leverage > least).collect();
        let entry = |i: usize, j: usize| parts[j].leverage.sqrt() * parts[j].direction[i];
        let root = &self.curvature.root;
        (
            map * root * Mat::from_fn(root.ncols(), parts.len(), entry),
            parts.iter().map(|part| part.group).collect(),
        )
    }

    /// The parts that matter for degrees of freedom, as `above` gives them. With the negligible
    /// ones, their outer products would sum to the inverse of `H`.
    pub fn influential(&self, map: &Mat<f64>) -> (Mat<f64>, Vec<usize>) {
        self.above(NEGLIGIBLE, map)
    }

    /// Per row of `map`, the share of its variance that lies in directions which one group determines alone.
    pub fn unseen(&self, map: &Mat<f64>) -> Vec<f64> {
        let (alone, all) = (self.above(ALONE, map).0, map * &self.curvature.root);
        (0..map.nrows()).map(|j| (alone.row(j).norm_l2() / all.row(j).norm_l2()).powi(2)).collect()
    }
}

#[cfg(test)]
mod tests;
