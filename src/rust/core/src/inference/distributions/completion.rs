//! Multiple imputation of censored responses from the tail method's working model.
//!
//! Each imputation fits that model again under random weights, which carries its uncertainty.

use crate::context::Context;
use crate::error::{Result, require};
use crate::inference::{Plan, Refit, Resample, Statistic};
use crate::problem::{Data, Order, Problem};
use crate::random::Generator;
use crate::solvers::tail::{self, Family, Recipe, without_open_groups};
use rand::RngExt;
use rand_distr::Open01;

/// Per censored row, its imputed response less its limit. That is NaN where the working model has failed.
#[derive(Debug, Clone, Copy)]
pub struct Completion<'a> {
    /// The data.
    pub data: Data<'a>,
    /// The shape of the working model.
    pub family: Family,
    /// Per censored row, the furthest that it may lie beyond its limit.
    pub room: &'a [f64],
}

struct Completer<'a> {
    completion: &'a Completion<'a>,
    problem: Problem,
    recipe: Recipe,
    /// For each of the caller's censored rows, its position among the working rows that are censored.
    positions: Vec<usize>,
}

impl Statistic for Completion<'_> {
    fn prepare<'a>(&'a self, _: &'a Plan<'a>, context: Context<'_>) -> Result<Box<dyn Refit + 'a>> {
        let (data, problem) =
            (&self.data, tail::problem(&self.data, Order::Keyed, context.threads(), context)?);
        let distinct = without_open_groups(&problem.rows, context)?.1.count_active();
        let censored: Vec<usize> = (0..problem.rows.len()).filter(|&i| problem.rows.is_censored(i)).collect();
        let own = problem
            .targets()
            .enumerate()
            .filter(|&(i, _)| data.y[i] >= data.upper(i) || data.y[i] <= data.lower(i));
        let positions: Vec<usize> = own.filter_map(|(_, row)| censored.binary_search(&row).ok()).collect();
        require(self.room.len() == positions.len(), || "The bounds do not match the censored rows.".into())?;
        let recipe = Recipe::new(&problem, self.family, distinct);
        Ok(Box::new(Completer { completion: self, problem, recipe, positions }))
    }
}

impl Refit for Completer<'_> {
    fn rows(&self) -> usize {
        self.completion.data.rows()
    }

    fn size(&self) -> usize {
        self.positions.len()
    }

    fn refit(
        &self,
        resample: &Resample,
        generator: &mut Generator,
        context: Context<'_>,
    ) -> Result<Vec<f64>> {
        let (Completion { data, room, .. }, problem) = (self.completion, &self.problem);
        let (_, rows) = without_open_groups(&problem.reweighted(data, resample.factors()?), context)?;
        if rows.count_active() == 0 {
            return Ok(vec![f64::NAN; self.size()]);
        }
        let model = self.recipe.fit(&rows, context)?;
        let (censored, unit) = (model.censored(&problem.rows, context)?, problem.coordinates.response_unit);
        let draw = |(&position, room): (&usize, &f64)| {
            let (hidden, room) = (&censored.hidden[position], room / unit);
            let within = if room.is_finite() {
                hidden.passage(hidden.bound + hidden.sign() * room).chance
            } else {
                1.0
            };
            let excess =
                hidden.sign() * (hidden.value(within * generator.sample::<f64, _>(Open01)) - hidden.bound);
            if model.ends[hidden.end].is_sound {
                hidden.sign() * excess.max(rows.tie).min(room) * unit
            } else {
                f64::NAN
            }
        };
        Ok(self.positions.iter().zip(*room).map(draw).collect())
    }
}
