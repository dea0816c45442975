use super::*;
use crate::inference::{Bandwidth, Clusters, Kernel};
use crate::linalg::entries;
use crate::problem::Data;
use crate::testing::*;
use faer::Mat;

const WIDTH: f64 = 5.0;
const GENERAL: Density = Density::General(Kernel::Uniform, Bandwidth::Fixed(WIDTH));
const TAUS: [f64; 3] = [0.3, 0.5, 0.8];
const BETAS: [f64; 6] = [1.5, 3.5, 3.0, 4.0, 5.5, 4.5];

fn robust(approximate: bool) -> Density {
    Density::Robust { kernel: Kernel::Uniform, bandwidth: Bandwidth::Fixed(WIDTH), approximate }
}

fn joint(estimates: &Estimates<'_>, density: Density, dependence: Dependence<'_>) -> Covariance {
    covariance(estimates, density, dependence, true, true, context()).unwrap()
}

fn bread(data: &Data<'static>, beta: &[f64]) -> Mat<f64> {
    inverted(&outer_sum(&matrix(data.x), &data.densities(beta, WIDTH)))
}

/// Powell's covariance between two quantiles.
fn powell(data: &Data<'static>, (s, a): (f64, &[f64]), (t, b): (f64, &[f64])) -> Mat<f64> {
    let (first, second) = (data.informative(a), data.informative(b));
    let meat = outer_sum(&matrix(data.x), &each(data.rows(), |i| first[i] * second[i]));
    bread(data, a) * meat * bread(data, b) * (s.min(t) - s * t)
}

/// The sum over clusters of the squared change that `inverse` makes of their score.
fn clustered(
    data: &Data<'static>,
    beta: &[f64],
    labels: &[usize],
    inverse: impl Fn(usize) -> Mat<f64>,
) -> Mat<f64> {
    let (scores, k) = (data.scores(0.3, beta), data.columns());
    (0..=*labels.iter().max().unwrap()).fold(Mat::zeros(k, k), |sum, cluster| {
        let own = each(data.rows(), |i| scores[i] * f64::from(labels[i] == cluster));
        let change = inverse(cluster) * row_sum(&matrix(data.x), &own);
        sum + &change * change.transpose()
    })
}

#[test]
fn the_covariance_is_powells_sandwich_within_and_across_quantiles() {
    let data = sample(1, 40).censored(&[1.0], &[12.0]);
    let (estimates, fit) = (data.estimates(&TAUS, &BETAS), |a: usize| (TAUS[a], &BETAS[2 * a..][..2]));
    let expected = Mat::from_fn(6, 6, |i, j| powell(&data, fit(i / 2), fit(j / 2))[(i % 2, j % 2)]);
    assert_close(&joint(&estimates, GENERAL, Dependence::Independent).matrix, &entries(&expected));

    let apart = covariance(&estimates, GENERAL, Dependence::Independent, false, false, context()).unwrap();
    assert_close(&apart.matrix, &[0, 1, 2].map(|a| entries(&powell(&data, fit(a), fit(a)))).concat());
    assert!(apart.lag.is_none() && apart.blocks[0].scores.is_empty());
}

#[test]
fn bread_scores_and_carriers_are_in_the_callers_units() {
    let (data, beta) = (sample(1, 40).censored(&[1.0], &[12.0]), [1.5, 3.5]);
    let block = joint(&data.estimates(&[0.3], &beta), GENERAL, Dependence::Independent).blocks.remove(0);
    let (bread, densities) = (bread(&data, &beta), data.densities(&beta, WIDTH));
    assert_close(&block.bread, &entries(&bread));
    assert_close(&block.scores, &data.scores(0.3, &beta));
    let pulls = matrix(data.x) * &bread;
    let kish = |j: usize| {
        bread[(j, j)].powi(2) / (0..40).map(|i| (densities[i] * pulls[(i, j)].powi(2)).powi(2)).sum::<f64>()
    };
    assert_close(&block.carriers, &each(2, kish));
    assert_eq!((block.bandwidth, block.too_thin), (WIDTH, false));
    assert!(block.undetermined.is_empty() && block.influential.is_empty() && block.design.is_empty());
}

#[test]
fn a_common_density_has_no_carriers_to_count() {
    let estimates = sample(1, 40).estimates(&[0.3], &[1.5, 3.5]);
    assert_eq!(
        joint(&estimates, Density::OrderStatistic, Dependence::Independent).blocks[0].carriers,
        [INF; 2]
    );
}

