use super::*;
use crate::account::Gap;
use crate::testing::*;

const SIZES: HeapSizes =
    HeapSizes { least: 5.0, ratio: 3.0, neighbours: 5, strays: 1.0, rows_per_stray: 20.0 };

/// All uncensored rows below a limit of 100, beside ten censored ones.
fn inside(values: &[f64], counts: &[f64]) -> Inside<'static> {
    let nearest = Box::leak(Box::new(Tally { values: values.to_vec(), counts: counts.to_vec() }));
    Inside { limit: 100.0, rows: counts.iter().sum::<f64>() + 10.0, censored: 10.0, nearest, sizes: SIZES }
}

/// Single rows from `edge` downwards, a tenth apart.
fn spread(edge: f64, rows: usize) -> Inside<'static> {
    inside(&each(rows, |i| edge - i as f64 / 10.0), &vec![1.0; rows])
}

#[test]
fn a_pile_stands_out_from_its_neighbours_behind_a_few_strays() {
    let values = [99.0, 90.0, 89.0, 88.0, 86.0, 85.0, 80.0, 70.0];
    let group =
        |strays: f64, neighbour: f64| inside(&values, &[strays, 21.0, 1.0, neighbour, 1.0, 1.0, 1.0, 9.0]);
    let expected = Pile { value: 90.0, count: 21.0, rival: 9.0, density: Some(1.0), outside: 2.0 };
    assert_eq!(group(2.0, 6.0).pile(), Ok(Some(expected)));
    assert_eq!(group(3.0, 6.0).pile(), Ok(None));
    assert_eq!(group(2.0, 7.0).pile(), Ok(None));
    assert_eq!((group(2.0, 6.0).crowd(), group(2.0, 6.0).step()), (21.0, 9.0));
}

#[test]
fn two_neighbours_give_no_density_and_the_only_value_is_no_pile() {
    assert_eq!(inside(&[9.0, 8.0, 7.0], &[5.0, 1.0, 1.0]).pile().unwrap().unwrap().density, None);
    assert_eq!(inside(&[9.0], &[50.0]).pile(), Ok(None));
}

#[test]
fn a_gap_needs_fifteen_adjoining_rows_for_each_that_it_might_hold() {
    // Half of a gap of 2.9 reaches 15 values, and half of one of 2.7 only 14.
    assert_eq!(spread(97.1, 300).gap(0.0), Ok(Some(Gap { edge: 97.1, abrupt: true })));
    assert_eq!(spread(97.3, 300).gap(0.0), Ok(None));
    assert_eq!(spread(97.1, 300).gap(1.0), Ok(None));
    assert_eq!(spread(97.1, 199).gap(0.0), Ok(Some(Gap { edge: 97.1, abrupt: false })));
}

#[test]
fn a_step_of_rounding_is_no_gap_but_many_steps_are() {
    let rounded = |edge: f64| inside(&each(30, |i| edge - i as f64), &[50.0; 30]).gap(0.0).unwrap();
    assert_eq!(rounded(97.0), None);
    assert_eq!(rounded(96.0), Some(Gap { edge: 96.0, abrupt: true }));
}

#[test]
fn a_tail_that_thins_out_does_not_end_abruptly() {
    // The rows within a distance grow with its square, so a quarter of the span holds a sixteenth.
    let gap = inside(&each(400, |i| 50.0 - (i as f64).sqrt()), &[1.0; 400]).gap(0.0);
    assert_eq!(gap, Ok(Some(Gap { edge: 50.0, abrupt: false })));
}

#[test]
fn empty_and_odd_groups_have_neither() {
    for group in
        [inside(&[], &[]), inside(&[NAN, -INF], &[1.0, 1.0]), Inside { limit: INF, ..spread(5.0, 99) }]
    {
        assert_eq!((group.pile(), group.gap(0.0)), (Ok(None), Ok(None)));
    }
    assert!(inside(&[1.0], &[]).pile().is_err());
}
