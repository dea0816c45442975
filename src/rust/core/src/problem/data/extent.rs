//! The range and the mean of a column, from which it is centred and scaled.

use crate::linalg::vectorised;

#[derive(Debug, Clone, Copy)]
pub(in crate::problem) struct Extent {
    pub low: f64,
    /// It is not finite if any value is not.
    pub mean: f64,
    pub high: f64,
}

impl Extent {
    /// That of no values.
    pub const EMPTY: Self = Self { low: f64::INFINITY, mean: 0.0, high: f64::NEG_INFINITY };

    pub fn of(values: &[f64]) -> Self {
        vectorised(
            #[inline(always)]
            || Self::of_part(values, values.len()),
        )
    }

    /// What some `values` add to the extent of a column of so many `rows`.
    #[inline(always)]
    pub fn of_part(values: &[f64], rows: usize) -> Self {
        let (share, chunks) = (1.0 / rows as f64, values.chunks_exact(8));
        let (mut low, mut sum, mut high) = ([values[0]; 8], [0.0; 8], [values[0]; 8]);
        for (lane, &value) in chunks.remainder().iter().enumerate() {
            (low[lane], sum[lane], high[lane]) = (low[lane].min(value), value * share, high[lane].max(value));
        }
        for chunk in chunks {
            low = std::array::from_fn(|lane| if chunk[lane] < low[lane] { chunk[lane] } else { low[lane] });
            high =
                std::array::from_fn(|lane| if chunk[lane] > high[lane] { chunk[lane] } else { high[lane] });
            sum = std::array::from_fn(|lane| sum[lane] + chunk[lane] * share);
        }
        let lanes = (0..8).map(|lane| Self { low: low[lane], mean: sum[lane], high: high[lane] });
        lanes.fold(Self::EMPTY, Self::join)
    }

    /// That of two parts together.
    #[inline(always)]
    pub fn join(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), mean: self.mean + other.mean, high: self.high.max(other.high) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn the_extent_holds_for_any_length_and_position_and_in_parts() {
        for n in 1..30 {
            let values = noise(n as u64, n);
            let mut sorted = values.clone();
            sorted.sort_by(f64::total_cmp);
            let parts = values.chunks(11).map(|part| Extent::of_part(part, n));
            for Extent { low, mean, high } in [Extent::of(&values), parts.fold(Extent::EMPTY, Extent::join)] {
                assert_close(
                    &[low, mean, high],
                    &[sorted[0], values.iter().sum::<f64>() / n as f64, sorted[n - 1]],
                );
            }
        }
    }
}
