//! The rows that the plane can meet in the next few steps, which saves those steps their passes over all rows.
//!
//! The plane moves mostly along a line. A window holds every row that has its exit, its entry or the longest response
//! within reach of a stretch of that line. While the plane stays within that reach, no other row changes its side of
//! any of these, so the others only add constants to what a step computes.

use super::crossings::{Cohort, Crossings};
use super::history::History;
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{add_scaled, dot, moved, norm};
use crate::problem::Rows;
use crate::simplex::{Vertex, descend};
use crate::stats::order_statistic;

/// The share of the rows that the reach adds to those on the stretch itself, and the largest share that pays.
const MARGIN: f64 = 0.1;
const WIDEST: f64 = 0.4;

pub(super) struct Window {
    /// The two ends of the stretch: its start, and the move from there.
    origin: Vec<f64>,
    stretch: Vec<f64>,
    reach: f64,
    index: Vec<usize>,
    /// Those rows of the history, their weights as events, and the caller's rows in each.
    rows: Rows,
    events: Rows,
    counts: Vec<f64>,
    /// The weighted sum of the other rows, and of those with a response below their fitted value; at level 0 and 1.
    others: [[Vec<f64>; 2]; 2],
    /// What those add to the counts of `Crossings`.
    of_others: Crossings,
}

/// For each row, how far the plane must leave the `stretch` to change the side of that row.
fn distances(cohort: &Cohort<'_>, fitted: &[f64], stretch: &[f64], tolerance: f64) -> Vec<f64> {
    let (rows, longest) = (cohort.rows, cohort.sign * cohort.longest);
    let mut values = rows.z.product(stretch);
    for (i, value) in values.iter_mut().enumerate() {
        let from_middle = |mark: f64| (mark - fitted[i] - 0.5 * *value).abs();
        let entry = if cohort.entered.is_empty() { f64::INFINITY } else { from_middle(rows.lower[i]) };
        let gap =
            from_middle(rows.y[i]).min(from_middle(longest)).min(entry) - 0.5 * value.abs() - 4.0 * tolerance;
        *value = (gap / rows.norm[i]).max(0.0);
    }
    values
}

impl Window {
    /// The window for a `stretch` from the plane `origin` of the last step, unless it would hold too many rows.
    pub fn open(
        history: &History<'_>,
        cohort: &Cohort<'_>,
        origin: &[f64],
        stretch: Vec<f64>,
        context: Context<'_>,
    ) -> Result<Option<Self>> {
        let (all, fitted) = (&history.rows, history.rows.z.product(origin));
        let tolerance = all.tolerance(origin) + all.tolerance(&stretch);
        let distances = distances(cohort, &fitted, &stretch, tolerance);
        let mut sampled: Vec<f64> = all.sample().into_iter().map(|i| distances[i]).collect();
        let share = MARGIN
            + sampled.iter().filter(|&&distance| distance == 0.0).count() as f64 / sampled.len() as f64;
        let rank = (share * sampled.len() as f64) as usize;
        let reach = order_statistic(&mut sampled, rank);
        let index: Vec<usize> = (0..all.len()).filter(|&i| distances[i] <= reach).collect();
        if index.len() as f64 > WIDEST * all.len() as f64 {
            return Ok(None);
        }
        let sums = |level: f64| {
            let mut weights = history.step_rows(level).weight.to_vec();
            index.iter().for_each(|&i| weights[i] = 0.0);
            let every = all.z.combine(&weights);
            (0..all.len()).for_each(|i| weights[i] *= f64::from(fitted[i] > all.y[i]));
            [every, all.z.combine(&weights)]
        };
        let first = sums(0.0);
        let others = [first.clone(), if history.has_released() { sums(1.0) } else { first }];
        let rows = all.gather(&index, context)?;
        let events = rows.select(|i| !rows.is_censored(i)).without_limits();
        let (counts, of_others) = (index.iter().map(|&i| cohort.counts[i]).collect(), Crossings::default());
        let window =
            Self { origin: origin.to_vec(), stretch, reach, index, rows, events, counts, others, of_others };
        let (whole, part) = (cohort.crossings(origin, context)?, window.crossings(cohort, origin, context)?);
        let mut of_others = Crossings::default();
        of_others.add_counts(1.0, &whole);
        of_others.add_counts(-1.0, &part);
        Ok(Some(Self { of_others, ..window }))
    }

