//! The true objective in the immediate neighbourhood of a point, where rows are tied.
//!
//! A minimum of the jittered data is a local minimum of the true data unless a concave kink
//! passes through it. Then some direction may still descend, and finding one is combinatorial:
//! it lies along an edge of some basis of tied rows (Fitzenberger 1997), and it shows as an
//! unbounded convex problem once each concave kink is replaced by one of its two sides.

use super::{Basis, Ending, Flat, Line, Vertex, band_size, descend, solve, subsets};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{add_scaled, dot, norm, scaled};
use crate::problem::{Rows, improves};
use crate::random::{normals, scatter, stream};
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

/// The arithmetic, in multiplications, that an exhaustive check may take.
const EXHAUSTIVE_WORK: f64 = 2e8;

/// Descents from random points that stand in for a check beyond that.
const PROBES: u64 = 16;

/// The directional derivative at a point.
pub(crate) struct Cone {
    /// The distinct tied rows of the design, with the net change in slope at each as its weight.
    ties: Rows,
    /// Their numbers among all rows.
    index: Vec<usize>,
    /// The rows whose response the point passes through.
    pub interpolated: Vec<usize>,
    /// The gradient with every tied row taken on the left of its kink.
    gradient: Vec<f64>,
    pub flat: f64,
}

/// The kinks within `tolerance` of their fitted value, as (row, position among its kinks).
fn tied_kinks(rows: &Rows, fitted: &[f64], tolerance: f64) -> Vec<(usize, usize)> {
    let near = |i: usize, kink: f64| (kink - fitted[i]).abs() <= tolerance;
    let any = |&i: &usize| {
        (near(i, rows.y[i]) | near(i, rows.lower[i]) | near(i, rows.upper[i])) && rows.weight[i] > 0.0
    };
    let positions = |i: usize| {
        (0..3).filter(move |&position| near(i, rows.kinks(i)[position])).map(move |position| (i, position))
    };
    (0..rows.len()).filter(any).flat_map(positions).collect()
}

impl Cone {
    pub fn at(rows: &Rows, theta: &[f64], context: Context<'_>) -> Result<Self> {
        let (mut values, tolerance) = (rows.z.product(theta), rows.tolerance(theta));
        let mut tied = tied_kinks(rows, &values, tolerance);
        tied.sort_by_key(|tie| rows.key(tie.0));
        for (i, value) in values.iter_mut().enumerate() {
            *value = rows.slopes(i)[rows.kinks(i).iter().filter(|&&kink| kink - *value < -tolerance).count()];
        }
        let mut gradient = rows.z.combine(&values);
        add_scaled(&mut gradient, 1.0, &rows.tilt);

        let (mut index, mut jumps, mut seen) = (Vec::new(), Vec::new(), HashMap::with_capacity(tied.len()));
        for &(i, position) in &tied {
            context.check()?;
            let mut hasher = DefaultHasher::new();
            rows.z.stored(i).for_each(|(j, value)| hasher.write_u64(value.to_bits() ^ j as u64));
            let mut entry = *seen.entry(hasher.finish()).or_insert(index.len());
            if index.get(entry).is_none_or(|&other| !rows.z.stored(other).eq(rows.z.stored(i))) {
                entry = index.len();
                index.push(i);
                jumps.push(0.0);
            }
            jumps[entry] += rows.slopes(i)[position + 1] - rows.slopes(i)[position];
        }
        let interpolated = tied.iter().filter(|tie| tie.1 == 1).map(|tie| tie.0).collect();
        let ties = rows.gather(&index, context)?.with_weights(jumps);
        Ok(Self { ties, index, interpolated, gradient, flat: rows.flat_slope() })
    }

    /// The derivative along `direction`.
    pub fn slope(&self, direction: &[f64]) -> f64 {
        let mut speeds = self.ties.z.product(direction);
        speeds.iter_mut().for_each(|speed| *speed = speed.max(0.0));
        dot(&self.gradient, direction) + dot(&speeds, &self.ties.weight)
    }

    pub fn descends(&self, direction: &[f64]) -> bool {
        self.slope(direction) < -self.flat * norm(direction)
    }

    /// A direction in which the objective falls, if one is found.
    pub fn descent(&self, context: Context<'_>) -> Result<Option<Vec<f64>>> {
        let (convex, concave): (Vec<usize>, Vec<usize>) =
            (0..self.index.len()).partition(|&i| self.ties.weight[i] >= 0.0);
        let (k, tied) = (self.ties.columns() as f64, self.index.len() as f64);
        let rank = Basis::of(&self.ties, convex.iter().copied()).members().count();
        let by_edges = subsets(convex.len(), rank.saturating_sub(1)) * k * (4.0 * tied + k * k + 200.0);
        let one_walk = 4.0 * k * k * (tied + 3.0 * k + 200.0);
        let by_sides = (concave.len() as f64).exp2() * one_walk;
        if by_edges <= by_sides.min(EXHAUSTIVE_WORK) {
            return self.along_edges(&convex, rank, context);
        }
        let exhaustive = by_sides <= EXHAUSTIVE_WORK.max(one_walk);
        let attempts = if exhaustive {
            1 << concave.len()
        } else {
            PROBES.min(2 + (5.0 * EXHAUSTIVE_WORK / one_walk) as u64)
        };
        for attempt in 0..attempts {
            let mut local = self.local_problem(attempt);
            let mut start = vec![0.0; self.gradient.len()];
            if exhaustive {
                let weights = Arc::make_mut(&mut local.weight);
                for (bit, &i) in concave.iter().enumerate() {
                    weights[i] = 0.0;
                    self.ties.z.add_row(
                        &mut local.tilt,
                        self.ties.weight[i] * (attempt >> bit & 1) as f64,
                        i,
                    );
                }
            } else {
                start = scaled(100.0, &normals(&mut stream(0, attempt), start.len()));
            }
            if let Ending::Unbounded(ray) = solve(&local, &Vertex::at(start), context)?.ending {
                if self.descends(&ray) {
                    return Ok(Some(ray));
                }
            }
        }
        Ok(None)
    }

