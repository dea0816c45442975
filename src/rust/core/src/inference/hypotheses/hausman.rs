//! Hausman's (1978) statistic for the difference between a fit and a less precise one under a tighter limit.

use crate::error::require;
use crate::linalg::{eigen, inverse_root, select};
use crate::{Context, Result, memory};
use faer::{Col, Mat, MatRef};

/// A combination is tested if the tighter limit adds more than this share of its variance, and more than that share
/// of the most that it adds to any. Where it adds less, the difference is mostly the roughness of a quantile fit,
/// which no covariance describes.
const LEAST_ADDED: f64 = 0.1;
const LEAST_OF_LARGEST: f64 = 1.0 / 3.0;

/// Two fits that differ by fewer standard errors than this are the same but for rounding.
const SAME_FIT: f64 = 1e-7;

/// The coefficients of several fits, and their joint covariance.
#[derive(Debug, Clone, Copy)]
pub struct Fits<'a> {
    /// The coefficients of each fit in turn.
    pub coefficients: &'a [f64],
    /// Their covariance.
    pub covariance: &'a [f64],
    /// The same without clusters. It is less noisy, so it chooses what is tested.
    pub unclustered: &'a [f64],
}

/// The result of the test.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hausman {
    /// The chi-squared statistic.
    pub statistic: f64,
    /// The number of combinations that were tested.
    pub df: usize,
}

/// Tests the coefficients at the positions `tight` against those at `full`; `None` if there is nothing to test.
pub fn hausman(
    fits: &Fits<'_>,
    full: &[usize],
    tight: &[usize],
    context: Context<'_>,
) -> Result<Option<Hausman>> {
    let size = fits.coefficients.len();
    let are_square = fits.covariance.len() == size * size && fits.unclustered.len() == size * size;
    require(are_square && full.len() == tight.len() && full.iter().chain(tight).all(|&j| j < size), || {
        format!("The covariances and positions do not fit {size} coefficients.")
    })?;
    memory::ensure(12 * full.len().pow(2), 1)?;
    let [covariance, unclustered] =
        [fits.covariance, fits.unclustered].map(|values| MatRef::from_column_major_slice(values, size, size));
    let of_difference = |joint: MatRef<'_, f64>| -> Mat<f64> {
        let with = |columns| select(joint, tight, columns) - select(joint, full, columns);
        with(tight) - with(full)
    };

    let root = inverse_root(select(unclustered, tight, tight).as_ref())?;
    context.check()?;
    let (added, directions) = eigen((root.transpose() * of_difference(unclustered) * &root).as_ref())?;
    let tested =
        added.iter().take_while(|&&share| share > LEAST_ADDED.max(LEAST_OF_LARGEST * added[0])).count();
    let contrasts = root * directions.subcols(0, tested);
    context.check()?;

    let difference = Col::from_fn(full.len(), |i| fits.coefficients[tight[i]] - fits.coefficients[full[i]]);
    let variance = contrasts.transpose() * of_difference(covariance) * &contrasts;
    let scores = inverse_root(variance.as_ref())?.transpose() * (contrasts.transpose() * difference);
    let has_moved = scores.iter().any(|score| score.abs() >= SAME_FIT);
    Ok(has_moved.then(|| Hausman { statistic: scores.squared_norm_l2(), df: scores.nrows() }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::{entries, scaled};
    use crate::testing::*;

    /// Two independent coefficients of variance one, to which a second fit adds these `variances` and `moves`.
    /// Clusters double all variances.
    fn test(variances: [f64; 2], moves: [f64; 2]) -> Option<Hausman> {
        let added = |i: usize, j: usize| if i == j && i >= 2 { variances[i - 2] } else { 0.0 };
        let unclustered = entries(&Mat::from_fn(4, 4, |i, j| f64::from(i % 2 == j % 2) + added(i, j)));
        let coefficients = [5.0, 7.0, 5.0 + moves[0], 7.0 + moves[1]];
        let fits = Fits {
            coefficients: &coefficients,
            covariance: &scaled(2.0, &unclustered),
            unclustered: &unclustered,
        };
        hausman(&fits, &[0, 1], &[2, 3], context()).unwrap()
    }

    #[test]
    fn each_difference_counts_against_the_variance_that_is_added() {
        let found = test([1.0, 3.0], [2.0, 3.0]).unwrap();
        assert_close(&[found.statistic, found.df as f64], &[4.0 / 2.0 + 9.0 / 6.0, 2.0]);
    }

    #[test]
    fn a_combination_that_gains_little_variance_is_not_tested() {
        // The shares are 1 / 5 and 3 / 4, and then both 1 / 11.
        let found = test([0.25, 3.0], [2.0, 3.0]).unwrap();
        assert_close(&[found.statistic, found.df as f64], &[9.0 / 6.0, 1.0]);
        assert_eq!(test([0.1, 0.1], [2.0, 3.0]), None);
    }

    #[test]
    fn equal_fits_or_no_coefficients_leave_nothing_to_test() {
        assert_eq!(test([1.0, 3.0], [0.0, 0.0]), None);
        let fits = Fits { coefficients: &[1.0], covariance: &[0.0], unclustered: &[0.0] };
        assert_eq!([&[][..], &[0]].map(|both| hausman(&fits, both, both, context())), [Ok(None), Ok(None)]);
        assert!(hausman(&fits, &[0], &[1], context()).is_err());
    }
}
