//! The pairs of rows within a level on which Honoré's (1992) estimator rests.

use super::Layout;
use super::content::{hashes, mix};
use crate::context::Context;
use crate::error::{Result, require};
use crate::problem::data::{Data, levels};
use std::cmp::Ordering;

/// A row is paired with at most twice this many others.
const REACH: usize = 10;

/// Pairs of rows, of which at most the first is censored.
#[derive(Debug, Clone, Default)]
pub struct Pairs {
    /// The position of the first row of each.
    pub first: Vec<usize>,
    /// The position of the second.
    pub second: Vec<usize>,
    /// One over the rows of its level, times the number of that level's pairs that it stands for.
    pub share: Vec<f64>,
}

impl Data<'_> {
    fn is_censored(&self, i: usize) -> bool {
        self.y[i] <= self.lower(i) || self.y[i] >= self.upper(i)
    }

    /// Which of two rows comes first: a censored one, or else by their regressors, so that the differences of the
    /// errors stay symmetric.
    fn precedence(&self, i: usize, j: usize) -> Ordering {
        let regressors = self.x.iter().map(|x| x[i].partial_cmp(&x[j]).unwrap_or(Ordering::Equal));
        let factors = self.factors.iter().map(|codes| codes[i].cmp(&codes[j]));
        let by_design = || regressors.chain(factors).find(|order| order.is_ne()).unwrap_or(Ordering::Equal);
        self.is_censored(j).cmp(&self.is_censored(i)).then_with(by_design)
    }
}

/// Puts the `rows` of one level in an order that looks random but depends only on their `keys`. Equal rows are spread
/// out too, and levels that share some rows do not share their order.
fn shuffle(rows: &mut [usize], keys: &[u32]) {
    let salt = rows.iter().map(|&i| u64::from(keys[i])).sum();
    rows.sort_by_key(|&i| keys[i]);
    let mut ranked: Vec<(u64, usize)> = rows.iter().zip(0..).map(|(&i, rank)| (mix(salt, rank), i)).collect();
    ranked.sort_unstable();
    rows.iter_mut().zip(ranked).for_each(|(row, (_, i))| *row = i);
}

/// The pairs within each level of the first factor, without those of two censored rows. A level too long for all its
/// pairs is shuffled into a ring, in which each row is paired with its neighbours.
pub fn pairs(data: &Data<'_>, context: Context<'_>) -> Result<Pairs> {
    data.validate()?;
    require(!data.factors.is_empty(), || "Pairs need a factor.".into())?;
    let codes = data.factors[0];
    let mut sizes = vec![0; levels(codes)];
    codes.iter().for_each(|&code| sizes[code as usize] += 1);
    let count: usize =
        sizes.iter().map(|&size: &usize| size * size.saturating_sub(1).min(2 * REACH) / 2).sum();
    crate::memory::ensure(6 * count + data.rows(), 0)?;
    let keys = if sizes.iter().any(|&size| size > 2 * REACH) {
        hashes(&Data { factors: &[], ..*data }, Layout::unchanged(data).response_sign, context)?
    } else {
        Vec::new()
    };
    let mut order: Vec<usize> = (0..data.rows()).collect();
    order.sort_by_key(|&i| codes[i]);
    let mut pairs = Pairs::default();
    for rows in order.chunk_by_mut(|&a, &b| codes[a] == codes[b]) {
        let (size, is_ring) = (rows.len(), rows.len() > 2 * REACH);
        if is_ring {
            shuffle(rows, &keys);
        }
        let share = if is_ring { (size - 1) as f64 / (2 * REACH) as f64 } else { 1.0 } / size as f64;
        for a in 0..size {
            for b in a + 1..if is_ring { a + 1 + REACH } else { size } {
                let (i, j) = (rows[a], rows[b % size]);
                let (i, j) = if data.precedence(i, j).is_gt() { (j, i) } else { (i, j) };
                if !data.is_censored(j) {
                    pairs.first.push(i);
                    pairs.second.push(j);
                    pairs.share.push(share);
                }
            }
        }
    }
    Ok(pairs)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn pairs_of(x: &[f64], y: &[f64], codes: &[u32], upper: f64) -> Pairs {
        let data = Data {
            x: &[x],
            codes: &[],
            factors: &[codes],
            y,
            lower: &[-INF],
            upper: &[upper],
            bracketed: false,
            copies: &[],
            weights: &[1.0],
        };
        pairs(&data, context()).unwrap()
    }

    #[test]
    fn a_censored_row_comes_first_and_two_make_no_pair() {
        let (x, y) = ([3.0, 0.0, 1.0, 2.0, 5.0, 4.0], [1.0, 2.0, 9.0, 1.0, 9.0, 0.0]);
        let found = pairs_of(&x, &y, &[0, 1, 1, 0, 1, 2], 9.0);
        assert_eq!((found.first, found.second), (vec![3, 2, 4], vec![0, 1, 1]));
        assert_close(&found.share, &[0.5, 1.0 / 3.0, 1.0 / 3.0]);
    }

    #[test]
    fn a_long_level_keeps_its_weight_and_its_pairs_in_any_order() {
        let summary = |size: usize, step: usize| {
            let x = each(size, |i| (i * step % size) as f64);
            let found = pairs_of(&x, &x, &vec![0; size], INF);
            let mut values: Vec<(u64, u64)> =
                found.first.iter().zip(&found.second).map(|(&i, &j)| (x[i] as u64, x[j] as u64)).collect();
            values.sort_unstable();
            values.dedup();
            assert_near(found.share.iter().sum(), (size - 1) as f64 / 2.0);
            values
        };
        assert_eq!([20, 21, 50].map(|size| summary(size, 1).len()), [190, 210, 500]);
        assert_eq!(summary(50, 1), summary(50, 7));
    }

    #[test]
    fn equal_rows_of_a_long_level_are_paired_with_each_other_no_more_than_by_chance() {
        let x = each(400, |i| f64::from(i < 200));
        let found = pairs_of(&x, &x, &[0; 400], INF);
        let mixed = found.first.iter().zip(&found.second).filter(|&(&i, &j)| x[i] != x[j]).count();
        assert!((1850..2150).contains(&mixed));
    }
}