    /// Whether the plane `theta` is within reach.
    pub fn holds(&self, theta: &[f64]) -> bool {
        let gap = moved(theta, -1.0, &self.origin);
        let along = (dot(&gap, &self.stretch) / dot(&self.stretch, &self.stretch)).clamp(0.0, 1.0);
        norm(&moved(&gap, -along, &self.stretch)) < self.reach
    }

    /// The end of a descent from `start` with a band of `size`. If it is within reach, it solves the step to `level`.
    pub fn solve(
        &self,
        history: &History<'_>,
        level: f64,
        start: &[f64],
        size: usize,
        context: Context<'_>,
    ) -> Result<Vertex> {
        let mut rows =
            self.events.with_weights(self.index.iter().map(|&i| history.weight(i, level)).collect());
        (rows.tau, rows.tilt) = history.quantile_and_tilt(level);
        for (share, [every, below]) in [1.0 - level, level].into_iter().zip(&self.others) {
            add_scaled(&mut rows.tilt, share, &moved(below, -rows.tau, every));
        }
        Ok(descend(&rows, &Vertex::at(start.to_vec()), size, context)?.lifted(&self.index))
    }

    /// What `cohort` would find at a plane within reach.
    pub fn crossings(&self, cohort: &Cohort<'_>, theta: &[f64], context: Context<'_>) -> Result<Crossings> {
        let own =
            |flags: &[bool]| self.index.iter().filter_map(|&i| flags.get(i).copied()).collect::<Vec<bool>>();
        let (rows, events, counts) = (&self.rows, &self.events.weight, &self.counts);
        let mut found = Cohort {
            rows,
            events,
            counts,
            under: &own(cohort.under),
            entered: &own(cohort.entered),
            ..*cohort
        }
        .crossings(theta, context)?;
        found.changed.iter_mut().chain(&mut found.admitted).for_each(|i| *i = self.index[*i]);
        found.add_counts(1.0, &self.of_others);
        Ok(found)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::survival::{Estimator, Model};
    use crate::testing::*;

    #[test]
    fn within_reach_a_window_solves_a_step_and_sees_a_plane_as_all_rows_do() {
        let (n, errors, limits) = (4000, noise(1, 4000), noise(2, 4000));
        let x = noise(3, n);
        let y = each(n, |i| (x[i] + errors[i]).min(limits[i] + 0.5));
        let upper = each(n, |i| if y[i] < limits[i] + 0.5 { INF } else { y[i] });
        for (estimator, is_late) in
            [(Estimator::Portnoy, false), (Estimator::PengHuang, false), (Estimator::PengHuang, true)]
        {
            let lower =
                each(n, |i| if is_late && i % 3 == 0 { y[i] - 0.1 - (i % 7) as f64 / 4.0 } else { -INF });
            let rows = data(&[&vec![1.0; n], &x], &y).censored(&lower, &upper).at(0.5);
            let model = Model { estimator, from_below: false, grid: &[], taus: &[], slack: 1.0 };
            let (mut history, counts) = (History::new(&model, &rows, context()).unwrap(), vec![1.0; n]);
            let (mut planes, mut window) = (Vec::<Vec<f64>>::new(), None);
            for level in (1..=32).map(|step| f64::from(step) / 100.0) {
                let History { rows, events, under, entered, .. } = &history;
                let cohort = Cohort {
                    rows,
                    events: &events.weight,
                    counts: &counts,
                    under,
                    entered,
                    sign: 1.0,
                    longest: 0.7,
                };
                let theta = descend(&history.step_rows(level), &Vertex::at(vec![0.0; 2]), n, context())
                    .unwrap()
                    .theta;
                let found = cohort.crossings(&theta, context()).unwrap();
                if planes.len() == 29 {
                    let stretch = moved(&planes[28], -1.0, &planes[24]);
                    window = Window::open(&history, &cohort, &planes[28], stretch, context()).unwrap();
                }
                if planes.len() >= 29 {
                    let window: &Window = window.as_ref().unwrap();
                    assert!(window.holds(&theta) && !window.holds(&planes[10]));
                    assert_close(
                        &window.solve(&history, level, &planes[28], 50, context()).unwrap().theta,
                        &theta,
                    );
                    let seen = window.crossings(&cohort, &theta, context()).unwrap();
                    assert_eq!((&seen.changed, &seen.admitted), (&found.changed, &found.admitted));
                    assert_eq!((seen.events, seen.outside), (found.events, found.outside));
                }
                history.record(level, &found.changed, &found.admitted);
                planes.push(theta);
            }
        }
    }
}
