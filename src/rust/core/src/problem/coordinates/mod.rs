//! Working coordinates `theta`, in which the columns of the design are orthogonal with mean
//! square one and the response is of order one, and the way back to the coefficients.
//!
//! The columns are first `standardised`, and those with codes may be stored as `cells`.

mod cells;
mod standardised;

use super::data::Data;
use super::layout::Layout;
use crate::context::Context;
use crate::error::{Result, require};
use crate::linalg::{Design, add_scaled, apply, dot, norm};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_inverse::invert_upper_triangular;
use faer::{Accum, Mat, Par};
use standardised::{Column, Standardised};

/// A column is aliased when less than this share of its length is new, as in R's `lm`.
const ALIASED: f64 = 1e-7;

/// A design that is sparse or stored by cell is whitened anew in every pass. Where collinear columns would magnify the
/// rounding error of that by more than this (the root of a variance inflation factor), it is stored dense.
const MAGNIFICATION: f64 = 1e3;

const ALL_ZERO: &str = "Every column of the design is zero. Add an intercept or a regressor.";

pub(crate) const ALL_ABSORBED: &str =
    "The fixed effects absorb every regressor. Add one that varies within their levels, or drop a factor.";

pub(crate) struct Coordinates {
    /// The columns of the design that are not combinations of earlier ones.
    pub kept: Vec<usize>,
    /// The caller's units in one working unit of the response.
    pub response_unit: f64,
    /// The change in the kept coefficients per unit of `theta`.
    pub to_coefficients: Mat<f64>,
    /// Its inverse.
    pub to_theta: Mat<f64>,
    response_centre: f64,
    /// The kept coefficients at `theta = 0`.
    origin: Vec<f64>,
    /// Per column of the design.
    columns: Vec<Column>,
}

/// Gram-Schmidt on the columns of `factor` in order, leaving out those whose new part is
/// shorter than `ALIASED` of their length or than their `noise`. Returns the columns kept
/// and their triangular factor.
fn independent_columns(
    factor: &Mat<f64>,
    noise: &[f64],
    context: Context<'_>,
) -> Result<(Vec<usize>, Mat<f64>)> {
    let (mut kept, mut units, mut triangle) = (Vec::new(), Vec::<Vec<f64>>::new(), Vec::new());
    for (j, noise) in noise.iter().enumerate() {
        context.check()?;
        let mut rest = factor.col_as_slice(j).to_vec();
        let floor = noise.max(ALIASED * norm(&rest));
        let mut parts = vec![0.0; units.len()];
        // A second sweep removes what rounding left of the first.
        for (position, unit) in units.iter().enumerate().chain(units.iter().enumerate()) {
            let part = dot(unit, &rest);
            parts[position] += part;
            add_scaled(&mut rest, -part, unit);
        }
        let length = norm(&rest);
        if length > floor {
            parts.push(length);
            units.push(rest.iter().map(|value| value / length).collect());
            triangle.push(parts);
            kept.push(j);
        }
    }
    let upper = Mat::from_fn(kept.len(), kept.len(), |i, j| triangle[j].get(i).map_or(0.0, |part| *part));
    Ok((kept, upper))
}

