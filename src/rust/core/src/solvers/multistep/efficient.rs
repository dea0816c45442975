//! The efficient estimator (Newey and Powell 1990; Buchinsky 1998, III.A.2): Powell's objective
//! with each row weighted by the density at its quantile.

use crate::error::Result;
use crate::simplex::{band_size, descend, settle};
use crate::solvers::shared::sparsity::{bofinger, spreads};
use crate::solvers::{Solution, Task, default};
use crate::stats::weighted_quantile;

/// Estimated densities are held within this factor of their median, since the difference of two
/// fits can be near zero or negative.
const MOST_UNEQUAL: f64 = 5.0;

pub(crate) fn solve(task: &Task<'_>) -> Result<Solution> {
    let (rows, context) = (&task.rows, task.context);
    let first = default::minimum(task)?;
    let informative = rows.informative(&first.theta);
    let width = bofinger(rows.tau, informative.count_active().max(1) as f64);
    let spreads = spreads(rows, &first.theta, width, context)?;
    let mut pairs: Vec<(f64, f64)> = informative.active().map(|i| (spreads[i], rows.weight[i])).collect();
    let typical = weighted_quantile(&mut pairs, 0.5);
    let density = |spread: &f64| {
        if typical > rows.tolerance(&first.theta) {
            (spread / typical).clamp(1.0 / MOST_UNEQUAL, MOST_UNEQUAL).recip()
        } else {
            1.0
        }
    };
    let densities: Vec<f64> = spreads.iter().map(density).collect();
    let weighted = rows.reweighted(&densities);
    let end = settle(&weighted, descend(&weighted, &first, band_size(rows, 1.0), context)?, context)?;
    Ok(Solution::from(end).with("density", task.problem.expand(&densities)))
}

#[cfg(test)]
mod tests {
    use crate::solvers::Method;
    use crate::testing::*;

    #[test]
    fn rows_are_weighted_by_the_inverse_of_their_bounded_relative_spread() {
        // Three of four rows have scale one, and so the median spread.
        for (scale, density) in [(2.0, 0.5), (0.5, 2.0), (50.0, 0.2), (0.02, 5.0)] {
            let y = each(84, |i| (i % 21) as f64 * if i < 63 { 1.0 } else { scale });
            let fit = data(&[&[1.0; 84], &each(84, |i| f64::from(i >= 63))], &y).solved(
                Method::Efficient,
                0.5,
                &[],
            );
            assert_close(detail(&fit, "density"), &each(84, |i| if i < 63 { 1.0 } else { density }));
        }
    }

    #[test]
    fn the_estimate_is_the_best_line_under_those_weights() {
        let data = sample(1, 40);
        let fit = data.solved(Method::Efficient, 0.4, &[]);
        assert_close(&fit.coefficients, &data.times(detail(&fit, "density")).best_line(0.4));
    }
}
