//! Enumeration of the sets of planes that pass through chosen rows.

use crate::error::Result;
use crate::linalg::{dot, moved, norm, scaled};
use crate::problem::Rows;

/// An affine set of coefficient vectors: a point, and unit directions that span it.
pub(crate) struct Flat {
    pub point: Vec<f64>,
    pub directions: Vec<Vec<f64>>,
}

/// The number of subsets of `size` among `count`.
pub(crate) fn subsets(count: usize, size: usize) -> f64 {
    (0..size).map(|i| count.saturating_sub(i) as f64 / (i + 1) as f64).product()
}

impl Flat {
    /// All coefficient vectors of length `k`.
    pub fn whole(k: usize) -> Self {
        let unit = |j: usize| (0..k).map(|i| f64::from(i == j)).collect();
        Self { point: vec![0.0; k], directions: (0..k).map(unit).collect() }
    }

    /// The part that passes through the response of row `i`, if the row is independent of those
    /// that made this set.
    pub fn through(&self, rows: &Rows, i: usize) -> Option<Self> {
        let row = rows.z.row(i);
        let speeds: Vec<f64> = self.directions.iter().map(|direction| dot(&row, direction)).collect();
        let pivot = (0..speeds.len()).max_by(|&a, &b| speeds[a].abs().total_cmp(&speeds[b].abs()))?;
        let (along, speed) = (&self.directions[pivot], speeds[pivot]);
        let level = |j: usize| {
            let direction = moved(&self.directions[j], -speeds[j] / speed, along);
            scaled(norm(&direction).recip(), &direction)
        };
        rows.moves(i, speed).then(|| Self {
            point: moved(&self.point, (rows.y[i] - dot(&row, &self.point)) / speed, along),
            directions: (0..speeds.len()).filter(|&j| j != pivot).map(level).collect(),
        })
    }

    /// Calls `visit` on the part through each independent set of `depth` of the `candidates`.
    pub fn each_subset(
        &self,
        rows: &Rows,
        candidates: &[usize],
        depth: usize,
        visit: &mut impl FnMut(&Self) -> Result<()>,
    ) -> Result<()> {
        if depth == 0 {
            return visit(self);
        }
        for position in 0..(candidates.len() + 1).saturating_sub(depth) {
            if let Some(part) = self.through(rows, candidates[position]) {
                part.each_subset(rows, &candidates[position + 1..], depth - 1, visit)?;
            }
        }
        Ok(())
    }
}
