//! What each row adds to the estimate. A survey design gives the variance of the total of those.

use super::bread::Bread;
use super::scores::Scores;
use crate::context::{BLOCK, Context, pieces};
use crate::error::{Result, require};
use crate::inference::Dependence;
use crate::inference::dependence::count;
use crate::problem::Problem;
use faer::Mat;

/// The influence of each working row on the coefficients of one quantile. If the `bread` has its curvature, that allows
/// for the `shares` of the leverages of the `units`.
fn of_rows(
    scores: &Scores<'_>,
    bread: &Bread,
    units: &[usize],
    shares: &[f64],
    context: Context<'_>,
) -> Result<Mat<f64>> {
    let leverages = bread.curvature.as_ref().map(|own| own.leverages(|i| units[i], context)).transpose()?;
    let mut magnified = Mat::zeros(scores.size(), scores.rows());
    for rows in pieces(0..scores.rows(), BLOCK) {
        context.check()?;
        for i in rows {
            let score = magnified.col_as_slice_mut(i);
            score.copy_from_slice(&scores.total(&[i]));
            leverages
                .iter()
                .for_each(|leverages| leverages.magnify_partly(shares[units[i]], units[i], score));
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
    let Dependence::Surveyed { units, shares } = dependence else { return Ok(Vec::new()) };
    require(shares.len() == count(units), || "Each sampling unit needs a share of its leverage.".into())?;
    let size = units.len() * problem.rows.columns();
    crate::memory::ensure(size * (2 * breads.len() + 2), 0)?;
    let mut influence = Vec::with_capacity(size * breads.len());
    for (position, bread) in breads.iter().enumerate() {
        let own = with_scores(position, &|scores| of_rows(scores, bread, units, shares, context))?;
        (0..own.ncols()).for_each(|j| influence.extend(problem.expand(own.col_as_slice(j))));
    }
    Ok(vec![influence])
}
