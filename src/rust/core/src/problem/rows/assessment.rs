//! All that a solver wants to know of a plane that it has reached, from one pass over the rows.

use super::Rows;
use crate::context::{BLOCK, Context, pieces, span};
use crate::error::Result;
use crate::linalg::vectorised;

#[derive(Clone)]
pub(crate) struct Assessment {
    /// The summed loss, without the linear term.
    pub objective: f64,
    /// The rows, with weight zero for those that are not informative.
    pub informative: Rows,
    /// Whether the plane puts a row on a limit that its response is not on, so that a concave kink passes through it.
    pub touches_limit: bool,
}

impl Rows {
    pub fn assess(&self, theta: &[f64], context: Context<'_>) -> Result<Assessment> {
        let (multiplier, tolerance) = (self.z.multiplier(theta), self.tolerance(theta));
        let (mut weights, size) = (vec![0.0; self.len()], span(self.z.width()));
        let parts = context.map(
            weights.chunks_mut(size).zip(pieces(0..self.len(), size)),
            |(weights, range), _| {
                let (mut objective, mut touches_limit) = (0.0, false);
                vectorised(
                    #[inline(always)]
                    || {
                        for (values, range) in weights.chunks_mut(BLOCK).zip(pieces(range, BLOCK)) {
                            self.z.product_into(range.start, &multiplier, values);
                            objective += self.block_loss(range.start, values);
                            touches_limit |= self.block_touches_limit(range.start, values, tolerance);
                            self.weigh_informative(range.start, values, tolerance);
                        }
                    },
                );
                Ok((objective, touches_limit))
            },
        )?;
        Ok(Assessment {
            objective: parts.iter().map(|part| part.0).sum(),
            informative: self.with_weights(weights),
            touches_limit: parts.iter().any(|part| part.1),
        })
    }

    #[inline(always)]
    fn block_touches_limit(&self, first: usize, fitted: &[f64], tolerance: f64) -> bool {
        let [y, lower, upper, weight] = self.block(first, fitted.len());
        let on = |i: usize, limit: f64| (limit != y[i]) & ((limit - fitted[i]).abs() <= tolerance);
        (0..fitted.len()).fold(false, |any, i| any | (on(i, lower[i]) | on(i, upper[i])) & (weight[i] > 0.0))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn one_pass_gives_the_loss_and_the_informative_rows_of_any_number_of_spans() {
        for n in [20, 300_000] {
            let data = sample(1, n).censored(&[2.0], &[7.0]);
            let found = data.at(0.3).assess(&[3.0, 4.0], context()).unwrap();
            assert_near(found.objective / data.loss(0.3, &[3.0, 4.0]), 1.0);
            assert_eq!(*found.informative.weight, data.informative(&[3.0, 4.0]));
        }
    }

    #[test]
    fn only_a_row_with_weight_and_a_response_off_its_limit_touches_that_limit() {
        let touches = |weights: &[f64], at: f64| {
            let data = location(&[0.0, 2.0, 5.0]).censored(&[0.0], &[5.0]).weighted(weights);
            data.at(0.5).assess(&[at], context()).unwrap().touches_limit
        };
        assert_eq!([0.0, 2.0, 5.0].map(|at| touches(&[1.0], at)), [true, false, true]);
        assert_eq!([0.0, 5.0].map(|at| touches(&[1.0, 0.0, 0.0], at)), [false, true]);
    }
}
