//! The product-limit estimate of a distribution (Kaplan and Meier 1958), which without censoring is the empirical one.
//!
//! Rows may be open at either end, if none that is open below lies above one that is open above. The likelihood then
//! splits in two. The upper part is estimated upwards, and the lower part downwards.

use super::Row;
use crate::stats::cumulative;

/// A distribution function. Its first value is minus infinity and its last infinity, for what is hidden at each end.
#[derive(Debug, Clone, Default)]
pub struct Steps {
    /// The exact values, in order.
    pub values: Vec<f64>,
    /// The share up to and including each.
    pub shares: Vec<f64>,
    /// For each, the two shapes of a beta distribution for the true share at that value, and the two for that at the
    /// next. Without censoring they are those of the order statistics.
    pub shapes: Vec<f64>,
}

/// One pass over the rows. Entry `m` of a list holds after the first `m` of them.
struct Pass {
    /// The share that is left.
    left: Vec<f64>,
    /// Greenwood's sum.
    sums: Vec<f64>,
    /// For each row, one over the weight at risk if it is an event, and otherwise zero.
    hazards: Vec<f64>,
    /// The true share that is left at the last event.
    laws: Vec<Product>,
    /// The rows at risk at the next event or, after the last, at the next row.
    next: Vec<f64>,
}

/// A product of independent beta variables, as in Fay, Brittain and Proschan (2013).
#[derive(Clone, Copy)]
struct Product {
    mean: f64,
    /// Its variance over its squared mean.
    spread: f64,
}

impl Product {
    /// Times a beta variable with the shapes `a` and `b`.
    fn times(self, a: f64, b: f64) -> Self {
        let spread = self.spread + (1.0 + self.spread) * b / (a * (a + b + 1.0));
        Self { mean: self.mean * a / (a + b), spread }
    }

    /// The shapes of the beta distribution with the same mean and variance.
    fn shapes(self) -> [f64; 2] {
        let size = (1.0 - self.mean) / (self.spread * self.mean) - 1.0;
        let size = if size.is_finite() { size } else { 1.0 };
        [size * self.mean, size * (1.0 - self.mean)]
    }
}

impl Pass {
    /// Each of the `rows` is its weight, whether it is an event, and the weight at risk just before it. A weight of
    /// one is `worth` so many rows.
    fn over(rows: impl Iterator<Item = (f64, bool, f64)>, worth: f64) -> Self {
        let (mut left, mut sum, mut law) = (1.0, 0.0, Product { mean: 1.0, spread: 0.0 });
        let mut pass = Self {
            left: vec![left],
            sums: vec![sum],
            hazards: Vec::new(),
            laws: vec![law],
            next: Vec::new(),
        };
        for (weight, is_event, at_risk) in rows {
            if is_event {
                let rest = (at_risk - weight).max(0.0);
                left *= rest / at_risk;
                sum += if rest > 0.0 { weight / (at_risk * rest) } else { 0.0 };
                law = law.times(worth * rest + 1.0, worth * weight);
                let censored = pass.hazards.iter().rev().take_while(|&&hazard| hazard == 0.0).count();
                pass.next[pass.hazards.len() - censored..].fill(worth * at_risk);
            }
            pass.laws.push(law);
            pass.next.push(worth * at_risk);
            pass.left.push(left);
            pass.sums.push(sum);
            pass.hazards.push(f64::from(is_event) / at_risk);
        }
        pass.next.push(0.0);
        pass
    }

    /// The shapes for the true share that is left after `m` rows, at the last event and at the next.
    fn shapes(&self, m: usize) -> [[f64; 2]; 2] {
        [self.laws[m].shapes(), self.laws[m].times(self.next[m], 1.0).shapes()]
    }

    /// The derivative of the share that is left after `m` rows, by the weight of row `i`, before whose entry so many
    /// rows were `gone`.
    fn slope(&self, m: usize, i: usize, gone: usize) -> f64 {
        let own = if i < m { self.hazards[i] } else { 0.0 };
        self.left[m] * (self.sums[i.min(m)] - self.sums[gone.min(m)] - own)
    }
}

