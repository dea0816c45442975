//! What the sandwich must allow for when a fixed effect rests on few rows.
//!
//! An effect is a quantile of its level's residuals, so it passes through one of them: the anchor. As the slopes move,
//! the effect follows the anchor, whose score balances those of the other rows. The objective bends when another row
//! crosses the anchor, by the square of the difference between their regressors. With many rows per level none of this
//! matters, and all factors here tend to one.

use crate::inference::Quantile;
use crate::problem::{Factors, Rows};
use crate::random::scatter;
use std::ops::Range;

/// Regressors are equal if their `signatures` differ by less than this share of their length.
const ALIKE: f64 = 1e-10;

/// A row and its copies, which have the same residual and the same regressors.
struct Draw {
    /// Their positions in `Level::rows`.
    places: Range<usize>,
    /// Tied draws have exactly the same.
    residual: f64,
}

/// The informative rows of one level.
struct Level<'a> {
    quantile: &'a Quantile,
    rows: Vec<usize>,
    /// In the order of their residuals.
    draws: Vec<Draw>,
}

/// For each row, a combination of its regressors with irregular coefficients, so that only equal rows share a value.
fn signatures(rows: &Rows) -> Vec<f64> {
    rows.z.product(&(0..rows.columns()).map(|j| 1.0 + scatter(5, j)).collect::<Vec<_>>())
}

impl<'a> Level<'a> {
    fn new(quantile: &'a Quantile, members: Range<usize>, signatures: &[f64], tolerance: f64) -> Self {
        let residual = |i: usize| {
            let residual = quantile.rows.y[i] - quantile.fitted[i];
            if residual.abs() <= tolerance { 0.0 } else { residual }
        };
        let is_alike =
            |&a: &usize, &b: &usize| signatures[b] - signatures[a] <= ALIKE * (1.0 + quantile.rows.norm[a]);
        let mut rows: Vec<usize> = members.filter(|&i| quantile.informative.weight[i] > 0.0).collect();
        rows.sort_unstable_by(|&a, &b| residual(a).total_cmp(&residual(b)));
        let (mut draws, mut first) = (Vec::new(), 0);
        for tied in rows.chunk_by_mut(|&a, &b| residual(b) - residual(a) <= tolerance) {
            let residual = residual(tied[0]);
            tied.sort_unstable_by(|&a, &b| signatures[a].total_cmp(&signatures[b]));
            for copies in tied.chunk_by(is_alike) {
                draws.push(Draw { places: first..first + copies.len(), residual });
                first += copies.len();
            }
        }
        Self { quantile, rows, draws }
    }

    fn copies(&self, draw: &Draw) -> &[usize] {
        &self.rows[draw.places.clone()]
    }

    /// The rows whose residual is zero if `on_plane`, and else the others.
    fn rows_that_are(&self, on_plane: bool) -> Vec<usize> {
        let draws = self.draws.iter().filter(|draw| (draw.residual == 0.0) == on_plane);
        draws.flat_map(|draw| self.copies(draw)).copied().collect()
    }

    fn weight(&self, rows: &[usize]) -> f64 {
        rows.iter().map(|&i| self.quantile.rows.weight[i]).sum()
    }

    /// Gives the anchors the `scores` that balance the others. Returns by how much their sum could still fall and rise.
    fn balance(&self, scores: &mut [f64]) -> Option<[f64; 2]> {
        let (anchors, others) = (self.rows_that_are(true), self.rows_that_are(false));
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
    ///
    /// Where several are tied for nearest, each is equally likely to cross first. So each gets the mean of its factors
    /// over all ways to break the tie.
    fn weigh_neighbours(&self, room: [f64; 2], densities: &mut [f64]) {
        let ties = || self.draws.chunk_by(|a, b| a.residual == b.residual);
        let below = ties().rfind(|tied| tied[0].residual < 0.0);
        let above = ties().find(|tied| tied[0].residual > 0.0);
        for (tied, room) in [below, above].map(Option::unwrap_or_default).into_iter().zip(room) {
            let count = tied.len() as f64;
            for copies in tied.iter().map(|draw| self.copies(draw)) {
                let if_first = 2.0 * (room / self.weight(copies)).min(1.0);
                copies.iter().for_each(|&i| densities[i] *= (if_first + (count - 1.0)) / count);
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
    let signatures = signatures(&quantile.rows);
    for members in (0..factors.main_levels()).map(|level| factors.members(level)) {
        let level = Level::new(quantile, members, &signatures, tolerance);
        let draws: Vec<&[usize]> = level.draws.iter().map(|draw| level.copies(draw)).collect();
        if draws.len() < 2 {
            continue;
        }
        if let Some(room) = level.balance(&mut scores) {
            level.weigh_neighbours(room, densities);
            balancing.extend(level.rows_that_are(true).into_iter().map(|i| (i, scores[i])));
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
    use crate::problem::{Data, Order, Problem};
    use crate::testing::*;

    /// The scores, the factors on the densities and the stretch of one level with these residuals.
    fn corrected(residuals: &[f64], tau: f64) -> (Vec<f64>, Vec<f64>, f64) {
        corrected_with(location(residuals), tau)
    }

    /// The same for the responses of `data`, at coefficients of zero.
    fn corrected_with(data: Data<'static>, tau: f64) -> (Vec<f64>, Vec<f64>, f64) {
        let n = data.rows();
        let problem = Problem::new(&sample(1, n).absorbing(&[&vec![0; n]]), Order::Given, context()).unwrap();
        let (mut quantile, mut densities) =
            (Quantile::of(data.at(tau), &vec![0.0; data.columns()]), vec![1.0; n]);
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

    #[test]
    fn rows_tied_for_nearest_get_the_mean_over_the_ways_to_break_the_tie() {
        let densities = |[a, b]: [f64; 2]| {
            let level = data(&[&[1.0, 2.0, 3.0, 4.0]], &[-1.0, 0.0, 2.0 + a, 2.0 + b]);
            corrected_with(level.weighted(&[1.0, 1.0, 1.0, 0.5]), 0.3).1
        };
        let [first, second] = [[0.0, 0.1], [0.1, 0.0]].map(densities);
        for rounding in [[0.0, 0.0], [1e-15, 0.0], [0.0, 1e-15]] {
            assert_close(&densities(rounding), &each(4, |i| 0.5 * (first[i] + second[i])));
        }
    }

    #[test]
    fn copies_are_found_whatever_their_order_and_rounding_and_not_by_their_length() {
        // The rows at 3 are two copies of each of two draws, whose regressors are equally long.
        let (x, y) = ([2.0, 1.0, -1.0, 1.0 + 1e-15, -1.0], [0.0, 3.0, 3.0 + 1e-15, 3.0 + 2e-15, 3.0]);
        let (_, densities, stretch) = corrected_with(data(&[&x], &y), 0.1);
        // The draws have 1, 2 and 2 fifths of the weight. The anchor has room for a half, or a quarter of a draw.
        let left = [0.2, 0.4].map(|share| 1.0 - 2.0 * share + 0.36);
        assert_close(&densities, &each(5, |i| if i == 0 { 1.0 / left[0] } else { 0.75 / left[1] }));
        assert_near(stretch * stretch, (0.16 + 2.0 * 0.04) / (0.09 * (left[0] + 8.0 * left[1])));
    }
}
