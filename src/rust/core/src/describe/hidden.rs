//! A group whose hidden values come from the tail method's working model, without regressors.
//!
//! Rows with the same ends form a class, which is spread over some quantiles of its hidden distribution. A row moves a
//! statistic through its own values, and through the model's parameters.

use super::Row;
use super::statistics::{Atom, Distribution, Statistic};
use crate::account::shows_spread;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::problem::{Data, Order, Problem, Rows};
use crate::solvers::tail::{Family, Model, Recipe};
use std::ops::Range;

/// All classes together get about so many values, and each of them within these bounds.
const VALUES: usize = 4000;
const PER_CLASS: [usize; 2] = [12, 400];

/// The allowance compares the hidden values at this log of a stretch with those at its negative.
const STRETCH: f64 = 0.2;

/// The step by which a parameter is moved, on a scale on which the spread is of order one.
const STEP: f64 = 1e-3;

/// The chance and the mass of each of `count` values. They crowd towards an open end, where a long tail has much of the
/// mean.
fn nodes(count: usize, is_open: bool) -> impl Iterator<Item = (f64, f64)> {
    let beyond = move |place: f64| (1.0 - place / count as f64).powi(if is_open { 3 } else { 1 });
    let mass = move |j: f64| beyond(j) - beyond(j + 1.0);
    (0..count).map(|j| j as f64).map(move |j| (1.0 - beyond(j + 1.0) - 0.5 * mass(j), mass(j)))
}

/// One parameter of the working model.
struct Parameter {
    /// The distribution once it has moved by `STEP`.
    moved: Distribution,
    /// What each row adds to it.
    influence: Vec<f64>,
}

/// A group with a value for all of its weight.
pub(super) struct Completion<'a> {
    rows: &'a [Row],
    total: f64,
    /// The rows of each class. An atom's owner is its row, or the first of its class.
    classes: Vec<Range<usize>>,
    own: Distribution,
    parameters: Vec<Parameter>,
    /// The distributions under the two stretches, if any row is open.
    stretched: Vec<Distribution>,
    /// See `Description::near`.
    pub near: f64,
}

/// The sorted `rows` as a regression on a constant.
fn as_problem(rows: &[Row], context: Context<'_>) -> Result<Problem> {
    let column = |value: &dyn Fn(&Row) -> f64| rows.iter().map(value).collect::<Vec<f64>>();
    let limit = |row: &Row, side: i8, end: f64| match row.side {
        0 if !row.is_exact() => end,
        own if own == side => row.value,
        _ => f64::from(side) * f64::INFINITY,
    };
    let data = Data {
        x: &[&column(&|_| 1.0)],
        codes: &[],
        factors: &[],
        y: &column(&|row| row.value),
        lower: &column(&|row| limit(row, -1, row.low)),
        upper: &column(&|row| limit(row, 1, row.high)),
        bracketed: rows.iter().any(|row| row.side == 0 && !row.is_exact()),
        weights: &column(&|row| row.weight),
        copies: &[],
    };
    Problem::new(&data, Order::Given, context)
}

impl<'a> Completion<'a> {
    /// `None` if the working model is needed and has no sound fit.
    pub fn of(rows: &'a [Row], may_log: bool, context: Context<'_>) -> Result<Option<Self>> {
        let (total, mut classes) =
            (rows.iter().map(|row| row.weight).sum::<f64>(), Vec::<Range<usize>>::new());
        for (i, row) in rows.iter().enumerate().filter(|entry| !entry.1.is_exact()) {
            match classes.last_mut() {
                Some(last) if last.end == i && (rows[i - 1].low, rows[i - 1].high) == (row.low, row.high) => {
                    last.end += 1
                }
                _ => classes.push(i..i + 1),
            }
        }
        let exact = rows.iter().enumerate().filter(|entry| entry.1.is_exact());
        let atoms =
            exact.map(|(owner, row)| Atom { value: row.value, mass: row.weight / total, owner }).collect();
        let (own, parameters, stretched) = (Distribution::of(atoms), Vec::new(), Vec::new());
        let seen = Self { rows, total, classes, own, parameters, stretched, near: f64::INFINITY };
        if seen.classes.is_empty() {
            return Ok(Some(seen));
        }
        if !shows_spread(rows.iter().map(|row| [row.low, row.high])) {
            return Ok(None);
        }
        match seen.with_model(may_log, context) {
            Err(Error::Singular(_)) => Ok(None),
            other => other,
        }
    }

