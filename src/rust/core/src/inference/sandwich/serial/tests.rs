use super::*;
use crate::inference::Dependence;
use crate::problem::{Data, Order};
use crate::testing::*;

/// The problem of `data`, and a median fit whose residuals change sign after every `run` of the caller's rows.
fn runs(data: Data<'static>, run: usize) -> (Problem, Quantile) {
    let (n, problem) = (data.rows(), Problem::new(&data, Order::Given, context()).unwrap());
    let y = problem.gather(&each(n, |i| if i / run % 2 == 0 { 1.0 } else { -1.0 }));
    (problem, Quantile::of(location(&y).at(0.5), &[0.0]))
}

/// The sum of squares and that of neighbouring products of such scores, each times its entry in `column`.
fn sums(column: &[f64], run: usize) -> [f64; 2] {
    let scores = each(column.len(), |i| column[i] * if i / run % 2 == 0 { 0.5 } else { -0.5 });
    [0, 1].map(|lag| (lag..scores.len()).map(|i| scores[i] * scores[i - lag]).sum())
}

/// The lag of Andrews (1991) for Bartlett's weights, doubled, from the `sums` of each column.
fn andrews(sums: &[[f64; 2]], n: usize) -> usize {
    let terms = |&[square, product]: &[f64; 2]| {
        let rho = (product / square).clamp(-0.97, 0.97);
        let sigma4 = (square * (1.0 - rho * rho)).powi(2);
        (4.0 * rho * rho * sigma4 / ((1.0 - rho).powi(6) * (1.0 + rho).powi(2)), sigma4 / (1.0 - rho).powi(4))
    };
    let (above, below): (Vec<f64>, Vec<f64>) = sums.iter().map(terms).unzip();
    (2.0 * 1.1447 * (above.iter().sum::<f64>() / below.iter().sum::<f64>() * n as f64).cbrt()) as usize
}

/// The columns made orthogonal in turn, each with mean square one.
fn orthogonal(columns: &[&[f64]]) -> Vec<Vec<f64>> {
    let n = columns[0].len();
    let one = |j: usize| {
        let own = matrix(&columns[j..=j]);
        let left = if j == 0 { own } else { residuals(&matrix(&columns[..j]), &own, &vec![1.0; n]) };
        each(n, |i| left[(i, 0)] * (n as f64).sqrt() / left.norm_l2())
    };
    (0..columns.len()).map(one).collect()
}

#[test]
fn the_automatic_lag_is_twice_that_of_andrews() {
    let draws = noise(1, 600);
    let x = [each(600, |i| 2.0 + draws[i]), each(600, |i| (i / 50) as f64 - 5.0 + draws[599 - i])];
    for run in [1, 3, 8, 20, 300] {
        let (problem, quantile) = runs(data(&[&x[0], &x[1]], &draws), run);
        let columns: Vec<_> = orthogonal(&[&x[0], &x[1]]).iter().map(|column| sums(column, run)).collect();
        assert_eq!(automatic_lag(&problem, &quantile), andrews(&columns, 600));
    }
}

#[test]
fn a_column_without_scores_has_no_say_in_the_lag() {
    let first = each(200, |i| f64::from(i < 150));
    let (problem, mut quantile) = runs(data(&[&first, &each(200, |i| 1.0 - first[i])], &first), 10);
    quantile.informative = quantile.informative.select(|i| i < 150);
    assert_eq!(automatic_lag(&problem, &quantile), andrews(&[sums(&first, 10)], 200));
}

#[test]
fn fixed_effects_count_as_a_constant_and_the_average_of_their_contrasts() {
    let codes: Vec<u32> = (0..600).map(|i| [0, 1, 1, 2, 3, 3, 3][i / 9 % 7]).collect();
    let data = sample(1, 600).absorbing(&[&codes, &[0; 600]]);
    let (ones, dummies) = (vec![1.0; 600], data.with_dummies().x);
    let contrasts = orthogonal(&[&ones, dummies[2], dummies[3], dummies[4]]);
    for run in [5, 12, 25] {
        let average =
            [0, 1].map(|lag| contrasts[1..].iter().map(|column| sums(column, run)[lag] / 3.0).sum());
        let columns =
            [sums(&orthogonal(&[&ones, data.x[0]])[1], run), sums(&ones, run), average, average, average];
        let (problem, quantile) = runs(data, run);
        let found: Vec<_> =
            score_moments(&problem, &quantile).iter().flat_map(|own| [own.square, own.product]).collect();
        assert_close(&found[..6], columns[..3].as_flattened());
        assert_eq!(automatic_lag(&problem, &quantile), andrews(&columns, 600));
    }
}

#[test]
fn a_level_without_rows_adds_no_contrast() {
    assert_eq!(Moments::of_contrasts(&[0, 1, 2], &[1.0; 3], &[3, 5, 5]).count, 1.0);
}

#[test]
fn neighbours_are_those_of_the_callers_order() {
    let (problem, quantile) = runs(sample(1, 12).absorbing(&[&[0, 1, 2].repeat(4)]), 3);
    let [square, product] = sums(&[1.0; 12], 3);
    assert_near(meat(&problem, &[&quantile], 1, context()).unwrap()[(0, 0)], square + product);
}

#[test]
fn all_quantiles_share_the_longest_lag_that_the_rows_allow() {
    let data = location(&noise(1, 200));
    let (problem, quantiles) = (runs(data, 1).0, [3, 10, 4].map(|run| runs(data, run).1));
    for (asked, used) in [(None, andrews(&[sums(&[1.0; 200], 10)], 200)), (Some(4), 4), (Some(900), 199)] {
        assert_eq!(Dependence::Serial(asked).resolved(&problem, &quantiles), Dependence::Serial(Some(used)));
    }
}
