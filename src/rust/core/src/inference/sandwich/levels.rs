//! What the sandwich must allow for when a fixed effect rests on few rows.
//!
//! An effect is a quantile of its level's residuals, so it passes through one of them: the anchor. As the slopes move,
//! the effect follows the anchor, whose score balances those of the other rows. The objective bends when another row
//! crosses the anchor, by the square of the difference between their regressors. With many rows per level none of this
//! matters, and all factors here tend to one.

use crate::inference::Quantile;
use crate::problem::Factors;

/// The informative rows of one level.
struct Level<'a> {
    quantile: &'a Quantile,
    /// In the order of their residuals.
    rows: Vec<usize>,
    tolerance: f64,
}

impl<'a> Level<'a> {
    fn new(quantile: &'a Quantile, members: impl Iterator<Item = usize>, tolerance: f64) -> Self {
        let mut level = Self { quantile, rows: Vec::new(), tolerance };
        let mut rows: Vec<usize> = members.filter(|&i| quantile.informative.weight[i] > 0.0).collect();
        let norm = &quantile.rows.norm;
        rows.sort_unstable_by(|&a, &b| {
            level.residual(a).total_cmp(&level.residual(b)).then(norm[a].total_cmp(&norm[b]))
        });
        level.rows = rows;
        level
    }

    fn residual(&self, i: usize) -> f64 {
        let residual = self.quantile.rows.y[i] - self.quantile.fitted[i];
        if residual.abs() <= self.tolerance { 0.0 } else { residual }
    }

    fn weight(&self, rows: &[usize]) -> f64 {
        rows.iter().map(|&i| self.quantile.rows.weight[i]).sum()
    }

    /// The rows, with the copies of each together.
    fn draws(&self) -> Vec<&[usize]> {
        let norm = &self.quantile.rows.norm;
        let is_copy = |&a: &usize, &b: &usize| {
            self.residual(a) == self.residual(b) && (norm[a] - norm[b]).abs() <= 1e-12 * norm[a]
        };
        self.rows.chunk_by(is_copy).collect()
    }

    /// Gives the anchors the `scores` that balance the others. Returns by how much their sum could still fall and rise.
    fn balance(&self, scores: &mut [f64]) -> Option<[f64; 2]> {
        let (anchors, others): (Vec<usize>, Vec<usize>) =
            self.rows.iter().partition(|&&i| self.residual(i) == 0.0);
        if anchors.is_empty() {
            return None;
        }
        let (tau, weight) = (self.quantile.rows.tau, self.weight(&anchors));
        let score = (-others.iter().map(|&i| scores[i]).sum::<f64>() / weight).clamp(tau - 1.0, tau);
        anchors.iter().for_each(|&i| scores[i] = score * self.quantile.rows.weight[i]);
        Some([weight * (score - tau + 1.0), weight * (tau - score)])
    }

    /// A row that crosses the anchor passes on as much of its score as the anchor has `room` for. Over the two sides
    /// that is a half, which the kernel assumes. Here the nearest row on each side gets its own share.
    fn weigh_neighbours(&self, draws: &[&[usize]], room: [f64; 2], densities: &mut [f64]) {
        let below = draws.iter().rfind(|draw| self.residual(draw[0]) < 0.0);
        let above = draws.iter().find(|draw| self.residual(draw[0]) > 0.0);
        for (draw, room) in [below, above].into_iter().zip(room) {
            for &i in draw.copied().unwrap_or_default() {
                densities[i] *= 2.0 * (room / self.weight(draw.copied().unwrap_or_default())).min(1.0);
            }
        }
    }
}

/// Corrects the `densities` and the scores of `quantile`, whose regressors are centred in each level under the weights
/// `centring`.
pub(super) fn allow_for_anchors(
    quantile: &mut Quantile,
    factors: &Factors,
    centring: &[f64],
    densities: &mut [f64],
) {
    let (tau, tolerance) = (quantile.rows.tau, quantile.rows.tolerance(&quantile.theta));
    let (mut scores, mut stretches, mut balancing) =
        (quantile.scores(), vec![1.0; centring.len()], Vec::new());
    for members in (0..factors.main_levels()).map(|level| factors.members(level)) {
        let level = Level::new(quantile, members, tolerance);
        let draws = level.draws();
        if draws.len() < 2 {
            continue;
        }
        if let Some(room) = level.balance(&mut scores) {
            level.weigh_neighbours(&draws, room, densities);
            balancing
                .extend(level.rows.iter().filter(|&&i| level.residual(i) == 0.0).map(|&i| (i, scores[i])));
        }
        let sums = |values: &[f64]| {
            draws.iter().map(|draw| draw.iter().map(|&i| values[i]).sum()).collect::<Vec<f64>>()
        };
        let square = |values: &[f64]| crate::linalg::dot(values, values);
        let shares = sums(centring);
        let shares = crate::linalg::scaled(shares.iter().sum::<f64>().recip(), &shares);
        // The variance that centring leaves to each row's regressors.
        let overlap = square(&shares);
        let left: Vec<f64> = shares.iter().map(|share| (1.0 - 2.0 * share + overlap).max(1e-3)).collect();
        let weights = sums(&quantile.rows.weight);
        let assumed: f64 = weights.iter().zip(&left).map(|(weight, left)| weight * weight * left).sum();
        let stretch = (square(&sums(&scores)) / (tau * (1.0 - tau) * assumed)).sqrt();
        for (draw, left) in draws.iter().zip(left) {
            draw.iter().for_each(|&i| (densities[i], stretches[i]) = (densities[i] / left, stretch));
        }
    }
    (quantile.balancing, quantile.stretches) = (balancing, stretches);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Order, Problem};
    use crate::testing::*;

    /// The scores, the factors on the densities and the stretch of one level with these residuals.
    fn corrected(residuals: &[f64], tau: f64) -> (Vec<f64>, Vec<f64>, f64) {
        let n = residuals.len();
        let problem = Problem::new(&sample(1, n).absorbing(&[&vec![0; n]]), Order::Given, context()).unwrap();
        let (mut quantile, mut densities) = (Quantile::of(location(residuals).at(tau), &[0.0]), vec![1.0; n]);
        allow_for_anchors(&mut quantile, problem.factors.as_ref().unwrap(), &vec![1.0; n], &mut densities);
        (quantile.scores(), densities, quantile.stretches[0])
    }

    #[test]
    fn two_rows_at_the_median_are_their_difference() {
        // Centred regressors are half the difference, so curvature and variance need a factor of four and of two.
        let (scores, densities, stretch) = corrected(&[0.0, 3.0], 0.5);
        assert_close(&scores, &[-0.5, 0.5]);
        assert_close(&[densities[1], stretch * stretch], &[4.0, 2.0]);
    }

    #[test]
    fn each_neighbour_counts_by_the_room_that_the_anchor_has_on_its_side() {
        let (scores, densities, stretch) = corrected(&[5.0, -1.0, 0.0, 2.0], 0.3);
        assert_close(&scores, &[0.3, -0.7, 0.1, 0.3]);
        assert_close(&densities, &[1.0, 1.6, 1.0, 0.4].map(|share| share * 4.0 / 3.0));
        assert_near(stretch * stretch, 0.68 / (0.21 * 3.0));
    }

    #[test]
    fn copies_of_a_row_count_as_one() {
        let (scores, densities, _) = corrected(&[0.0, 0.0, 3.0, 3.0], 0.5);
        assert_close(&[scores[0], scores[1], densities[2], densities[3]], &[-0.5, -0.5, 4.0, 4.0]);
    }
}
