//! The simplex with fixed effects (generalised upper bounding, Dantzig and Van Slyke 1967).
//!
//! At a vertex the plane passes through a row of every main level, its `key`, unless all rows of
//! that level are best left beyond their limit. The key fixes the level's effect, and the other rows
//! enter as differences from it. So the dense basis has only the wide coefficients. Where a large second factor would
//! make even those too many, `network` walks instead.

mod level;
mod network;
mod pricing;
mod settle;
mod walk;

use super::approach::approach;
use super::{Basis, Ending};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{add_scaled, apply, dot, moved};
use crate::problem::{Factors, Rows};
use faer::Mat;
use level::Kink;
use network::FlatSlopes;
use pricing::Pricing;
use std::ops::Range;
use std::sync::Arc;

/// What all quantiles and all weightings of a problem share.
pub(crate) struct Frame {
    pub factors: Arc<Factors>,
    /// The wide coefficients that are combinations of the others.
    pub aliased: Vec<usize>,
    /// The change in the wide coefficients per unit of the coordinates in which the walk measures length.
    root: Mat<f64>,
    /// The same for each linked level alone.
    units: Vec<f64>,
    /// About the length of each row in those.
    norms: Vec<f64>,
}

/// Rows with their fixed effects.
#[derive(Clone, Copy)]
struct Panel<'a> {
    frame: &'a Frame,
    factors: &'a Factors,
    rows: &'a Rows,
    /// Whether effects only ever move downhill from where they are. Otherwise each is the best of all.
    local: bool,
    algorithm: &'static Algorithm,
    /// Those of the network, which depend on the weights but not on the jitter.
    flat: FlatSlopes,
}

/// What differs between the walk with a dense basis and the one on a network.
struct Algorithm {
    /// A local minimum below a point that is no vertex yet.
    descend: fn(Panel<'_>, Point, Context<'_>) -> Result<Minimum>,
    /// The same from a minimum of these rows under another jitter. It may be `None` if that is a minimum here too.
    descend_again: fn(Panel<'_>, &Minimum, Context<'_>) -> Result<Option<Minimum>>,
    /// The fewest choices of sides that `settle` tries.
    fewest_probes: usize,
}

const DENSE: Algorithm = Algorithm {
    descend: |panel, start, context| panel.descend_dense(start, context),
    descend_again: |panel, minimum, context| panel.descend_dense(minimum.point.clone(), context).map(Some),
    fewest_probes: 12,
};

const NETWORK: Algorithm = Algorithm {
    descend: |panel, start, context| panel.descend_network(start, context),
    descend_again: |panel, minimum, context| panel.descend_network_again(minimum, context),
    // All inside and all outside. A try costs as much as the descent itself.
    fewest_probes: 2,
};

/// Where a descent begins.
#[derive(Clone)]
pub(crate) struct Start {
    pub wide: Vec<f64>,
    /// Those of the main levels. If it is empty, each level gets the best effect that it can have.
    pub effects: Vec<f64>,
}

/// A point, on the jittered data.
#[derive(Clone)]
struct Point {
    wide: Vec<f64>,
    keys: Vec<Option<usize>>,
    /// The other rows that the plane passes through.
    basis: Vec<usize>,
}

/// A local minimum.
pub(crate) struct Minimum {
    point: Point,
    /// The wide coefficients, the effects of the main levels and the fitted values, on the true data.
    pub wide: Vec<f64>,
    pub effects: Vec<f64>,
    pub fitted: Vec<f64>,
    pub ending: Ending,
    pub pivots: usize,
}

impl Frame {
    pub fn new(rows: &Rows, factors: Arc<Factors>, context: Context<'_>) -> Result<Self> {
        let (n, ones) = (rows.len() as f64, vec![1.0; rows.len()]);
        let (aliased, root) = factors.within(&rows.z, &ones, context)?.directions(context)?;
        let counts = factors.combine(&rows.z, &ones);
        let norm = |i: usize| {
            (1.0 + rows.norm[i].powi(2) + factors.positions(i).map(|j| n / counts[j]).sum::<f64>()).sqrt()
        };
        let norms = (0..rows.len()).map(norm).collect();
        let unit = |size: f64| if size > 0.0 { (n / size).sqrt() } else { 0.0 };
        let units = factors.linked_sizes().into_iter().map(unit).collect();
        Ok(Self { factors, aliased, root: root * n.sqrt(), units, norms })
    }

