//! One step of the estimators of Portnoy (2003) and of Peng and Huang (2008), and what it remembers.
//!
//! The comments speak of censoring from above. For the other side, `sign` mirrors the plane.

use super::{Estimator, Model, Step, Support};
use crate::context::{BLOCK, Context, pieces, span};
use crate::error::Result;
use crate::linalg::{add_scaled, dot, moved, scaled, vectorised};
use crate::problem::{Problem, Rows};
use crate::simplex::{self, Ending, Vertex, band_size, descend};
use crate::stats::normal_quantile;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Climb<'a> {
    model: &'a Model<'a>,
    problem: &'a Problem,
    rows: &'a Rows,
    /// The events, without limits.
    events: Rows,
    /// The caller's rows in each row.
    counts: Arc<Vec<f64>>,
    /// The highest observed response, the number of the caller's rows, and the total weight.
    longest: f64,
    count: f64,
    total: f64,
    /// The last step, and the level and point of the one before it.
    pub level: f64,
    vertex: Option<Vertex>,
    earlier: Option<(f64, Vec<f64>)>,
    /// Portnoy: whether a censored row has ever been under the plane. Peng and Huang: whether a row is so now.
    passed: Vec<bool>,
    /// The weighted sum of the rows that are not `passed`; for Portnoy, of the censored ones only.
    waiting: Vec<f64>,
    /// Portnoy: the passed rows, each with its weight over one less the level at which it was passed.
    released: Vec<(usize, f64)>,
    /// Portnoy: the sum of those rows with those factors. Peng and Huang: that of all rows, with their
    /// weight times their cumulative hazard.
    sum: Vec<f64>,
    /// The weighted sum of the events.
    event_sum: Vec<f64>,
}

/// What a pass over a span of rows finds.
#[derive(Default)]
struct Sighting {
    /// The events beyond the plane: as the caller's rows, and as distinct ones.
    events: f64,
    distinct_events: f64,
    /// The caller's rows whose fitted value is beyond all data, and their weight.
    outside: f64,
    outside_weight: f64,
    /// The rows whose `passed` is out of date.
    changed: Vec<usize>,
}

impl<'a> Climb<'a> {
    pub fn new(model: &'a Model<'a>, problem: &'a Problem, rows: &'a Rows) -> Self {
        let events = rows.select(|i| !rows.is_censored(i)).without_limits();
        let (all, event_sum) = (rows.z.combine(&rows.weight), rows.z.combine(&events.weight));
        let counts = problem.merge(|_| 1.0);
        Self {
            model,
            problem,
            rows,
            count: counts.iter().sum(),
            counts: Arc::new(counts),
            longest: rows.active().map(|i| model.sign() * rows.y[i]).fold(f64::MIN, f64::max),
            total: rows.weight.iter().sum(),
            level: 0.0,
            vertex: None,
            earlier: None,
            passed: vec![false; rows.len()],
            waiting: if model.estimator == Estimator::Portnoy { moved(&all, -1.0, &event_sum) } else { all },
            released: Vec::new(),
            sum: vec![0.0; rows.columns()],
            event_sum,
            events,
        }
    }

    /// The convex problem of the step to `level`.
    fn step_rows(&mut self, level: f64) -> Rows {
        let (sign, mut rows) =
            (self.model.sign(), Rows { tau: self.model.level(level), ..self.events.clone() });
        rows.tilt = if self.model.estimator == Estimator::Portnoy {
            // A row that was passed at t keeps the share (1 - level) / (1 - t) of its weight at infinity.
            let weights = Arc::make_mut(&mut rows.weight);
            self.released
                .iter()
                .for_each(|&(i, factor)| weights[i] = self.rows.weight[i] - (1.0 - level) * factor);
            scaled(-sign * level, &moved(&self.waiting, 1.0 - level, &self.sum))
        } else {
            add_scaled(&mut self.sum, ((1.0 - self.level) / (1.0 - level)).ln(), &self.waiting);
            scaled(-sign, &moved(&self.sum, -level, &self.event_sum))
        };
        rows
    }

    fn solve(&self, rows: &Rows, level: f64, context: Context<'_>) -> Result<Vertex> {
        let Some(vertex) = &self.vertex else {
            return simplex::solve(rows, &Vertex::at(vec![0.0; rows.columns()]), context);
        };
        let (size, crossing) = (band_size(rows, 0.4), ((level - self.level) * rows.len() as f64) as usize);
        match &self.earlier {
            // Where a step passes many rows, it starts from where the last two point to.
            Some((before, theta)) if 4 * crossing > size => {
                let [a, b, c] = [*before, self.level, level].map(normal_quantile);
                let start = moved(&vertex.theta, (c - b) / (b - a), &moved(&vertex.theta, -1.0, theta));
                descend(rows, &Vertex::at(start), size + crossing / 2, context)
            }
            _ => descend(rows, vertex, size + 4 * crossing, context),
        }
    }

