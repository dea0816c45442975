//! The distribution of a censored response in each of several groups: its quantiles, and statistics such as the mean.
//!
//! Quantiles come from the product-limit `steps`, which assume no model. The `statistics` need every value, so the tail
//! method's working model gives the `hidden` ones. So it does for the quantiles of brackets.

mod hidden;
mod statistics;
mod steps;

pub use statistics::Statistic;
pub use steps::Steps;

use crate::context::Context;
use crate::error::{Result, require};
use crate::problem::{copies_of, recycled, validate_copies};
use crate::stats::first_reaching;
use hidden::Completion;
use steps::ProductLimit;

/// What is known of each row's value.
#[derive(Debug, Clone, Copy)]
pub struct Sample<'a> {
    /// The least and the greatest value that it can have. One of them may be infinite.
    pub ends: [&'a [f64]; 2],
    /// As in `Data`.
    pub weights: &'a [f64],
    /// As in `Data`.
    pub copies: &'a [f64],
    /// Empty, or the value after which each row is at risk.
    pub entries: &'a [f64],
    /// Each row's group, numbered from zero.
    pub groups: &'a [u32],
}

/// What to find out about each group.
#[derive(Debug, Clone, Copy)]
pub struct Request<'a> {
    /// The probabilities of its quantiles.
    pub probs: &'a [f64],
    /// Its further statistics.
    pub statistics: &'a [Statistic],
    /// Whether the working model may be that of the logarithm.
    pub may_log: bool,
    /// Whether to give `Description::influence`.
    pub with_influence: bool,
    /// Whether the shares among the `steps` need a variance beside their `Steps::shapes`. If not, it is given as zero.
    pub with_share_errors: bool,
}

/// One group. Each list of results has an entry for every quantile, and then for every further statistic.
#[derive(Debug, Clone, Default)]
pub struct Description {
    /// The product-limit estimate; `None` if the rows do not allow one, so that the working model gives the quantiles.
    pub steps: Option<Steps>,
    /// The results. A hidden quantile among the `steps` is infinite, and what needs a failed working model is NaN.
    pub estimates: Vec<f64>,
    /// Their variance if rows are independent. For a quantile among the `steps`, that of the share up to it.
    pub variances: Vec<f64>,
    /// Half the change in each, between stretches of the hidden values.
    pub allowances: Vec<f64>,
    /// If asked for: what each of the group's rows adds to each result in turn, in the caller's order of the rows.
    pub influence: Vec<f64>,
    /// The range of the rows that are open at neither end.
    pub closed: [f64; 2],
    /// The nearest limits at or beyond those two ends; NaN where no row is open.
    pub limits: [f64; 2],
    /// The least value, with the hidden ones.
    pub least: f64,
    /// The number of its rows, with their copies.
    pub count: f64,
    /// The number of equally weighted rows that the group is worth, and the share of its heaviest row.
    pub worth: [f64; 2],
    /// The fewest rows from which an open end's working model takes its spread; infinite without one.
    pub near: f64,
}

#[derive(Debug, Clone, Copy)]
struct Row {
    /// Its value, its finite end, or the midpoint of its bracket.
    value: f64,
    low: f64,
    high: f64,
    weight: f64,
    copies: f64,
    entry: f64,
    /// Its position among the rows of its group.
    place: u32,
    /// One if it is open above, and minus one if below.
    side: i8,
}

impl Row {
    fn is_exact(&self) -> bool {
        self.low == self.high
    }
}

impl Sample<'_> {
    fn validate(&self) -> Result<()> {
        let (n, [low, high]) = (self.groups.len(), self.ends);
        validate_copies(self.copies, n)?;
        let fits = [low.len(), high.len()] == [n; 2]
            && [1, n].contains(&self.weights.len())
            && [0, n].contains(&self.entries.len());
        let is_sound = |i: usize| low[i] <= high[i] && (low[i].is_finite() || high[i].is_finite());
        let are_positive = self.weights.iter().all(|weight| weight.is_finite() && *weight > 0.0);
        require(fits && are_positive && (0..n).all(|i| is_sound(i) && (self.groups[i] as usize) < n), || {
            format!("The ends, weights and groups do not fit {n} rows.")
        })
    }

    /// The rows of a group, in increasing order. Of tied ones, a censored row lies on its open side.
    fn sorted(&self, members: &[u32]) -> Vec<Row> {
        let row = |(&i, place): (&u32, u32)| {
            let i = i as usize;
            let [low, high] = self.ends.map(|ends| ends[i] + 0.0);
            let side = i8::from(high.is_infinite()) - i8::from(low.is_infinite());
            let value =
                [high, if low == high { low } else { 0.5 * low + 0.5 * high }, low][(side + 1) as usize];
            let (weight, copies) = (recycled(self.weights, i), copies_of(self.copies, i));
            let entry = self.entries.get(i).copied().unwrap_or(f64::NEG_INFINITY);
            Row { value, low, high, weight, copies, entry, place, side }
        };
        let rows: Vec<Row> = members.iter().zip(0..).map(row).collect();
        let mut order: Vec<(f64, u32)> = rows.iter().map(|row| (row.value, row.place)).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut rows: Vec<Row> = order.into_iter().map(|entry| rows[entry.1 as usize]).collect();
        for tied in rows.chunk_by_mut(|a, b| a.value == b.value).filter(|tied| tied.len() > 1) {
            tied.sort_by(|a, b| a.side.cmp(&b.side).then(a.low.total_cmp(&b.low)));
        }
        rows
    }
}

