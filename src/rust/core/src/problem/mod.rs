//! From the caller's data to the problem that every solver sees: well scaled, with
//! orthonormal columns, and, where that is cheap, free of repeats and in a canonical order.

mod canonical;
mod coordinates;
mod data;
mod rows;
mod standardised;
mod support;

pub use data::Data;
pub(crate) use data::recycled;
pub(crate) use rows::{Rows, improves};

use crate::context::Context;
use crate::error::Result;
use crate::random::scatter;
use crate::stats::order_statistic;
use canonical::Layout;
use coordinates::Coordinates;
use std::sync::Arc;

/// The size of the offsets that break ties, relative to a typical residual.
const JITTER: f64 = 1e-9;

/// Rows that suffice to measure a typical size.
const SAMPLE: usize = 1024;

/// Up to this many rows, sorting and merging them costs little beside the fit.
const CANONICAL_ROWS: usize = 1 << 16;

pub(crate) struct Problem {
    pub rows: Rows,
    pub coordinates: Coordinates,
    layout: Layout,
    /// The caller's weight that a working weight of one stands for.
    pub weight_unit: f64,
}

impl Problem {
    /// The problem for fitting. Solvers of a problem that is not convex can end in different
    /// minima after the slightest change, so the order of rows, repeats in place of weights
    /// and the signs of variables are all taken out first.
    pub fn canonical(data: &Data<'_>, context: Context<'_>) -> Result<Self> {
        Self::build(data, data.rows() <= CANONICAL_ROWS, context)
    }

    /// The problem with the caller's rows, in the caller's order.
    pub fn in_order(data: &Data<'_>, context: Context<'_>) -> Result<Self> {
        Self::build(data, false, context)
    }

    fn build(data: &Data<'_>, canonical: bool, context: Context<'_>) -> Result<Self> {
        data.validate()?;
        crate::memory::ensure(data.working_values(context.threads()), context.threads())?;
        let layout = if canonical { Layout::canonical(data) } else { Layout::unchanged(data) };
        let n = layout.len();
        let (centre, spread) = centre_and_spread(sample(n).map(|i| data.y[layout.source(i)]).collect());
        let (coordinates, z) = Coordinates::whiten(data, &layout, centre, spread, context)?;

        let working = |value: &dyn Fn(usize) -> f64| -> Arc<Vec<f64>> {
            Arc::new((0..n).map(|i| coordinates.working_response(value(layout.source(i)))).collect())
        };
        let mut weight = layout.merge(|i| data.weight(i));
        let weight_unit = weight.iter().fold(0.0, |a: f64, &b| a.max(b));
        weight.iter_mut().for_each(|weight| *weight /= weight_unit);
        let mut rows = Rows {
            y: working(&|i| data.response(i)),
            lower: working(&|i| data.lower(i)),
            upper: working(&|i| data.upper(i)),
            weight: Arc::new(weight),
            jitter: Arc::default(),
            norm: Arc::new(z.row_norms(context)?),
            tilt: vec![0.0; z.columns()],
            z: Arc::new(z),
            tau: 0.5,
            tie: 0.0,
        };
        rows.tie = JITTER * typical_residual(&rows).clamp(1e-3, 1.0);
        let size = layout.response_sign * rows.tie;
        rows.jitter = Arc::new((0..n).map(|i| size * (scatter(0, i) - 0.5)).collect());
        Ok(Self { rows, coordinates, layout, weight_unit })
    }

    /// The rows at quantile `tau`.
    pub fn at(&self, tau: f64) -> Rows {
        Rows { tau, ..self.rows.clone() }
    }

    /// Powell's objective at `theta`, in the caller's units.
    pub fn objective(&self, rows: &Rows, theta: &[f64]) -> f64 {
        rows.objective(theta) * self.coordinates.response_unit * self.weight_unit
    }

    /// One value per row of the caller, from one per working row.
    pub fn expand(&self, values: &[f64]) -> Vec<f64> {
        self.layout.expand(values)
    }

    /// One for data that are mostly censored from below, minus one for their mirror image.
    pub fn orientation(&self) -> f64 {
        self.layout.response_sign
    }
}

/// All of `0..n`, or a fixed scattered sample of it.
pub(crate) fn sample(n: usize) -> impl Iterator<Item = usize> {
    (0..n.min(SAMPLE)).map(move |i| if n <= SAMPLE { i } else { (scatter(1, i) * n as f64) as usize })
}

/// The median, and the median of the nonzero deviations from it.
fn centre_and_spread(mut values: Vec<f64>) -> (f64, f64) {
    let middle = (values.len() - 1) / 2;
    let centre = order_statistic(&mut values, middle);
    let mut deviations: Vec<f64> = values.iter().map(|v| (v - centre).abs()).filter(|&d| d > 0.0).collect();
    let middle = deviations.len() / 2;
    if deviations.is_empty() {
        (centre, if centre == 0.0 { 1.0 } else { centre.abs() })
    } else {
        (centre, order_statistic(&mut deviations, middle))
    }
}

/// The median absolute least-squares residual.
fn typical_residual(rows: &Rows) -> f64 {
    let theta = rows.projection(&rows.y);
    let mut sizes: Vec<f64> =
        sample(rows.len()).map(|i| (rows.y[i] - rows.z.row_dot(i, &theta)).abs()).collect();
    let middle = sizes.len() / 2;
    order_statistic(&mut sizes, middle)
}
