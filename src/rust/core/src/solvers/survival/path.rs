//! The path of solutions from one quantile to the next: solving a step, splitting it, and going on without a lost
//! group.

use super::crossings::{Cohort, Crossings};
use super::history::History;
use super::lost::{lifted_group, pins};
use super::risk::RiskSet;
use super::schedule::{PathPoint, WindowSchedule, extrapolate};
use super::{Estimator, Model, Step, Support};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::moved;
use crate::problem::{Problem, Rows};
use crate::simplex::{self, Ending, Vertex, band_size, descend, step_over};
use faer::Mat;
use std::sync::Arc;

/// The error in probability that one of Portnoy's steps may risk, and that error as a share of the level. Later steps
/// undo most of it.
const MOST_ERROR: f64 = 0.002;
const MOST_SHARE: f64 = 0.04;

/// The same for Peng and Huang, as a share of the step. Their errors add up.
const MOST_DRIFT: f64 = 0.05;

/// With late entry, the odds of the rows that a step may admit, or censor, to those at risk. They count in its middle,
/// so their errors mostly cancel.
const MOST_TURNOVER: f64 = 0.3;

/// Any step may misplace one event's worth of weight. Below this level it may misplace less in proportion, since a
/// group with rare events ends there after only a few.
const EARLY: f64 = 0.04;

/// The least weight of an event, as a share of their mean.
const LIGHTEST: f64 = 0.05;

#[derive(Clone)]
pub(super) struct Path<'a> {
    model: &'a Model<'a>,
    history: History<'a>,
    risk: RiskSet,
    /// The caller's rows in each row that is not lost.
    counts: Arc<Vec<f64>>,
    /// The highest observed response, and the weight of one event.
    longest: f64,
    event_weight: f64,
    /// The number of the caller's rows that are not lost, and their weight.
    count: f64,
    total: f64,
    /// See `Step::open`.
    open: Mat<f64>,
    /// Lost rows that hold the plane in those directions, where rounding would else set it adrift.
    pins: Vec<usize>,
    /// The last step, and the level and point of the one before it.
    vertex: Option<Vertex>,
    earlier: Option<(f64, Vec<f64>)>,
    schedule: WindowSchedule,
    /// Empty, or in order the points of a path that this one will stay near.
    guide: &'a [PathPoint],
}

/// The weight of a single event. Repeated rows are merged, so that is the smallest, within reason.
fn event_weight(rows: &Rows) -> f64 {
    let weights: Vec<f64> = rows.active().filter(|&i| !rows.is_censored(i)).map(|i| rows.weight[i]).collect();
    let mean = weights.iter().sum::<f64>() / weights.len() as f64;
    weights.into_iter().fold(f64::INFINITY, f64::min).max(LIGHTEST * mean)
}

impl<'a> Path<'a> {
    pub fn new(
        model: &'a Model<'a>,
        problem: &Problem,
        rows: &Rows,
        guide: &'a [PathPoint],
        context: Context<'_>,
    ) -> Result<Self> {
        let (history, counts) = (History::new(model, rows, context)?, problem.repeats());
        Ok(Self {
            model,
            risk: RiskSet::of(&rows.select(|i| history.is_at_risk(i)), context)?,
            count: counts.iter().sum(),
            counts: Arc::new(counts),
            longest: rows.active().map(|i| model.sign() * rows.y[i]).fold(f64::MIN, f64::max),
            event_weight: event_weight(&problem.rows),
            total: rows.weight.iter().sum(),
            open: Mat::zeros(rows.columns(), 0),
            pins: Vec::new(),
            vertex: None,
            earlier: None,
            schedule: WindowSchedule::default(),
            history,
            guide,
        })
    }

    /// How far the last step lies from the uncensored end.
    pub fn level(&self) -> f64 {
        self.history.level
    }

    fn step_rows(&self, level: f64) -> Rows {
        let mut rows = self.history.step_rows(level);
        self.pins.iter().for_each(|&i| Arc::make_mut(&mut rows.weight)[i] = 1.0);
        rows
    }

    /// The last plane, moved as the guide moves on to `level`, if that has a point at both.
    fn guided(&self, level: f64) -> Option<Vec<f64>> {
        let at = |level: f64| self.guide.iter().find(|point| point.0 == level).map(|point| &point.1);
        let Some(here) = &self.vertex else { return at(level).cloned() };
        Some(moved(at(level)?, 1.0, &moved(&here.theta, -1.0, at(self.level())?)))
    }

