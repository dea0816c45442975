//! Multiple imputation of censored responses from a fit at many quantiles.
//!
//! Each imputation refits the quantiles under random weights, which carries their uncertainty. They give every row
//! a spread, and the score at which it crosses its limit. A linear model seldom gets those right for the rows that
//! are mostly censored, so they are calibrated on what is seen at the limit before the tail is drawn.

use super::sweep::Sweep;
use super::tail::{Observation, Place, Tail};
use super::{Estimates, Plan};
use crate::context::Context;
use crate::error::Result;
use crate::problem::Rows;
use crate::random::Generator;
use crate::stats::{order_statistic, weighted_quantile};
use std::ops::Range;

/// The least spread of a row, as a share of the median over the censored rows.
const NARROWEST: f64 = 0.25;

/// The share of the weight just inside the limit whose exact responses the calibration uses, and the fewest rows.
const WINDOW: f64 = 0.1;
const FEWEST: usize = 30;

/// One side of the censoring, mirrored so that it is the upper one.
struct Side<'a> {
    rows: &'a Rows,
    sign: f64,
    limits: &'a [f64],
    /// Per quantile in increasing order, its score and the fitted values, which are NaN where they are unknown.
    quantiles: Vec<(f64, &'a [f64])>,
    /// The score from which on the quantiles measure a row's spread.
    from: f64,
}

impl<'a> Side<'a> {
    fn new(rows: &'a Rows, sign: f64, taus: &[f64], fitted: &'a [Vec<f64>], tail: Tail) -> Self {
        let levels = || taus.iter().map(|tau| 0.5 + sign * (tau - 0.5));
        let mut quantiles: Vec<_> =
            levels().map(|level| tail.score(level)).zip(fitted.iter().map(Vec::as_slice)).collect();
        quantiles.sort_by(|a, b| a.0.total_cmp(&b.0));
        let from = tail.score((levels().fold(0.0, f64::max) - 0.3).clamp(1e-3, 0.5) - 1e-9);
        Self { rows, sign, limits: if sign > 0.0 { &rows.upper } else { &rows.lower }, quantiles, from }
    }

    /// The distance of the response of row `i` inside its limit.
    fn distance(&self, i: usize) -> f64 {
        self.sign * (self.limits[i] - self.rows.y[i])
    }

    /// The scores of the known quantiles of row `i`, and their sorted values from the limit outwards.
    fn curve(&self, i: usize) -> (Vec<f64>, Vec<f64>) {
        let known = self.quantiles.iter().filter(|quantile| !quantile.1[i].is_nan());
        let (scores, mut values): (Vec<f64>, Vec<f64>) =
            known.map(|(score, fitted)| (score, self.sign * (fitted[i] - self.limits[i]))).unzip();
        values.sort_unstable_by(f64::total_cmp);
        // Without any, all that is known is that even the first quantile is not inside the limit.
        if scores.is_empty() { (vec![self.quantiles[0].0], vec![0.0]) } else { (scores, values) }
    }

    /// The least-squares slope of the last stretch of a curve; NaN if that has under three points.
    fn spread(&self, (scores, values): &(Vec<f64>, Vec<f64>)) -> f64 {
        let first = scores.partition_point(|&score| score < self.from);
        let count = (scores.len() - first) as f64;
        let mean = scores[first..].iter().sum::<f64>() / count;
        let add = |(product, square), (z, y): (&f64, &f64)| {
            (product + (z - mean) * y, square + (z - mean) * (z - mean))
        };
        let (product, square) = scores[first..].iter().zip(&values[first..]).fold((0.0, 0.0), add);
        if count >= 3.0 { product / square } else { f64::NAN }
    }

    /// The spread of row `i`, and the score at which its curve, continued at that slope, crosses the limit.
    fn locate(&self, i: usize, typical: f64) -> (f64, f64) {
        let curve = self.curve(i);
        let spread = Some(self.spread(&curve))
            .filter(|own| !own.is_nan())
            .map_or(typical, |own| own.max(NARROWEST * typical));
        let ((scores, values), next) = (&curve, curve.1.partition_point(|&value| value <= 0.0));
        let near = next.saturating_sub(1);
        let between = next > 0 && next < values.len();
        let slope =
            if between { (values[next] - values[near]) / (scores[next] - scores[near]) } else { spread };
        (spread, scores[near] - values[near] / slope)
    }

