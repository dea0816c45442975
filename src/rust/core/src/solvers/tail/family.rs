//! The shape of a working model's errors.

use crate::stats::{normal_cdf, normal_density};
use std::f64::consts::TAU;

/// Beyond this score the normal tail comes from a series, since it would soon underflow.
const FAR: f64 = 30.0;

/// A symmetric distribution whose density has a concave logarithm.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// Normal.
    Normal,
    /// Logistic, which is heavier.
    Logistic,
}

/// A logarithm as a function of a score.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Logarithm {
    pub value: f64,
    pub slope: f64,
    /// The negated second derivative.
    pub bend: f64,
}

/// `ln(1 + exp(score))`.
fn softplus(score: f64) -> f64 {
    score.max(0.0) + (-score.abs()).exp().ln_1p()
}

impl Family {
    /// That of the density, up to a constant.
    pub(crate) fn density(self, score: f64) -> Logarithm {
        if self == Self::Normal {
            return Logarithm { value: -0.5 * score * score, slope: -score, bend: 1.0 };
        }
        let above = self.above(score);
        Logarithm { value: score + 2.0 * above.value, slope: 1.0 + 2.0 * above.slope, bend: 2.0 * above.bend }
    }

    /// That of the chance to lie above `score`. Its slope is the negated hazard.
    pub(crate) fn above(self, score: f64) -> Logarithm {
        if self == Self::Logistic {
            let below = (-softplus(-score)).exp();
            return Logarithm { value: -softplus(score), slope: -below, bend: below * (1.0 - below) };
        }
        let (value, hazard, excess) = if score < FAR {
            let chance = normal_cdf(-score);
            let hazard = normal_density(score) / chance;
            (chance.ln(), hazard, hazard - score)
        } else {
            // Laplace's continued fraction for the mean excess.
            let excess = (1..=8).rev().fold(0.0, |rest, depth| f64::from(depth) / (score + rest));
            (-0.5 * (score * score + TAU.ln()) - (score + excess).ln(), score + excess, excess)
        };
        Logarithm { value, slope: -hazard, bend: hazard * excess }
    }

    /// The score above which the chance has the logarithm `value`, by Newton's method from a score beyond it.
    pub(crate) fn score_above(self, value: f64) -> f64 {
        if self == Self::Logistic {
            return -value + (-value.exp_m1()).ln();
        }
        let mut score = (-2.0 * value).sqrt();
        for _ in 0..60 {
            let above = self.above(score);
            let step = (value - above.value) / above.slope;
            score += step;
            if step.abs() < 1e-7 {
                break;
            }
        }
        score
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    const FAMILIES: [Family; 2] = [Family::Normal, Family::Logistic];

    #[test]
    fn the_chances_match_the_tables_also_where_they_would_underflow() {
        let normal = [-1.0, 2.0, 40.0].map(|score| Family::Normal.above(score).value);
        assert_within(1e-8, &normal, &[0.841344746f64.ln(), 0.022750132f64.ln(), -804.608442014]);
        let logistic = [0.0, 3f64.ln(), 900.0].map(|score| Family::Logistic.above(score).value);
        assert_close(&logistic, &[0.5f64.ln(), 0.25f64.ln(), -900.0]);
    }

    #[test]
    fn slopes_and_bends_are_the_derivatives_of_the_values() {
        for (family, score) in FAMILIES.into_iter().flat_map(|f| [-4.0, 0.3, 9.0, FAR, 50.0].map(|s| (f, s)))
        {
            for logarithm in [Family::density, Family::above] {
                let [left, here, right] = [-1e-4, 0.0, 1e-4].map(|step| logarithm(family, score + step));
                let differences = [right.value - left.value, left.slope - right.slope].map(|gap| gap / 2e-4);
                assert_within(1e-7, &[here.slope, here.bend], &differences);
            }
        }
    }

    #[test]
    fn a_score_is_found_again_from_its_chance() {
        for family in FAMILIES {
            let scores = [-5.0, -0.2, 1.0, 12.0, 200.0];
            assert_close(&scores.map(|score| family.score_above(family.above(score).value)), &scores);
        }
    }
}
