//! Working coordinates `theta`, in which the columns of the design are orthogonal with mean
//! square one and the response is of order one, and the way back to the coefficients.

use super::{Data, Layout};
use crate::context::{BLOCK, Context, pieces, span};
use crate::error::{Error, Result, require};
use crate::linalg::{Tiles, add_scaled, apply, dot, norm, symmetric_sum, vectorised};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_inverse::invert_upper_triangular;
use faer::{Accum, Mat, MatMut, Par, Side};
use std::ops::Range;

/// A column is aliased when less than this share of its length is new, as in R's `lm`.
const ALIASED: f64 = 1e-7;

/// Below this share of new length, a Cholesky factor has too few digits to decide that.
const TRUSTED: f64 = 1e-4;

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

/// A column enters as `(x - centre) * factor`.
#[derive(Clone, Copy)]
struct Column {
    centre: f64,
    factor: f64,
    largest: f64,
}

/// The smallest, mean and largest value; the mean is not finite if any value is not.
fn extent(values: &[f64]) -> (f64, f64, f64) {
    let share = 1.0 / values.len() as f64;
    let (mut low, mut sum, mut high) = ([values[0]; 8], [0.0; 8], [values[0]; 8]);
    vectorised(
        #[inline(always)]
        || {
            let mut add = |chunk: &[f64]| {
                for (lane, &value) in chunk.iter().enumerate() {
                    low[lane] = if value < low[lane] { value } else { low[lane] };
                    high[lane] = if value > high[lane] { value } else { high[lane] };
                    sum[lane] += value * share;
                }
            };
            let chunks = values.chunks_exact(8);
            add(chunks.remainder());
            chunks.for_each(add);
        },
    );
    (low.into_iter().fold(values[0], f64::min), sum.iter().sum(), high.into_iter().fold(values[0], f64::max))
}

/// The centred and scaled design, read a block at a time.
struct Standardised<'a> {
    data: &'a Data<'a>,
    layout: &'a Layout,
    columns: &'a [Column],
}

impl Standardised<'_> {
    fn fill(&self, which: &[usize], rows: Range<usize>, mut block: MatMut<'_, f64>) {
        for (position, &j) in which.iter().enumerate() {
            let (x, Column { centre, factor, .. }) = (self.data.column(j), self.columns[j]);
            let target = block
                .as_mut()
                .col_mut(position)
                .try_as_col_major_mut()
                .expect("owned blocks are column-major")
                .as_slice_mut();
            match self.layout.sources() {
                Some(source) => target
                    .iter_mut()
                    .zip(&source[rows.clone()])
                    .for_each(|(to, &i)| *to = (x[i] - centre) * factor),
                None => vectorised(
                    #[inline(always)]
                    || {
                        target
                            .iter_mut()
                            .zip(&x[rows.clone()])
                            .for_each(|(to, x)| *to = (x - centre) * factor)
                    },
                ),
            }
        }
    }

    /// A square matrix with the same column lengths and angles as the design.
    fn factor(&self, context: Context<'_>) -> Result<Mat<f64>> {
        let (n, k) = (self.layout.len(), self.columns.len());
        let all: Vec<usize> = (0..k).collect();
        let spans = || pieces(0..n, span(k).max(n.div_ceil(16)));
        let grams = context.map(spans(), |range, context| {
            let (mut sum, mut block) = (Mat::zeros(k, k), Mat::zeros(BLOCK, k));
            for range in pieces(range, BLOCK) {
                context.check()?;
                self.fill(&all, range.clone(), block.as_mut().subrows_mut(0, range.len()));
                let block = block.subrows(0, range.len());
                matmul(&mut sum, Accum::Add, block.transpose(), block, 1.0, Par::Seq);
            }
            Ok(sum)
        })?;
        let gram = symmetric_sum(&grams, k);
        if let Ok(cholesky) = gram.llt(Side::Lower) {
            if (0..k).all(|j| cholesky.L()[(j, j)] > TRUSTED * gram[(j, j)].sqrt()) {
                return Ok(cholesky.L().transpose().to_owned());
            }
        }
        let absorb = |factor: &Mat<f64>, rows: usize, fill: &dyn Fn(MatMut<'_, f64>)| {
            let mut stacked = Mat::zeros(k + rows, k);
            stacked.as_mut().subrows_mut(0, k).copy_from(factor);
            fill(stacked.as_mut().subrows_mut(k, rows));
            context.check().map(|()| stacked.qr().thin_R().to_owned())
        };
        let factors = context.map(spans(), |range, _| {
            pieces(range, 4 * BLOCK).try_fold(Mat::zeros(k, k), |factor, range| {
                absorb(&factor, range.len(), &|block| self.fill(&all, range.clone(), block))
            })
        })?;
        factors
            .iter()
            .try_fold(Mat::zeros(k, k), |factor, part| absorb(&factor, k, &|mut block| block.copy_from(part)))
    }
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
    ) -> Result<(Self, Tiles)> {
        let n = layout.len();
        let few = data.rows() <= span(data.columns());
        let extents =
            context.at_most(if few { 1 } else { usize::MAX }).map(0..data.columns(), |column, _| {
                Some(extent(data.column(column)))
                    .filter(|extent| extent.1.is_finite())
                    .ok_or(Error::NotFinite { column })
            })?;
        // Columns after an intercept are centred, so that a large shift costs no digits.
        let intercept = extents.iter().position(|&(low, _, high)| low == high && low != 0.0);
        let columns: Vec<Column> = extents
            .iter()
            .enumerate()
            .map(|(j, &(low, mean, high))| {
                let centre = if intercept.is_some_and(|intercept| j > intercept) {
                    mean.clamp(low, high)
                } else {
                    0.0
                };
                let reach = (high - centre).max(centre - low);
                let sign = layout.column_signs[j] * layout.response_sign;
                Column {
                    centre,
                    factor: if reach > 1e-300 { sign / reach } else { 0.0 },
                    largest: high.max(-low),
                }
            })
            .collect();

        let design = Standardised { data, layout, columns: &columns };
        let root_n = (n as f64).sqrt();
        let noise: Vec<f64> =
            columns.iter().map(|column| 1e-15 * root_n * (column.centre * column.factor).abs()).collect();
        let (kept, upper) = independent_columns(&design.factor(context)?, &noise, context)?;
        let k = kept.len();
        require(k > 0, || "Every column of the design is zero. Add an intercept or a regressor.".into())?;
        let upper = upper / root_n;
        let mut whitening = Mat::zeros(k, k);
        invert_upper_triangular(whitening.as_mut(), upper.as_ref(), Par::Seq);
        let z = Tiles::from_blocks(n, k, context, |rows, target| {
            let mut block = Mat::zeros(rows.len(), k);
            design.fill(&kept, rows, block.as_mut());
            matmul(target, Accum::Replace, &block, &whitening, 1.0, Par::Seq);
        })?;

        // A power of two, so that scaling rounds nothing.
        let unit = spread.log2().round().clamp(-1000.0, 1000.0).exp2();
        let mut to_coefficients =
            Mat::from_fn(k, k, |i, j| unit * columns[kept[i]].factor * whitening[(i, j)]);
        let mut to_theta = Mat::from_fn(k, k, |i, j| upper[(i, j)] / columns[kept[j]].factor / unit);
        let mut origin = vec![0.0; k];
        let mut response_centre = 0.0;
        if let Some(first) = kept.iter().position(|&j| Some(j) == intercept) {
            let height = extents[kept[first]].0;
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
