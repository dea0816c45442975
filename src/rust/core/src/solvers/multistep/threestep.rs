//! The three-step estimator (Chernozhukov and Hong 2002): ordinary quantile regressions on rows
//! that first a probit, then the first regression, place safely inside their limits.

use crate::context::Context;
use crate::error::Result;
use crate::problem::{Rows, improves};
use crate::simplex::{self, Vertex, band_size, descend};
use crate::solvers::shared::pilot::Rung;
use crate::solvers::shared::probit::Censoring;
use crate::solvers::{Solution, Task};
use crate::stats::{order_statistic, weighted_quantile};

/// The fewest rows per coefficient that a step keeps, if there are so many.
const FEWEST_ROWS: usize = 2;

/// The rows with a margin above `tolerance`, less the share `trim` of them with the smallest.
/// If those are too few, the rows with the largest margins.
pub(crate) fn safest(rows: &Rows, margins: &[f64], trim: f64, tolerance: f64) -> Rows {
    let mut inside: Vec<(f64, f64)> =
        (0..rows.len()).filter(|&i| margins[i] > tolerance).map(|i| (margins[i], rows.weight[i])).collect();
    let mut cut = weighted_quantile(&mut inside, trim);
    let fewest = FEWEST_ROWS * rows.columns();
    if inside.iter().filter(|pair| pair.0 >= cut - tolerance).count() < fewest {
        cut = order_statistic(&mut margins.to_vec(), rows.len().saturating_sub(fewest));
    }
    rows.select(|i| margins[i] >= cut - tolerance)
}

/// Where the `selected` rows lack rank, lets all rows settle the directions left open, with
/// weights too small to affect the others.
pub(crate) fn complete(all: &Rows, selected: &Rows, vertex: Vertex, context: Context<'_>) -> Result<Vertex> {
    if vertex.basis.len() == all.columns() || selected.null_space(context)?.ncols() == 0 {
        return Ok(vertex);
    }
    let weights =
        selected.weight.iter().zip(all.weight.iter()).map(|(own, any)| own.max(1e-7 * any)).collect();
    descend(&selected.with_weights(weights), &vertex, band_size(all, 1.0), context)
}

/// What the steps need to know of a regression, whichever simplex solved it.
pub(crate) trait Plane {
    /// The fitted values of `rows`, and the distance within which one counts as lying on a limit.
    fn fitted(&self, rows: &Rows) -> (Vec<f64>, f64);

    /// Powell's objective on `rows`.
    fn loss(&self, rows: &Rows) -> f64;
}

impl Plane for Vertex {
    fn fitted(&self, rows: &Rows) -> (Vec<f64>, f64) {
        (rows.z.product(&self.theta), rows.tolerance(&self.theta))
    }

    fn loss(&self, rows: &Rows) -> f64 {
        rows.objective(&self.theta)
    }
}

/// The better of the second and third step, and the shares of the weight in both. `regress` gets all rows
/// without their limits, the selected ones among those, and the fit of the step before, if there is one.
pub(crate) fn steps<P: Plane>(
    rows: &Rows,
    censoring: &Censoring,
    [first_trim, second_trim]: [f64; 2],
    mut regress: impl FnMut(&Rows, &Rows, Option<&P>) -> Result<P>,
) -> Result<(P, Vec<f64>)> {
    let plain = rows.without_limits();
    let margins: Vec<f64> = (0..rows.len()).map(|i| censoring.margin(i, rows.tau)).collect();
    let first = safest(&plain, &margins, first_trim, 1e-9);
    let second = regress(&plain, &first, None)?;

    let (mut margins, tolerance) = second.fitted(rows);
    margins.iter_mut().enumerate().for_each(|(i, t)| *t = (*t - rows.lower[i]).min(rows.upper[i] - *t));
    let refined = safest(&plain, &margins, second_trim, tolerance);
    let third = regress(&plain, &refined, Some(&second))?;

    let total = |rows: &Rows| rows.weight.iter().sum::<f64>();
    let shares = vec![total(&first) / total(rows), total(&refined) / total(rows)];
    Ok((if improves(third.loss(rows), second.loss(rows)) { third } else { second }, shares))
}

/// The estimate on one rung, and the shares of the weight in the second and third step.
pub(crate) fn estimate(task: &Task<'_>, rung: &Rung, tau: f64) -> Result<(Vertex, Vec<f64>)> {
    let (context, mut pivots) = (task.context, 0);
    let regress = |all: &Rows, selected: &Rows, before: Option<&Vertex>| {
        let vertex = match before {
            None => simplex::solve(selected, &Vertex::at(vec![0.0; all.columns()]), context)?,
            Some(before) => descend(selected, before, band_size(selected, 1.0), context)?,
        };
        complete(all, selected, vertex, context).inspect(|vertex| pivots = vertex.pivots)
    };
    let (vertex, shares) = steps(&rung.at(tau), rung.censoring(context)?, task.settings.trim, regress)?;
    Ok((Vertex { pivots, ..vertex }, shares))
}

pub(crate) fn solve(task: &Task<'_>) -> Result<Solution> {
    let (vertex, shares) = estimate(task, &task.pilot.rungs(task.context)?[0], task.rows.tau)?;
    Ok(Solution::from(vertex).with("selected", shares))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::Method;
    use crate::testing::*;

    #[test]
    fn the_safest_rows_are_those_inside_less_a_trimmed_share_but_two_per_coefficient() {
        let (rows, margins) = (location(&[0.0; 6]).at(0.5), [4.0, -1.0, 1.0, 3.0, 0.0, 2.0]);
        let kept = |trim: f64| safest(&rows, &margins, trim, 1e-9).active().collect::<Vec<_>>();
        assert_eq!([0.0, 0.3, 0.9].map(kept), [vec![0, 2, 3, 5], vec![0, 3, 5], vec![0, 3]]);
    }

    #[test]
    fn other_rows_settle_only_what_the_selected_ones_leave_open() {
        let all =
            data(&[&[1.0; 6], &[0.0, 0.0, 0.0, 1.0, 1.0, 1.0]], &[1.0, 2.0, 3.0, 7.0, 8.0, 9.0]).at(0.5);
        let end = complete(&all, &all.select(|i| i == 0), Vertex::at(vec![1.0, 0.0]), context()).unwrap();
        assert_close(&end.theta, &[1.0, 7.0]);
    }

    #[test]
    fn three_steps_fit_the_groups_whose_quantile_is_not_censored() {
        // Of five rows at each of 0, 1 and 2, four, one and none are censored.
        let y = [0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0];
        let data = data(&[&[1.0; 15], &each(15, |i| (i / 5) as f64)], &y).censored(&[0.0], &[INF]);
        let fit = data.solved(Method::ThreeStep, 0.5, &[]);
        assert_close(&fit.coefficients, &[-3.0, 5.0]);
        assert_close(detail(&fit, "selected"), &[2.0 / 3.0; 2]);
    }
}