/// The estimate for some sorted rows.
pub(super) struct ProductLimit<'a> {
    rows: &'a [Row],
    /// So many first rows hold all that are open below.
    lower: usize,
    upward: Pass,
    /// Over no rows if none is open below.
    downward: Pass,
    /// For each step but the last, the number of rows up to it.
    ends: Vec<usize>,
}

/// The weight at risk just before each of the sorted `rows`.
fn at_risk(rows: &[Row]) -> Vec<f64> {
    let mut later = cumulative(rows.iter().rev().map(|row| row.weight));
    later.reverse();
    let mut late: Vec<&Row> = rows.iter().filter(|row| row.entry.is_finite()).collect();
    if !late.is_empty() {
        late.sort_unstable_by(|a, b| b.entry.total_cmp(&a.entry));
        let waiting = cumulative(std::iter::once(0.0).chain(late.iter().map(|row| row.weight)));
        for (total, row) in later.iter_mut().zip(rows) {
            *total =
                (*total - waiting[late.partition_point(|other| other.entry >= row.value)]).max(row.weight);
        }
    }
    later
}

impl<'a> ProductLimit<'a> {
    /// `None` if any row is a bracket, or if the two kinds of open rows overlap. They are `worth` so many equal ones.
    pub fn of(rows: &'a [Row], worth: f64) -> Option<Self> {
        let lower = rows.iter().rposition(|row| row.side < 0).map_or(0, |last| last + 1);
        if rows[..lower].iter().any(|row| row.side > 0)
            || rows.iter().any(|row| row.side == 0 && !row.is_exact())
        {
            return None;
        }
        let worth = worth / rows.iter().map(|row| row.weight).sum::<f64>();
        let above = rows.iter().zip(at_risk(rows));
        let upward = Pass::over(above.map(|(row, risk)| (row.weight, row.side <= 0, risk)), worth);
        let used = if lower > 0 { rows } else { &[] };
        let below = used.iter().zip(cumulative(used.iter().map(|row| row.weight)));
        let downward = Pass::over(below.rev().map(|(row, risk)| (row.weight, row.side >= 0, risk)), worth);
        let first = rows.iter().position(Row::is_exact).unwrap_or(lower);
        let is_last = |&i: &usize| {
            rows[i].is_exact()
                && rows.get(i + 1).is_none_or(|next| !next.is_exact() || next.value > rows[i].value)
        };
        let ends = std::iter::once(first).chain((0..rows.len()).filter(is_last).map(|i| i + 1)).collect();
        Some(Self { rows, lower, upward, downward, ends })
    }

    /// The pass that gives the share of the first `end` rows, and how many rows it takes to get there.
    fn pass_to(&self, end: usize) -> (&Pass, usize) {
        if end < self.lower { (&self.downward, self.rows.len() - end) } else { (&self.upward, end) }
    }

    pub fn steps(&self) -> Steps {
        let mut steps = Steps::default();
        for (step, &end) in self.ends.iter().enumerate() {
            let (pass, m) = self.pass_to(end);
            let [[a, b], [c, d]] = pass.shapes(m);
            steps.values.push(if step == 0 { f64::NEG_INFINITY } else { self.rows[end - 1].value });
            steps.shares.push(if end < self.lower { pass.left[m] } else { 1.0 - pass.left[m] });
            steps.shapes.extend(if end < self.lower { [c, d, a, b] } else { [b, a, d, c] });
        }
        steps.values.push(f64::INFINITY);
        steps.shares.push(1.0);
        steps.shapes.extend([1.0, 0.0, 1.0, 0.0]);
        steps
    }

    /// What each row adds to the share up to a `step`. The last step stands for the one before.
    pub fn influence(&self, step: usize) -> Vec<f64> {
        let (end, n) = (self.ends[step.min(self.ends.len() - 1)], self.rows.len());
        let (pass, m) = self.pass_to(end);
        let one = |(i, row): (usize, &Row)| {
            if end < self.lower {
                return row.weight * pass.slope(m, n - 1 - i, 0);
            }
            let gone = if row.entry.is_finite() {
                self.rows.partition_point(|other| other.value <= row.entry)
            } else {
                0
            };
            -row.weight * pass.slope(m, i, gone)
        };
        self.rows.iter().enumerate().map(one).collect()
    }
}
