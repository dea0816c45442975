//! A quick way close to a minimum, from which the simplex needs few pivots.
//!
//! With many rows the kinks of the objective are tiny, so that from afar it is smooth. A
//! quasi-Newton method (limited-memory BFGS) then needs only a few passes, whatever the columns.

use crate::error::Result;
use crate::linalg::{add_scaled, dot, moved, scaled};
use crate::problem::Rows;

const MOST_STEPS: usize = 40;

/// How close it tries to get, in standard errors.
const CLOSE: f64 = 0.05;

/// The quasi-Newton step for `gradient`, from earlier `pairs` of a step and its change in the gradient.
fn step(gradient: &[f64], pairs: &[(Vec<f64>, Vec<f64>)], scale: f64) -> Vec<f64> {
    let (mut step, mut shares) = (scaled(-1.0, gradient), Vec::new());
    for (moved, change) in pairs.iter().rev() {
        shares.push(dot(moved, &step) / dot(moved, change));
        add_scaled(&mut step, -shares[shares.len() - 1], change);
    }
    step = scaled(scale, &step);
    for ((moved, change), share) in pairs.iter().zip(shares.iter().rev()) {
        let back = dot(change, &step) / dot(moved, change);
        add_scaled(&mut step, share - back, moved);
    }
    step
}

/// A point no higher than `here`, for an objective of `rows` in coordinates where their columns are
/// orthogonal with mean square one. `evaluate` gives its value and gradient.
pub(crate) fn approach(
    rows: &Rows,
    mut here: Vec<f64>,
    evaluate: impl Fn(&[f64]) -> Result<(f64, Vec<f64>)>,
) -> Result<Vec<f64>> {
    let (total, squares, k) =
        (rows.weight.iter().sum::<f64>(), dot(&rows.weight, &rows.weight), here.len() as f64);
    // Even at the minimum, the rows on the plane leave a gradient.
    let small =
        (CLOSE * CLOSE * k * rows.tau * (1.0 - rows.tau) * squares).max(0.25 * (k * squares / total).powi(2));
    let ((mut objective, mut gradient), mut pairs, mut scale) = (evaluate(&here)?, Vec::new(), 2.0 / total);
    let mut failures = 0;
    for _ in 0..MOST_STEPS {
        if dot(&gradient, &gradient) <= small || failures == 3 {
            break;
        }
        let step = scaled(0.3f64.powi(failures), &step(&gradient, &pairs, scale));
        let next = moved(&here, 1.0, &step);
        let (value, slope) = evaluate(&next)?;
        let change = moved(&slope, -1.0, &gradient);
        if dot(&step, &change) > -1e-3 * dot(&step, &gradient) {
            scale = dot(&step, &change) / dot(&change, &change);
            pairs.push((step, change));
        } else if value < objective {
            scale *= 4.0;
        }
        if value < objective {
            (here, objective, gradient, failures) = (next, value, slope, 0);
        } else {
            failures += 1;
        }
    }
    Ok(here)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn a_step_reproduces_the_last_pair_and_scales_the_gradient_elsewhere() {
        let pairs = [(vec![1.0, 0.0, 0.0], vec![2.0, 1.0, 0.0]), (vec![1.0, 2.0, 0.0], vec![4.0, 7.0, 0.0])];
        assert_close(&step(&[4.0, 7.0, 5.0], &pairs, 0.1), &[-1.0, -2.0, -0.5]);
    }

    #[test]
    fn the_approach_ends_near_the_bottom_of_a_bowl() {
        let bowl = |at: &[f64]| {
            let (a, b) = (at[0] - 3.0, at[1] + 2.0);
            Ok((50.0 * a * a + 500.0 * b * b, vec![100.0 * a, 1000.0 * b]))
        };
        assert_within(
            0.005,
            &approach(&sample(1, 100).weighted(&[1.0]).at(0.5), vec![0.0; 2], bowl).unwrap(),
            &[3.0, -2.0],
        );
    }
}
