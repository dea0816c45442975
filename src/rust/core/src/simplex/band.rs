//! Descent with a working set (Portnoy and Koenker 1997).
//!
//! Only the band of rows near a kink is walked; the others are folded into one linear term. A
//! pass over all rows then verifies that none of the folded ones has changed its slope.

use super::approach::approach;
use super::{Ending, Vertex, walk};
use crate::context::{BLOCK, Context, pieces, span};
use crate::error::Result;
use crate::linalg::{add_scaled, moved, norm, vectorised};
use crate::problem::Rows;
use crate::stats::order_statistic;

/// The rows that a band needs when the minimum is about `errors` standard errors away.
pub(crate) fn band_size(rows: &Rows, errors: f64) -> usize {
    let (n, k) = (rows.count_active() as f64, rows.columns() as f64);
    let crossing = (rows.tau * (1.0 - rows.tau) * k * n).sqrt();
    (errors * (6.0 * crossing + 4.0 * k) + 4.0 * k) as usize + 64
}

/// Copying out one row in so many takes half the time of a pass over all.
const FEW: usize = 32;

/// What the simplex's pricing pass finds for all rows at one point of the jittered problem.
pub(crate) struct Pricing {
    /// The sign of the slope of each row's loss.
    signs: Vec<i8>,
    /// The length of the shortest move that takes each row to a kink.
    distances: Vec<f32>,
    theta: Vec<f64>,
    /// Without the quadratic term, which a band keeps as it is.
    gradient: Vec<f64>,
    objective: f64,
}

#[inline(always)]
fn price_block(rows: &Rows, first: usize, fitted: &mut [f64], slopes: &mut [f64], distances: &mut [f32]) {
    let len = fitted.len();
    let [y, lower, upper, weight] = rows.block(first, len);
    let (jitter, norm) = (&rows.jitter[first..][..len], &rows.norm[first..][..len]);
    let (slopes, distances, tau) = (&mut slopes[..len], &mut distances[..len], rows.tau);
    let smaller = |a: f64, b: f64| if a < b { a } else { b };
    for i in 0..len {
        let t = fitted[i] + jitter[i];
        let inside = if t > y[i] { 1.0 - tau } else { -tau };
        slopes[i] = weight[i] * if (t > lower[i]) & (t < upper[i]) { inside } else { 0.0 };
        let gap = smaller((t - y[i]).abs(), smaller((t - lower[i]).abs(), (t - upper[i]).abs()));
        let distance = gap / norm[i];
        distances[i] = if weight[i] > 0.0 { smaller(distance, 1e30) } else { f64::INFINITY } as f32;
        fitted[i] = t;
    }
}

#[inline(always)]
fn sign(slope: f64) -> i8 {
    i8::from(slope > 0.0) - i8::from(slope < 0.0)
}

impl Pricing {
    pub fn of(rows: &Rows, theta: &[f64], context: Context<'_>) -> Result<Self> {
        let (n, size, multiplier) = (rows.len(), span(rows.z.width()), rows.z.multiplier(theta));
        let (mut signs, mut distances) = (vec![0; n], vec![0.0; n]);
        let spans = signs.chunks_mut(size).zip(distances.chunks_mut(size)).zip(pieces(0..n, size));
        let parts = context.map(spans, |((signs, distances), range), _| {
            let (mut gradient, mut objective) = (rows.z.empty_sum(), 0.0);
            let (mut fitted, mut slopes) = ([0.0; BLOCK], [0.0; BLOCK]);
            vectorised(
                #[inline(always)]
                || {
                    for ((signs, distances), range) in
                        signs.chunks_mut(BLOCK).zip(distances.chunks_mut(BLOCK)).zip(pieces(range, BLOCK))
                    {
                        let (fitted, slopes) = (&mut fitted[..range.len()], &mut slopes[..range.len()]);
                        rows.z.product_into(range.start, &multiplier, fitted);
                        price_block(rows, range.start, fitted, slopes, distances);
                        signs.iter_mut().zip(&*slopes).for_each(|(to, &slope)| *to = sign(slope));
                        rows.z.add_rows(&mut gradient, range.start, slopes);
                        objective += rows.block_loss(range.start, fitted);
                    }
                },
            );
            Ok((gradient, objective))
        })?;
        let (mut gradient, mut objective) = (rows.tilt.clone(), rows.added_terms(theta));
        for (sum, loss) in parts {
            add_scaled(&mut gradient, 1.0, &rows.z.total(&sum));
            objective += loss;
        }
        Ok(Self { signs, distances, theta: theta.to_vec(), gradient, objective })
    }

    /// The rows that a move of length `reach` can take to a kink.
    fn within(&self, reach: f32) -> Vec<usize> {
        let mut index = Vec::new();
        for (block, distances) in self.distances.chunks(64).enumerate() {
            let mut near =
                distances.iter().enumerate().fold(0, |bits, (i, &d)| bits | u64::from(d <= reach) << i);
            while near != 0 {
                index.push(64 * block + near.trailing_zeros() as usize);
                near &= near - 1;
            }
        }
        index
    }

