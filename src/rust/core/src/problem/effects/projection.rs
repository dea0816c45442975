//! Residuals from weighted least squares on a design and the dummies of fixed effects, which are never formed.

use super::Factors;
use super::within::Within;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::linalg::{Design, add_scaled, scaled};
use crate::problem::data::{Data, Extent};
use crate::problem::layout::Layout;
use faer::Mat;

/// A residual below this share of the largest value is rounding, as in a level of one row.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A column is absorbed if no residual exceeds these shares of its largest value and of its range together. The
/// second allows for a column that was itself computed, such as an orthogonal polynomial.
const ABSORBED: [f64; 2] = [1e-13, 1e-10];

pub(crate) struct Projection<'a> {
    factors: &'a Factors,
    z: &'a Design,
    weights: &'a [f64],
    within: Within,
    /// See `Within::directions`.
    directions: Mat<f64>,
}

impl<'a> Projection<'a> {
    /// Columns of `z` that the factors or earlier columns absorb play no part.
    pub fn new(
        factors: &'a Factors,
        z: &'a Design,
        weights: &'a [f64],
        context: Context<'_>,
    ) -> Result<Self> {
        let within = factors.within(z, weights, context)?;
        Ok(Self { factors, z, weights, directions: within.directions(context)?.1, within })
    }

    fn demean(&self, values: &mut [f64]) {
        let means = self.factors.means(values, self.weights);
        self.factors.add_effects(values, &scaled(-1.0, &means));
    }

    /// `values` less their fit. Nothing determines the fit of a main level without weight, so its residuals are zero.
    pub fn residuals(&self, values: &[f64], context: Context<'_>) -> Result<Vec<f64>> {
        let (factors, mut rest) = (self.factors, values.to_vec());
        self.demean(&mut rest);
        // The second round removes the error that the normal equations leave, so that equal residuals stay tied.
        for _ in 0..2 {
            let weighted: Vec<f64> =
                rest.iter().zip(self.weights).map(|(rest, weight)| rest * weight).collect();
            let wide =
                self.within.solve_along(&self.directions, &factors.combine(self.z, &weighted), context)?;
            add_scaled(&mut rest, -1.0, &factors.product(self.z, &wide));
            self.demean(&mut rest);
        }
        for (level, _) in factors.totals(self.weights).iter().enumerate().filter(|entry| *entry.1 == 0.0) {
            rest[factors.members(level)].fill(0.0);
        }
        let rounding = ROUNDING * largest(values);
        rest.iter_mut().filter(|value| value.abs() <= rounding).for_each(|value| *value = 0.0);
        Ok(rest)
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

/// Each column of the design less its weighted least-squares fit on the dummies of all factors, in the caller's units
/// and order. A column that they absorb, up to rounding, becomes exactly zero. The response and limits play no part.
pub fn partial_out(data: &Data<'_>, context: Context<'_>) -> Result<Vec<Vec<f64>>> {
    data.validate()?;
    crate::memory::ensure(data.working_values(context.threads()), context.threads())?;
    let extents = context.map(0..data.columns(), |column, _| {
        let extent = Extent::of(&data.column(column).whole());
        if extent.mean.is_finite() { Ok(extent) } else { Err(Error::NotFinite { column }) }
    })?;
    if data.factors.is_empty() {
        return Ok((0..data.columns()).map(|j| data.column(j).whole().into_owned()).collect());
    }
    let layout = Layout::grouped(data, context)?;
    let (factors, heaviest) = (Factors::new(data.factors, &layout), largest(data.weights));
    let weights = layout.merge(|i| data.weight(i) / heaviest);
    let no_regressor = Design::dense(layout.len(), 1, context, |_, mut block| block.fill(0.0))?;
    let projection = Projection::new(&factors, &no_regressor, &weights, context)?;
    context.map(extents.into_iter().enumerate(), |(j, Extent { low, high, .. }), context| {
        let (column, unit) = (data.column(j), high.max(-low).max(f64::MIN_POSITIVE));
        let mut rest = projection.residuals(&layout.merge(|i| column.at(i) / unit), context)?;
        if largest(&rest) <= ABSORBED[0] + ABSORBED[1] * (high / unit - low / unit) {
            rest.fill(0.0);
        }
        Ok(layout.expand(&scaled(unit, &rest)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn columns_of_any_scale_become_their_residuals_on_the_dummies() {
        for levels in LAYOUTS {
            let data = crossed(1, levels);
            let dummies = matrix(Data { x: &[], ..data }.with_dummies().x);
            let expected = residuals(&dummies, &matrix(data.x), data.weights);
            let units = [1.0, -1e200, 1e-200];
            let x = units.map(|unit| kept(&each(data.rows(), |i| unit * (data.x[0][i] + 1e4))));
            let found = partial_out(&Data { x: &x, ..data }, context()).unwrap();
            for (column, unit) in found.iter().zip(units) {
                assert_close(&scaled(unit.recip(), column), expected.col_as_slice(0));
                assert_eq!(column[0], 0.0);
            }
        }
    }

    #[test]
    fn absorbed_columns_become_exactly_zero_even_if_all_are() {
        for levels in LAYOUTS {
            let data = crossed(2, levels);
            let n = data.rows();
            let effects = |i: usize| data.factors.iter().map(|codes| f64::from(codes[i]).sqrt()).sum::<f64>();
            let x = [each(n, effects), each(n, |i| 1e9 + effects(i)), vec![0.3; n], vec![0.0; n]];
            let found = partial_out(&Data { x: &x.each_ref().map(Vec::as_slice), ..data }, context());
            assert_eq!(found.unwrap(), vec![vec![0.0; n]; 4]);
        }
    }

    #[test]
    fn little_variation_within_levels_is_kept() {
        let data = data(&[&[1.0; 4], &[1e9, 1e9 + 2.0, -1e9, -1e9]], &[0.0; 4]).absorbing(&[&[0, 0, 1, 1]]);
        assert_within(1e-6, &partial_out(&data, context()).unwrap()[0], &[-1.0, 1.0, 0.0, 0.0]);
    }

    #[test]
    fn a_value_that_is_not_finite_is_refused() {
        let data = data(&[&[1.0; 2], &[1.0, 2.0], &[NAN, 2.0]], &[0.0; 2]).absorbing(&[&[0, 0]]);
        assert_eq!(partial_out(&data, context()), Err(Error::NotFinite { column: 1 }));
    }
}