    /// Adds to `found` what the rows from `first` on show, given their `fitted` values. It has no branches, since
    /// the sides of the rows cannot be predicted.
    #[inline(always)]
    fn sight_block(&self, first: usize, fitted: &[f64], tolerance: f64, found: &mut Sighting) {
        let (len, sign, portnoy) =
            (fitted.len().min(BLOCK), self.model.sign(), self.model.estimator == Estimator::Portnoy);
        let (y, events) = (&self.rows.y[first..][..len], &self.events.weight[first..][..len]);
        let (passed, counts) = (&self.passed[first..][..len], &self.counts[first..][..len]);
        let (mut beyond, mut outside, mut changed) = ([0.0; BLOCK], [0.0; BLOCK], [false; BLOCK]);
        for i in 0..len {
            let (gap, event) = (sign * (y[i] - fitted[i]), events[i] > 0.0);
            let under = gap < -tolerance;
            beyond[i] = if event & (gap > tolerance) { 1.0 } else { 0.0 };
            outside[i] = if sign * fitted[i] > self.longest + tolerance { 1.0 } else { 0.0 };
            changed[i] = (under != passed[i]) & !(portnoy & (event | !under));
        }
        found.distinct_events += dot(&beyond, &beyond);
        found.events += dot(&beyond[..len], counts);
        found.outside += dot(&outside[..len], counts);
        found.outside_weight += dot(&outside[..len], &self.rows.weight[first..][..len]);
        found.changed.extend((0..len).filter(|&i| changed[i]).map(|i| first + i));
    }

    /// Compares all rows with the true plane `theta`, not the jittered one.
    fn sight(&self, theta: &[f64], context: Context<'_>) -> Result<Vec<Sighting>> {
        let (z, tolerance) = (&self.rows.z, self.rows.tolerance(theta));
        let multiplier = z.multiplier(theta);
        context.map(pieces(0..self.rows.len(), span(z.width())), |range, _| {
            let (mut found, mut fitted) = (Sighting::default(), [0.0; BLOCK]);
            vectorised(
                #[inline(always)]
                || {
                    for range in pieces(range, BLOCK) {
                        z.product_into(range.start, &multiplier, &mut fitted[..range.len()]);
                        self.sight_block(range.start, &fitted[..range.len()], tolerance, &mut found);
                    }
                },
            );
            Ok(found)
        })
    }

    /// Steps up to `level`. Returns `None` if the step has no solution. Portnoy's steps have one long after the
    /// data say nothing, so they also end when most of the plane lies beyond all data, and no more events lie
    /// beyond the plane than there are coefficients.
    pub fn advance(&mut self, level: f64, context: Context<'_>) -> Result<Option<Step>> {
        let step_rows = self.step_rows(level);
        let vertex = self.solve(&step_rows, level, context)?;
        if vertex.ending != Ending::Minimum || vertex.basis.len() < self.rows.columns() {
            return Ok(None);
        }
        let (mut support, mut distinct_events) = (Support { within: self.count, ..Support::default() }, 0.0);
        for found in self.sight(&vertex.theta, context)? {
            support.events += found.events;
            support.within -= found.outside;
            support.extrapolated += found.outside_weight / self.total;
            distinct_events += found.distinct_events;
            found.changed.into_iter().for_each(|i| self.change_side(i, 0.5 * (self.level + level)));
        }
        let step = Step { coefficients: self.problem.coordinates.coefficients(&vertex.theta), support };
        self.earlier = self.vertex.replace(vertex).map(|vertex| (self.level, vertex.theta));
        self.level = level;
        let exhausted = support.extrapolated > 0.5 && distinct_events <= self.rows.columns() as f64;
        Ok((!exhausted || self.model.estimator == Estimator::PengHuang).then_some(step))
    }

    /// Notes that the plane has crossed row `i` at `level`.
    fn change_side(&mut self, i: usize, level: f64) {
        let (z, weight) = (&self.rows.z, self.rows.weight[i]);
        self.passed[i] = !self.passed[i];
        z.add_row(&mut self.waiting, if self.passed[i] { -weight } else { weight }, i);
        if self.model.estimator == Estimator::Portnoy {
            self.released.push((i, weight / (1.0 - level)));
            z.add_row(&mut self.sum, weight / (1.0 - level), i);
        }
    }
}