impl Coordinates {
    /// The coordinates for a response with the given centre and spread, and the design in them.
    pub(super) fn whiten(
        data: &Data<'_>,
        layout: &Layout,
        centre: f64,
        spread: f64,
        context: Context<'_>,
    ) -> Result<(Self, Design)> {
        let design = Standardised::new(data, layout, context)?;
        let (n, columns, compressed) = (layout.len(), design.columns.clone(), design.compressed(context)?);
        let root_n = (n as f64).sqrt();
        let noise: Vec<f64> =
            columns.iter().map(|column| 1e-15 * root_n * (column.centre * column.factor).abs()).collect();
        let (kept, upper) =
            independent_columns(&design.factor(compressed.as_ref(), context)?, &noise, context)?;
        let k = kept.len();
        require(k > 0, || if data.factors.is_empty() { ALL_ZERO } else { ALL_ABSORBED }.into())?;
        let upper = upper / root_n;
        let mut whitening = Mat::zeros(k, k);
        invert_upper_triangular(whitening.as_mut(), upper.as_ref(), Par::Seq);
        let mild = |j: usize| upper.col(j).norm_l2() * whitening.row(j).norm_l2() <= MAGNIFICATION;
        let mapped = match compressed {
            _ if !(0..k).all(mild) => None,
            Some(compressed) => Some(compressed.times(&kept, &whitening)),
            None => design.by_cell(&kept, &whitening, context)?,
        };
        let z = match mapped {
            Some(mapped) => mapped,
            None => Design::dense(n, k, context, |rows, target| {
                let mut block = Mat::zeros(rows.len(), k);
                design.fill(&kept, rows, block.as_mut());
                matmul(target, Accum::Replace, &block, &whitening, 1.0, Par::Seq);
            })?,
        };

        // A power of two rounds nothing. But the walk with fixed effects takes steps of a set length, and
        // ends in the same minimum only if the working response is the same in all units.
        let exponent = spread.log2().clamp(-1000.0, 1000.0);
        let unit = if layout.is_panel() { exponent } else { exponent.round() }.exp2();
        let mut to_coefficients =
            Mat::from_fn(k, k, |i, j| unit * columns[kept[i]].factor * whitening[(i, j)]);
        let mut to_theta = Mat::from_fn(k, k, |i, j| upper[(i, j)] / columns[kept[j]].factor / unit);
        let mut origin = vec![0.0; k];
        let mut response_centre = if data.factors.is_empty() { 0.0 } else { centre };
        if let Some(first) = kept.iter().position(|&j| Some(j) == design.intercept) {
            let height = data.column(kept[first]).at(0);
            let shifts: Vec<f64> = kept.iter().map(|&j| columns[j].centre / height).collect();
            for j in 0..k {
                let shift = dot(&shifts, to_coefficients.col_as_slice(j));
                to_coefficients[(first, j)] -= shift;
                let constant = to_theta.col_as_slice(first).to_vec();
                add_scaled(to_theta.col_as_slice_mut(j), shifts[j], &constant);
            }
            (origin[first], response_centre) = (centre / height, centre);
        }
        Ok((
            Self { kept, response_unit: unit, to_coefficients, to_theta, response_centre, origin, columns },
            z,
        ))
    }

    /// A response or limit in working units.
    pub fn working_response(&self, value: f64) -> f64 {
        (value - self.response_centre) / self.response_unit
    }

    /// The coefficients of all columns at `theta`, with NaN for the aliased ones.
    pub fn coefficients(&self, theta: &[f64]) -> Vec<f64> {
        let rounding = 1e-14 * norm(theta) * self.response_unit;
        let mut coefficients = vec![f64::NAN; self.columns.len()];
        for ((&j, change), origin) in
            self.kept.iter().zip(apply(self.to_coefficients.as_ref(), theta)).zip(&self.origin)
        {
            // A term that never exceeds the rounding error of the fit is zero.
            let value = origin + change;
            coefficients[j] = if value.abs() * self.columns[j].largest <= rounding { 0.0 } else { value };
        }
        coefficients
    }

    /// The point with the given coefficients of all columns; the aliased ones are ignored.
    pub fn theta(&self, coefficients: &[f64]) -> Vec<f64> {
        let change: Vec<f64> =
            self.kept.iter().zip(&self.origin).map(|(&j, origin)| coefficients[j] - origin).collect();
        apply(self.to_theta.as_ref(), &change)
    }

    /// With fixed effects: what an effect of zero in working units stands for, beside `coefficients`.
    pub fn baseline(&self, coefficients: &[f64]) -> f64 {
        self.response_centre
            - self.kept.iter().map(|&j| coefficients[j] * self.columns[j].centre).sum::<f64>()
    }

    /// The point at which every coefficient is zero.
    pub fn zero(&self) -> Vec<f64> {
        self.theta(&vec![0.0; self.columns.len()])
    }

    /// How far rounding in `coefficients` can move a fitted value, in working units.
    pub fn rounding(&self, coefficients: &[f64]) -> f64 {
        let terms: f64 = self.kept.iter().map(|&j| coefficients[j].abs() * self.columns[j].largest).sum();
        4.0 * f64::EPSILON * terms / self.response_unit
    }
}

#[cfg(test)]
mod tests;
