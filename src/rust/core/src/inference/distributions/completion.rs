//! Multiple imputation of censored responses from the tail method's working model.
//!
//! Each imputation fits that model again under random weights, which carries its uncertainty.

use crate::context::Context;
use crate::error::{Result, require};
use crate::inference::{Plan, Refit, Resample, Statistic};
use crate::problem::{Data, Order, Problem};
use crate::random::Generator;
use crate::solvers::tail::{self, Family, Recipe, sample_size, without_open_groups};
use rand::RngExt;
use rand_distr::Open01;

/// Per censored row or bracket, its imputed response less that in the data. That is NaN where the working model
/// has failed.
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
        let size = sample_size(&problem, &without_open_groups(&problem.rows, context)?.1);
        let censored: Vec<usize> = (0..problem.rows.len()).filter(|&i| !problem.rows.is_exact(i)).collect();
        let is_bracket = |i: usize| data.bracketed && (data.upper(i) - data.lower(i)).is_finite();
        let own = problem
            .targets()
            .enumerate()
            .filter(|&(i, _)| data.y[i] >= data.upper(i) || data.y[i] <= data.lower(i) || is_bracket(i));
        let positions: Vec<usize> = own.filter_map(|(_, row)| censored.binary_search(&row).ok()).collect();
        require(self.room.len() == positions.len(), || "The bounds do not match the censored rows.".into())?;
        let recipe = Recipe::new(&problem, self.family, size);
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
            let within =
                if room.is_finite() { hidden.passage(hidden.bound + hidden.sign * room).chance } else { 1.0 };
            let excess =
                hidden.sign * (hidden.value(within * generator.sample::<f64, _>(Open01)) - hidden.bound);
            if model.ends[hidden.end].is_sound && excess.min(room).is_finite() {
                let start = hidden.bound - censored.rows.y[position];
                (start + hidden.sign * excess.max(rows.tie).min(room)) * unit
            } else {
                f64::NAN
            }
        };
        Ok(self.positions.iter().zip(*room).map(draw).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inference::{Scheme, resample};
    use crate::stats::{normal_cdf, normal_density, normal_quantile};
    use crate::testing::*;

    /// The excesses of evenly spaced normal values that are censored at -1 and 1, over four imputations.
    fn excesses(family: Family, room: f64) -> Vec<f64> {
        let data =
            location(&each(6000, |i| normal_quantile((i as f64 + 0.5) / 6000.0))).censored(&[-1.0], &[1.0]);
        let room = vec![room; data.y.iter().filter(|y| y.abs() == 1.0).count()];
        let completion = Completion { data, family, room: &room };
        resample(&completion, &plan(Scheme::Exponential, 6000), 0..4, context()).unwrap().values
    }

    fn mean_size(values: &[f64]) -> f64 {
        values.iter().map(|value| value.abs()).sum::<f64>() / values.len() as f64
    }

    #[test]
    fn the_values_have_the_mean_excess_of_their_family_on_their_own_side() {
        let normal = excesses(Family::Normal, INF);
        assert!(
            normal[..900].iter().all(|&value| value < 0.0)
                && normal[1000..1900].iter().all(|&value| value > 0.0)
        );
        assert_within(0.02, &[mean_size(&normal)], &[normal_density(1.0) / normal_cdf(-1.0) - 1.0]);
        assert!(mean_size(&excesses(Family::Logistic, INF)) > 1.15 * mean_size(&normal));
    }

    #[test]
    fn bounds_cut_the_tail_off_and_leave_no_heap() {
        let bounded = excesses(Family::Normal, 0.5);
        let mean = (normal_density(1.0) - normal_density(1.5)) / (normal_cdf(1.5) - normal_cdf(1.0)) - 1.0;
        assert!(bounded.iter().all(|value| value.abs() < 0.5));
        assert_within(0.01, &[mean_size(&bounded)], &[mean]);
    }
}
