//! How much dependence within the levels of a factor raises the variance of each slope.
//!
//! Without dependence, the scores of a level could be shuffled among its rows. The clustered variance is compared with
//! its mean over those shuffles, and their ratio is about a chi-squared over its degrees of freedom (Satterthwaite
//! 1946).

use crate::error::require;
use crate::linalg::dot;
use crate::problem::{copies_of, validate_copies};
use crate::{Context, Result, memory};

/// The comparison for one slope. Both numbers are NaN if no shuffle moves it.
#[derive(Debug, Clone, Copy)]
pub struct VarianceRatio {
    /// The clustered variance over the shuffled one.
    pub ratio: f64,
    /// The number of equal levels that the shuffled variance is worth.
    pub df: f64,
}

/// A row adds its score times its entry in a column of `effects` to that slope. The `codes` of the levels count from
/// zero, and may have gaps. `copies` is as in `Data`, and a score is that of all copies.
pub fn variance_ratios(
    scores: &[f64],
    effects: &[&[f64]],
    codes: &[usize],
    copies: &[f64],
    context: Context<'_>,
) -> Result<Vec<VarianceRatio>> {
    let n = scores.len();
    require(codes.len() == n && effects.iter().all(|column| column.len() == n), || {
        format!("The levels and effects do not fit {n} scores.")
    })?;
    let levels = codes.iter().max().map_or(0, |last| last.saturating_add(1));
    memory::ensure(levels.saturating_mul(6), 0)?;
    validate_copies(copies, n)?;
    let copies = |i: usize| copies_of(copies, i);
    let sizes = level_sums(codes, levels, copies);
    let squares = level_sums(codes, levels, |i| scores[i].powi(2) / copies(i));
    let compare = |effects: &&[f64]| {
        context.check()?;
        let totals = level_sums(codes, levels, |i| copies(i) * effects[i]);
        let centred = |i: usize| effects[i] - totals[codes[i]] / sizes[codes[i]];
        let clustered = level_sums(codes, levels, |i| scores[i] * centred(i));
        let spreads = level_sums(codes, levels, |i| copies(i) * centred(i).powi(2));
        let shuffled: Vec<f64> =
            (0..levels).map(|g| spreads[g] * squares[g] / (sizes[g] - 1.0).max(1.0)).collect();
        let variance: f64 = shuffled.iter().sum();
        let concentration: f64 = shuffled.iter().map(|part| (part / variance).powi(2)).sum();
        Ok(VarianceRatio { ratio: dot(&clustered, &clustered) / variance, df: concentration.recip() })
    };
    effects.iter().map(compare).collect()
}

fn level_sums(codes: &[usize], levels: usize, value: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut sums = vec![0.0; levels];
    codes.iter().enumerate().for_each(|(i, &code)| sums[code] += value(i));
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn scores_that_follow_the_effects_within_levels_raise_the_variance() {
        // The first level sums to 4 against a shuffled variance of 4 * 4 / 3, the second to 2 against 2 * 2.
        let scores = [1.0, 1.0, -1.0, -1.0, 1.0, -1.0, 9.0];
        let effects: [&[f64]; 2] = [&[6.0, 6.0, 4.0, 4.0, 1.0, -1.0, 9.0], &[2.0; 7]];
        let found = variance_ratios(&scores, &effects, &[0, 0, 0, 0, 5, 5, 2], &[], context()).unwrap();
        assert_close(&[found[0].ratio, found[0].df], &[20.0 * 3.0 / 28.0, 49.0 / 25.0]);
        assert_close(&[found[1].ratio, found[1].df], &[NAN, NAN]);
    }

    #[test]
    fn no_rows_give_no_ratio_and_unequal_lengths_an_error() {
        assert!(variance_ratios(&[], &[&[]], &[], &[], context()).unwrap()[0].ratio.is_nan());
        assert!(variance_ratios(&[1.0], &[&[1.0]], &[], &[], context()).is_err());
    }
}
