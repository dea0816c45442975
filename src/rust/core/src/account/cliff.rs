//! A heap inside the limit that is itself the limit of some rows.
//!
//! Such a heap holds rows that would have lain beyond it, so the density falls across it by a known factor: the share
//! of the rows on and beyond it that are not on it. A heap at a round answer draws from both sides alike.

use super::Side;
use super::tally::{heaps, runs};
use crate::error::Result;
use crate::random::scatter;
use crate::stats::weighted_quantile;

/// About so many rows are looked at. More would add little, since the trend is known only so well.
const JUDGED: usize = 30_000;

/// A smaller heap than this share of the rows does not lower the density enough to show.
const LEAST_SHARE: f64 = 0.02;

/// Two stretches lie on each side of the heap. With these factors their log densities give the jump between the sides,
/// whatever their linear trend.
const FACTORS: [f64; 4] = [0.5, -1.5, 1.5, -0.5];

/// The standard deviation of the jump that a bend in the trend can feign.
const BEND: f64 = 0.05;

/// The log-likelihood of a limit must exceed that of a round answer by this. Chance does that in under 1 of 200 heaps.
const LEAD: f64 = 3.5;

/// Where the heap lies, and its share of all rows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cliff {
    /// Its value.
    pub value: f64,
    /// Its share.
    pub share: f64,
}

/// The lead of a limit at `heap`, among the increasing `values` inside `limit` with their counts, of so many `rows`.
/// It is NaN if a stretch is empty.
fn lead(values: &[(f64, f64)], (heap, count): (f64, f64), limit: f64, rows: f64) -> f64 {
    let under = &values[..values.partition_point(|entry| entry.0 < heap)];
    let inside: f64 = under.iter().map(|entry| entry.1).sum();
    let width = 0.5 * (heap - weighted_quantile(&mut under.to_vec(), 0.5)).min(limit - heap);
    let (mut jump, mut variance) = (0.0, BEND * BEND);
    for (j, factor) in FACTORS.into_iter().enumerate() {
        let from = heap + (j as f64 - 2.0) * width;
        let own = values.iter().filter(|entry| entry.0 != heap && (from..from + width).contains(&entry.0));
        // Tied rows count as one draw, so that other heaps cannot feign a jump.
        let (sum, squares) = own.fold((0.0, 0.0), |(sum, squares), (_, n)| (sum + n, squares + n * n));
        jump += factor * f64::ln(sum);
        variance += factor * factor * squares / (sum * sum);
    }
    let expected = (1.0 - count / (rows - inside)).ln();
    expected * (jump - 0.5 * expected) / variance
}

/// The heap inside the first limit of `side` that is most clearly a limit too, if any is.
pub fn cliff(side: &Side<'_>) -> Result<Option<Cliff>> {
    side.validate()?;
    let (n, limit) = (side.size(), side.mirror(side.limits[0]));
    let position = |j: usize| {
        if n > JUDGED {
            (((j as f64 + scatter(4, j)) * n as f64) as u128 / JUDGED as u128) as usize
        } else {
            j
        }
    };
    let rows = n.min(JUDGED);
    let mut inside: Vec<f64> =
        side.responses_at((0..rows).map(position)).map(|y| side.mirror(y)).filter(|&y| y < limit).collect();
    let found = heaps(&inside, ((LEAST_SHARE * rows as f64) as usize).max(2));
    if found.values.is_empty() {
        return Ok(None);
    }
    let values: Vec<(f64, f64)> = runs(&mut inside).collect();
    let leads = found
        .values
        .into_iter()
        .zip(found.counts)
        .map(|heap| (lead(&values, heap, limit, rows as f64), heap));
    let best = leads.filter(|(lead, _)| *lead > LEAD).max_by(|a, b| a.0.total_cmp(&b.0));
    Ok(best.map(|(_, (value, count))| Cliff { value: side.mirror(value), share: count / rows as f64 }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::normal_quantile;
    use crate::testing::*;

    /// That of `n` normal values under the limit 1, of which two in five go through `change`.
    fn found(n: usize, sign: f64, change: impl Fn(f64) -> f64) -> Option<Cliff> {
        let value = |i: usize| normal_quantile((i as f64 + 0.5) / n as f64);
        let y = each(n, |i| sign * if i % 5 < 2 { change(value(i)) } else { value(i) }.min(1.0));
        cliff(&Side { y: &y, limits: &[sign], sign, copies: &[] }).unwrap()
    }

    #[test]
    fn a_second_limit_is_found_on_either_side_and_in_a_sample() {
        for (n, sign) in [(5000, 1.0), (5000, -1.0), (50_000, 1.0)] {
            let Cliff { value, share } = found(n, sign, |y| y.min(0.0)).unwrap();
            assert_within(0.01, &[value, share], &[0.0, 0.2]);
        }
    }

    #[test]
    fn round_answers_are_no_limits() {
        assert_eq!(found(50_000, 1.0, f64::round), None);
        assert_eq!(found(50_000, 1.0, |y| if y.abs() < 0.7 { 0.0 } else { y }), None);
    }
}
