//! The same fit with the dummies of a factor turned into fixed effects. No column is copied.

use crate::inference::Estimates;
use crate::{Context, Data, Result, memory};
use faer::{Mat, MatRef};
use std::cmp::Reverse;

fn levels(codes: &[u32]) -> usize {
    codes.iter().max().map_or(0, |&last| last as usize + 1)
}

/// What all but the columns `kept` add to the fit in each level, with a column per quantile.
fn level_effects(
    estimates: &Estimates<'_>,
    codes: &[u32],
    kept: &[usize],
    context: Context<'_>,
) -> Result<Mat<f64>> {
    let (data, count) = (&estimates.data, levels(codes));
    let mut examples = vec![0; count];
    codes.iter().enumerate().rev().for_each(|(i, &code)| examples[code as usize] = i);
    let mut effects = Mat::zeros(count, estimates.taus.len());
    for j in (0..data.columns()).filter(|j| kept.binary_search(j).is_err()) {
        context.check()?;
        let values: Vec<f64> = examples.iter().map(|&i| data.column(j).at(i)).collect();
        for (quantile, coefficients) in estimates.coefficients.chunks(data.columns()).enumerate() {
            crate::linalg::add_scaled(effects.col_as_slice_mut(quantile), coefficients[j], &values);
        }
    }
    Ok(effects)
}

/// Calls `body` with `estimates` in which only the columns `kept` are left, and the others, which are constant within
/// the levels with these `codes`, have become their effects. The estimates must have been checked.
pub(super) fn with_absorbed<T>(
    estimates: &Estimates<'_>,
    codes: &[u32],
    kept: &[usize],
    context: Context<'_>,
    body: impl FnOnce(&Estimates<'_>) -> Result<T>,
) -> Result<T> {
    let (data, p) = (&estimates.data, estimates.taus.len());
    memory::ensure(estimates.effects.len() + 2 * (p + 1) * levels(codes), 0)?;
    let own = level_effects(estimates, codes, kept, context)?;
    let mut factors = vec![];
    let mut given = MatRef::from_column_major_slice(estimates.effects, estimates.effects.len() / p, p);
    for &codes in data.factors {
        let (effects, later) = given.split_at_row(levels(codes));
        factors.push((codes, effects));
        given = later;
    }
    factors.push((codes, own.as_ref()));
    factors.sort_by_key(|(_, effects)| Reverse(effects.nrows()));

    let effects_at = |quantile| factors.iter().flat_map(move |(_, effects)| effects.col(quantile).iter());
    let effects: Vec<f64> = (0..p).flat_map(effects_at).copied().collect();
    let by_quantile = estimates.coefficients.chunks(data.columns());
    let coefficients: Vec<f64> = by_quantile.flat_map(|all| kept.iter().map(|&j| all[j])).collect();
    let data = Data {
        x: &kept.iter().map(|&j| data.x[j]).collect::<Vec<_>>(),
        codes: &kept.iter().filter_map(|&j| data.codes.get(j).copied()).collect::<Vec<_>>(),
        factors: &factors.iter().map(|&(codes, _)| codes).collect::<Vec<_>>(),
        ..*data
    };
    body(&Estimates { data, coefficients: &coefficients, effects: &effects, ..*estimates })
}
