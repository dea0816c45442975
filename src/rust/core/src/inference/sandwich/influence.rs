//! What each row adds to the estimate. A survey design gives the variance of the total of those.

use super::bread::Bread;
use super::scores::Scores;
use crate::context::{BLOCK, Context, pieces};
use crate::error::Result;
use crate::inference::Dependence;
use crate::inference::dependence::count;
use crate::problem::Problem;
use faer::Mat;

/// The influence of each working row on the coefficients of one quantile. If the `bread` has its curvature, that allows
/// for the leverage of the `units`.
///
/// A design compares a unit with the mean of its stratum, so only its leverage beyond that mean's hides any variance.
/// On average, that share is the design's `df` over those of a single stratum: a half with two units in each.
fn of_rows(
    scores: &Scores<'_>,
    bread: &Bread,
    units: &[usize],
    df: usize,
    context: Context<'_>,
) -> Result<Mat<f64>> {
    let leverages = bread.curvature.as_ref().map(|own| own.leverages(|i| units[i], context)).transpose()?;
    let share = (df as f64 / (count(units) as f64 - 1.0)).min(1.0);
    let mut magnified = Mat::zeros(scores.size(), scores.rows());
    for rows in pieces(0..scores.rows(), BLOCK) {
        context.check()?;
        for i in rows {
            let score = magnified.col_as_slice_mut(i);
            score.copy_from_slice(&scores.total(&[i]));
            leverages.iter().for_each(|leverages| leverages.magnify_partly(share, units[i], score));
        }
    }
    Ok(magnified.transpose() * bread.influence.transpose())
}

/// Work on the scores of one quantile.
type OfScores<'a> = &'a dyn Fn(&Scores<'_>) -> Result<Mat<f64>>;

/// `Covariance::influence` for the quantiles with these `breads`. `with_scores` lends those of one of them.
pub(super) fn of_survey(
    problem: &Problem,
    breads: &[Bread],
    dependence: Dependence<'_>,
    context: Context<'_>,
    with_scores: impl Fn(usize, OfScores<'_>) -> Result<Mat<f64>>,
) -> Result<Vec<Vec<f64>>> {
    let Dependence::Surveyed { units, df } = dependence else { return Ok(Vec::new()) };
    let size = units.len() * problem.rows.columns();
    crate::memory::ensure(size * (2 * breads.len() + 2), 0)?;
    let mut influence = Vec::with_capacity(size * breads.len());
    for (position, bread) in breads.iter().enumerate() {
        let own = with_scores(position, &|scores| of_rows(scores, bread, units, df, context))?;
        (0..own.ncols()).for_each(|j| influence.extend(problem.expand(own.col_as_slice(j))));
    }
    Ok(vec![influence])
}