    /// Whether a look at few rows shows that none outside the sorted `band` has another slope at `theta`.
    fn certifies(&self, rows: &Rows, band: &[usize], theta: &[f64], context: Context<'_>) -> Result<bool> {
        let near = self.within((1.001 * norm(&moved(theta, -1.0, &self.theta))) as f32);
        let near = outside(band, near.into_iter());
        if near.len() > rows.len() / FEW {
            return Ok(false);
        }
        let few = rows.gather(&near, context)?;
        let (mut slopes, mut distances) = (vec![0.0; near.len()], vec![0.0; near.len()]);
        price_block(&few, 0, &mut few.z.product(theta), &mut slopes, &mut distances);
        Ok(near.iter().zip(slopes).all(|(&i, slope)| self.signs[i] == sign(slope)))
    }

    /// The band of about `size` rows nearest to a kink and the rows `also`, with their indices.
    pub fn band(
        &self,
        rows: &Rows,
        size: usize,
        also: &[usize],
        context: Context<'_>,
    ) -> Result<(Rows, Vec<usize>)> {
        let n = rows.len();
        let mut sampled: Vec<f64> = rows.sample().into_iter().map(|i| f64::from(self.distances[i])).collect();
        let rank = (size * sampled.len()).div_ceil(n);
        // The margin keeps rows that are equally far together.
        let reach = (order_statistic(&mut sampled, rank) * (1.0 + 1e-5)).min(1e31) as f32;
        let mut index = self.within(reach);
        index.extend(also.iter().filter(|&&i| self.distances[i] > reach && rows.weight[i] > 0.0));
        index.sort();
        index.dedup();
        let mut band = rows.gather(&index, context)?;
        let by_sign = |i: usize| [-rows.tau, 0.0, 1.0 - rows.tau][(self.signs[i] + 1) as usize];
        let slopes: Vec<f64> =
            index.iter().zip(band.weight.iter()).map(|(&i, weight)| weight * by_sign(i)).collect();
        band.tilt.clone_from(&self.gradient);
        add_scaled(&mut band.tilt, -1.0, &band.z.combine(&slopes));
        Ok((band, index))
    }

    /// The rows outside the sorted `band` whose slope is another in `later`.
    fn strays(&self, later: &Self, band: &[usize]) -> Vec<usize> {
        let signs = self.signs.iter().zip(&later.signs).enumerate();
        outside(band, signs.filter(|(_, (a, b))| a != b).map(|(i, _)| i))
    }
}

/// Those of the sorted `rows` that are not in the sorted `band`.
fn outside(band: &[usize], rows: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut band = band.iter().peekable();
    let is_outside = |i: &usize| {
        while band.next_if(|&member| member < i).is_some() {}
        band.peek() != Some(&i)
    };
    rows.filter(is_outside).collect()
}

/// Walks `band`, the rows `index` of a larger set, with the basis numbered as in that set.
pub(crate) fn walk_within(
    band: &Rows,
    index: &[usize],
    start: &Vertex,
    context: Context<'_>,
) -> Result<Vertex> {
    let basis = start.basis.iter().filter_map(|i| index.binary_search(i).ok()).collect();
    Ok(walk(band, &Vertex { basis, ..start.clone() }, context)?.lifted(index))
}

/// A walk takes several pivots for each of the `columns`, each a pass over its band of `size` rows. With many
/// columns, and enough `rows` to make the objective smooth, it is cheaper to get close by gradients first.
fn pays_to_approach(columns: usize, rows: usize, size: usize) -> bool {
    columns >= 32 && rows >= 50 * columns && columns * size > 3 * rows
}

/// Descends from `start` to a local minimum of the jittered `rows`, with a band of `size` rows
/// that grows when it proves too small.
pub(crate) fn descend(rows: &Rows, start: &Vertex, size: usize, context: Context<'_>) -> Result<Vertex> {
    if pays_to_approach(rows.columns(), rows.count_active(), size) {
        return approach_and_walk(rows, rows, start, context);
    }
    walk_in_bands(rows, start.clone(), size, context)
}

/// The same for convex `rows` whose minimum is known to be near, so that the approach needs only the band.
pub(crate) fn step_over(rows: &Rows, start: &Vertex, size: usize, context: Context<'_>) -> Result<Vertex> {
    let active = rows.count_active();
    if 2 * size < active && pays_to_approach(rows.columns(), active, size) {
        let (band, _) = Pricing::of(rows, &start.jittered, context)?.band(rows, size, &[], context)?;
        return approach_and_walk(rows, &band, start, context);
    }
    descend(rows, start, size, context)
}