#[test]
fn the_lag_in_use_is_reported() {
    let estimates = sample(1, 10).estimates(&[0.3], &[1.5, 3.5]);
    assert_eq!(joint(&estimates, GENERAL, Dependence::Serial(Some(50))).lag, Some(9));
}

#[test]
fn too_few_informative_rows_leave_every_coefficient_undetermined() {
    let estimates = sample(1, 5).estimates(&[0.3], &[1.5, 3.5]);
    for density in [GENERAL, robust(true)] {
        let Covariance { blocks, matrix, .. } = joint(&estimates, density, Dependence::Independent);
        assert!(blocks[0].too_thin && blocks[0].bandwidth.is_nan());
        assert_eq!((&blocks[0].undetermined, matrix), (&vec![0, 1], vec![0.0; 4]));
    }
}

#[test]
fn a_group_beyond_its_limit_leaves_its_own_coefficient_open() {
    let data = data(&[&[1.0; 12], &each(12, |i| f64::from(i >= 9))], &noise(1, 12)).censored(&[-9.0], &[INF]);
    let found = joint(&data.estimates(&[0.5], &[0.0, -20.0]), GENERAL, Dependence::Independent);
    assert_eq!(found.blocks[0].undetermined, [1]);
    assert!(matches!(found.blocks[0].open[..], [fixed, free] if fixed.abs() < 1e-12 * free.abs()));
    assert_near(found.matrix[0], 0.25 * (2.0 * WIDTH).powi(2) / 9.0);
}

#[test]
fn clusters_are_jackknifed_only_for_an_approximate_model() {
    let (data, beta) = (sample(2, 40), [1.5, 3.5]);
    let first: Vec<usize> = (0..40).map(|i| i % 5).collect();
    let dependence = Dependence::Clustered(Clusters { first: &first, second: &[] });
    let found = |density: Density| joint(&data.estimates(&[0.3], &beta), density, dependence).matrix;
    let plain = clustered(&data, &beta, &first, |_| bread(&data, &beta)) * 1.25;
    assert_close(&found(GENERAL), &entries(&plain));
    assert_close(&found(robust(false)), &entries(&plain));
    let without = |cluster: usize| bread(&data.times(&each(40, |i| f64::from(first[i] != cluster))), &beta);
    assert_close(&found(robust(true)), &entries(&clustered(&data, &beta, &first, without)));
}

#[test]
fn an_approximate_model_widens_both_the_bread_and_the_scores() {
    // Of 100 rows, 10 are censored at zero, 30 lie below the fit at 2, 20 above it, and 40 outside the kernel.
    let y = each(100, |i| [0.0, 1.0, 1.0, 1.0, 6.0, 6.0, 30.0, 30.0, 30.0, 30.0][i / 10]);
    let estimates = location(&y).censored(&[0.0], &[INF]).estimates(&[0.2], &[2.0]);
    let (kernel_part, crossing) = (50.0 / 7.0, (10.0 * 0.8 - 90.0 * 0.2) / WIDTH);
    let variance =
        |approximate: bool| joint(&estimates, robust(approximate), Dependence::Independent).matrix[0];
    assert_near(variance(false), 16.0 / (kernel_part * kernel_part));
    let (observed, chance) = (40.0 * 0.64 + 60.0 * 0.04, 2.0 * 1.5 / 10.0);
    assert_near(variance(true), (observed - 16.0 * chance) / f64::powi(kernel_part + crossing, 2));
}

#[test]
fn the_influential_rows_of_a_small_sample_make_up_the_bread() {
    let data = location(&[-4.0, 4.0, 30.0, 3.0, -30.0, 20.0]).weighted(&[1.0, 2.0, 3.0, 5.0, 1.0, 1.0]);
    let block =
        joint(&data.estimates(&[0.5], &[0.0]), robust(false), Dependence::Independent).blocks.remove(0);
    assert_eq!(block.sources, [0, 1, 3]);
    assert_close(&each(3, |j| block.influential[j].powi(2)), &[0.1, 0.2, 0.5].map(|density| density / 0.64));
}

