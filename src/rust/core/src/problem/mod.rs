//! From the caller's data to the problem that every solver sees: well scaled, with
//! orthonormal columns, and, where that is cheap, free of repeats and in a canonical order.
//!
//! Each folder has one job, and uses only those before it: the caller's `data`, the `layout` of the working rows,
//! their `coordinates`, the fixed `effects`, and the `rows` with their loss. `Problem` puts them together.

mod coordinates;
mod data;
mod effects;
mod layout;
mod rows;

pub(crate) use coordinates::ALL_ABSORBED;
pub use data::{Data, product};
pub(crate) use data::{add_products, copies_of, levels, recycled, total_rows, validate_copies};
pub use effects::partial_out;
pub(crate) use effects::{Factors, Projection};
pub(crate) use layout::sample;
pub use layout::{Pairs, pairs, subsample};
pub(crate) use rows::{Assessment, Rows, improves};

use crate::context::Context;
use crate::error::{Error, Result};
use crate::linalg::scaled;
use crate::random::scatter;
use crate::stats::order_statistic;
use coordinates::Coordinates;
use faer::{Mat, MatRef};
use layout::Layout;
use std::sync::Arc;

/// The size of the offsets that break ties, relative to a typical residual.
const JITTER: f64 = 1e-9;

/// What is done about the order of the rows. Solvers of a problem that is not convex can end in
/// different minima after the slightest change, so fitting must not depend on it.
/// With fixed effects the rows are always grouped by level.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    /// They stay as the caller gave them.
    Given,
    /// Repeats are merged, the rest sorted, and the signs of variables fixed.
    Sorted,
    /// The same where that is cheap. Otherwise, solvers must choose rows by `Rows::key`, never by position.
    Keyed,
}

pub(crate) struct Problem {
    pub rows: Rows,
    pub coordinates: Coordinates,
    /// The fixed effects, if there are any.
    pub factors: Option<Arc<Factors>>,
    layout: Layout,
    /// The caller's weight that a working weight of one stands for.
    pub weight_unit: f64,
}

impl Problem {
    pub fn new(data: &Data<'_>, order: Order, context: Context<'_>) -> Result<Self> {
        data.validate()?;
        crate::memory::ensure(data.working_values(context.threads()), context.threads())?;
        let mut layout = match order {
            Order::Given if data.factors.is_empty() => Layout::unchanged(data),
            Order::Given => Layout::grouped(data, context)?,
            _ if !data.factors.is_empty() => Layout::panel(data, context)?,
            Order::Sorted => Layout::sorted(data, None),
            Order::Keyed => Layout::canonical(data, context)?,
        };
        let keys = Arc::new(std::mem::take(&mut layout.keys));
        let n = layout.len();
        let (centre, spread) = centre_and_spread(
            sample(n, &keys).into_iter().map(|i| data.response(layout.source(i))).collect(),
        );
        let (coordinates, z) = Coordinates::whiten(data, &layout, centre, spread, context)?;

        let y = context.each(n, |i| coordinates.working_response(data.response(layout.source(i))))?;
        let limits = |limits: &[f64]| {
            context.each(n, |i| coordinates.working_response(recycled(limits, layout.source(i))))
        };
        let (lower, upper, mut weight) =
            (limits(data.lower)?, limits(data.upper)?, layout.merge(|i| data.weight(i)));
        let (norm, moments) = z.norms_and_sum(&y, context)?;
        let weight_unit = weight.iter().fold(0.0, |a: f64, &b| if b > a { b } else { a });
        if weight_unit != 1.0 {
            weight.iter_mut().for_each(|weight| *weight /= weight_unit);
        }
        let [norm, y, lower, upper, weight] = [norm, y, lower, upper, weight].map(Arc::new);
        let (jitter, tilt, z) = (Arc::default(), vec![0.0; z.columns()], Arc::new(z));
        let copies = if data.copies.is_empty() { Vec::new() } else { layout.merge(|i| data.copies[i]) };
        let mut rows = Rows {
            z,
            y,
            lower,
            upper,
            weight,
            copies: Arc::new(copies),
            jitter,
            keys,
            norm,
            tilt,
            bend: None,
            bracketed: data.bracketed,
            tau: 0.5,
            tie: 0.0,
        };
        rows.tie = JITTER * typical_residual(&rows, &scaled(1.0 / n as f64, &moments)).clamp(1e-3, 1.0);
        let size = layout.response_sign * rows.tie;
        rows.jitter = Arc::new(context.each(n, |i| size * (scatter(0, rows.key(i)) - 0.5))?);
        let factors = (!data.factors.is_empty()).then(|| Arc::new(Factors::new(data.factors, &layout)));
        Ok(Self { rows, coordinates, factors, layout, weight_unit })
    }

