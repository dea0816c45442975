//! The history of the steps so far, as the estimators of Portnoy (2003) and of Peng and Huang (2008) need it, and the
//! convex problem of the next step that follows from it.
//!
//! The comments speak of censoring from above. For the other side, `sign` mirrors the plane.

use super::entry::first_entrants;
use super::{Estimator, Model};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{add_scaled, moved, scaled};
use crate::problem::Rows;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct History<'a> {
    model: &'a Model<'a>,
    /// The rows, without the weight of lost groups, and the events among them, without limits.
    pub rows: Rows,
    pub events: Rows,
    /// How far the last step lies from the uncensored end.
    pub level: f64,
    /// Whether each row is under the last plane.
    pub under: Vec<bool>,
    /// Whether the last plane lies above each row's entry; empty without late entry.
    pub entered: Vec<bool>,
    /// Portnoy: zero, or for a censored row one over one less the level at which it was first passed. Peng and Huang:
    /// the row's cumulative hazard, less that of the level if it is still at risk.
    marks: Vec<f64>,
    /// Portnoy: the rows with a mark.
    released: Vec<usize>,
    /// The weighted sum of the rows at risk; for Portnoy, of the censored ones without a mark.
    waiting: Vec<f64>,
    /// The sum of all rows, each with its weight times its mark (Portnoy) or its cumulative hazard.
    sum: Vec<f64>,
    /// The weighted sum of the events.
    event_sum: Vec<f64>,
}

fn hazard(level: f64) -> f64 {
    -(-level).ln_1p()
}

impl<'a> History<'a> {
    pub fn new(model: &'a Model<'a>, rows: &Rows, context: Context<'_>) -> Result<Self> {
        let mut history = Self {
            model,
            rows: rows.clone(),
            events: rows.select(|i| !rows.is_censored(i)).without_limits(),
            level: 0.0,
            under: vec![false; rows.len()],
            entered: Vec::new(),
            marks: vec![0.0; rows.len()],
            released: Vec::new(),
            waiting: Vec::new(),
            sum: Vec::new(),
            event_sum: Vec::new(),
        };
        if !model.from_below {
            history.entered = first_entrants(rows, &history.events, context)?;
        }
        history.sum_afresh();
        Ok(history)
    }

    /// Whether the last plane lies between the entry and the exit of row `i`.
    pub fn is_at_risk(&self, i: usize) -> bool {
        !self.under[i] && self.entered.get(i).is_none_or(|&entered| entered)
    }

    fn is_portnoy(&self) -> bool {
        self.model.estimator == Estimator::Portnoy
    }

    /// Takes the weight from all rows but those that are `kept`, and sums the rest afresh.
    pub fn keep(&mut self, kept: impl Fn(usize) -> bool) {
        (self.rows, self.events) = (self.rows.select(&kept), self.events.select(&kept));
        self.sum_afresh();
    }

    fn sum_afresh(&mut self) {
        let (rows, portnoy, level) = (&self.rows, self.is_portnoy(), self.level);
        let sum = |factor: &dyn Fn(usize) -> f64| {
            rows.z.combine(&(0..rows.len()).map(|i| rows.weight[i] * factor(i)).collect::<Vec<_>>())
        };
        let waits = |i: usize| f64::from(if portnoy { self.is_unreleased(i) } else { self.is_at_risk(i) });
        let (waiting, marked) = (sum(&waits), sum(&|i| self.marks[i]));
        self.event_sum = rows.z.combine(&self.events.weight);
        self.sum = if portnoy { marked } else { moved(&marked, hazard(level), &waiting) };
        self.waiting = waiting;
    }

    fn is_unreleased(&self, i: usize) -> bool {
        self.rows.is_censored(i) && (!self.is_portnoy() || self.marks[i] == 0.0)
    }

