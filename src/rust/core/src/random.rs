//! Portable random numbers: ChaCha, with one stream per task.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

pub(crate) type Generator = ChaCha8Rng;

/// The generator of task number `task` under `seed`.
pub(crate) fn stream(seed: u64, task: u64) -> Generator {
    let mut generator = Generator::seed_from_u64(seed);
    generator.set_stream(task);
    generator
}

/// `len` standard normal draws.
pub(crate) fn normals(generator: &mut Generator, len: usize) -> Vec<f64> {
    (0..len).map(|_| generator.sample(StandardNormal)).collect()
}

/// An index drawn with probability proportional to the steps of the increasing `cumulative`.
pub(crate) fn pick(generator: &mut Generator, cumulative: &[f64]) -> usize {
    let last = cumulative.len() - 1;
    let target = generator.random::<f64>() * cumulative[last];
    cumulative.partition_point(|&sum| sum <= target).min(last)
}

/// A fixed number in [0, 1) that looks random in `index` (the SplitMix64 mixer), for passes
/// that need one number per row in any order.
#[inline(always)]
pub(crate) fn scatter(salt: u64, index: usize) -> f64 {
    let mut bits = (index as u64 + 1 + (salt << 40)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits >> 11) as f64 / (1u64 << 53) as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn an_index_is_picked_in_proportion_to_its_step() {
        let (mut generator, mut shares) = (stream(1, 0), [0.0; 3]);
        (0..10_000).for_each(|_| shares[pick(&mut generator, &[1.0, 1.0, 4.0])] += 1e-4);
        assert_within(0.015, &shares, &[0.25, 0.0, 0.75]);
    }

    #[test]
    fn scattered_numbers_are_uniform_and_unrelated_between_salts() {
        let mean = |value: fn(usize) -> f64| (0..10_000).map(value).sum::<f64>() / 1e4;
        let moments = [
            mean(|i| scatter(0, i)),
            mean(|i| scatter(0, i).powi(2)),
            mean(|i| scatter(0, i) * scatter(1, i)),
        ];
        assert_within(0.008, &moments, &[0.5, 1.0 / 3.0, 0.25]);
    }
}
