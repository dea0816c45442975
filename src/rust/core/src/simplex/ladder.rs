//! Cold starts: solve a thinned copy of the rows first, and descend from its solution.

use super::{Ending, Vertex, band_size, descend};
use crate::context::{Context, pieces};
use crate::error::Result;
use crate::problem::Rows;
use crate::random::scatter;
use std::sync::Arc;

/// How many times smaller each rung of the ladder is than the one above.
pub(crate) const THINNING: f64 = 6.0;

/// A weighted sample that stands for `rows`, and its indices. Rows of high leverage, such as those
/// of rare groups, are kept more often, so that the sample determines every coefficient.
pub(crate) fn thin(rows: &Rows, context: Context<'_>) -> Result<(Rows, Vec<usize>)> {
    let (count, sum) = rows.active().fold((0.0, 0.0), |(count, sum), i| (count + 1.0, sum + rows.norm[i]));
    let scale = count / sum / THINNING;
    let chance = |i: usize| (scale * rows.norm[i]).min(1.0);
    let salt = 3 + rows.len() as u64 % 1021;
    let draw = |range: std::ops::Range<usize>, _| {
        // No branch, since none could be predicted.
        let (mut drawn, mut count) = (vec![0; range.len()], 0);
        for i in range {
            drawn[count] = i;
            count += usize::from((scatter(salt, rows.key(i)) < chance(i)) & (rows.weight[i] > 0.0));
        }
        Ok(drawn[..count].to_vec())
    };
    let index = context.map(pieces(0..rows.len(), 1 << 15), draw)?.concat();
    let weight = Arc::new(index.iter().map(|&i| rows.weight[i] / chance(i)).collect());
    let mut sample = Rows { weight, ..rows.gather(&index, context)? };
    // With the same keys, the next sample could keep just the same rows.
    for key in Arc::make_mut(&mut sample.keys) {
        *key = (scatter(1, *key as usize) * f64::from(u32::MAX)) as u32;
    }
    Ok((sample, index))
}

/// A local minimum, which for convex rows is the minimum, from a start that may be far off.
pub(crate) fn solve(rows: &Rows, start: &Vertex, context: Context<'_>) -> Result<Vertex> {
    let size = band_size(rows, (THINNING - 1.0).sqrt());
    if 2 * size >= rows.count_active() {
        return descend(rows, start, size, context);
    }
    let (sample, index) = thin(rows, context)?;
    // Rows whose regressors are all zero have no leverage to be drawn by, and the ladder would never end.
    if index.len() == rows.count_active() {
        return descend(rows, start, size, context);
    }
    let rough = solve(&sample, &start.clone().without_basis(), context)?.lifted(&index);
    descend(rows, if rough.ending == Ending::Minimum { &rough } else { start }, size, context)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn a_thinned_sample_keeps_the_total_weight_and_every_long_row() {
        let rows = data(&[&each(6000, |i| if i % 1000 == 7 { 50.0 } else { 1.0 })], &[0.0; 6000]).at(0.5);
        let (sample, index) = thin(&rows, context()).unwrap();
        assert_within(0.1, &[sample.weight.iter().sum(), index.len() as f64], &[6000.0, 6000.0 / THINNING]);
        assert_eq!(index.iter().filter(|&&i| i % 1000 == 7).count(), 6);
    }

    #[test]
    fn the_ladder_ends_where_no_active_row_has_a_regressor() {
        let rows = data(&[&each(5000, |i| f64::from(i < 9))], &noise(1, 5000)).at(0.5).select(|i| i >= 9);
        assert_close(&solve(&rows, &Vertex::at(vec![3.0]), context()).unwrap().theta, &[3.0]);
    }

    #[test]
    fn the_ladder_reaches_the_exact_quantile_of_many_rows() {
        let rows = location(&each(5001, |i| (i * 7 % 5001) as f64)).at(0.3);
        assert_close(&solve(&rows, &Vertex::at(vec![-1e6]), context()).unwrap().theta, &[1500.0]);
    }
}