#[test]
fn a_coefficient_is_unseen_if_one_cluster_of_either_dimension_holds_all_its_rows() {
    let dummies: Vec<_> = (0..3).map(|group| each(12, |i| f64::from(i / 4 == group))).collect();
    let estimates =
        data(&[&dummies[0], &dummies[1], &dummies[2]], &noise(1, 12)).estimates(&[0.5], &[0.0; 3]);
    let (first, second) = ([0, 0, 0, 0, 1, 1, 2, 2, 1, 1, 2, 2], [0, 1, 0, 1, 2, 2, 2, 2, 0, 1, 0, 1]);
    for (second, unseen) in [(&[][..], [1.0, 0.0, 0.0]), (&second, [1.0, 1.0, 0.0])] {
        let found =
            joint(&estimates, robust(true), Dependence::Clustered(Clusters { first: &first, second }));
        assert_close(&found.blocks[0].unseen, &unseen);
        assert_eq!(found.blocks[0].sources, [0, 1, 1, 2, 2]);
    }
}

#[test]
fn fixed_effects_give_the_slopes_part_of_the_sandwich_with_dummies() {
    let (main, other): (Vec<u32>, Vec<u32>) = (0..60).map(|i| (i % 3, i / 7 % 2)).unzip();
    let data = sample(3, 60).absorbing(&[&main, &other]).censored(&[-1.0], &[INF]);
    let estimates = Estimates { effects: &[2.0, 3.0, 1.0, 0.0, 0.5], ..data.estimates(&[0.3], &[4.0]) };
    let (dummies, beta) = (data.with_dummies(), [4.0, 2.0, 3.0, 1.0, 0.5]);
    let found = joint(&estimates, GENERAL, Dependence::Independent);
    assert_close(&found.matrix, &[powell(&dummies, (0.3, &beta), (0.3, &beta))[(0, 0)]]);
    let left = residuals(&matrix(&dummies.x[1..]), &matrix(data.x), &dummies.densities(&beta, WIDTH));
    assert_close(&found.blocks[0].design, &entries(&left));
    assert_close(&found.blocks[0].scores, &dummies.scores(0.3, &beta));

    let first: Vec<usize> = (0..60).map(|i| i % 5).collect();
    let found = joint(&estimates, GENERAL, Dependence::Clustered(Clusters { first: &first, second: &[] }));
    assert_near(
        found.matrix[0],
        1.25 * clustered(&dummies, &beta, &first, |_| bread(&dummies, &beta))[(0, 0)],
    );
}

#[test]
fn a_joint_matrix_that_no_memory_holds_is_refused_with_its_size() {
    let (p, n, k) = (1 << 20, 7, 5);
    let draws = noise(1, n * k);
    let plain = data(&draws.chunks(n).collect::<Vec<_>>(), &noise(2, n));
    let (taus, zeros) = (vec![0.5; p], vec![0.0; k * p]);
    for (factors, columns) in [(&[][..], 2), (&[&[0; 7][..]], 10)] {
        let (data, effects) = (Data { factors, ..plain }, &zeros[..p * factors.len()]);
        let estimates = Estimates {
            data,
            taus: &taus,
            coefficients: &zeros,
            effects,
            ..location(&[0.0]).estimates(&[], &[])
        };
        let found = covariance(&estimates, GENERAL, Dependence::Independent, true, false, context());
        let (joint, breads, rows) = (4 * (p * k).pow(2), 3 * p * k * k, p * n * (4 + columns));
        assert_eq!(found.err(), Some(refusal(joint + breads + rows)));
    }
}

#[test]
fn the_influence_of_the_rows_in_a_unit_sums_to_its_jackknife_with_a_share_of_its_leverage() {
    let (data, beta) = (sample(2, 40), [1.5, 3.5]);
    let units: Vec<usize> = (0..40).map(|i| i % 5).collect();
    for shares in [&[1.0; 5], &[0.0, 0.25, 0.5, 1.0, 0.5]] {
        let found = joint(
            &data.estimates(&[0.3], &beta),
            robust(true),
            Dependence::Surveyed { units: &units, shares },
        );
        let total = |j: usize, unit: usize| {
            found.influence[0][40 * j..][..40].iter().skip(unit).step_by(5).sum::<f64>()
        };
        let totals = Mat::from_fn(2, 5, total);
        let without = |unit: usize| {
            let factors = each(40, |i| 1.0 - shares[unit] * f64::from(units[i] == unit));
            bread(&data.times(&factors), &beta)
        };
        assert_matrix(&(&totals * totals.transpose()), &clustered(&data, &beta, &units, without));
    }
}