    /// The point with all wide coefficients zero.
    pub fn origin(&self) -> Vec<f64> {
        vec![0.0; self.root.nrows()]
    }

    /// A local minimum of `rows` below `start`; for convex rows, the minimum.
    pub fn solve(&self, rows: &Rows, start: &Start, context: Context<'_>) -> Result<Minimum> {
        let panel = Panel::new(self, rows, !start.effects.is_empty());
        let (mut keys, mut kinks) = (vec![None; self.factors.main_levels()], Vec::new());
        let values = moved(&self.factors.product(&rows.z, &start.wide), 1.0, &rows.jitter);
        for (number, (key, &effect)) in keys.iter_mut().zip(&start.effects).enumerate() {
            let members = self.factors.members(number);
            *key = level::nearest_key(rows, members.clone(), &values[members], effect, &mut kinks);
        }
        let rank = self.root.ncols();
        let point = |step: &[f64]| {
            let mut wide = moved(&start.wide, 1.0, &apply(self.root.as_ref(), &step[..rank]));
            wide.iter_mut()
                .zip(&self.units)
                .zip(&step[rank..])
                .for_each(|((to, unit), step)| *to += unit * step);
            Point { wide, keys: keys.clone(), basis: Vec::new() }
        };
        let near = approach(rows, vec![0.0; rank + self.units.len()], |step| {
            let pricing = Pricing::of(panel, point(step), context)?;
            let mut gradient = apply(self.root.transpose(), &pricing.gradient);
            gradient.extend(self.units.iter().zip(&pricing.gradient).map(|(unit, slope)| unit * slope));
            Ok((pricing.objective, gradient))
        })?;
        panel.settle(panel.descend(point(&near), context)?, context)
    }
}

impl Start {
    pub fn at(wide: Vec<f64>) -> Self {
        Self { wide, effects: Vec::new() }
    }
}

impl Minimum {
    pub fn as_start(&self) -> Start {
        Start { wide: self.wide.clone(), effects: self.effects.clone() }
    }

    pub fn objective(&self, rows: &Rows) -> f64 {
        self.fitted.iter().enumerate().map(|(i, &fitted)| rows.loss(i, fitted)).sum()
    }

    /// The rows, with weight zero for those that are not informative.
    pub fn informative(&self, rows: &Rows) -> Rows {
        let tolerance = rows.tolerance(&self.wide);
        rows.select(|i| rows.informs(i, self.fitted[i], tolerance))
    }
}

impl<'a> Panel<'a> {
    fn new(frame: &'a Frame, rows: &'a Rows, local: bool) -> Self {
        let algorithm = if frame.factors.linked_levels() > 0 { &NETWORK } else { &DENSE };
        Self { frame, factors: &frame.factors, rows, local, algorithm, flat: FlatSlopes::of(rows) }
    }

    #[inline(always)]
    fn row_dot(self, i: usize, wide: &[f64]) -> f64 {
        self.factors.row_dot(&self.rows.z, i, wide)
    }

    /// `target += factor * (row i - row key)`.
    fn add_difference(self, target: &mut [f64], factor: f64, i: usize, key: usize) {
        self.factors.add_row(&self.rows.z, target, factor, i);
        self.factors.add_row(&self.rows.z, target, -factor, key);
    }

    /// Row `i` less its `key`, in the coordinates of the walk.
    fn difference(self, i: usize, key: usize) -> Vec<f64> {
        let mut row = self.frame.origin();
        self.add_difference(&mut row, 1.0, i, key);
        apply(self.frame.root.transpose(), &row)
    }

    /// Whether row `i` really moves against its `key`, at `speed` along a unit direction.
    #[inline(always)]
    fn moves(self, i: usize, key: usize, speed: f64) -> bool {
        speed.abs() > 1e-10 * (self.frame.norms[i] + self.frame.norms[key])
    }

