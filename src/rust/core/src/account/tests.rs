use super::limits::{FEWEST_ROWS, MOST_LIMITS};
use super::*;
use crate::testing::each;

fn upper<'a>(y: &'a [f64], limits: &'a [f64]) -> Side<'a> {
    Side { y, limits, sign: 1.0, copies: &[] }
}

fn tally(entries: &[(f64, f64)]) -> Tally {
    entries.iter().copied().collect()
}

#[test]
fn rows_are_at_the_limit_beyond_it_or_inside() {
    let y = [1.0, 5.0, 9.0, 5.000001, 4.0, 9.0, 7.0, 4.0, f64::INFINITY];
    for sign in [1.0, -1.0] {
        let (y, limits) = (y.map(|value| sign * value), [5.0 * sign]);
        let found = account(&Side { y: &y, limits: &limits, sign, copies: &[] }).unwrap();
        let [group] = &found.groups[..] else { panic!("one limit is one group") };
        assert_eq!((group.limit, group.rows, group.at, group.beyond), (5.0 * sign, 9, 2, 4));
        assert_eq!(group.heaps, tally(&[(9.0 * sign, 2.0)]));
        assert_eq!(group.inside, tally(&[(4.0 * sign, 2.0), (sign, 1.0)]));
    }
}

#[test]
fn long_tallies_equal_those_of_a_sort_in_any_order() {
    let scrambled = each(30_000, |i| if i % 150 == 7 { 4321.0 } else { (i * 7919 % 9973) as f64 });
    let mut sorted = scrambled.clone();
    sorted.sort_by(f64::total_cmp);
    let inside = sorted.chunk_by(|a, b| a == b).rev().filter(|run| run[0] < 3000.0).take(FEWEST_LISTED);
    let expected: Tally = inside.map(|run| (run[0], run.len() as f64)).collect();
    let heap = sorted.iter().filter(|&&value| value == 4321.0).count() as f64;
    for y in [&scrambled, &sorted] {
        let group = &account(&upper(y, &[3000.0])).unwrap().groups[0];
        assert_eq!((&group.inside, &group.heaps), (&expected, &tally(&[(4321.0, heap)])));
    }
}

#[test]
fn common_limits_stand_alone_and_rare_ones_are_pooled_by_distance() {
    let limits = each(110, |i| match i {
        0..50 => 10.0,
        50..99 => 20.3,
        99..105 => 7.1,
        _ => f64::INFINITY,
    });
    let y = each(110, |i| limits[i].min(30.0) - 0.25);
    let groups = account(&upper(&y, &limits)).unwrap().groups;
    let summary: Vec<_> = groups.iter().map(|group| (group.limit, group.varies, group.rows)).collect();
    assert_eq!(summary, [(10.0, false, 50), (7.1, true, 55)]);
    assert_eq!(groups[1].inside, tally(&[(7.1 - 0.25, 55.0)]));

    for (count, expected) in [(MOST_LIMITS, MOST_LIMITS), (MOST_LIMITS + 1, 1)] {
        let limits = each(FEWEST_ROWS * count, |i| (i % count) as f64);
        assert_eq!(account(&upper(&limits, &limits)).unwrap().groups.len(), expected);
    }
}

#[test]
fn limits_are_separated_if_only_censored_rows_have_tight_ones() {
    let separated = |limits: [f64; 3]| account(&upper(&[1.0, 2.0, 3.0], &limits)).unwrap().separated;
    assert!(separated([f64::INFINITY, 2.0, 3.0]));
    assert!(!separated([3.0, 2.0, 3.0]));
    assert!(!separated([1.0, 2.0, 3.0]));
    assert!(!separated([4.0, 4.0, 5.0]));
}

#[test]
fn single_precision_and_a_printed_top_code_reach_the_limit() {
    let rounded = |last: f64, heap: usize, beyond: usize| {
        let y = [each(100, |i| i as f64 / 2.0), vec![last; heap], vec![101.0; beyond]].concat();
        let found = rounding(&upper(&y, &[100.0])).unwrap();
        assert_eq!(found.exceeded, beyond > 0);
        found.rows.len()
    };
    assert_eq!([rounded(99.99991, 1, 9), rounded(99.99989, 1, 0)], [1, 0]);
    assert_eq!([rounded(99.991, 2, 0), rounded(99.989, 2, 0)], [2, 0]);
    assert_eq!([rounded(99.991, 20, 1), rounded(99.991, 19, 1)], [20, 0]);
}

#[test]
fn a_gap_must_be_small_against_the_spread_too() {
    let y = each(100, |i| 1e9 - i as f64 / 2.0 - 1.0);
    assert!(rounding(&upper(&y, &[1e9])).unwrap().rows.is_empty());
}

#[test]
fn one_missing_or_infinite_value_is_found_anywhere() {
    assert!(all_finite(&[]) && all_finite(&[f64::MAX; 37]));
    for (place, bad) in [(0, f64::NAN), (20, f64::INFINITY), (36, f64::NEG_INFINITY)] {
        let mut values = [1.0; 37];
        values[place] = bad;
        assert!(!all_finite(&values));
    }
}

#[test]
fn values_that_differ_by_rounding_error_are_merged() {
    let tally = |values: &[f64], counts: &[f64]| Tally { values: values.into(), counts: counts.into() };
    let noisy = tally(&[0.3, 0.1 + 0.2, 0.4], &[1.0, 2.0, 4.0]);
    assert_eq!(noisy.merged(), tally(&[0.3, 0.4], &[3.0, 4.0]));
    let close = tally(&[1e12, 1e12 + 1.0], &[1.0, 1.0]);
    assert_eq!(close.clone().merged(), close);
}

#[test]
fn rows_with_copies_are_counted_as_if_repeated() {
    let (y, copies) = (each(300, |i| (i * 37 % 41) as f64), each(300, |i| (1 + i % 4) as f64));
    let repeat = |values: &[f64]| -> Vec<f64> {
        values.iter().zip(&copies).flat_map(|(&value, &count)| vec![value; count as usize]).collect()
    };
    let by_row = each(300, |i| [30.0, 20.0, f64::INFINITY][i % 3] + if i < 9 { i as f64 } else { 0.0 });
    for (limits, repeated) in [(vec![30.0], vec![30.0]), (by_row.clone(), repeat(&by_row))] {
        for sign in [1.0, -1.0] {
            let found = account(&Side { y: &y, limits: &limits, sign, copies: &copies }).unwrap();
            let expected = account(&Side { y: &repeat(&y), limits: &repeated, sign, copies: &[] }).unwrap();
            assert_eq!(format!("{found:?}"), format!("{expected:?}"));
        }
    }
}
