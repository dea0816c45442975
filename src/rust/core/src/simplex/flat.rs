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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn subsets_are_binomial_coefficients() {
        assert_close(&[0, 1, 2, 5, 6].map(|size| subsets(5, size)), &[1.0, 5.0, 10.0, 1.0, 0.0]);
    }

    #[test]
    fn every_independent_pair_of_rows_gives_its_line_once() {
        let (rows, mut lines) = (data(&[&[1.0; 3], &[1.0, 1.0, 3.0]], &[2.0, 4.0, 8.0]).at(0.5), Vec::new());
        let mut visit = |flat: &Flat| {
            lines.extend_from_slice(&flat.point);
            Ok(())
        };
        Flat::whole(2).each_subset(&rows, &[0, 1, 2], 2, &mut visit).unwrap();
        assert_close(&lines, &[-1.0, 3.0, 2.0, 2.0]);
    }
}
