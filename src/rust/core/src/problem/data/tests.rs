use super::*;
use crate::testing::*;

#[test]
fn one_limit_or_weight_serves_all_rows() {
    let data = Data { lower: &[2.0], upper: &[9.0, 8.0, 4.0], weights: &[3.0], ..location(&[1.0, 5.0, 7.0]) };
    let row = |i: usize| [data.lower(i), data.response(i), data.upper(i), data.weight(i)];
    assert_eq!([0, 1, 2].map(row), [[2.0, 2.0, 9.0, 3.0], [2.0, 5.0, 8.0, 3.0], [2.0, 4.0, 4.0, 3.0]]);
}

#[test]
fn levels_count_up_to_the_highest_code() {
    assert_eq!([levels(&[]), levels(&[0]), levels(&[1, 4, 2])], [0, 1, 5]);
}

#[test]
fn each_kind_of_bad_data_is_named() {
    let good = Data { factors: &[&[0, 2, 1]], lower: &[0.0; 3], ..location(&[1.0, 2.0, 3.0]) };
    assert_eq!(good.validate(), Ok(()));
    for (bad, message) in [
        (Data { x: &[&[]], y: &[], ..good }, "A design of 1 columns does not fit 0 rows"),
        (Data { x: &[], ..good }, "A design of 0 columns"),
        (Data { x: &[&[1.0; 3], &[1.0; 2]], ..good }, "A design of 2 columns"),
        (Data { factors: &[&[0, 1]], ..good }, "The fixed effects"),
        (Data { factors: &[&[0, 1, 3]], ..good }, "The fixed effects"),
        (Data { lower: &[0.0; 2], ..good }, "There are 2 lower limits"),
        (Data { upper: &[], ..good }, "There are 0 upper limits"),
        (Data { weights: &[1.0; 4], ..good }, "There are 4 weights"),
        (Data { y: &[1.0, NAN, 3.0], ..good }, "Row 2 has response NaN"),
        (Data { upper: &[5.0, 5.0, 0.0], ..good }, "Row 3 has response 3, limits 0 and 0"),
        (Data { weights: &[0.0], ..good }, "Row 1"),
        (Data { weights: &[1.0, INF, 1.0], ..good }, "Row 2"),
    ] {
        assert!(bad.validate().unwrap_err().to_string().starts_with(message), "{message}");
    }
}

#[test]
fn a_product_covers_all_spans_for_each_vector_in_turn() {
    let (n, vectors) = (2 * SPAN + 5, [&[2.0, 3.0][..], &[-1.0, 0.5]]);
    let data = data(&[&vec![1.0; n], &each(n, |i| i as f64)], &vec![0.0; n]);
    assert_close(
        &product(data.x, &[], n, &vectors, context()).unwrap(),
        &vectors.map(|b| data.fitted(b)).concat(),
    );
}

#[test]
fn a_product_refuses_columns_of_another_length() {
    assert!(product(&[&[1.0, 2.0]], &[], 3, &[&[1.0]], context()).is_err());
    assert!(product(&[&[]], &[], 0, &[&[1.0]], context()).is_err());
}