    /// The same, in which only the exact rows have their atoms so far.
    fn with_model(mut self, may_log: bool, context: Context<'_>) -> Result<Option<Self>> {
        let problem = as_problem(self.rows, context)?;
        let recipe = Recipe::new(&problem, Family::Normal, self.rows.len()).on_fixed_scale(may_log);
        let (all, model) = (&problem.rows, recipe.fit(&problem.rows, context)?);
        if model.ends.iter().any(|end| !end.is_sound) {
            return Ok(None);
        }
        for end in model.ends.iter().filter(|end| end.scale.end() != 0.0) {
            let near = (0..all.len()).filter(|&i| self.rows[i].side == 0 && end.scale.is_near(all, i));
            self.near = self.near.min(near.map(|i| self.rows[i].copies).sum());
        }
        let firsts =
            all.gather(&self.classes.iter().map(|class| class.start).collect::<Vec<_>>(), context)?;
        let complete =
            |model: &Model, stretch: f64| self.completed(&problem, &firsts, model, stretch, context);
        let (mut parameters, constant) = (Vec::new(), all.z.row(0)[0]);
        for (end, found) in model.sensitivities(all, &all.z, context)?.iter().enumerate() {
            for j in 0..2 {
                let mut moved = model.clone();
                moved.ends[end].parameters[j] += STEP;
                let one = |i: usize| {
                    constant * (0..2).map(|l| found.inverse[(j, l)] * found.slopes[l][i]).sum::<f64>()
                };
                parameters.push(Parameter {
                    moved: complete(&moved, 0.0)?,
                    influence: (0..all.len()).map(one).collect(),
                });
            }
        }
        let stretches = [-STRETCH, STRETCH].into_iter().filter(|_| self.near.is_finite());
        let stretched = stretches.map(|stretch| complete(&model, stretch)).collect::<Result<_>>()?;
        let own = complete(&model, 0.0)?;
        Ok(own.atoms.iter().all(|atom| atom.value.is_finite()).then_some(Self {
            own,
            parameters,
            stretched,
            ..self
        }))
    }

    /// The exact atoms, with those that a `model` gives the `firsts` of the classes under the log of a `stretch`.
    fn completed(
        &self,
        problem: &Problem,
        firsts: &Rows,
        model: &Model,
        stretch: f64,
        context: Context<'_>,
    ) -> Result<Distribution> {
        let (zero, unit) = (problem.coordinates.working_response(0.0), problem.coordinates.response_unit);
        let count = (VALUES / self.classes.len()).clamp(PER_CLASS[0], PER_CLASS[1]);
        let mut atoms = Vec::with_capacity(self.own.atoms.len() + count * self.classes.len());
        atoms.extend_from_slice(&self.own.atoms);
        for (class, hidden) in self.classes.iter().zip(&model.censored(firsts, context)?.hidden) {
            context.check()?;
            let share = self.rows[class.clone()].iter().map(|row| row.weight).sum::<f64>() / self.total;
            let row = &self.rows[class.start];
            atoms.extend(nodes(count, row.side != 0).map(|(chance, mass)| {
                let value = hidden.value(chance);
                let value = if row.side == 0 { value } else { hidden.stretched(value, stretch.exp()) };
                Atom {
                    value: ((value - zero) * unit).clamp(row.low, row.high),
                    mass: share * mass,
                    owner: class.start,
                }
            }));
        }
        Ok(Distribution::of(atoms))
    }

    pub fn least(&self) -> f64 {
        self.own.atoms[0].value
    }

    /// A `statistic` and its allowance, and what each row adds to it. The rows are `worth` so many equal ones.
    pub fn estimate(&self, statistic: Statistic, worth: f64) -> ([f64; 2], Vec<f64>) {
        let estimate = self.own.value(statistic);
        let of_atoms = self.own.influence(statistic, estimate, worth);
        let centre: f64 = self.own.atoms.iter().zip(&of_atoms).map(|(atom, own)| atom.mass * own).sum();
        let mut influence = vec![0.0; self.rows.len()];
        self.own
            .atoms
            .iter()
            .zip(&of_atoms)
            .for_each(|(atom, own)| influence[atom.owner] += atom.mass * (own - centre));
        for class in &self.classes {
            let each =
                influence[class.start] / self.rows[class.clone()].iter().map(|row| row.weight).sum::<f64>();
            class.clone().for_each(|i| influence[i] = each * self.rows[i].weight);
        }
        for parameter in &self.parameters {
            let slope = (parameter.moved.value(statistic) - estimate) / STEP;
            crate::linalg::add_scaled(&mut influence, slope, &parameter.influence);
        }
        let allowance = match &self.stretched[..] {
            [nearer, farther] => 0.5 * (farther.value(statistic) - nearer.value(statistic)).abs(),
            _ => 0.0,
        };
        ([estimate, allowance], influence)
    }
}