    /// Where the last two steps point to at `level`.
    fn forecast(&self, level: f64) -> Option<Vec<f64>> {
        let here = &self.vertex.as_ref()?.theta;
        Some(moved(here, 1.0, &extrapolate(self.earlier.as_ref()?, self.level(), here, level, 4.0)))
    }

    fn solve(&self, rows: &Rows, level: f64, context: Context<'_>) -> Result<Vertex> {
        if let Some(start) = self.guided(level) {
            // A step adds its share of the variance of a quantile.
            let errors = ((level - self.level()) / (level * (1.0 - level))).sqrt();
            return descend(rows, &Vertex::at(start), band_size(rows, errors), context);
        }
        let Some(vertex) = &self.vertex else {
            return simplex::solve(rows, &Vertex::at(vec![0.0; rows.columns()]), context);
        };
        let (size, crossing) = (band_size(rows, 0.4), self.history.crossing(level));
        // A step that passes many rows starts from the forecast.
        match self.forecast(level).filter(|_| 4 * crossing > size) {
            Some(start) => descend(rows, &Vertex::at(start), size + crossing / 2, context),
            None => step_over(rows, vertex, size + 2 * crossing, context),
        }
    }

    /// The solution of the step to `level`, from a window if one holds it. None holds the long steps of a shortcut.
    fn solve_step(&mut self, level: f64, context: Context<'_>) -> Result<Vertex> {
        let start = self.guided(level).or_else(|| self.forecast(level)).filter(|_| self.model.slack == 1.0);
        let mut schedule = std::mem::take(&mut self.schedule);
        let mut found = None;
        if let (Some(start), Some(here), Some(earlier), []) =
            (start, &self.vertex, &self.earlier, &self.pins[..])
        {
            schedule.prepare(&self.history, &self.cohort(), (earlier, &here.theta, &start), context)?;
            found = schedule.solve(&self.history, level, &start, context)?;
        }
        schedule.window = schedule.window.filter(|_| found.is_some());
        self.schedule = schedule;
        found.map_or_else(|| self.solve(&self.step_rows(level), level, context), Ok)
    }