    /// The steepest descending edge of any basis of the `convex` ties, which have rank `rank`.
    fn along_edges(&self, convex: &[usize], rank: usize, context: Context<'_>) -> Result<Option<Vec<f64>>> {
        let (mut best, mut bar) = (None, -self.flat);
        let mut visit = |flat: &Flat| {
            for direction in flat.directions.iter().flat_map(|edge| [edge.clone(), scaled(-1.0, edge)]) {
                let slope = self.slope(&direction);
                if slope < bar {
                    (best, bar) = (Some(direction), slope * (1.0 + 1e-9));
                }
            }
            context.check()
        };
        let whole = Flat::whole(self.gradient.len());
        if rank < self.gradient.len() {
            whole.each_subset(&self.ties, convex, rank, &mut visit)?;
        }
        whole.each_subset(&self.ties, convex, rank.saturating_sub(1), &mut visit)?;
        Ok(best)
    }

    /// The derivative as rows of its own, with their kinks pulled apart at random.
    fn local_problem(&self, attempt: u64) -> Rows {
        let each =
            |value: &dyn Fn(usize) -> f64| Arc::new((0..self.index.len()).map(value).collect::<Vec<f64>>());
        Rows {
            y: each(&|i| if self.ties.weight[i] < 0.0 { 1e100 } else { 0.0 }),
            lower: each(&|_| 0.0),
            upper: each(&|_| f64::INFINITY),
            weight: each(&|i| 2.0 * self.ties.weight[i].abs()),
            jitter: each(&|i| scatter(2000 + attempt, i) - 0.5),
            tau: 0.5,
            tilt: self.gradient.clone(),
            ..self.ties.clone()
        }
    }
}

/// Carries a minimum of the jittered `rows` on to a local minimum of the true ones.
pub(crate) fn settle(rows: &Rows, mut here: Vertex, context: Context<'_>) -> Result<Vertex> {
    loop {
        if !rows.assess(&here.theta, context)?.touches_limit {
            return Ok(here);
        }
        let cone = Cone::at(rows, &here.theta, context)?;
        let Some(direction) = cone.descent(context)? else { return Ok(here) };
        let line = Line::new(rows, &here.theta, &direction, context)?;
        let Some(stop) = line.first_minimum(cone.flat) else { return Ok(here) };
        let start = Vertex { pivots: here.pivots + 1, ..Vertex::at(line.point(stop.step)) };
        let end = descend(rows, &start, band_size(rows, 0.5), context)?;
        if !improves(rows.objective(&end.theta), rows.objective(&here.theta)) {
            return Ok(here);
        }
        here = end;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Data;
    use crate::testing::*;

    /// Small integers censored at zero, so that many kinks pass through the plane of zeros.
    fn tied(seed: u64) -> Data<'static> {
        let draws = noise(seed, 24);
        let (x, y) = (each(12, |i| (1.5 * draws[i]).round()), each(12, |i| (draws[12 + i] - 0.3).round()));
        data(&[&[1.0; 12], &x], &y).censored(&[0.0], &[INF])
    }

    #[test]
    fn the_slope_is_the_one_sided_derivative_of_the_objective() {
        for seed in 0..10 {
            let (data, direction) = (tied(seed), noise(seed + 50, 2));
            let change = data.loss(0.3, &scaled(1e-3, &direction)) - data.loss(0.3, &[0.0; 2]);
            assert_near(
                Cone::at(&data.at(0.3), &[0.0; 2], context()).unwrap().slope(&direction),
                1e3 * change,
            );
        }
    }

    #[test]
    fn a_descent_is_found_exactly_where_there_is_one() {
        let mut minima = 0;
        for seed in 0..40 {
            let (data, cone) = (tied(seed), Cone::at(&tied(seed).at(0.3), &[0.0; 2], context()).unwrap());
            let descent = cone.descent(context()).unwrap();
            assert_eq!(descent.is_none(), data.is_local_minimum(0.3, &[0.0; 2]), "seed {seed}");
            minima += usize::from(descent.is_none());
            assert!(
                descent.is_none_or(|way| data.loss(0.3, &scaled(1e-3, &way)) < data.loss(0.3, &[0.0; 2]))
            );
        }
        assert!((5..35).contains(&minima));
    }

    #[test]
    fn settling_leaves_a_point_on_a_concave_kink() {
        let rows = location(&[0.0, 2.0, 3.0]).censored(&[0.0], &[INF]).at(0.5);
        assert_close(&settle(&rows, Vertex::at(vec![0.0]), context()).unwrap().theta, &[2.0]);
    }
}
