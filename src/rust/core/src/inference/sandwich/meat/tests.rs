use super::*;
use crate::context::BLOCK;
use crate::inference::Clusters;
use crate::problem::{Data, Order, Rows};
use crate::testing::*;

const FITS: [(f64, [f64; 2]); 4] =
    [(0.6, [4.0, 4.0]), (0.2, [0.5, 3.0]), (0.8, [6.0, 5.0]), (0.4, [2.0, 4.0])];

fn quantiles(data: &Data<'static>) -> Vec<Quantile> {
    let rows = data.at(0.5);
    FITS.iter().map(|(tau, beta)| Quantile::of(Rows { tau: *tau, ..rows.clone() }, beta)).collect()
}

fn meat(dependence: Dependence<'_>, quantiles: &[Quantile]) -> Mat<f64> {
    let problem = Problem::new(&sample(1, quantiles[0].rows.len()), Order::Given, context()).unwrap();
    dependence.meat(&problem, &quantiles.iter().collect::<Vec<_>>(), &[], context()).unwrap()
}

#[test]
fn independent_scores_covary_as_a_brownian_bridge_on_the_rows_that_inform_both() {
    let data = sample(1, 30).censored(&[2.0], &[11.0]);
    let mut quantiles = quantiles(&data);
    // Fixed effects give each quantile its own design.
    let mut x = vec![matrix(data.x); 4];
    x[2] = matrix(&[&noise(2, 30), &noise(3, 30)]);
    quantiles[2].informative.z = Arc::new(design(&x[2]));
    let weights = FITS.map(|(_, beta)| data.informative(&beta));
    let expected = Mat::from_fn(8, 8, |row, column| {
        let (a, b) = (row / 2, column / 2);
        let term = |i: usize| weights[a][i] * weights[b][i] * x[a][(i, row % 2)] * x[b][(i, column % 2)];
        FITS[a].0.min(FITS[b].0) * (1.0 - FITS[a].0.max(FITS[b].0)) * (0..30).map(term).sum::<f64>()
    });
    assert_matrix(&meat(Dependence::Independent, &quantiles), &expected);
}

#[test]
fn serial_scores_are_summed_with_bartlett_weights() {
    let n = BLOCK + 9;
    let data = sample(1, n).censored(&[2.0], &[INF]);
    let scores = FITS.map(|(tau, beta)| data.scores(tau, &beta));
    let stacked = Mat::from_fn(n, 8, |i, j| scores[j / 2][i] * data.x[j % 2][i]);
    for lag in [0, 3] {
        let bartlett = Mat::from_fn(n, n, |i, j| (1.0 - i.abs_diff(j) as f64 / (lag + 1) as f64).max(0.0));
        let expected = stacked.transpose() * bartlett * &stacked;
        assert_matrix(&meat(Dependence::Serial(Some(lag)), &quantiles(&data)), &expected);
    }
}

#[test]
fn clusters_follow_their_rows_into_the_working_order() {
    let problem = Problem::new(&location(&[9.0, 1.0, 2.0]), Order::Sorted, context()).unwrap();
    let gathered = |first, second| Dependence::Clustered(Clusters { first, second }).clusters_in(&problem);
    assert_eq!(gathered(&[0, 1, 1], &[]), Ok([vec![1, 1, 0], vec![]]));
    assert_eq!(gathered(&[0, 1, 1], &[0, 1, 2]), Ok([vec![1, 1, 0], vec![1, 2, 0]]));
    assert!(gathered(&[0, 1], &[]).is_err());
}
