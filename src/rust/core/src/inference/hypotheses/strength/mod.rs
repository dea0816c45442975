//! The F statistic of the excluded instruments in a least-squares first stage. It allows for heteroskedasticity
//! and for clusters in one or two dimensions (Cameron, Gelbach and Miller 2011).

mod least_squares;
mod slopes;

use crate::error::require;
use crate::inference::Clusters;
use crate::linalg::{eigen, inverse_root};
use crate::problem::total_rows;
use crate::{Context, Data, Result};
use faer::Mat;
use least_squares::LeastSquares;
use slopes::Slopes;

/// The two-way covariance is at least this share of the sum of the one-way ones, as for the robust sandwich.
const LEAST_TWO_WAY: f64 = 0.5;

/// How strong the instruments are.
#[derive(Debug, Clone, Copy)]
pub struct Strength {
    /// The F statistic; NaN if there are no `instruments` or the fit is `exact`.
    pub statistic: f64,
    /// The number of excluded instruments that are no combination of earlier columns.
    pub instruments: usize,
    /// Whether the columns leave no residual.
    pub exact: bool,
}

/// The `inverse_root` of the covariance of the `slopes` under `clusters`.
fn clustered_root(slopes: &Slopes<'_>, clusters: Clusters<'_>, context: Context<'_>) -> Result<Mat<f64>> {
    let Clusters { first, second } = clusters;
    let correction = |count: usize| count as f64 / count.saturating_sub(1).max(1) as f64;
    let by_first = slopes.covariance(|i| first[i], &[], correction, context)?;
    if second.is_empty() {
        return inverse_root(by_first.as_ref());
    }
    let by_second = slopes.covariance(|i| second[i], &[], correction, context)?;
    let by_cell = slopes.covariance(|i| (first[i], second[i]), &[], correction, context)?;
    let root = inverse_root((by_first + by_second).as_ref())?;
    let (overlaps, directions) = eigen((root.transpose() * by_cell * &root).as_ref())?;
    let axes = root * directions;
    let variance = |j: usize| (1.0 - overlaps[j]).max(LEAST_TWO_WAY);
    Ok(Mat::from_fn(axes.nrows(), axes.ncols(), |i, j| axes[(i, j)] / variance(j).sqrt()))
}

/// The strength of the columns `excluded` in the regression of the response on all columns.
///
/// The limits and factors of `data` play no part. `absorbed` counts the fixed effects that the caller has partialled
/// out of the columns and the response. The numbers of the `clusters` may have gaps.
pub fn strength(
    data: &Data<'_>,
    excluded: &[usize],
    absorbed: usize,
    clusters: Option<Clusters<'_>>,
    context: Context<'_>,
) -> Result<Strength> {
    data.validate()?;
    let n = data.rows();
    let fits = |clusters: Clusters<'_>| clusters.first.len() == n && [0, n].contains(&clusters.second.len());
    require(clusters.is_none_or(fits), || format!("The clusters do not fit {n} rows."))?;

    let fit = LeastSquares::new(data, context)?;
    let rank = fit.kept.len();
    let tested: Vec<usize> = (0..rank).filter(|&j| excluded.contains(&fit.kept[j])).collect();
    if fit.exact || tested.is_empty() {
        return Ok(Strength { statistic: f64::NAN, instruments: tested.len(), exact: fit.exact });
    }

    let slopes = Slopes::new(data, &fit, &tested, context)?;
    let root = match clusters {
        Some(clusters) => clustered_root(&slopes, clusters, context)?,
        None => {
            let n = total_rows(data.copies, n);
            let residual_df = n.saturating_sub(rank).saturating_sub(absorbed).max(1);
            let covariance =
                slopes.covariance(|i| i, data.copies, |_| n as f64 / residual_df as f64, context)?;
            inverse_root(covariance.as_ref())?
        }
    };
    let wald = (root.transpose() * &slopes.values).squared_norm_l2();
    Ok(Strength { statistic: wald / tested.len() as f64, instruments: tested.len(), exact: false })
}

#[cfg(test)]
mod tests;
