//! A fit as inference reads it: the caller's estimates, and each quantile in working coordinates.

use super::Dependence;
use crate::context::Context;
use crate::error::{Error, Result, require};
use crate::problem::{Data, Factors, Order, Problem, Rows, levels, recycled};
use crate::simplex::absorbed::Start;
use crate::solvers::validate_quantiles;
use faer::Mat;
use std::sync::Arc;

/// A fit, with the data that it came from. The design must have full rank.
#[derive(Debug, Clone, Copy)]
pub struct Estimates<'a> {
    /// The data.
    pub data: Data<'a>,
    /// The quantiles.
    pub taus: &'a [f64],
    /// The coefficients of each quantile in turn.
    pub coefficients: &'a [f64],
    /// For each quantile in turn, the effects of the levels of all factors.
    pub effects: &'a [f64],
    /// Empty, or for each quantile in turn the factors by which the fit multiplied the weights.
    pub densities: &'a [f64],
    /// Empty, or for each quantile the lower and upper limits under which it was fitted, within those of the data.
    pub limits: &'a [[&'a [f64]; 2]],
    /// Whether the rows are differences of pairs, of which only the censored ones have a limit.
    pub paired: bool,
}

/// The fit at one quantile, in working coordinates.
#[derive(Clone)]
pub(crate) struct Quantile {
    pub rows: Rows,
    /// The same rows, with weight zero for those that are not informative.
    pub informative: Rows,
    pub theta: Vec<f64>,
    pub fitted: Vec<f64>,
    /// The fixed effects that the informative rows determine, or a few more.
    pub absorbed: usize,
    /// The scores of the rows that fixed effects pass through, where those are known.
    pub balancing: Vec<(usize, f64)>,
    /// Empty, or per row the factor by which fixed effects change the spread of an independent score.
    pub stretches: Vec<f64>,
    /// Empty, or the share of the bandwidth that each row gets.
    pub narrowing: Vec<f64>,
    /// See `Estimates::paired`.
    pub paired: bool,
    /// The sums over all rows, if these are only some of them.
    pub totals: Option<Arc<Totals>>,
}

/// Sums over the informative rows, in working coordinates.
pub(crate) struct Totals {
    /// Their number, and the number of equally weighted rows that they are worth.
    pub informative: usize,
    pub effective: f64,
    /// The variance of their summed scores under a true model, and the sum of the outer products of their scores.
    pub expected: Mat<f64>,
    pub observed: Mat<f64>,
}

