//! The first local minimum: the one below the three-step estimate, unless that descent loses its way.

use super::{Minimum, SCARCE, SOUND, affordable};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::moved;
use crate::problem::{Rows, improves};
use crate::random::stream;
use crate::simplex::{self, THINNING, Vertex, band_size, descend};
use crate::solvers::Task;
use crate::solvers::multistep::threestep;
use crate::solvers::shared::precision::Precision;
use crate::stats::order_statistic;

/// Informative weights within this ratio of each other count as equal support.
const SAME_SUPPORT: f64 = 0.9;

/// The percent of informative weight that one percent of the objective is worth.
const EXCHANGE: i32 = 6;

/// A minimum has left its start behind when it is so many standard errors away, and so large a
/// share of a typical residual.
const FAR_ERRORS: f64 = 2.0;
const FAR_RESIDUALS: f64 = 0.4;

/// With so many informative rows per coefficient, a minimum is believed wherever it lies.
const CONVINCING: f64 = 100.0;

/// A row is extreme if it is so many times as long as the median one.
const EXTREME: f64 = 10.0;

/// The three-step estimate of all rows, which is consistent.
pub(super) struct Anchor {
    point: Minimum,
}

impl Anchor {
    fn precision(&self, context: Context<'_>) -> Result<Precision> {
        Precision::at(&self.point.informative, &self.point.vertex.theta, context)
    }

    /// The standard errors from here to `minimum`, if that is far.
    pub fn left_behind(&self, minimum: &Minimum, context: Context<'_>) -> Result<Option<f64>> {
        if minimum.information >= CONVINCING || self.point.information < 2.0 {
            return Ok(None);
        }
        let precision = self.precision(context)?;
        let distance = precision.distance(&minimum.vertex.theta, &self.point.vertex.theta);
        let far = distance.is_finite() && distance > FAR_ERRORS.max(FAR_RESIDUALS * precision.per_residual());
        Ok(far.then_some(distance))
    }
}

/// A start for all rows: the minimum at a quantile a quarter of the way to the uncensored end.
fn neighbouring_start(task: &Task<'_>) -> Result<Vertex> {
    let (tau, rung) = (task.rows.tau, &task.pilot.rungs(task.context)?[0]);
    let rows = rung.at(tau + 0.25 * (f64::from(task.problem.orientation() > 0.0) - tau));
    let (start, _) = threestep::estimate(task, rung, rows.tau)?;
    Ok(Minimum::below(task, &rows, &start)?.vertex)
}

/// The minimum below the `anchor`. Where information is short or that minimum is far off, other
/// starts are tried too. A minimum is then preferred if it is clearly lower or rests on clearly more
/// rows, at the rate `EXCHANGE`: a steep plane through a few extreme rows gains little and gives up many.
fn well_supported(task: &Task<'_>, anchor: &Anchor) -> Result<Minimum> {
    let (rows, context, start) = (&task.rows, task.context, &anchor.point.vertex);
    let mut best = Minimum::below(task, rows, start)?;
    let tries = affordable(task, task.settings.shakes.saturating_mul(3), band_size(rows, 1.0));
    if best.support >= SAME_SUPPORT * rows.weight.iter().sum::<f64>() || tries == 0 {
        return Ok(best);
    }
    let far = anchor.left_behind(&best, context)?.is_some();
    if best.information.min(anchor.point.information) >= SOUND && !far {
        return Ok(best);
    }
    let neighbour = Minimum::below(task, rows, &neighbouring_start(task)?)?;
    if neighbour.information >= SOUND && !far && improves(neighbour.objective, best.objective) {
        return Ok(neighbour);
    }
    if best.information >= SOUND && !far {
        return Ok(best);
    }
    let precision = anchor.precision(context)?;
    let shaken = |number: u64| {
        let step = [1.0, 2.0, 0.5][number as usize % 3];
        Vertex::at(moved(&start.theta, step, &precision.draw(&mut stream(1, number))))
    };
    let ignoring_limits = simplex::solve(&rows.without_limits(), start, context)?;
    let others =
        (0..tries).map(shaken).chain([ignoring_limits]).map(|start| Minimum::below(task, rows, &start));
    let ceiling = anchor.point.objective;
    let merit = |minimum: &Minimum| minimum.support * (ceiling / minimum.objective).powi(EXCHANGE);
    let mut bar = merit(&best) / SAME_SUPPORT;
    for other in std::iter::once(Ok(neighbour)).chain(others) {
        let other = other?;
        let enough = other.information >= SCARCE.min(best.information);
        if enough && merit(&other) > bar * (1.0 + 1e-9) && improves(other.objective, ceiling) {
            (bar, best) = (merit(&other), other);
        }
    }
    Ok(best)
}

