use super::*;
use crate::testing::{self, INF, context, data, each, kept, location};
use std::collections::HashSet;

fn keys(data: &Data<'_>, sign: f64) -> Vec<u32> {
    hashes(data, sign, context()).unwrap()
}

/// Equal rows at 0, 2 and 7, and others that each differ from them in one respect.
fn near_repeats() -> Data<'static> {
    let x = [0.0, 0.0, -0.0, 0.0, 0.0, 1.0, 1.0, 0.0];
    let lower = [1.0, 1.0, 1.0, 0.5, 1.0, 1.0, 1.0, 1.0];
    let upper = [9.0, 9.0, 9.0, 9.0, INF, 9.0, 9.0, 9.0];
    data(&[&[1.0; 8], &x], &[2.0, 3.0, 2.0, 2.0, 2.0, 2.0, 2.0, 2.0]).censored(&lower, &upper)
}

#[test]
fn a_key_depends_on_every_part_of_a_row_but_not_on_the_sign_of_zero() {
    let data = Data { factors: &[&[0, 0, 0, 0, 0, 0, 0, 1]], ..near_repeats() };
    let keys = keys(&data, 1.0);
    assert_eq!((keys[0], keys[5]), (keys[2], keys[6]));
    assert_eq!(keys.iter().collect::<HashSet<_>>().len(), 6);
}

#[test]
fn the_mirror_image_has_the_same_keys() {
    let data = testing::sample(1, 300).censored(&[1.0], &[8.0]);
    let mirror = Data { y: kept(&each(300, |i| -data.y[i])), lower: &[-8.0], upper: &[-1.0], ..data };
    assert_eq!(keys(&data, 1.0), keys(&mirror, -1.0));
}

#[test]
fn a_key_is_the_mixed_upper_half_of_the_hash_of_its_values() {
    assert_eq!(absorb(1, f64::from_bits(1 << 29)), 0);
    let hash = [2.0, 1.0, 9.0, 0.3].into_iter().fold(0, absorb);
    let (high, low) = (hash >> 32, hash & 0xffff_ffff);
    let key = absorb(high << 32 | (high ^ low), 0.0) >> 32;
    assert_eq!(keys(&data(&[&[0.3]], &[2.0]).censored(&[1.0], &[9.0]), 1.0), [key as u32]);
}

#[test]
fn small_integers_get_keys_that_are_distinct_and_evenly_spread() {
    let keys = keys(&data(&[&each(4096, |i| (i / 64) as f64)], &each(4096, |i| (i % 64) as f64)), 1.0);
    assert_eq!(keys.iter().collect::<HashSet<_>>().len(), 4096);
    for bit in 0..32 {
        // Six standard deviations of a fair coin.
        assert!(keys.iter().filter(|&&key| key >> bit & 1 == 1).count().abs_diff(2048) < 192, "bit {bit}");
    }
}

#[test]
fn only_equal_rows_are_merged_even_if_all_keys_collide() {
    let data = near_repeats();
    for keys in [keys(&data, 1.0), vec![u32::MAX; 8], vec![64; 8]] {
        let merged = distinct(&data, &keys, context()).unwrap().unwrap();
        assert_eq!(merged.source, [0, 1, 3, 4, 5]);
        assert_eq!(merged.target, [0, 1, 0, 2, 3, 4, 4, 0]);
    }
    assert!(distinct(&location(&[1.0, 2.0]), &[5, 5], context()).unwrap().is_none());
}

#[test]
fn every_repeat_among_many_rows_is_found() {
    let data = location(&each(1000, |i| (i % 600) as f64));
    let merged = distinct(&data, &keys(&data, 1.0), context()).unwrap().unwrap();
    assert!(merged.target.into_iter().eq((0..1000).map(|i| i % 600)));
}

#[test]
fn few_rows_are_their_own_sample() {
    assert!(sample(SAMPLE, &[]).into_iter().eq(0..SAMPLE));
}

#[test]
fn many_rows_are_sampled_by_their_smallest_keys() {
    let keys: Vec<u32> = (0..4096).rev().map(|rank| (rank << 20) + 5).collect();
    assert!(sample(4096, &keys).into_iter().eq(3072..4096));
}

#[test]
fn without_keys_the_sample_is_spread_over_all_positions() {
    let chosen = sample(8000, &[]);
    assert_eq!(chosen.len(), SAMPLE);
    for quarter in 0..4 {
        assert!(chosen.iter().filter(|&&i| i / 2000 == quarter).count().abs_diff(SAMPLE / 4) < 60);
    }
}

#[test]
fn every_bit_of_either_number_flips_about_half_of_a_mix() {
    for bit in 0..64 {
        let flips = |other: &dyn Fn(u64) -> u64| {
            (0..100).map(|i| (mix(i, 3 * i) ^ other(i)).count_ones()).sum::<u32>()
        };
        assert!(flips(&|i| mix(i ^ 1 << bit, 3 * i)).abs_diff(3200) < 400, "bit {bit}");
        assert!(flips(&|i| mix(i, (3 * i) ^ 1 << bit)).abs_diff(3200) < 400, "bit {bit}");
    }
}

#[test]
fn a_subsample_goes_by_content_and_thins_equal_rows_in_proportion() {
    let values = |y: &[f64], size: usize| {
        let chosen = subsample(&location(y), size, context()).unwrap();
        let mut values: Vec<f64> = chosen.into_iter().map(|i| y[i]).collect();
        values.sort_by(f64::total_cmp);
        values
    };
    let distinct = each(1000, |i| i as f64);
    let chosen = values(&distinct, 200);
    assert_eq!(chosen, values(&each(1000, |i| (i * 7 % 1000) as f64), 200));
    assert!((80..120).contains(&chosen.iter().filter(|&&value| value < 500.0).count()));
    assert_eq!(values(&distinct, 2000), distinct);
    assert_eq!(values(&each(1000, |i| f64::from(i % 10 < 3)), 100).iter().sum::<f64>(), 30.0);
}
