//! The part of the data that one end's working model is fitted to, and the scales on which it can be normal.
//!
//! Each end is treated as the upper one: a response is multiplied by its `sign` first. Rows in brackets have a model of
//! their own, which counts as the end with the sign zero and is fitted to all rows.

use crate::problem::Rows;
use crate::stats::weighted_quantile;

/// The cut leaves this share of the rows that are not open at this end under it...
const UNDER_CUT: f64 = 2.0 / 3.0;

/// ...unless it would then leave more than this share of the open rows' bounds there.
const BOUNDS_UNDER_CUT: f64 = 0.05;

/// One if row `i` is open above, minus one if it is open below, and otherwise zero.
#[inline(always)]
pub(crate) fn open_end(rows: &Rows, i: usize) -> f64 {
    f64::from(rows.y[i] == rows.upper[i]) - f64::from(rows.y[i] == rows.lower[i])
}

/// The two ends of row `i`, times `sign` and in increasing order. Unless it is a bracket, both are its response.
#[inline(always)]
fn extent(rows: &Rows, i: usize, sign: f64) -> [f64; 2] {
    let [a, b] = if rows.is_bracket(i) { [rows.lower[i], rows.upper[i]] } else { [rows.y[i]; 2] };
    if sign > 0.0 { [a, b] } else { [-b, -a] }
}

/// The cut of the end with this `sign`. A row under it says that it is under the cut, which holds for a whole bracket
/// only if the cut is an edge. So a cut within brackets moves to their inner edge.
fn cut(rows: &Rows, sign: f64) -> f64 {
    let quantile = |is_chosen: &dyn Fn(usize) -> bool, share: f64| {
        let own = rows.active().filter(|&i| is_chosen(i));
        weighted_quantile(
            &mut own.map(|i| (extent(rows, i, sign)[0], rows.weight[i])).collect::<Vec<_>>(),
            share,
        )
    };
    let is_open = |i: usize| open_end(rows, i) == sign;
    let first = quantile(&|i| !is_open(i), UNDER_CUT).min(quantile(&is_open, BOUNDS_UNDER_CUT));
    let is_split =
        |i: usize| matches!(extent(rows, i, sign), [a, b] if a + rows.tie < first && first < b - rows.tie);
    sign * if rows.bracketed { quantile(&is_split, 0.5).min(first) } else { first }
}

/// An increasing map from the response to a scale that is zero at the cut, and of order one near it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    /// One for the upper end, and minus one for the lower.
    pub sign: f64,
    /// Whether all rows count as near. The cut is then only the origin.
    is_whole: bool,
    /// In working units, as `zero` is.
    pub cut: f64,
    /// For a logarithmic scale, where the caller's response is zero.
    pub zero: Option<f64>,
    unit: f64,
}

impl Scale {
    /// The response itself at this `end`, in working units.
    fn plain(rows: &Rows, end: f64) -> Self {
        let is_whole = end == 0.0;
        let median = || {
            weighted_quantile(
                &mut rows.active().map(|i| (rows.y[i], rows.weight[i])).collect::<Vec<_>>(),
                0.5,
            )
        };
        let (sign, cut) = if is_whole { (1.0, median()) } else { (end, cut(rows, end)) };
        Self { sign, is_whole, cut, zero: None, unit: 1.0 }
    }

    /// Whether row `i` lies on the side of `zero` on which the cut does, or on it without needing a logarithm.
    fn has_logarithm(&self, rows: &Rows, i: usize, zero: f64) -> bool {
        let side = (self.cut - zero).signum();
        let size = extent(rows, i, side)[0] - side * zero;
        size > 0.0 || size == 0.0 && self.cut != zero && (rows.is_bracket(i) || !self.is_near(rows, i))
    }

    /// The scales to try for this `end`: the response itself, and perhaps its logarithm.
    pub fn candidates(rows: &Rows, end: f64, zero: f64) -> Vec<Self> {
        let plain = Self::plain(rows, end);
        let has_logarithm = rows.active().all(|i| plain.has_logarithm(rows, i, zero));
        let logarithmic = has_logarithm.then_some(Self { zero: Some(zero), ..plain });
        [Some(plain), logarithmic].into_iter().flatten().map(|scale| scale.standardised(rows)).collect()
    }

    /// The logarithm, if there is a `zero` and all rows near this `end` lie above it. Otherwise the response itself.
    pub fn fixed(rows: &Rows, end: f64, zero: Option<f64>) -> Self {
        let plain = Self::plain(rows, end);
        let is_below = |&zero: &f64| {
            plain.cut > zero
                && rows.active().all(|i| !plain.is_near(rows, i) || plain.has_logarithm(rows, i, zero))
        };
        Self { zero: zero.filter(is_below), ..plain }.standardised(rows)
    }

    /// The sign of its end, which is zero for that of the brackets.
    pub fn end(&self) -> f64 {
        if self.is_whole { 0.0 } else { self.sign }
    }

    /// The same scale in units of the mean distance of the rows that lie beyond the cut.
    fn standardised(self, rows: &Rows) -> Self {
        let add = |(sum, total), i: usize| {
            (sum + rows.weight[i] * self.of(rows.y[i]).abs(), total + rows.weight[i])
        };
        let (sum, total) = rows.active().filter(|&i| self.is_near(rows, i)).fold((0.0, 0.0), add);
        Self { unit: if sum > 0.0 { sum / total } else { 1.0 }, ..self }
    }

    /// Whether row `i` lies on the cut or beyond it, or is a bracket that reaches beyond it.
    #[inline(always)]
    pub fn is_near(&self, rows: &Rows, i: usize) -> bool {
        let margin = if rows.is_bracket(i) { rows.tie } else { -rows.tie };
        self.is_whole || extent(rows, i, self.sign)[1] - self.sign * self.cut >= margin
    }

