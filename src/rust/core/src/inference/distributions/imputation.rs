//! Multiple imputation of censored responses from a fit at many quantiles.
//!
//! Each imputation refits the quantiles under random weights, which carries their uncertainty. They give every row
//! a spread, and the score at which it crosses its limit. A linear model seldom gets those right for the rows that
//! are mostly censored, so they are calibrated on what is seen at the limit before the tail is drawn.

use super::calibration::{Calibration, Observation, Place};
use super::sweep::{Estimator, Surface};
use crate::context::Context;
use crate::error::{Result, require};
use crate::inference::{Estimates, Plan, Refit, Resample, Statistic};
use crate::problem::Rows;
use crate::random::Generator;
use crate::solvers::tail::Family;
use crate::stats::{order_statistic, weighted_quantile};

/// The least spread of a row, as a share of the median over the censored rows.
const NARROWEST: f64 = 0.25;

/// The share of the weight just inside the limit whose exact responses the calibration uses, and the fewest rows.
const WINDOW: f64 = 0.25;
const FEWEST: usize = 30;

/// The fewest quantiles that measure a spread, where so many are known: they span 0.3 of probability.
const STRETCH: usize = 7;

/// The powers to which a row's spread, relative to the typical one, may be raised. Zero gives all the same spread.
const POWERS: [f64; 3] = [0.0, 0.5, 1.0];

/// What the fitted quantiles of a row say of its way to the limit.
#[derive(Clone, Copy)]
struct Course {
    /// NaN if too few quantiles are known.
    spread: f64,
    /// The score and value of the quantile from which the limit is reached.
    nearest: (f64, f64),
    /// The slope from there to the next quantile, if the limit lies between them.
    slope: Option<f64>,
}

impl Course {
    /// The spread under this `power`, and the score at which the row, continued at that slope, crosses the limit.
    fn locate(&self, typical: f64, power: f64) -> (f64, f64) {
        let relative = if self.spread.is_nan() { 1.0 } else { (self.spread / typical).max(NARROWEST) };
        let spread = typical * relative.powf(power);
        (spread, self.nearest.0 - self.nearest.1 / self.slope.unwrap_or(spread))
    }
}

/// One side of the censoring, mirrored so that it is the upper one.
struct Side<'a> {
    rows: &'a Rows,
    sign: f64,
    limits: &'a [f64],
    /// Per quantile in increasing order, its score and the fitted values, which are NaN where they are unknown.
    quantiles: Vec<(f64, &'a [f64])>,
}

impl<'a> Side<'a> {
    fn new(rows: &'a Rows, sign: f64, taus: &[f64], fitted: &'a [Vec<f64>], tail: Family) -> Self {
        let levels = taus.iter().map(|tau| 0.5 + sign * (tau - 0.5));
        let mut quantiles: Vec<_> =
            levels.map(|level| tail.score(level)).zip(fitted.iter().map(Vec::as_slice)).collect();
        quantiles.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { rows, sign, limits: if sign > 0.0 { &rows.upper } else { &rows.lower }, quantiles }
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

    /// The least-squares slope of a curve from its median on, or of its last stretch; NaN with under three points.
    fn spread((scores, values): &(Vec<f64>, Vec<f64>)) -> f64 {
        let first = scores.partition_point(|&score| score < -1e-9).min(scores.len().saturating_sub(STRETCH));
        let count = (scores.len() - first) as f64;
        let mean = scores[first..].iter().sum::<f64>() / count;
        let add = |(product, square), (z, y): (&f64, &f64)| {
            (product + (z - mean) * y, square + (z - mean) * (z - mean))
        };
        let (product, square) = scores[first..].iter().zip(&values[first..]).fold((0.0, 0.0), add);
        if count >= 3.0 { product / square } else { f64::NAN }
    }

    fn course(&self, i: usize) -> Course {
        let curve = self.curve(i);
        let ((scores, values), next) = (&curve, curve.1.partition_point(|&value| value <= 0.0));
        let near = next.saturating_sub(1);
        let slope = (next > 0 && next < values.len())
            .then(|| (values[next] - values[near]) / (scores[next] - scores[near]));
        Course { spread: Self::spread(&curve), nearest: (scores[near], values[near]), slope }
    }

    /// How far inside the limit the responses of the `limited` rows count exactly; `None` if too few lie inside.
    fn window(&self, limited: &[usize]) -> Option<f64> {
        let weights = &self.rows.weight;
        let mut inside: Vec<(f64, f64)> =
            limited.iter().map(|&i| (self.distance(i), weights[i])).filter(|row| row.0 > 0.0).collect();
        if inside.len() < FEWEST {
            return None;
        }
        let share = WINDOW * limited.iter().map(|&i| weights[i]).sum::<f64>()
            / inside.iter().map(|row| row.1).sum::<f64>();
        let fewest = order_statistic(&mut inside.iter().map(|row| row.0).collect::<Vec<_>>(), FEWEST - 1);
        Some(weighted_quantile(&mut inside, share.min(1.0)).max(fewest))
    }

    /// The power and the calibration that best explain what the rows show around the limit.
    fn calibrate(&self, typical: f64, tail: Family) -> Result<(f64, Calibration)> {
        let limited: Vec<usize> = self.rows.active().filter(|&i| self.limits[i].is_finite()).collect();
        let mut best = (1.0, tail.calibrate(&[])?);
        let Some(width) = self.window(&limited) else {
            return Ok(best);
        };
        let courses: Vec<Course> = limited.iter().map(|&i| self.course(i)).collect();
        for power in POWERS {
            let observe = |(&i, course): (&usize, &Course)| {
                let ((spread, crossing), distance) = (course.locate(typical, power), self.distance(i));
                let place = match distance {
                    _ if distance <= 0.0 => Place::Censored,
                    _ if distance <= width && !self.rows.is_censored(i) => Place::At(distance / spread),
                    _ => Place::FurtherThan(distance.min(width) / spread),
                };
                Observation { crossing, spread, place, weight: self.rows.weight[i] }
            };
            let calibration =
                tail.calibrate(&limited.iter().zip(&courses).map(observe).collect::<Vec<_>>())?;
            if calibration.likelihood > best.1.likelihood {
                best = (power, calibration);
            }
        }
        Ok(best)
    }

    /// How far each of the `censored` rows lies beyond its limit, at random and within its room. NaN if none has
    /// any spread.
    fn draw(&self, censored: &[(usize, f64)], tail: Family, generator: &mut Generator) -> Result<Vec<f64>> {
        let courses: Vec<Course> = censored.iter().map(|row| self.course(row.0)).collect();
        let mut spreads: Vec<f64> =
            courses.iter().map(|course| course.spread).filter(|&spread| spread > self.rows.tie).collect();
        if spreads.is_empty() {
            return Ok(vec![f64::NAN; censored.len()]);
        }
        let middle = spreads.len() / 2;
        let typical = order_statistic(&mut spreads, middle);
        let (power, calibration) = self.calibrate(typical, tail)?;
        let one = |(course, &(_, room)): (&Course, &(usize, f64))| {
            let (spread, crossing) = course.locate(typical, power);
            (spread * calibration.excess(crossing, room / spread, generator)).max(self.rows.tie).min(room)
        };
        Ok(courses.iter().zip(censored).map(one).collect())
    }
}

/// Per censored row, its imputed response less its limit. That is NaN if the fitted quantiles of no censored
/// row have any spread.
#[derive(Debug, Clone, Copy)]
pub struct Imputation<'a> {
    /// The fit, at the quantiles that can be trusted.
    pub estimates: Estimates<'a>,
    /// The method by which each imputation fits them again.
    pub estimator: Estimator<'a>,
    /// The shape beyond the limit.
    pub tail: Family,
    /// Per censored row, the furthest that it may lie beyond its limit.
    pub room: &'a [f64],
}

