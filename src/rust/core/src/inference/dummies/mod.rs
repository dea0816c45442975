//! The robust covariance of a model that has the dummies of a factor with many small levels.
//!
//! The robust sandwich allows for an approximate model in every direction, and only ever widens an interval. Each small
//! level adds a direction that is all noise, and that noise spills into the other coefficients. So those get the
//! covariance that they would have if the factor were absorbed as fixed effects.

mod absorb;
mod replace;
mod search;

pub use search::{Run, find_dummies};

use super::{Covariance, Density, Dependence, Estimates, covariance};
use crate::error::require;
use crate::{Context, Result};
use absorb::with_absorbed;
use faer::{MatMut, MatRef};
use replace::{replace_block, replace_influence};

/// A factor whose levels some columns of the design span.
#[derive(Debug, Clone)]
pub struct Dummies<'a> {
    /// The level of each row, numbered from zero without gaps.
    pub codes: &'a [u32],
    /// Those columns.
    pub columns: Vec<usize>,
}

/// The `covariance` of `estimates`, in which each of the `factors` in turn counts as fixed effects for the coefficients
/// that are left. The blocks are those of the model as it was given.
pub fn covariance_beside_dummies(
    estimates: &Estimates<'_>,
    factors: &[Dummies<'_>],
    density: Density,
    dependence: Dependence<'_>,
    joint: bool,
    with_scores: bool,
    context: Context<'_>,
) -> Result<Covariance> {
    let (n, k) = (estimates.data.rows(), estimates.data.columns());
    let mut outer = covariance(estimates, density, dependence, joint, with_scores, context)?;
    let mut factors = factors.iter().filter(|factor| !factor.columns.is_empty());
    let Some(first) = factors.next() else { return Ok(outer) };
    let fits_rows = first.codes.len() == n && first.codes.iter().all(|&code| (code as usize) < n);
    require(fits_rows && first.columns.iter().all(|&j| j < k), || {
        format!("The dummies do not fit a design of {n} rows and {k} columns.")
    })?;
    let others: Vec<usize> = (0..k).filter(|j| !first.columns.contains(j)).collect();
    if others.is_empty() {
        return Ok(outer);
    }

    let rest: Vec<Dummies<'_>> = factors.map(|factor| factor.among(&others)).collect();
    let inner = with_absorbed(estimates, first.codes, &others, context, |absorbed| {
        covariance_beside_dummies(absorbed, &rest, density, dependence, joint, false, context)
    })?;
    replace_others(&mut outer, &inner, &others, k, joint, context)?;
    Ok(outer)
}

impl Dummies<'_> {
    /// The same factor in a design of only the columns `kept`, which are in order.
    fn among(&self, kept: &[usize]) -> Self {
        let columns = self.columns.iter().filter_map(|j| kept.binary_search(j).ok()).collect();
        Self { codes: self.codes, columns }
    }
}

/// Puts `inner`, the covariance of the `others` among `k` columns, into `outer`, wherever both determine them.
fn replace_others(
    outer: &mut Covariance,
    inner: &Covariance,
    others: &[usize],
    k: usize,
    joint: bool,
    context: Context<'_>,
) -> Result<()> {
    let determined = |quantile: usize| -> Vec<usize> {
        let (outer, inner) = (&outer.blocks[quantile].undetermined, &inner.blocks[quantile].undetermined);
        (0..others.len()).filter(|j| !outer.contains(&others[*j]) && !inner.contains(j)).collect()
    };
    let replaced: Vec<Vec<usize>> = (0..outer.blocks.len()).map(determined).collect();
    let together = if joint { replaced.len() } else { 1 };
    let (size, inner_size) = (together * k, together * others.len());
    if let Some(own) = outer.influence.pop() {
        let block = |quantile: usize| {
            let (matrix, first) =
                (&outer.matrix[quantile / together * size * size..], quantile % together * k);
            MatRef::from_column_major_slice(&matrix[..size * size], size, size).submatrix(first, first, k, k)
        };
        let blocks: Vec<_> = (0..replaced.len()).map(block).collect();
        outer.influence = replace_influence(own, &inner.influence, &blocks, &replaced, others, context)?;
    }
    let matrices = outer.matrix.chunks_mut(size * size).zip(inner.matrix.chunks(inner_size * inner_size));
    for ((outer, inner), replaced) in matrices.zip(replaced.chunks(together)) {
        let outer = MatMut::from_column_major_slice_mut(outer, size, size);
        let inner = MatRef::from_column_major_slice(inner, inner_size, inner_size);
        replace_block(outer, inner, replaced, others, context)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests;
