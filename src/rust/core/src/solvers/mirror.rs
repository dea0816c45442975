//! Data and their mirror image as one problem.
//!
//! A walk breaks ties in one direction, and a tie can decide which local minimum it ends in. So of two
//! data sets that mirror each other it always gets the same: the one that is censored from above.

use super::Fit;
use super::absorbed::EFFECTS;
use crate::error::Result;
use crate::problem::Data;

/// Unlike a minus sign, this makes no negative zero.
pub(super) fn negated(values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| 0.0 - value).collect()
}

/// Calls `solve` with the data and quantiles or with their mirror image, and with whether it is the latter.
pub(super) fn from_above<T>(
    data: &Data<'_>,
    taus: &[f64],
    solve: impl FnOnce(&Data<'_>, &[f64], bool) -> Result<T>,
) -> Result<T> {
    data.validate()?;
    if data.orientation() < 0.0 {
        return solve(data, taus, false);
    }
    crate::memory::ensure(3 * data.rows(), 0)?;
    let mirrored =
        Data { y: &negated(data.y), lower: &negated(data.upper), upper: &negated(data.lower), ..*data };
    let taus: Vec<f64> = taus.iter().map(|tau| (1.0 - tau).min(1.0 - f64::EPSILON)).collect();
    solve(&mirrored, &taus, true)
}

/// The same with starting values, for fits whose details have no sign, except for fixed effects.
pub(super) fn oriented(
    data: &Data<'_>,
    taus: &[f64],
    starts: &[f64],
    solve: impl Fn(&Data<'_>, &[f64], &[f64]) -> Result<Vec<Fit>>,
) -> Result<Vec<Fit>> {
    from_above(data, taus, |data, taus, is_mirrored| {
        if !is_mirrored {
            return solve(data, taus, starts);
        }
        let mut fits = solve(data, taus, &negated(starts))?;
        for fit in &mut fits {
            fit.coefficients = negated(&fit.coefficients);
            for (_, values) in fit.details.iter_mut().filter(|detail| detail.0 == EFFECTS) {
                *values = negated(values);
            }
        }
        Ok(fits)
    })
}

#[cfg(test)]
mod tests {
    use crate::solvers::Method;
    use crate::testing::*;

    #[test]
    fn data_and_their_mirror_image_have_opposite_coefficients_even_among_ties() {
        // Every value from 2 to 3 is the quantile 0.25 of these eight.
        let y = each(8, |i| i as f64 + 1.0);
        let below = location(&y).censored(&[1.0], &[INF]);
        let above = location(&each(8, |i| -y[i])).censored(&[-INF], &[-1.0]);
        let found = below.solved(Method::Powell, 0.25, &[]).coefficients[0];
        assert!((2.0..=3.0).contains(&found));
        assert_eq!(above.solved(Method::Powell, 0.75, &[]).coefficients, [-found]);
    }
}
