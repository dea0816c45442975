//! Minimum-distance estimation under restrictions across quantiles (Buchinsky 1998, VI and VII).

use crate::context::Context;
use crate::error::{Result, require};
use crate::linalg::{apply, dot, entries, inverse, moved};
use crate::stats::normal_quantile;
use faer::{Mat, MatRef};

/// A restricted estimate and the test of its restrictions.
#[derive(Debug, Clone)]
pub struct Restricted {
    /// The free parameters.
    pub estimate: Vec<f64>,
    /// Their covariance matrix.
    pub covariance: Vec<f64>,
    /// The chi-squared statistic.
    pub statistic: f64,
}

/// A quadratic distance, given by the inverse of a covariance matrix.
pub(super) struct Metric(Mat<f64>);

/// `values` as a matrix with `rows` rows.
pub(super) fn matrix(values: &[f64], rows: usize) -> Result<MatRef<'_, f64>> {
    require(rows > 0 && !values.is_empty() && values.len() % rows == 0, || {
        format!("A matrix of {} entries cannot have {rows} rows.", values.len())
    })?;
    Ok(MatRef::from_column_major_slice(values, rows, values.len() / rows))
}

impl Metric {
    pub fn new(covariance: MatRef<'_, f64>) -> Result<Self> {
        require(covariance.nrows() == covariance.ncols(), || "A covariance matrix must be square.".into())?;
        inverse(covariance, "The joint covariance matrix").map(Self)
    }

    pub fn distance(&self, gap: &[f64]) -> f64 {
        dot(gap, &apply(self.0.as_ref(), gap))
    }

    /// The covariance of parameters that enter through `jacobian`, and the map from a gap to the
    /// change in them that closes it best.
    pub fn regression(&self, jacobian: MatRef<'_, f64>) -> Result<(Mat<f64>, Mat<f64>)> {
        let weighted = jacobian.transpose() * &self.0;
        let covariance = inverse((&weighted * jacobian).as_ref(), "The information on the restricted model")?;
        let closing = &covariance * weighted;
        Ok((covariance, closing))
    }

    /// Moves `point` by `step`, halved until the distance of `gap` falls. Returns whether it did.
    fn improve(&self, point: &mut Vec<f64>, step: &[f64], gap: impl Fn(&[f64]) -> Vec<f64>) -> bool {
        let bar = self.distance(&gap(point)) * (1.0 - 1e-12);
        let mut trials = (0..12).map(|halvings| moved(point, 0.5f64.powi(halvings), step));
        trials.find(|trial| self.distance(&gap(trial)) < bar).map(|better| *point = better).is_some()
    }
}

/// The estimate under the linear model `coefficients = restriction * parameters`. An empty
/// restriction sets all coefficients to zero.
pub fn minimum_distance(coefficients: &[f64], covariance: &[f64], restriction: &[f64]) -> Result<Restricted> {
    let metric = Metric::new(matrix(covariance, coefficients.len())?)?;
    if restriction.is_empty() {
        return Ok(Restricted {
            estimate: Vec::new(),
            covariance: Vec::new(),
            statistic: metric.distance(coefficients),
        });
    }
    let restriction = matrix(restriction, coefficients.len())?;
    let (covariance, closing) = metric.regression(restriction)?;
    let estimate = apply(closing.as_ref(), coefficients);
    let statistic = metric.distance(&moved(coefficients, -1.0, &apply(restriction, &estimate)));
    Ok(Restricted { estimate, covariance: entries(&covariance), statistic })
}

/// The model `coefficients(tau) = location + scale * level(tau)`, whose parameters are the
/// locations, the scales and the levels in turn.
struct LocationScale {
    k: usize,
    p: usize,
}

impl LocationScale {
    fn coefficients(&self, all: &[f64]) -> Vec<f64> {
        let (k, p) = (self.k, self.p);
        (0..k * p).map(|i| all[i % k] + all[k + i % k] * all[2 * k + i / k]).collect()
    }

    /// The derivative in the parameters `free`.
    fn jacobian(&self, all: &[f64], free: &[usize]) -> Mat<f64> {
        let k = self.k;
        Mat::from_fn(k * self.p, free.len(), |i, j| match free[j] {
            location if location == i % k => 1.0,
            scale if scale == k + i % k => all[2 * k + i / k],
            level if level == 2 * k + i / k => all[k + i % k],
            _ => 0.0,
        })
    }
}

/// The multiplicative heteroskedasticity model, for coefficients whose first is the intercept.
/// The estimate holds the locations, the scales but the intercept's (which is one), and the error
/// quantiles but that of quantile number `centre` (which is zero).
pub fn multiplicative(
    coefficients: &[f64],
    covariance: &[f64],
    taus: &[f64],
    centre: usize,
    context: Context<'_>,
) -> Result<Restricted> {
    let p = taus.len();
    require(p >= 3 && centre < p, || "The multiplicative model needs three quantiles.".into())?;
    let k = matrix(coefficients, p)?.ncols();
    let (model, metric) = (LocationScale { k, p }, Metric::new(matrix(covariance, k * p)?)?);
    let gap = |all: &[f64]| moved(coefficients, -1.0, &model.coefficients(all));
    let except = |fixed: [usize; 2]| (0..2 * k + p).filter(|j| !fixed.contains(j)).collect::<Vec<_>>();

    // The search fixes a second level in place of the intercept's scale, which can be near zero.
    let mut all = vec![0.0; 2 * k];
    all.extend(taus.iter().map(|&tau| normal_quantile(tau) - normal_quantile(taus[centre])));
    let searched = except([2 * k + centre, 2 * k + if centre == 0 { p - 1 } else { 0 }]);
    for round in 0..500 {
        context.check()?;
        let free = if round == 0 { &searched[..2 * k] } else { &searched };
        let closing = metric.regression(model.jacobian(&all, free).as_ref())?.1;
        let mut step = vec![0.0; all.len()];
        free.iter().zip(apply(closing.as_ref(), &gap(&all))).for_each(|(&j, change)| step[j] = change);
        if !metric.improve(&mut all, &step, gap) {
            break;
        }
    }

    let statistic = metric.distance(&gap(&all));
    let unit = all[k];
    all[k..2 * k].iter_mut().for_each(|scale| *scale /= unit);
    all[2 * k..].iter_mut().for_each(|level| *level *= unit);
    let free = except([k, 2 * k + centre]);
    let covariance = metric.regression(model.jacobian(&all, &free).as_ref());
    let covariance = covariance.map_or(vec![f64::NAN; free.len().pow(2)], |parts| entries(&parts.0));
    Ok(Restricted { estimate: free.iter().map(|&j| all[j]).collect(), covariance, statistic })
}

#[cfg(test)]
mod tests;