fn has_extremes(rows: &Rows) -> bool {
    let mut lengths: Vec<f64> = rows.active().map(|i| rows.norm[i]).collect();
    let (longest, middle) = (lengths.iter().copied().fold(0.0, f64::max), lengths.len() / 2);
    longest > EXTREME * order_statistic(&mut lengths, middle)
}

/// Whether a minimum of a `sample` can stand for all rows. It cannot if censoring has left some group with
/// a few rows, since a descent never wins a lost group back. Those rows then have a high leverage. So do
/// extreme rows, but only while their length counts.
fn is_sound(sample: &Rows, minimum: &Minimum, context: Context<'_>) -> Result<bool> {
    let is_even = |same_length: bool| -> Result<bool> {
        let Some(own) = minimum.informative.leverages(same_length, context)? else { return Ok(false) };
        let high: Vec<usize> = minimum.informative.active().filter(|&i| own[i] > SOUND.recip()).collect();
        let before = if high.is_empty() { None } else { sample.leverages(same_length, context)? };
        Ok(before.is_none_or(|before| high.iter().all(|&i| own[i] < 4.0 * before[i])))
    };
    Ok(minimum.information >= SOUND && (is_even(false)? || (has_extremes(sample) && is_even(true)?)))
}

/// The minimum that the shakes start from, and its anchor. A large problem is solved on its
/// thinnest sound sample, and that solution is carried up through the larger ones.
pub(super) fn first_minimum(task: &Task<'_>) -> Result<(Minimum, Option<Anchor>)> {
    let (tau, rungs) = (task.rows.tau, task.pilot.rungs(task.context)?);
    for level in (1..rungs.len()).rev() {
        let (sample, (start, _)) = (rungs[level].at(tau), threestep::estimate(task, &rungs[level], tau)?);
        let minimum = Minimum::below(task, &sample, &start)?;
        if is_sound(&sample, &minimum, task.context)? {
            let mut vertex = minimum.vertex;
            for rung in rungs[..level].iter().rev() {
                let rows = rung.at(tau);
                let size = band_size(&rows, (THINNING - 1.0).sqrt());
                vertex = descend(&rows, &vertex.lifted(&rung.sampled), size, task.context)?;
            }
            return Ok((Minimum::new(&task.rows, vertex, task.context)?, None));
        }
    }
    let (start, _) = threestep::estimate(task, &rungs[0], tau)?;
    let anchor = Anchor { point: Minimum::new(&task.rows, start, task.context)? };
    Ok((well_supported(task, &anchor)?, Some(anchor)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Data;
    use crate::testing::*;

    fn is_sound_at(data: Data<'static>, theta: &[f64]) -> bool {
        let rows = data.censored(&[0.0], &[INF]).at(0.5);
        is_sound(&rows, &Minimum::new(&rows, Vertex::at(theta.to_vec()), context()).unwrap(), context())
            .unwrap()
    }

    #[test]
    fn a_sample_needs_twenty_five_informative_rows_per_coefficient() {
        assert_eq!([24, 25].map(|n| is_sound_at(location(&vec![1.0; n]), &[1.0])), [false, true]);
    }

    #[test]
    fn a_gain_in_leverage_is_excused_only_by_rows_over_ten_times_the_median_length() {
        // Censoring takes away the three longest rows, which raises the leverage of the fourth from 0.06 to 0.29.
        let with_longest = |length: f64| {
            let x = [&[1.0; 60][..], &[5.0], &[-length; 3]].concat();
            is_sound_at(data(&[&x], &x), &[1.0])
        };
        assert_eq!([9.9, 10.0, 10.1].map(with_longest), [false, false, true]);
    }

    #[test]
    fn extreme_rows_do_not_excuse_a_group_that_censoring_has_nearly_lost() {
        let with_informative = |count: usize| {
            let common = each(100, |i| if i == 0 { 50.0 } else { f64::from(i < 60) });
            let group = each(100, |i| {
                if i < 60 {
                    0.0
                } else if i < 60 + count {
                    1.0
                } else {
                    -1.0
                }
            });
            is_sound_at(data(&[&common, &group], &[1.0; 100]), &[1.0, 1.0])
        };
        assert_eq!([0, 2, 9, 11].map(with_informative), [false, false, false, true]);
    }
}