    /// The censored rows among the `changed` ones whose passing bears on later steps.
    pub fn leaving(&self, changed: &[usize]) -> Vec<usize> {
        changed.iter().copied().filter(|&i| !self.under[i] && self.is_unreleased(i)).collect()
    }

    /// The weight of all censored rows that a step could still pass.
    pub fn censored_at_risk(&self) -> f64 {
        self.leaving(&self.rows.active().collect::<Vec<_>>()).iter().map(|&i| self.rows.weight[i]).sum()
    }

    /// About the number of rows that the step to `level` passes.
    pub fn crossing(&self, level: f64) -> usize {
        ((level - self.level) * self.rows.len() as f64) as usize
    }

    pub fn has_released(&self) -> bool {
        !self.released.is_empty()
    }

    /// The weight of row `i` in the step to `level`. A row that Portnoy's plane passed at t keeps the share
    /// (1 - level) / (1 - t) of its weight at infinity, and the rest here.
    #[inline(always)]
    pub fn weight(&self, i: usize, level: f64) -> f64 {
        let is_released = self.has_released() && self.marks[i] != 0.0;
        if is_released {
            self.rows.weight[i] * (1.0 - (1.0 - level) * self.marks[i])
        } else {
            self.events.weight[i]
        }
    }

    /// The quantile and the linear term of that step.
    pub fn quantile_and_tilt(&self, level: f64) -> (f64, Vec<f64>) {
        let sign = self.model.sign();
        let tilt = if self.is_portnoy() {
            scaled(-sign * level, &moved(&self.waiting, 1.0 - level, &self.sum))
        } else {
            let sum = moved(&self.sum, hazard(level) - hazard(self.level), &self.waiting);
            scaled(-sign, &moved(&sum, -level, &self.event_sum))
        };
        (self.model.level(level), tilt)
    }

    /// The convex problem of that step.
    pub fn step_rows(&self, level: f64) -> Rows {
        let (tau, tilt) = self.quantile_and_tilt(level);
        let mut rows = Rows { tau, tilt, ..self.events.clone() };
        if self.has_released() {
            let weights = Arc::make_mut(&mut rows.weight);
            self.released.iter().for_each(|&i| weights[i] = self.weight(i, level));
        }
        rows
    }

    /// Enters the step to `level`, whose plane has crossed the exits of the `changed` rows and the entries of the
    /// `admitted` ones.
    pub fn record(&mut self, level: f64, changed: &[usize], admitted: &[usize]) {
        if self.is_portnoy() {
            let mark = (1.0 - 0.5 * (self.level + level)).recip();
            for i in self.leaving(changed) {
                self.marks[i] = mark;
                self.released.push(i);
                self.rows.z.add_row(&mut self.waiting, -self.rows.weight[i], i);
                self.rows.z.add_row(&mut self.sum, self.rows.weight[i] * mark, i);
            }
        } else {
            let reached = hazard(level);
            add_scaled(&mut self.sum, reached - hazard(self.level), &self.waiting);
            // With late entry, rows come and go in the middle of the step. Both must do so at the same point of it, or
            // each would gain hazard that adds up where follow-up is short.
            let half = if self.entered.is_empty() { 0.0 } else { 0.5 * (reached - hazard(self.level)) };
            let exits = changed.iter().map(|&i| (i, self.under[i]));
            for (i, joins) in exits.chain(admitted.iter().map(|&i| (i, !self.entered[i]))) {
                let joins = if joins { 1.0 } else { -1.0 };
                self.marks[i] -= joins * (reached - half);
                self.rows.z.add_row(&mut self.waiting, joins * self.rows.weight[i], i);
                if half > 0.0 {
                    self.rows.z.add_row(&mut self.sum, joins * half * self.rows.weight[i], i);
                }
            }
        }
        changed.iter().for_each(|&i| self.under[i] = !self.under[i]);
        admitted.iter().for_each(|&i| self.entered[i] = !self.entered[i]);
        self.level = level;
    }
}