    /// The rows at quantile `tau`.
    pub fn at(&self, tau: f64) -> Rows {
        Rows { tau, ..self.rows.clone() }
    }

    /// Powell's objective at `theta`, in the caller's units.
    pub fn objective(&self, rows: &Rows, theta: &[f64]) -> f64 {
        self.in_units(rows.objective(theta))
    }

    /// A `loss` of the working rows, in the caller's units.
    pub fn in_units(&self, loss: f64) -> f64 {
        loss * self.coordinates.response_unit * self.weight_unit
    }

    /// The change in some parameters per unit of `theta`, over that of the response. `root` holds, by column, their
    /// change per unit of each coefficient, so no column of the design may be aliased.
    pub fn to_parameters(&self, root: &[f64]) -> Result<Mat<f64>> {
        let Coordinates { to_coefficients: map, response_unit, .. } = &self.coordinates;
        if root.len() != map.nrows() * map.nrows() {
            return Err(Error::Singular("The design"));
        }
        Ok(MatRef::from_column_major_slice(root, map.nrows(), map.nrows()) * map / *response_unit)
    }

    /// One value per row of the caller, from one per working row.
    pub fn expand(&self, values: &[f64]) -> Vec<f64> {
        self.layout.expand(values)
    }

    /// One value per level of each factor of `data` in turn, from those of the working levels.
    pub fn by_level(&self, data: &Data<'_>, mut values: &[f64]) -> Vec<f64> {
        let mut ordered = Vec::with_capacity(values.len());
        for (factor, codes) in data.factors.iter().enumerate() {
            let count = levels(codes);
            ordered.extend((0..count as u32).map(|level| values[self.layout.level(factor, level) as usize]));
            values = &values[count..];
        }
        ordered
    }

    /// One value per working row, from one per row of the caller.
    pub fn gather<T: Copy>(&self, values: &[T]) -> Vec<T> {
        (0..self.rows.len()).map(|i| values[self.layout.source(i)]).collect()
    }

    /// The working row of each of the caller's rows.
    pub fn targets(&self) -> impl Iterator<Item = usize> {
        self.layout.targets()
    }

    /// The sum of `value` over the caller's rows in each working row.
    pub fn merge(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        self.layout.merge(value)
    }

    /// The rows, with the weight of each row of `data` multiplied by its entry in `factors`.
    pub fn reweighted(&self, data: &Data<'_>, factors: &[f64]) -> Rows {
        self.rows.with_weights(self.merge(|i| data.weight(i) / self.weight_unit * factors[i]))
    }

    /// One for data that are mostly censored from below, minus one for their mirror image.
    pub fn orientation(&self) -> f64 {
        self.layout.response_sign
    }

    /// The number of the caller's rows in each working row, with all their copies.
    pub fn repeats(&self) -> Vec<f64> {
        if self.rows.copies.is_empty() { self.merge(|_| 1.0) } else { self.rows.copies.to_vec() }
    }

    /// The number of the caller's rows with positive weight in `rows`, with all their copies.
    pub fn count(&self, rows: &Rows) -> usize {
        if !rows.copies.is_empty() {
            return rows.count_copies();
        }
        self.layout.targets().filter(|&target| rows.weight[target] > 0.0).count()
    }

    /// Whether censoring leaves so few rows `informative` that the coefficients are fragile.
    pub fn is_thin(&self, informative: usize) -> bool {
        informative < total_rows(&self.rows.copies, self.layout.rows).min(20.max(5 * self.rows.columns()))
    }

    /// The columns whose coefficient changes along some direction of `null`.
    pub fn undetermined(&self, null: &Mat<f64>) -> Vec<usize> {
        let map = &self.coordinates.to_coefficients;
        let change = map * null;
        let moves = |i: usize| change.row(i).norm_l2() > 1e-6 * map.row(i).norm_l2();
        (0..map.nrows()).filter(|&i| moves(i)).map(|i| self.coordinates.kept[i]).collect()
    }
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

/// The median absolute residual at `theta`.
fn typical_residual(rows: &Rows, theta: &[f64]) -> f64 {
    let mut sizes: Vec<f64> =
        rows.sample().into_iter().map(|i| (rows.y[i] - rows.z.row_dot(i, theta)).abs()).collect();
    let middle = sizes.len() / 2;
    order_statistic(&mut sizes, middle)
}

#[cfg(test)]
mod tests;