    /// What the rows with a limit show around it; nothing if too few lie inside.
    fn observations(&self, typical: f64) -> Vec<Observation> {
        let (rows, limited) = (self.rows, || self.rows.active().filter(|&i| self.limits[i].is_finite()));
        let mut inside: Vec<(f64, f64)> =
            limited().map(|i| (self.distance(i), rows.weight[i])).filter(|row| row.0 > 0.0).collect();
        if inside.len() < FEWEST {
            return Vec::new();
        }
        let share = WINDOW * limited().map(|i| rows.weight[i]).sum::<f64>()
            / inside.iter().map(|row| row.1).sum::<f64>();
        let fewest = order_statistic(&mut inside.iter().map(|row| row.0).collect::<Vec<_>>(), FEWEST - 1);
        let width = weighted_quantile(&mut inside, share.min(1.0)).max(fewest);
        let observe = |i: usize| {
            let ((spread, crossing), distance) = (self.locate(i, typical), self.distance(i));
            let place = match distance {
                _ if distance <= 0.0 => Place::Censored,
                _ if distance <= width && !rows.is_censored(i) => Place::At(distance / spread),
                _ => Place::FurtherThan(distance.min(width) / spread),
            };
            Observation { crossing, place, weight: rows.weight[i] }
        };
        limited().map(observe).collect()
    }

    /// How far each of the `censored` rows lies beyond its limit, at random; NaN if none has any spread.
    fn draw(&self, censored: &[usize], tail: Tail, generator: &mut Generator) -> Result<Vec<f64>> {
        let spreads = censored.iter().map(|&i| self.spread(&self.curve(i)));
        let mut spreads: Vec<f64> = spreads.filter(|&spread| spread > self.rows.tie).collect();
        if spreads.is_empty() {
            return Ok(vec![f64::NAN; censored.len()]);
        }
        let middle = spreads.len() / 2;
        let typical = order_statistic(&mut spreads, middle);
        let calibration = tail.calibrate(&self.observations(typical))?;
        let one = |&i: &usize| {
            let (spread, crossing) = self.locate(i, typical);
            (spread * calibration.excess(crossing, generator)).max(self.rows.tie)
        };
        Ok(censored.iter().map(one).collect())
    }
}

/// For each of the `replicates` in turn: per censored row, its imputed response less its limit. That is NaN if
/// the fitted quantiles of no censored row have any spread.
pub fn impute(
    estimates: &Estimates<'_>,
    tail: Tail,
    plan: &Plan<'_>,
    replicates: Range<usize>,
    context: Context<'_>,
) -> Result<Vec<f64>> {
    let (sweep, data) = (Sweep::new(estimates, context)?, &estimates.data);
    let (problem, units) = (&sweep.problem, plan.units(data.rows())?);
    let side_of = |i: usize| f64::from(data.y[i] >= data.upper(i)) - f64::from(data.y[i] <= data.lower(i));
    let censored: Vec<(f64, usize)> =
        problem.targets().enumerate().map(|(i, row)| (side_of(i), row)).filter(|row| row.0 != 0.0).collect();
    crate::memory::ensure(context.threads() * data.rows() * (estimates.taus.len() + 8), 0)?;
    plan.fill(replicates, censored.len().max(1), context, |generator, context| {
        let rows = sweep.rows(&plan.weights(generator, units));
        let (fitted, mut excesses) = (sweep.fitted(&rows, context)?, vec![0.0; censored.len().max(1)]);
        for sign in [-1.0, 1.0] {
            let own = censored.iter().enumerate().filter(|entry| entry.1.0 == sign);
            let (places, index): (Vec<usize>, Vec<usize>) = own.map(|(place, row)| (place, row.1)).unzip();
            let drawn =
                Side::new(&rows, sign, estimates.taus, &fitted, tail).draw(&index, tail, generator)?;
            for (place, excess) in places.into_iter().zip(drawn) {
                excesses[place] = sign * excess * problem.coordinates.response_unit;
            }
        }
        Ok(excesses)
    })
}