/// Gets close by the gradients of `guide`, which near `start` has the objective of `rows` up to a constant.
fn approach_and_walk(rows: &Rows, guide: &Rows, start: &Vertex, context: Context<'_>) -> Result<Vertex> {
    let evaluate = |theta: &[f64]| {
        let Pricing { objective, mut gradient, .. } = Pricing::of(guide, theta, context)?;
        add_scaled(&mut gradient, 1.0, &guide.bend_at(theta));
        Ok((objective, gradient))
    };
    let near =
        Vertex { pivots: start.pivots, ..Vertex::at(approach(rows, start.jittered.clone(), evaluate)?) };
    walk_in_bands(rows, near, band_size(rows, 0.1), context)
}

fn walk_in_bands(rows: &Rows, mut here: Vertex, mut size: usize, context: Context<'_>) -> Result<Vertex> {
    let active = rows.count_active();
    if 2 * size < active {
        let mut pricing = Pricing::of(rows, &here.jittered, context)?;
        let (mut also, mut width) = (here.basis.clone(), size);
        while 2 * size < active {
            let (band, index) = pricing.band(rows, width, &also, context)?;
            let end = walk_within(&band, &index, &here, context)?;
            here.pivots = end.pivots;
            if end.ending == Ending::Minimum {
                if pricing.certifies(rows, &index, &end.jittered, context)? {
                    return Ok(end);
                }
                let later = Pricing::of(rows, &end.jittered, context)?;
                let strays = pricing.strays(&later, &index);
                if strays.is_empty() {
                    return Ok(end);
                }
                if later.objective < pricing.objective {
                    // The fewer rows strayed, the closer the minimum is.
                    size += size / 8;
                    width = size.min(size / 4 + 16 * strays.len());
                    (pricing, also, here) = (later, end.basis.clone(), end);
                    continue;
                }
                if strays.len() < size {
                    also.extend(strays);
                }
            }
            width *= 2;
            size = width.max(size + size / 8);
        }
    }
    if 4 * active > 3 * rows.len() {
        return walk(rows, &here, context);
    }
    let index: Vec<usize> = rows.active().collect();
    walk_within(&rows.gather(&index, context)?, &index, &here, context)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::{entries, scaled};
    use crate::random::scatter;
    use crate::testing::*;

    #[test]
    fn pricing_gives_the_objective_and_minus_the_summed_scores() {
        let (data, beta) = (sample(1, 300).censored(&[1.0], &[9.0]), [2.0, 3.0]);
        let pricing = Pricing::of(&data.at(0.3), &beta, context()).unwrap();
        assert_near(pricing.objective, data.loss(0.3, &beta));
        assert_close(
            &pricing.gradient,
            &scaled(-1.0, &entries(&row_sum(&matrix(data.x), &data.scores(0.3, &beta)))),
        );
    }

    #[test]
    fn a_band_holds_the_nearest_rows_and_folds_the_others_into_a_linear_term() {
        let rows = location(&each(100, |i| i as f64)).at(0.25);
        let (band, index) =
            Pricing::of(&rows, &[70.2], context()).unwrap().band(&rows, 4, &[3], context()).unwrap();
        assert_eq!(index, [3, 68, 69, 70, 71, 72]);
        assert_close(&band.tilt, &[67.0 * 0.75 - 27.0 * 0.25]);
    }

    #[test]
    fn pricing_certifies_a_move_only_if_no_row_outside_the_band_changes_its_side() {
        let rows = location(&each(1000, |i| i as f64)).at(0.25);
        let pricing = Pricing::of(&rows, &[70.2], context()).unwrap();
        let certifies = |theta: f64| pricing.certifies(&rows, &[71, 72], &[theta], context()).unwrap();
        assert_eq!([69.9, 70.1, 72.9, 73.1].map(certifies), [false, true, true, false]);
    }

    #[test]
    fn a_step_over_many_columns_ends_where_a_descent_does() {
        let columns: Vec<Vec<f64>> =
            (0..33).map(|j| (0..2000).map(|i| scatter(j, i) - 0.5).collect()).collect();
        let x: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
        let wide = data(&x[1..], x[0]);
        let solved = |tau: f64| descend(&wide.at(tau), &Vertex::at(vec![0.0; 32]), 500, context()).unwrap();
        assert!(pays_to_approach(32, 2000, 500));
        let end = step_over(&wide.at(0.52), &solved(0.5), 500, context()).unwrap();
        assert_close(&end.theta, &solved(0.52).theta);
    }

    #[test]
    fn a_band_that_is_too_small_grows_until_it_holds_the_minimum() {
        let data = sample(2, 60);
        for size in [4, 8, 25] {
            let end = descend(&data.at(0.3), &Vertex::at(vec![0.0, 0.0]), size, context()).unwrap();
            assert_close(&end.theta, &data.best_line(0.3));
        }
    }
}
