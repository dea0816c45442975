use super::*;
use crate::testing::*;

const NAN: f64 = f64::NAN;

fn table<'a>(columns: &'a [&'a [f64]]) -> Table<'a> {
    Table { columns, rows: columns[0].len() }
}

/// The value of `node` where steps 0 and 1 are the columns `a` and `b`.
fn value(node: Node<'_>, a: &[f64], b: &[f64]) -> Vec<f64> {
    evaluate(table(&[a, b]), &[Node::Column(0), Node::Column(1), node], &[2], context()).unwrap().remove(0)
}

#[test]
fn functions_have_their_usual_values() {
    let (a, b) = ([-1.5, 4.0, 0.0], [2.0, 4.0, -8.0]);
    for (function, expected) in [
        (Binary::Add, [0.5, 8.0, -8.0]),
        (Binary::Subtract, [-3.5, 0.0, 8.0]),
        (Binary::Multiply, [-3.0, 16.0, 0.0]),
        (Binary::Divide, [-0.75, 1.0, 0.0]),
        (Binary::Lesser, [-1.5, 4.0, -8.0]),
        (Binary::Greater, [2.0, 4.0, 0.0]),
        (Binary::Below, [1.0, 0.0, 0.0]),
        (Binary::AtMost, [1.0, 1.0, 0.0]),
        (Binary::Equal, [0.0, 1.0, 0.0]),
    ] {
        assert_eq!(value(Node::Binary(function, 0, 1), &a, &b), expected, "{function:?}");
    }
    assert_eq!(value(Node::Unary(Unary::Abs, 0), &a, &b), [1.5, 4.0, 0.0]);
    assert_eq!(value(Node::Unary(Unary::Floor, 0), &a, &b), [-2.0, 4.0, 0.0]);
    assert_eq!(value(Node::Unary(Unary::Sqrt, 0), &a, &b)[1..], [2.0, 0.0]);
    assert_eq!(value(Node::Unary(Unary::Not, 0), &a, &b), [0.0, 0.0, 1.0]);
    assert_eq!(value(Node::When(0, 0, 1), &a, &b), [-1.5, 4.0, -8.0]);
}

#[test]
fn a_comparison_with_a_missing_value_is_false() {
    for function in [Binary::Below, Binary::AtMost, Binary::Equal] {
        assert_eq!(value(Node::Binary(function, 0, 1), &[NAN, 1.0, NAN], &[1.0, NAN, NAN]), [0.0; 3]);
    }
    assert_eq!(value(Node::Unary(Unary::IsMissing, 0), &[NAN, INF], &[0.0; 2]), [1.0, 0.0]);
}

#[test]
fn a_position_outside_a_table_picks_its_nearest_entry() {
    let picked = value(Node::Pick(0, &[7.0, 8.0, 9.0]), &[2.0, 0.0, 3.0, 1e30, NAN], &[0.0; 5]);
    assert_eq!(picked, [8.0, 7.0, 9.0, 9.0, 7.0]);
}

#[test]
fn an_interval_begins_at_its_break_however_many_there_are() {
    for count in [3, 40] {
        let breaks = each(count, |i| i as f64);
        let found = value(Node::Interval(0, &breaks), &[-0.5, 0.0, 1.5, 2.0, 99.0], &[0.0; 5]);
        assert_eq!(found, [1.0, 2.0, 3.0, 4.0, count as f64 + 1.0]);
    }
}

#[test]
fn groups_get_the_totals_of_their_own_rows_that_pass_the_filter() {
    // Enough rows and groups for several blocks, and for the table of groups to grow.
    let (key, x) = (each(5000, |i| (i % 1100) as f64), noise(1, 5000));
    let nodes = [Node::Column(0), Node::Column(1), Node::Constant(1.0), Node::Binary(Binary::Below, 1, 2)];
    let query = Query {
        nodes: &nodes,
        filter: Some(3),
        by: &[0],
        sums: &[1],
        least: &[1],
        most: &[1],
        cross: &[2, 1],
    };
    let found = aggregate(table(&[&key, &x]), &query, context()).unwrap();
    assert_eq!(found[1].iter().sum::<f64>(), x.iter().filter(|&&x| x < 1.0).count() as f64);
    for group in 0..found[0].len() {
        let own: Vec<f64> =
            (0..5000).filter(|&i| key[i] == found[0][group] && x[i] < 1.0).map(|i| x[i]).collect();
        let (count, sum) = (own.len() as f64, own.iter().sum());
        let ends = own.iter().fold([INF, -INF], |ends, &x| [ends[0].min(x), ends[1].max(x)]);
        let expected = [count, sum, ends[0], ends[1], count, sum, own.iter().map(|x| x * x).sum()];
        assert_close(&found[1..].iter().map(|column| column[group]).collect::<Vec<_>>(), &expected);
    }
}

#[test]
fn both_zeros_are_one_key_and_so_are_all_missing_values() {
    let query = Query { nodes: &[Node::Column(0)], by: &[0], ..Query::default() };
    let found = aggregate(table(&[&[0.0, NAN, -0.0, -NAN, 0.0]]), &query, context()).unwrap();
    assert_eq!(found[1], [3.0, 2.0]);
}

#[test]
fn without_keys_there_is_one_group_unless_there_is_no_row() {
    let query = Query { nodes: &[Node::Column(0)], sums: &[0], ..Query::default() };
    assert_eq!(aggregate(table(&[&[1.0, 2.5]]), &query, context()).unwrap(), [[2.0], [3.5]]);
    assert!(aggregate(table(&[&[]]), &query, context()).unwrap().iter().all(Vec::is_empty));
}

#[test]
fn a_step_may_use_only_earlier_steps_and_columns_that_exist() {
    for node in [Node::Unary(Unary::Abs, 0), Node::Column(1)] {
        assert!(evaluate(table(&[&[1.0]]), &[node], &[0], context()).is_err());
    }
}

#[test]
fn a_checksum_sees_values_move_between_rows_but_not_rows_move() {
    let sum = |a: [f64; 2], b: [f64; 2]| checksum(table(&[&a, &b]));
    assert_eq!(sum([1.0, 2.0], [3.0, 4.0]), sum([2.0, 1.0], [4.0, 3.0]));
    assert_ne!(sum([1.0, 2.0], [3.0, 4.0]), sum([1.0, 2.0], [4.0, 3.0]));
    assert_ne!(sum([1.0, 2.0], [3.0, 4.0]), sum([1.0, 2.0 + 1e-15], [3.0, 4.0]));
}