impl Description {
    /// What the `rows` show without any estimate.
    fn of_rows(rows: &[Row]) -> Self {
        let closed = rows.iter().filter(|row| row.side == 0);
        let closed =
            closed.fold([f64::INFINITY, f64::NEG_INFINITY], |[a, b], row| [a.min(row.low), b.max(row.high)]);
        let limit = |side: i8, end: f64| {
            let sign = f64::from(side);
            let mut open = rows.iter().filter(|row| row.side == side).map(|row| sign * row.value).peekable();
            let has_any = open.peek().is_some();
            let beyond = open.filter(|&value| value >= sign * end).reduce(f64::min);
            if has_any { beyond.map_or(end, |value| sign * value) } else { f64::NAN }
        };
        let total: f64 = rows.iter().map(|row| row.weight).sum();
        let squares: f64 = rows.iter().map(|row| (row.weight / total).powi(2) / row.copies).sum();
        let heaviest = rows.iter().map(|row| row.weight / row.copies).fold(0.0, f64::max) / total;
        let limits = [limit(-1, closed[0]), limit(1, closed[1])];
        let count = rows.iter().map(|row| row.copies).sum();
        Self {
            closed,
            limits,
            count,
            worth: [squares.recip(), heaviest],
            near: f64::INFINITY,
            ..Self::default()
        }
    }

    /// Adds a result, to which each of the `rows` has this `influence`.
    fn add(&mut self, rows: &[Row], [estimate, allowance]: [f64; 2], influence: &[f64], is_kept: bool) {
        let squares: f64 = rows.iter().zip(influence).map(|(row, own)| own * own / row.copies).sum();
        self.estimates.push(estimate);
        self.allowances.push(allowance);
        self.variances.push(squares * self.count / (self.count - 1.0));
        if is_kept {
            let first = self.influence.len();
            self.influence.resize(first + rows.len(), 0.0);
            rows.iter()
                .zip(influence)
                .for_each(|(row, &own)| self.influence[first + row.place as usize] = own);
        }
    }
}

fn describe_group(rows: &[Row], request: &Request<'_>, context: Context<'_>) -> Result<Description> {
    let mut found = Description::of_rows(rows);
    let mut modelled = request.statistics.to_vec();
    if let Some(estimate) = ProductLimit::of(rows, found.worth[0]) {
        let steps = estimate.steps();
        for &prob in request.probs {
            let step = first_reaching(&steps.shares, prob);
            let influence = if request.with_share_errors { estimate.influence(step) } else { Vec::new() };
            found.add(rows, [steps.values[step], 0.0], &influence, request.with_influence);
        }
        found.steps = Some(steps);
    } else {
        modelled.splice(0..0, request.probs.iter().map(|&prob| Statistic::Quantile(prob)));
    }
    if modelled.is_empty() {
        return Ok(found);
    }
    let completion = Completion::of(rows, request.may_log, context)?;
    (found.least, found.near) = completion.as_ref().map_or((f64::NAN, 0.0), |own| (own.least(), own.near));
    for statistic in modelled {
        context.check()?;
        let (result, influence) = match &completion {
            Some(completion) => completion.estimate(statistic, found.worth[0]),
            None => ([f64::NAN; 2], vec![0.0; rows.len()]),
        };
        found.add(rows, result, &influence, request.with_influence);
    }
    Ok(found)
}

/// Describes each group of the `sample`, which must have no empty one.
pub fn describe(
    sample: &Sample<'_>,
    request: &Request<'_>,
    context: Context<'_>,
) -> Result<Vec<Description>> {
    sample.validate()?;
    let results = if request.with_influence { request.probs.len() + request.statistics.len() } else { 0 };
    crate::memory::ensure(sample.groups.len() * (60 + 2 * results), context.threads())?;
    let mut members = vec![Vec::new(); crate::problem::levels(sample.groups)];
    sample.groups.iter().zip(0..).for_each(|(&group, i)| members[group as usize].push(i));
    require(members.iter().all(|own| !own.is_empty()), || "A group has no rows.".into())?;
    context.map(members.iter(), |own, context| describe_group(&sample.sorted(own), request, context))
}

#[cfg(test)]
mod tests;
