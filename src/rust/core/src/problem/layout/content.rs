//! Rows known by their content in place of their position, for data too large to sort.

use super::Layout;
use crate::context::{BLOCK, Context, pieces, span};
use crate::error::Result;
use crate::linalg::vectorised;
use crate::problem::data::{Data, Extent};
use crate::random::scatter;
use std::ops::Range;

/// Rows that suffice to measure a typical size.
const SAMPLE: usize = 1024;

/// Equal rows of the caller, taken together.
pub(in crate::problem) struct Merged {
    /// For each working row, one of the caller's rows that it stands for.
    pub source: Vec<usize>,
    /// For each of the caller's rows, its working row.
    pub target: Vec<usize>,
}

#[inline(always)]
fn absorb(hash: u64, value: f64) -> u64 {
    // Adding zero turns a negative zero into the positive one.
    (hash.rotate_left(29) ^ (value + 0.0).to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// A hash of two numbers, in which every bit of either affects every bit of the result.
pub(super) fn mix(hash: u64, value: u64) -> u64 {
    let spread = |bits: u64| (bits ^ bits >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    spread(spread(spread(hash.wrapping_add(1)) ^ value))
}

/// Writes the `keys` of a block of `rows`, and adds those to the `extents` of the columns.
#[inline(always)]
fn read_block(data: &Data<'_>, sign: f64, rows: Range<usize>, keys: &mut [u32], extents: &mut [Extent]) {
    let (mut hashes, mut room) = ([0; BLOCK], [0.0; BLOCK]);
    for (hash, i) in hashes.iter_mut().zip(rows.clone()) {
        let (a, b) = (sign * data.lower(i), sign * data.upper(i));
        *hash = [sign * data.response(i), a.min(b), a.max(b)].into_iter().fold(0, absorb);
    }
    for (j, extent) in extents.iter_mut().enumerate() {
        let values = data.column(j).block(rows.clone(), &mut room);
        *extent = extent.join(Extent::of_part(values, data.rows()));
        for (hash, &value) in hashes.iter_mut().zip(values) {
            *hash = absorb(*hash, value);
        }
    }
    for codes in data.factors {
        let codes = &codes[rows.clone()];
        hashes.iter_mut().zip(codes).for_each(|(hash, &code)| *hash = absorb(*hash, code.into()));
    }
    for (key, hash) in keys.iter_mut().zip(hashes) {
        *key = (absorb(hash ^ hash >> 32, 0.0) >> 32) as u32;
    }
}

/// A hash of each row, which is the same for its mirror image if `sign` is the opposite.
pub(super) fn hashes(data: &Data<'_>, sign: f64, context: Context<'_>) -> Result<Vec<u32>> {
    Ok(hashes_and_extents(data, sign, context)?.0)
}

/// The same with the extent of each column, which costs little while the rows are at hand.
pub(super) fn hashes_and_extents(
    data: &Data<'_>,
    sign: f64,
    context: Context<'_>,
) -> Result<(Vec<u32>, Vec<Extent>)> {
    let (mut keys, size) = (vec![0; data.rows()], span(data.columns()));
    let parts =
        context.map(keys.chunks_mut(size).zip(pieces(0..data.rows(), size)), |(keys, range), _| {
            let mut extents = vec![Extent::EMPTY; data.columns()];
            vectorised(
                #[inline(always)]
                || {
                    for (keys, rows) in keys.chunks_mut(BLOCK).zip(pieces(range, BLOCK)) {
                        read_block(data, sign, rows, keys, &mut extents);
                    }
                },
            );
            Ok(extents)
        })?;
    let whole = |j: usize| parts.iter().map(|part| part[j]).fold(Extent::EMPTY, Extent::join);
    Ok((keys, (0..data.columns()).map(whole).collect()))
}

/// The distinct rows in the order in which they first appear; `None` if all are distinct.
pub(super) fn distinct(data: &Data<'_>, keys: &[u32], context: Context<'_>) -> Result<Option<Merged>> {
    let same = |a: usize, b: usize| {
        (data.response(a), data.lower(a), data.upper(a)) == (data.response(b), data.lower(b), data.upper(b))
            && (0..data.columns()).all(|j| data.column(j).at(a) == data.column(j).at(b))
    };
    // Most rows can be cleared by a table of single bits, which stays in cache.
    let bits = (16 * keys.len()).next_power_of_two();
    let (mut once, mut twice) = (vec![0u64; bits / 64 + 1], vec![0u64; bits / 64 + 1]);
    let place = |key: u32| ((key as usize & (bits - 1)) / 64, 1u64 << (key % 64));
    for (word, bit) in keys.iter().map(|&key| place(key)) {
        twice[word] |= once[word] & bit;
        once[word] |= bit;
    }
    let suspect = |&(key, _): &(u32, usize)| twice[place(key).0] & place(key).1 != 0;
    let mut suspects: Vec<(u32, usize)> = keys.iter().copied().zip(0..).filter(suspect).collect();
    suspects.sort_unstable();

    let mut repeats = Vec::new();
    for run in suspects.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() > 1) {
        context.check()?;
        let mut firsts: Vec<usize> = Vec::new();
        for &(_, i) in run {
            match firsts.iter().find(|&&first| same(first, i)) {
                Some(&first) => repeats.push((i, first)),
                None => firsts.push(i),
            }
        }
    }
    if repeats.is_empty() {
        return Ok(None);
    }
    let mut merged = Merged { source: Vec::new(), target: (0..keys.len()).collect() };
    repeats.into_iter().for_each(|(i, first)| merged.target[i] = first);
    for i in 0..keys.len() {
        if merged.target[i] == i {
            merged.source.push(i);
            merged.target[i] = merged.source.len() - 1;
        } else {
            merged.target[i] = merged.target[merged.target[i]];
        }
    }
    Ok(Some(merged))
}

/// All of `0..n`, or a fixed scattered sample of it: by the rows' `keys` if there are any, else by position.
pub(crate) fn sample(n: usize, keys: &[u32]) -> Vec<usize> {
    if n <= SAMPLE {
        return (0..n).collect();
    }
    let bar = (SAMPLE as f64 / n as f64 * f64::from(u32::MAX)) as u32;
    let chosen: Vec<usize> = (0..keys.len()).filter(|&i| keys[i] <= bar).collect();
    if chosen.is_empty() {
        (0..SAMPLE).map(|i| (scatter(1, i) * n as f64) as usize).collect()
    } else {
        chosen
    }
}

/// The positions of `size` rows, or of all if they are fewer, chosen by their content alone. They are spaced evenly in
/// the order of their hashes, so that equal rows are thinned in proportion and not taken or left together.
pub fn subsample(data: &Data<'_>, size: usize, context: Context<'_>) -> Result<Vec<usize>> {
    data.validate()?;
    let (n, keys) = (data.rows(), hashes(data, Layout::unchanged(data).response_sign, context)?);
    let mut order: Vec<(u32, usize)> = keys.into_iter().zip(0..).collect();
    order.sort_unstable_by(|a, b| {
        let weights = || data.weight(a.1).total_cmp(&data.weight(b.1));
        a.0.cmp(&b.0).then_with(weights)
    });
    let size = size.min(n);
    let mut chosen: Vec<usize> = (0..size).map(|j| order[(2 * j + 1) * n / (2 * size)].1).collect();
    chosen.sort_unstable();
    Ok(chosen)
}

#[cfg(test)]
mod tests;