struct Imputer<'a> {
    imputation: &'a Imputation<'a>,
    surface: Surface<'a>,
    /// The side and the working row of each of the caller's censored rows.
    censored: Vec<(f64, usize)>,
}

impl Statistic for Imputation<'_> {
    fn prepare<'a>(&'a self, _: &'a Plan<'a>, context: Context<'_>) -> Result<Box<dyn Refit + 'a>> {
        let (surface, data) = (Surface::new(&self.estimates, context)?, &self.estimates.data);
        let side_of =
            |i: usize| f64::from(data.y[i] >= data.upper(i)) - f64::from(data.y[i] <= data.lower(i));
        let sides = surface.problem().targets().enumerate().map(|(i, row)| (side_of(i), row));
        let censored: Vec<(f64, usize)> = sides.filter(|row| row.0 != 0.0).collect();
        require(self.room.len() == censored.len(), || "The bounds do not match the censored rows.".into())?;
        crate::memory::ensure(context.threads() * data.rows() * (self.estimates.taus.len() + 8), 0)?;
        Ok(Box::new(Imputer { imputation: self, surface, censored }))
    }
}

impl Refit for Imputer<'_> {
    fn rows(&self) -> usize {
        self.imputation.estimates.data.rows()
    }

    fn size(&self) -> usize {
        self.censored.len()
    }

    fn refit(
        &self,
        resample: &Resample,
        generator: &mut Generator,
        context: Context<'_>,
    ) -> Result<Vec<f64>> {
        let (Imputation { estimates, estimator, tail, room }, problem) =
            (self.imputation, self.surface.problem());
        let rows = problem.reweighted(&estimates.data, resample.factors()?);
        let fitted = self.surface.fitted(&rows, estimates.taus.len(), *estimator, context)?;
        let mut excesses = vec![0.0; self.censored.len()];
        for sign in [-1.0, 1.0] {
            let own = self.censored.iter().enumerate().filter(|entry| entry.1.0 == sign);
            let unit = problem.coordinates.response_unit;
            let (places, index): (Vec<usize>, Vec<(usize, f64)>) =
                own.map(|(place, row)| (place, (row.1, room[place] / unit))).unzip();
            let drawn =
                Side::new(&rows, sign, estimates.taus, &fitted, *tail).draw(&index, *tail, generator)?;
            for (place, excess) in places.into_iter().zip(drawn) {
                excesses[place] = sign * excess * unit;
            }
        }
        Ok(excesses)
    }
}

#[cfg(test)]
mod tests;