impl Estimates<'_> {
    pub(super) fn problem(&self, context: Context<'_>) -> Result<Problem> {
        let (n, k, p) = (self.data.rows(), self.data.columns(), self.taus.len());
        validate_quantiles(self.taus)?;
        require(
            self.coefficients.len() == k * p
                && self.effects.len()
                    == p * self.data.factors.iter().map(|codes| levels(codes)).sum::<usize>()
                && self.coefficients.iter().chain(self.effects).all(|value| value.is_finite())
                && (self.densities.is_empty() || self.densities.len() == n * p)
                && self.limits.iter().flatten().all(|limits| limits.len() == 1 || limits.len() == n),
            || "The coefficients do not match the data of the fit. Refit the model.".into(),
        )?;
        crate::memory::ensure(self.data.working_values(context.threads()) + 4 * n * p, context.threads())?;
        let problem = Problem::new(&self.data, Order::Given, context)?;
        if problem.rows.columns() == k { Ok(problem) } else { Err(Error::Singular("The design")) }
    }

    /// The wide coefficients and the effects of the main levels of quantile number `position`, in working units.
    pub(super) fn working_effects(&self, problem: &Problem, factors: &Factors, position: usize) -> Start {
        let (coordinates, k) = (&problem.coordinates, problem.rows.columns());
        let (coefficients, count) = (&self.coefficients[position * k..][..k], factors.main_levels());
        let size = count + factors.other_levels();
        let (main, others) = self.effects[position * size..][..size].split_at(count);
        let (unit, baseline) = (coordinates.response_unit, coordinates.baseline(coefficients));
        let wide = others.iter().map(|effect| effect / unit).chain(coordinates.theta(coefficients)).collect();
        Start { wide, effects: main.iter().map(|effect| (effect - baseline) / unit).collect() }
    }

    pub(super) fn quantile(&self, problem: &Problem, position: usize) -> Quantile {
        let (n, k) = (self.data.rows(), self.data.columns());
        let coefficients = &self.coefficients[position * k..][..k];
        let theta = problem.coordinates.theta(coefficients);
        let mut rows = problem.at(self.taus[position]);
        rows.tie += problem.coordinates.rounding(coefficients);
        if let Some(densities) = self.densities.chunks(n).nth(position) {
            rows = rows.reweighted(&problem.gather(densities));
        }
        if let Some(limits) = self.limits.get(position) {
            [rows.lower, rows.upper] = limits.map(|limits| {
                let working = (0..n).map(|i| problem.coordinates.working_response(recycled(limits, i)));
                Arc::new(problem.gather(&working.collect::<Vec<_>>()))
            });
            rows.y = Arc::new((0..n).map(|i| rows.y[i].max(rows.lower[i]).min(rows.upper[i])).collect());
        }
        let fitted = problem.factors.as_ref().map_or_else(
            || rows.z.product(&theta),
            |factors| {
                let Start { wide, effects } = self.working_effects(problem, factors, position);
                let mut fitted = factors.product(&rows.z, &wide);
                factors.add_effects(&mut fitted, &effects);
                fitted
            },
        );
        let tolerance = rows.tolerance(&theta);
        let informative = rows.select(|i| rows.informs(i, fitted[i], tolerance));
        let absorbed = problem.factors.as_ref().map_or(0, |factors| {
            factors.totals(&informative.weight).iter().filter(|&&total| total > 0.0).count()
                + factors.other_levels()
        });
        let (balancing, stretches, narrowing, totals) = Default::default();
        let paired = self.paired;
        Quantile {
            informative,
            fitted,
            rows,
            theta,
            absorbed,
            balancing,
            stretches,
            narrowing,
            paired,
            totals,
        }
    }
}

impl Quantile {
    /// What row `i` gets of the common bandwidth `width`.
    pub(super) fn own_width(&self, i: usize, width: f64) -> f64 {
        self.narrowing.get(i).map_or(width, |share| share * width)
    }

    /// The number of equally weighted rows that the informative ones are worth (Kish).
    pub(super) fn effective_rows(&self) -> f64 {
        if let Some(totals) = &self.totals {
            return totals.effective;
        }
        let (rows, weights) = (&self.informative, &self.informative.weight);
        weights.iter().sum::<f64>().powi(2) / rows.products_by_copy(weights, weights).iter().sum::<f64>()
    }

    /// The number of independent draws among the `chosen` rows.
    pub(super) fn count_draws(&self, chosen: &[usize], dependence: Dependence<'_>) -> f64 {
        let rows = &self.rows;
        match dependence.clusters() {
            Some(clusters) => clusters.count_draws(&rows.y, chosen, rows.tolerance(&self.theta)) as f64,
            None => chosen.iter().map(|&i| rows.copies(i)).sum(),
        }
    }

    /// Whether the informative rows are too few to say anything about their spread.
    pub(super) fn is_too_thin(&self) -> bool {
        let k = self.rows.columns();
        let count =
            self.totals.as_ref().map_or_else(|| self.informative.count_copies(), |totals| totals.informative);
        count < self.absorbed + k + k.max(4)
    }

    /// Each row's weight times its quantile score. A row on the plane counts half on each side, unless it is
    /// `balancing`.
    pub(super) fn scores(&self) -> Vec<f64> {
        let mut scores = self.scores_at(self.fitted.clone());
        self.balancing.iter().for_each(|&(i, score)| scores[i] = score);
        scores
    }

    /// The same at other fitted `values`, with the informative rows held fixed.
    pub(super) fn scores_at(&self, mut values: Vec<f64>) -> Vec<f64> {
        let (rows, tolerance) = (&self.informative, self.rows.tolerance(&self.theta));
        for (i, value) in values.iter_mut().enumerate() {
            let below = match rows.y[i] - *value {
                _ if rows.y[i] == rows.lower[i] => 1.0,
                _ if rows.y[i] == rows.upper[i] => 0.0,
                residual if residual.abs() <= tolerance => 0.5,
                residual => f64::from(residual < 0.0),
            };
            *value = rows.weight[i] * (rows.tau - below);
        }
        values
    }
}

#[cfg(test)]
mod tests;