    fn cohort(&self) -> Cohort<'_> {
        let History { rows, events, under, entered, .. } = &self.history;
        let (sign, longest) = (self.model.sign(), self.longest);
        Cohort { rows, events: &events.weight, counts: &self.counts, under, entered, sign, longest }
    }

    fn crossings(&self, theta: &[f64], context: Context<'_>) -> Result<Crossings> {
        match &self.schedule.window {
            Some(window) => window.crossings(&self.cohort(), theta, context),
            None => self.cohort().crossings(theta, context),
        }
    }

    /// Whether the step to `level` may misplace too much if it passes censored rows of this `weight`.
    fn matters(&self, level: f64, weight: f64) -> bool {
        let (length, events) = (level - self.level(), (level / EARLY).clamp(0.1, 1.0));
        length > 1e-8
            && weight * length / (1.0 - self.level()) > self.model.slack * events * self.event_weight
    }

    /// Whether the step to `level`, with what was `found` there, passes too many censored rows or entries.
    fn is_coarse(&self, level: f64, found: &Crossings, context: Context<'_>) -> Result<bool> {
        let length = level - self.level();
        let allowed = match self.model.estimator {
            Estimator::Portnoy => MOST_ERROR.min(MOST_SHARE * level),
            Estimator::PengHuang if self.history.entered.is_empty() => MOST_DRIFT * length,
            Estimator::PengHuang => MOST_TURNOVER * length,
        };
        let rows = &self.history.rows;
        let outweigh = |passed: &[usize], odds: f64| -> Result<bool> {
            Ok(self.matters(level, passed.iter().map(|&i| rows.weight[i]).sum())
                && self.risk.loses_more(self.model.slack * odds, rows, passed, context)?)
        };
        Ok(outweigh(&self.history.leaving(&found.changed), allowed / length)?
            || outweigh(&found.admitted, MOST_TURNOVER)?)
    }

    /// Steps up to `level`, in halves where one step would be coarse or have no solution. Returns `None` if the climb
    /// ends before it.
    pub fn advance(&mut self, level: f64, context: Context<'_>) -> Result<Option<Step>> {
        loop {
            let vertex = self.solve_step(level, context)?;
            match &vertex.ending {
                Ending::Minimum if vertex.basis.len() == self.history.rows.columns() => {
                    let found = self.crossings(&vertex.theta, context)?;
                    if !self.is_coarse(level, &found, context)? {
                        return self.take(level, vertex, &found, context);
                    }
                }
                Ending::Unbounded(_) if self.matters(level, self.history.censored_at_risk()) => {}
                Ending::Unbounded(_) if self.set_aside(level, context)? => continue,
                _ => return Ok(None),
            }
            if self.advance(0.5 * (self.level() + level), context)?.is_none() {
                return Ok(None);
            }
        }
    }

    /// Goes on without the rows that make the step to `level` unbounded. Returns false if they are no group.
    fn set_aside(&mut self, level: f64, context: Context<'_>) -> Result<bool> {
        // Only an edge from a vertex lifts a group alone; one from any other point moves all rows.
        let rows = self.step_rows(level);
        let start = match &self.vertex {
            Some(vertex) => vertex.clone(),
            None => self.solve(&Rows { tilt: vec![0.0; rows.columns()], ..rows.clone() }, level, context)?,
        };
        let Ending::Unbounded(ray) = descend(&rows, &start, rows.len(), context)?.ending else {
            return Ok(false);
        };
        let Some(lost) = lifted_group(&self.history.rows, &ray, context)? else { return Ok(false) };
        self.history.keep(|i| !lost[i]);
        let rows = &self.history.rows;
        self.counts =
            Arc::new(self.counts.iter().zip(lost).map(|(count, lost)| count * f64::from(!lost)).collect());
        (self.count, self.total) = (self.counts.iter().sum(), rows.weight.iter().sum());
        self.risk = RiskSet::of(&rows.select(|i| self.history.is_at_risk(i)), context)?;
        (self.open, self.earlier) = (rows.span(context)?.null, None);
        self.pins = pins(rows, &self.open);
        Ok(true)
    }

    /// Takes the step to `vertex`. Portnoy's steps have a solution long after the data say nothing, so they end when
    /// most of the plane lies beyond all data, and no more events lie beyond the plane than there are coefficients.
    fn take(
        &mut self,
        level: f64,
        vertex: Vertex,
        found: &Crossings,
        context: Context<'_>,
    ) -> Result<Option<Step>> {
        let (within, extrapolated) = (self.count - found.outside, found.outside_weight / self.total);
        let support = Support { events: found.events, within, extrapolated };
        let exhausted =
            extrapolated > 0.5 && found.distinct_events <= (vertex.basis.len() - self.pins.len()) as f64;
        let step = Step { theta: vertex.theta.clone(), open: self.open.clone(), support };
        self.earlier = self.vertex.replace(vertex).map(|vertex| (self.level(), vertex.theta));
        self.history.record(level, &found.changed, &found.admitted);
        let History { rows, under, entered, .. } = &self.history;
        self.risk.update(rows, &found.changed, |i| !under[i], context)?;
        self.risk.update(rows, &found.admitted, |i| entered[i], context)?;
        Ok((!exhausted || self.model.estimator == Estimator::PengHuang).then_some(step))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn most_steps_of_a_large_climb_come_from_a_window_and_are_those_of_all_rows() {
        let n = 40_000;
        let [x, errors, limits] = [1, 2, 3].map(|seed| noise(seed, n));
        let y = each(n, |i| (x[i] + errors[i]).min(limits[i] + 0.5));
        let upper = each(n, |i| if y[i] < limits[i] + 0.5 { INF } else { y[i] });
        let model = Model {
            estimator: Estimator::Portnoy,
            from_below: false,
            grid: &[0.5],
            taus: &[0.5],
            slack: 1.0,
        };
        let data = data(&[&vec![1.0; n], &x], &y).censored(&[-INF], &upper);
        let problem = model.problem(&data, context()).unwrap();
        let (mut path, mut served) = (Path::new(&model, &problem, &problem.rows, &[], context()).unwrap(), 0);
        for level in (1..=40).map(|step| f64::from(step) / 100.0) {
            let (mut trial, rows) = (path.clone(), path.step_rows(level));
            let found = trial.solve_step(level, context()).unwrap();
            served += usize::from(trial.schedule.window.is_some());
            assert_close(&found.theta, &path.solve(&rows, level, context()).unwrap().theta);
            path.advance(level, context()).unwrap().unwrap();
        }
        assert!(served > 20, "{served}");
    }
}
