use super::*;
use crate::testing::*;

/// The response, the weight and the two labels of a row.
type Row = (f64, f64, u32, u32);

/// The working row of each of `rows`, and its two working levels.
fn places(rows: &[Row]) -> Vec<(usize, u32, u32)> {
    let (main, other): (Vec<u32>, Vec<u32>) = rows.iter().map(|row| (row.2, row.3)).unzip();
    let data = location(&each(rows.len(), |i| rows[i].0)).weighted(&each(rows.len(), |i| rows[i].1));
    let layout = Layout::panel(&Data { factors: &[&main, &other], ..data }, context()).unwrap();
    assert!(layout.is_panel() && !Layout::unchanged(&data).is_panel());
    layout
        .targets()
        .enumerate()
        .map(|(i, row)| (row, layout.level(0, main[i]), layout.level(1, other[i])))
        .collect()
}

/// Asserts that the places are the same with the labels and the rows reversed, and the weights rescaled.
fn assert_canonical(rows: &[Row]) {
    let last = rows.iter().fold((0, 0), |last, row| (row.2.max(last.0), row.3.max(last.1)));
    let changed: Vec<Row> =
        rows.iter().rev().map(|row| (row.0, 3.7 * row.1, last.0 - row.2, last.1 - row.3)).collect();
    assert!(places(&changed).into_iter().rev().eq(places(rows)));
}

#[test]
fn ranks_count_the_lower_colours_and_ties_keep_their_order() {
    assert_eq!((ranks(&[9, 2, 9, 5]), count_distinct(&[9, 2, 9, 5])), (vec![2, 0, 3, 1], 3));
}

#[test]
fn rows_merge_only_if_their_content_and_all_their_levels_agree() {
    let found =
        places(&[(1.0, 1.0, 0, 0), (1.0, 2.0, 0, 0), (1.0, 1.0, 0, 1), (1.0, 1.0, 1, 0), (5.0, 1.0, 0, 0)]);
    assert_eq!(found[0], found[1]);
    let mut sorted = found[1..].to_vec();
    sorted.sort_unstable();
    assert!(sorted.iter().map(|place| place.0).eq(0..4) && sorted.is_sorted_by_key(|place| place.1));
}

#[test]
fn levels_are_known_by_their_rows_and_not_by_their_labels() {
    let draws = noise(1, 20);
    assert_canonical(&(0..20).map(|i| (draws[i as usize], 1.0, i % 5, i % 3)).collect::<Vec<_>>());
}

#[test]
fn weights_alone_tell_levels_apart() {
    assert_canonical(&(0..6).map(|i| (1.0, f64::from(i + 1), i, 0)).collect::<Vec<_>>());
}

#[test]
fn levels_with_equal_rows_are_told_apart_by_their_distance_from_an_odd_one() {
    // A chain in which each row shares one level with the next.
    assert_canonical(&(0..9u32).map(|i| (f64::from(i == 0), 1.0, i / 2, i.div_ceil(2))).collect::<Vec<_>>());
}