    /// One if a logarithm grows towards this end, and minus one if it falls.
    fn direction(&self, zero: f64) -> f64 {
        self.sign * (self.cut - zero).signum()
    }

    /// A `response` on this scale. That is infinite where it has no logarithm.
    #[inline(always)]
    pub fn of(&self, response: f64) -> f64 {
        match self.zero {
            None => self.sign * (response - self.cut) / self.unit,
            Some(zero) => {
                self.direction(zero) * ((response - zero) / (self.cut - zero)).max(0.0).ln() / self.unit
            }
        }
    }

    /// The response with this `value` on the scale.
    pub fn response(&self, value: f64) -> f64 {
        match self.zero {
            None => self.cut + self.sign * value * self.unit,
            Some(zero) => zero + (self.cut - zero) * (self.direction(zero) * value * self.unit).exp(),
        }
    }

    /// A `mean` on this scale and its derivative, once the response grows along its tangent from the point `from` on.
    pub fn straightened(&self, mean: f64, from: f64) -> (f64, f64) {
        let rise = (mean - from) * self.unit;
        if rise > 0.0 && self.zero.is_some_and(|zero| self.direction(zero) > 0.0) {
            return (from + rise.ln_1p() / self.unit, (1.0 + rise).recip());
        }
        (mean, 1.0)
    }

    /// The size of the derivative of the scale at a `response`.
    pub fn steepness(&self, response: f64) -> f64 {
        (self.unit * self.zero.map_or(1.0, |zero| (response - zero).abs())).recip()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn candidates(y: &[f64], lower: &[f64], upper: &[f64], sign: f64) -> Vec<Scale> {
        Scale::candidates(&location(y).censored(lower, upper).at(0.5), sign, 0.0)
    }

    #[test]
    fn the_cut_leaves_a_third_of_the_other_rows_or_nearly_all_bounds_beyond_it() {
        let y = each(12, |i| i as f64 + 1.0);
        assert_eq!(candidates(&y, &[-INF], &[10.0], 1.0)[0].cut, 6.0);
        assert_eq!(candidates(&y, &[3.0], &[INF], -1.0)[0].cut, 7.0);
        let limits = each(12, |i| if i == 2 || i > 8 { y[i] } else { INF });
        assert_eq!(candidates(&y, &[-INF], &limits, 1.0)[0].cut, 3.0);
    }

    #[test]
    fn among_brackets_the_cut_is_an_edge() {
        let plain = location(&each(12, |i| i as f64 + 0.5));
        let all = plain.in_brackets(&[1.0, 4.0, 9.0, 11.0]);
        assert_eq!([1.0, -1.0].map(|end| Scale::candidates(&all.at(0.5), end, 0.0)[0].cut), [4.0, 9.0]);
        // Of these only the fifth row is a bracket, and the cut of the others would be 7.5.
        let only = |values: &[f64], other: &dyn Fn(usize) -> f64| {
            kept(&each(12, |i| if i == 4 || i == 11 { values[i] } else { other(i) }))
        };
        let (y, lower, upper) =
            (only(all.y, &|i| plain.y[i]), only(all.lower, &|_| -INF), only(all.upper, &|_| INF));
        let some = crate::problem::Data { y, lower, upper, ..all };
        assert_eq!(Scale::candidates(&some.at(0.5), 1.0, 0.0)[0].cut, 4.0);
    }

    #[test]
    fn a_logarithm_needs_one_sign_and_no_zero_near_the_limit() {
        let count = |first: f64, lower: f64, upper: f64, sign: f64| {
            candidates(&[first, 2.0, 3.0, 4.0, 5.0, 6.0], &[lower], &[upper], sign).len()
        };
        assert_eq!([1.0, 0.0, -1.0].map(|first| count(first, -INF, 6.0, 1.0)), [2, 2, 1]);
        assert_eq!([0.5, 0.0].map(|limit| count(-1.0, limit, INF, -1.0)), [2, 1]);
    }

    #[test]
    fn only_a_logarithm_that_grows_towards_its_end_is_straightened() {
        let y = each(12, |i| i as f64 + 1.0);
        let [upper, lower] = [1.0, -1.0].map(|sign| candidates(&y, &[2.0], &[11.0], sign));
        let at = |scale: &Scale, from: f64, mean: f64| {
            let (mean, slope) = scale.straightened(scale.of(mean), scale.of(from));
            [scale.response(mean), slope]
        };
        assert_close(&at(&upper[1], 11.0, 11.0 * 3f64.exp()), &[44.0, 0.25]);
        assert_close(&at(&upper[1], 11.0, 9.0), &[9.0, 1.0]);
        assert_close(&at(&upper[0], 11.0, 90.0), &[90.0, 1.0]);
        assert_close(&at(&lower[1], 2.0, 0.1), &[0.1, 1.0]);
    }

    #[test]
    fn every_scale_rises_towards_its_end_and_has_an_inverse_and_a_derivative() {
        for (side, sign) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
            let y = each(12, |i| side * (i as f64 + 1.0));
            let (lower, upper) = if side > 0.0 { (2.0, 11.0) } else { (-11.0, -2.0) };
            let scales = candidates(&y, &[lower], &[upper], sign);
            assert_eq!(scales.len(), 2);
            for scale in scales {
                let at = 4.5 * side;
                assert_near(scale.response(scale.of(at)), at);
                let slope = (scale.of(at + sign * 1e-5) - scale.of(at - sign * 1e-5)) / 2e-5;
                assert_within(1e-8, &[scale.steepness(at), scale.of(scale.cut)], &[slope, 0.0]);
            }
        }
    }
}
