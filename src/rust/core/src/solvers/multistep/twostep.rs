//! The two-step estimator (Buchinsky and Hahn 1998): estimate each row's probability of being
//! censored, then run a quantile regression on the uncensored rows, each at the level that the
//! wanted quantile has among uncensored responses.

use super::threestep::{complete, safest};
use crate::context::{Context, pieces};
use crate::error::Result;
use crate::linalg::dot;
use crate::problem::sample;
use crate::simplex::{self, Vertex};
use crate::solvers::shared::probit::{Censoring, Outcome};
use crate::solvers::{Solution, Task};
use faer::Mat;

/// Sums of normal kernels around one row, over all rows.
struct Smoother<'a> {
    outcome: &'a Outcome,
    squares: Vec<f64>,
}

impl Smoother<'_> {
    /// Half the squared distance of each row from row `i`.
    fn distances(&self, i: usize) -> Vec<f64> {
        let mut values = self.outcome.z.product(&self.outcome.z.row(i));
        values
            .iter_mut()
            .zip(&self.squares)
            .for_each(|(value, square)| *value = (0.5 * (square + self.squares[i]) - *value).max(0.0));
        values
    }

    /// The local share of censored weight; NaN with no row in reach.
    fn chance(&self, distances: &[f64], bandwidth: f64) -> f64 {
        let (mut censored, mut total, scale) = (0.0, 0.0, bandwidth.powi(-2));
        for (j, distance) in distances.iter().enumerate().filter(|entry| entry.1 * scale < 30.0) {
            let weight = self.outcome.weight[j] * (-distance * scale).exp();
            censored += weight * f64::from(self.outcome.censored[j]);
            total += weight;
        }
        censored / total
    }
}

/// Nadaraya-Watson probabilities, with the bandwidth that maximises the leave-one-out likelihood
/// of a sample of the rows.
fn smooth(outcome: &Outcome, context: Context<'_>) -> Result<Vec<f64>> {
    let (n, k) = (outcome.weight.len(), outcome.z.columns());
    let smoother = Smoother { outcome, squares: outcome.z.squares_after(&Mat::identity(k, k), context)? };
    let rate = (n as f64).powf(-1.0 / (3 + k) as f64);
    let bandwidths: Vec<f64> = (-4..=5).map(|step| rate * (f64::from(step) / 2.0).exp2()).collect();
    let held_out: Vec<usize> = sample(n, &[]);
    let scores = context.map(held_out.iter(), |&i, _| {
        let mut distances = smoother.distances(i);
        distances[i] = f64::INFINITY;
        let score = |&bandwidth: &f64| {
            let chance = smoother.chance(&distances, bandwidth);
            if outcome.censored[i] { chance } else { 1.0 - chance }.max(1e-3).ln()
        };
        Ok(bandwidths.iter().map(score).collect::<Vec<_>>())
    })?;
    let weights: Vec<f64> = held_out.iter().map(|&i| outcome.weight[i]).collect();
    let likelihood = |b: usize| dot(&weights, &scores.iter().map(|scores| scores[b]).collect::<Vec<_>>());
    let best = (0..bandwidths.len()).max_by(|&a, &b| likelihood(a).total_cmp(&likelihood(b))).unwrap_or(0);
    let chances = context.map(pieces(0..n, 8), |range, _| {
        Ok(range
            .map(|i| smoother.chance(&smoother.distances(i), bandwidths[best]).max(0.0))
            .collect::<Vec<_>>())
    })?;
    Ok(chances.concat())
}

pub(crate) fn solve(task: &Task<'_>) -> Result<Solution> {
    let (rows, tau, context) = (&task.rows, task.rows.tau, task.context);
    let censoring = if task.settings.kernel_first_stage {
        task.pilot.smoothed(|| Censoring::by(rows, context, |outcome| smooth(outcome, context)))?
    } else {
        task.pilot.rungs(task.context)?[0].censoring(context)?
    };
    let margin = |i: usize| if rows.is_censored(i) { f64::NEG_INFINITY } else { censoring.margin(i, tau) };
    let plain = rows.without_limits();
    let mut selected = safest(&plain, &(0..rows.len()).map(margin).collect::<Vec<_>>(), 0.0, 1e-9);

    // The check loss at a row's own level is that at `tau` plus a linear term.
    let shift = |i: usize| {
        let level = (tau - censoring.below[i]) / (1.0 - censoring.below[i] - censoring.above[i]).max(1e-12);
        selected.weight[i] * (tau - level.clamp(1e-6 * tau, 1.0 - 1e-6 * (1.0 - tau)))
    };
    selected.tilt = rows.z.combine(&(0..rows.len()).map(shift).collect::<Vec<_>>());
    let end = simplex::solve(&selected, &Vertex::at(vec![0.0; rows.columns()]), context)?;
    let share = selected.weight.iter().sum::<f64>() / rows.weight.iter().sum::<f64>();
    Ok(Solution::from(complete(&plain, &selected, end, context)?).with("selected", vec![share]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::Method;
    use crate::testing::*;

    #[test]
    fn the_local_chance_is_the_kernel_weighted_share_of_censored_rows() {
        let z = data(&[&[0.0, 2.0, 4.0]], &[0.0; 3]).at(0.5).z;
        let outcome = Outcome { z, censored: vec![true, false, true], weight: vec![1.0, 3.0, 2.0] };
        let smoother = Smoother { outcome: &outcome, squares: vec![0.0, 4.0, 16.0] };
        assert_close(&smoother.distances(0), &[0.0, 2.0, 8.0]);
        let censored = 1.0 + 2.0 * (-2f64).exp();
        assert_near(smoother.chance(&[0.0, 2.0, 8.0], 2.0), censored / (censored + 3.0 * (-0.5f64).exp()));
    }

    #[test]
    fn the_adjusted_level_among_uncensored_rows_is_the_wanted_quantile_of_all() {
        let data = location(&each(20, |i| i as f64)).censored(&[5.0], &[17.0]);
        for (tau, quantile) in [(0.37, 7.0), (0.52, 10.0), (0.78, 15.0)] {
            let fit = data.solved(Method::TwoStep, tau, &[]);
            assert_close(&[fit.coefficients[0], detail(&fit, "selected")[0]], &[quantile, 11.0 / 20.0]);
        }
    }
}
