//! The point of a convex hull that is nearest to the origin (Wolfe 1976).

use super::add_scaled;
use faer::Mat;
use faer::linalg::solvers::SolveLstsq;

/// The corners that the nearest point rests on, with their positive shares in it.
#[derive(Default)]
pub(crate) struct Hull(Vec<(Vec<f64>, f64)>);

impl Hull {
    /// The shares, of either sign, of the nearest point in the plane through the corners.
    fn affine_shares(&self) -> Vec<f64> {
        let (first, others) = (&self.0[0].0, &self.0[1..]);
        let sides = Mat::from_fn(first.len(), others.len(), |i, j| first[i] - others[j].0[i]);
        let shares = sides.qr().solve_lstsq(Mat::from_fn(first.len(), 1, |i, _| first[i]));
        std::iter::once(1.0 - shares.sum()).chain(shares.col(0).iter().copied()).collect()
    }

    /// Adds a `corner` that lies on the origin's side of the nearest point so far, and returns the new nearest point.
    /// `None` if rounding hides it.
    pub fn add(&mut self, corner: Vec<f64>) -> Option<Vec<f64>> {
        let mut nearest = vec![0.0; corner.len()];
        self.0.push((corner, f64::from(self.0.is_empty())));
        while self.0.len() > 1 {
            let aim = Some(&*self).filter(|hull| hull.0.len() <= nearest.len() + 1)?.affine_shares();
            aim.iter().all(|share| share.is_finite()).then_some(())?;
            // The shares move towards their aim until one of them is used up.
            let ends = self.0.iter().zip(&aim).enumerate().filter(|entry| *entry.1.1 < 0.0);
            let first =
                ends.map(|(j, (now, aim))| (now.1 / (now.1 - aim), j)).min_by(|a, b| a.0.total_cmp(&b.0));
            let step = first.map_or(1.0, |first| first.0);
            self.0.iter_mut().zip(aim).for_each(|(now, aim)| now.1 = (now.1 + step * (aim - now.1)).max(0.0));
            let Some((_, used_up)) = first else { break };
            self.0.remove(used_up);
        }
        self.0.iter().for_each(|(corner, share)| add_scaled(&mut nearest, *share, corner));
        Some(nearest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn the_nearest_point_moves_from_a_corner_over_two_sides_to_the_origin() {
        let mut hull = Hull::default();
        let steps = [
            [0.0, 2.0, 0.0, 2.0],
            [2.0, 0.0, 1.0, 1.0],
            [-2.0, 1.0, 2.0 / 17.0, 8.0 / 17.0],
            [0.0, -1.0, 0.0, 0.0],
        ];
        for step in steps {
            assert_close(&hull.add(step[..2].to_vec()).unwrap(), &step[2..]);
        }
    }
}