    /// The key of a level whose `members` have these `values` without the effect, and whose key was `current`.
    fn next_key(
        self,
        members: Range<usize>,
        values: &[f64],
        current: Option<usize>,
        kinks: &mut Vec<Kink>,
    ) -> Option<usize> {
        if !self.local {
            return level::best_key(self.rows, members, values, current, kinks);
        }
        let effect = self.rows.y[current?] - values[current? - members.start];
        level::nearest_key(self.rows, members, values, effect, kinks)
    }

    fn key_of(self, point: &Point, i: usize) -> usize {
        point.keys[self.factors.level_of(i)].expect("the level of a basis row has a key")
    }

    fn basis(self, point: &Point, context: Context<'_>) -> Result<Basis> {
        let rank = self.frame.root.ncols();
        let mut basis = Basis::free(Mat::identity(rank, rank));
        for &i in &point.basis {
            context.check()?;
            let key = self.key_of(point, i);
            basis.admit_row(&self.difference(i, key), i, |speed| self.moves(i, key, speed));
        }
        Ok(basis)
    }

    /// The wide coefficients near those of `point` at which its keys and `basis` all have the fitted value `target`.
    fn interpolate(self, point: &Point, basis: &Basis, target: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut wide = point.wide.clone();
        for _ in 0..2 {
            let mut step = vec![0.0; basis.slots.len()];
            for (slot, i) in
                basis.slots.iter().enumerate().filter_map(|(slot, member)| Some((slot, (*member)?)))
            {
                let gap = |i: usize| target(i) - self.row_dot(i, &wide);
                add_scaled(&mut step, gap(i) - gap(self.key_of(point, i)), basis.edge(slot));
            }
            add_scaled(&mut wide, 1.0, &apply(self.frame.root.as_ref(), &step));
        }
        wide
    }

    fn descend(self, start: Point, context: Context<'_>) -> Result<Minimum> {
        (self.algorithm.descend)(self, start, context)
    }

    /// Walks the rows near a kink, verifies the others, and repeats until none has changed.
    fn descend_dense(self, mut start: Point, context: Context<'_>) -> Result<Minimum> {
        start.wide =
            self.interpolate(&start, &self.basis(&start, context)?, |i| self.rows.y[i] - self.rows.jitter[i]);
        let (n, k) = (self.rows.len(), self.frame.root.ncols());
        let mut size = (2.0 * ((n * k) as f64).sqrt()) as usize + 16 * k + 64;
        let (mut here, mut pivots) = (Pricing::of(self, start, context)?, 0);
        loop {
            let end = walk::walk(self, &here, here.reach(self, size), context)?;
            pivots += end.pivots;
            let later = Pricing::of(self, end.point.clone(), context)?;
            let verified = end.ending == Ending::Minimum && end.is_confirmed(self, &later);
            let lower = later.objective < here.objective - 1e-14 * here.objective.abs();
            if verified || size >= n && !lower {
                let wide = self.interpolate(&end.point, &end.basis, |i| self.rows.y[i]);
                return Ok(self.on_true_data(end.point, wide, end.ending, pivots));
            }
            size += if lower { size / 8 } else { size };
            if lower {
                here = later;
            }
        }
    }

    /// The minimum at `point`, whose coefficients on the true data are `wide`.
    fn on_true_data(self, point: Point, wide: Vec<f64>, ending: Ending, pivots: usize) -> Minimum {
        let rows = self.rows;
        let mut fitted = self.factors.product(&rows.z, &wide);
        let effect = |(level, key): (usize, &Option<usize>)| match *key {
            Some(key) => rows.y[key] - fitted[key],
            None => level::beyond(rows, self.factors.members(level), &fitted),
        };
        let effects: Vec<f64> = point.keys.iter().enumerate().map(effect).collect();
        self.factors.add_effects(&mut fitted, &effects);
        Minimum { point, wide, effects, fitted, ending, pivots }
    }

    /// The size below which the slope along a unit direction counts as zero.
    fn flat_slope(self) -> f64 {
        let tau = self.rows.tau;
        1e-11 * tau.min(1.0 - tau).max(1e-3) * dot(&self.rows.weight, &self.frame.norms)
            / (self.frame.root.ncols() as f64).sqrt()
    }
}
