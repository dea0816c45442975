//! The true objective along a whole line: all its kinks, in order.

use crate::context::Context;
use crate::error::Result;
use crate::linalg::{dot, moved, norm, scaled};
use crate::problem::Rows;

#[derive(Clone, Copy)]
struct Kink {
    step: f64,
    /// The change in the slope, which is positive where the line meets a response.
    jump: f64,
    row: usize,
}

/// A point at which the line passes through the response of a row.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stop {
    pub step: f64,
    /// The objective there less that at the origin, with rounding error counted against it.
    pub change: f64,
    pub row: usize,
}

pub(crate) struct Line {
    origin: Vec<f64>,
    /// The objective at the origin.
    pub objective: f64,
    /// Of length one.
    direction: Vec<f64>,
    kinks: Vec<Kink>,
    /// The first kink beyond the origin, and the slope on the way to it.
    ahead: usize,
    slope: f64,
    /// A bound on the rounding error of a slope.
    noise: f64,
}

/// Sorts by step, in parts that are short enough to answer an interrupt between them.
fn sort(kinks: &mut [Kink], context: Context<'_>) -> Result<()> {
    let order = |a: &Kink, b: &Kink| a.step.total_cmp(&b.step);
    context.check()?;
    if kinks.len() <= 1 << 20 {
        kinks.sort_unstable_by(order);
        return Ok(());
    }
    let (before, _, after) = kinks.select_nth_unstable_by(kinks.len() / 2, order);
    sort(before, context).and_then(|()| sort(after, context))
}

impl Line {
    pub fn new(rows: &Rows, origin: &[f64], direction: &[f64], context: Context<'_>) -> Result<Self> {
        let direction = scaled(norm(direction).recip(), direction);
        let (fitted, speeds) = (rows.z.product(origin), rows.z.product(&direction));
        let tolerance = rows.tolerance(origin);
        let mut kinks = Vec::with_capacity(2 * rows.len());
        let (mut slope, mut size) = (dot(&rows.tilt, &direction), 0.0);
        for row in rows.active().filter(|&row| rows.moves(row, speeds[row])) {
            let (speed, slopes) = (speeds[row], rows.slopes(row));
            let mut piece = 0;
            for (position, kink) in rows.kinks(row).into_iter().enumerate() {
                let gap = kink - fitted[row];
                let step = if gap.abs() <= tolerance { 0.0 } else { gap / speed };
                piece += usize::from((step <= 0.0) == (speed > 0.0));
                if kink.is_finite() {
                    kinks.push(Kink {
                        step,
                        jump: (slopes[position + 1] - slopes[position]) * speed.abs(),
                        row,
                    });
                }
            }
            slope += slopes[piece] * speed;
            size += rows.weight[row] * speed.abs();
        }
        sort(&mut kinks, context)?;
        let ahead = kinks.partition_point(|kink| kink.step <= 0.0);
        let objective =
            dot(&rows.tilt, origin) + (0..rows.len()).map(|i| rows.loss(i, fitted[i])).sum::<f64>();
        Ok(Self { origin: origin.to_vec(), objective, direction, kinks, ahead, slope, noise: 1e-14 * size })
    }

    pub fn point(&self, step: f64) -> Vec<f64> {
        moved(&self.origin, step, &self.direction)
    }

    /// Each kink on one side of the origin, outwards, with the change in the objective there and
    /// the slope beyond it. Summing outwards keeps far kinks from spoiling near ones.
    fn outwards<'a>(
        &self,
        kinks: impl Iterator<Item = &'a Kink>,
        sign: f64,
    ) -> impl Iterator<Item = (&'a Kink, f64, f64)> {
        kinks.scan((0.0, 0.0, sign * self.slope), |(distance, change, slope), kink| {
            *change += (*slope + self.noise) * (kink.step.abs() - *distance);
            *slope += kink.jump;
            *distance = kink.step.abs();
            Some((kink, *change, *slope))
        })
    }

    /// Every point at which the line meets a response.
    pub fn stops(&self) -> impl Iterator<Item = Stop> {
        let (behind, ahead) = self.kinks.split_at(self.ahead);
        let kinks = self.outwards(ahead.iter(), 1.0).chain(self.outwards(behind.iter().rev(), -1.0));
        kinks.filter(|(kink, ..)| kink.jump > 0.0).map(|(kink, change, _)| Stop {
            step: kink.step,
            change,
            row: kink.row,
        })
    }

    /// The lowest point of the whole line.
    pub fn lowest(&self) -> Option<Stop> {
        self.stops().min_by(|a, b| a.change.total_cmp(&b.change))
    }

    /// The first point beyond the origin after which the slope is at least `-flat`.
    pub fn first_minimum(&self, flat: f64) -> Option<Stop> {
        let mut kinks = self.outwards(self.kinks[self.ahead..].iter(), 1.0).peekable();
        let mut firmest: Option<&Kink> = None;
        while let Some((kink, change, slope)) = kinks.next() {
            if kink.jump > firmest.map_or(0.0, |firmest| firmest.jump) {
                firmest = Some(kink);
            }
            // Kinks that coincide are passed together.
            if kinks.peek().is_none_or(|next| next.0.step > kink.step * (1.0 + 1e-10)) {
                if let Some(kink) = firmest.take().filter(|_| slope >= -flat) {
                    return Some(Stop { step: kink.step, change, row: kink.row });
                }
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn the_stops_are_the_responses_with_the_true_change_of_the_objective() {
        let (data, origin) = (sample(1, 20).censored(&[1.0], &[9.0]), [2.0, 1.0]);
        let objective = |beta: &[f64]| data.loss(0.3, beta) + 0.5 * beta[0] - beta[1];
        let line =
            Line::new(&Rows { tilt: vec![0.5, -1.0], ..data.at(0.3) }, &origin, &[3.0, -4.0], context())
                .unwrap();
        assert_near(line.objective, objective(&origin));
        assert_eq!(line.stops().count(), 20);
        for stop in line.stops() {
            assert_near(data.fitted(&line.point(stop.step))[stop.row], data.y[stop.row]);
            assert_near(stop.change, objective(&line.point(stop.step)) - line.objective);
        }
    }

    #[test]
    fn the_first_minimum_need_not_be_the_lowest() {
        // The first three rows have their median at 2. The last is heavier, and only seen beyond 8.
        let data = location(&[1.0, 2.0, 3.0, 10.0]).censored(&[-INF, -INF, -INF, 8.0], &[INF]);
        let rows = data.weighted(&[1.0, 1.0, 1.0, 20.0]).at(0.5);
        let line = Line::new(&rows, &[0.0], &[5.0], context()).unwrap();
        assert_eq!([line.first_minimum(0.0), line.lowest()].map(|stop| stop.unwrap().step), [2.0, 10.0]);
        assert!(Line::new(&rows, &[0.0], &[-1.0], context()).unwrap().first_minimum(0.0).is_none());
    }

    #[test]
    fn kinks_that_coincide_are_passed_together() {
        // The first row alone would stop the descent at 1, where the second begins to pull.
        let rows = location(&[1.0, 4.0]).censored(&[-INF, 1.0], &[INF]).weighted(&[1.0, 3.0]).at(0.5);
        assert_eq!(Line::new(&rows, &[0.0], &[1.0], context()).unwrap().first_minimum(0.0).unwrap().row, 1);
    }
}
