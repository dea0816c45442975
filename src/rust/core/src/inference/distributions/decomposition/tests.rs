use super::*;
use crate::context::BLOCK;
use crate::inference::Scheme;
use crate::problem::recycled;
use crate::random::stream;
use crate::stats::cumulative;
use crate::testing::*;

const TAUS: [f64; 3] = [0.25, 0.5, 0.75];
const PROBS: [f64; 6] = [0.001, 0.101, 0.251, 0.501, 0.771, 0.999];

fn group(data: Data<'static>, coefficients: &[f64], offset: &[f64]) -> Group<'static> {
    Group {
        estimates: data.estimates(&TAUS[..coefficients.len() / data.columns()], coefficients),
        offset: kept(offset),
    }
}

/// The quantiles of all fitted values of `data`, by sorting them.
fn pooled(data: &Data<'static>, coefficients: &[f64], offset: &[f64]) -> Vec<f64> {
    let fitted =
        coefficients.chunks(data.columns()).flat_map(|beta| data.fitted(beta).into_iter().enumerate());
    let mut pool: Vec<_> = fitted.map(|(i, value)| (value + recycled(offset, i), data.weight(i))).collect();
    pool.sort_by(|a, b| a.0.total_cmp(&b.0));
    let below = cumulative(pool.iter().map(|entry| entry.1));
    PROBS
        .map(|prob| pool[below.iter().position(|&sum| sum >= prob * below[pool.len() - 1]).unwrap()].0)
        .to_vec()
}

#[test]
fn the_quantiles_of_a_pool_are_exact_wherever_its_values_fall_among_the_bins() {
    let n = 2 * BLOCK + 8;
    let (line, offset, coefficients) = (sample(1, n), noise(2, n), [1.0, 3.0, 3.0, 4.0, 5.0, 6.0]);
    // The range of the response sets the bins: as it is, far too wide, far too narrow, and empty.
    for stretch in [1.0, 1e3, 1e-2, 0.0] {
        for (weights, offset) in
            [(each(n, |i| line.weight(i) * f64::from(i % 5 > 0)), &offset[..]), (vec![1.0; n], &[2.0])]
        {
            let data = Data { y: kept(&each(n, |i| stretch * line.y[i])), ..line }.weighted(&weights);
            let pool = Pool {
                group: &group(data, &coefficients, offset),
                coefficients: &coefficients,
                weights: &weights,
                stride: 1,
            };
            assert_close(
                &pool.quantiles(&PROBS, -1.0, context()).unwrap(),
                &pooled(&data, &coefficients, offset),
            );
        }
    }
}

#[test]
fn a_value_within_rounding_of_a_limit_is_not_inside() {
    // Beside values and responses of 1000, rounding reaches 2e-7.
    let x = [999.0, 1e3, 1e3 + 1.5e-7, 1e3 + 2.5e-7, 1500.0, 2e3, 0.0];
    let mut lower = [1e3; 7];
    lower[6] = 0.0;
    let data = data(&[&x], &lower).censored(&lower, &[2e3]);
    let weights = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0];
    let pool =
        Pool { group: &group(data, &[1.0], &[5.0]), coefficients: &[1.0], weights: &weights, stride: 1 };
    assert_near(pool.inside(context()).unwrap(), 24.0 / 127.0);
}

#[test]
fn the_counterfactual_has_the_rows_of_the_second_group_and_the_coefficients_of_the_first() {
    let (first, second) = (sample(1, 12).censored(&[4.0], &[INF]), sample(2, 17));
    let (a, b) = ([1.0, 3.0, 3.0, 4.0, 5.0, 6.0], [0.0, 1.0, 2.0, 1.0, 3.0, 2.0]);
    let decomposition = Decomposition {
        groups: [group(first, &a, &[1.0]), group(second, &b, &[-2.0])],
        probs: &PROBS,
        estimator: Estimator::Powell,
        strides: [1, 1],
    };
    let (quantiles, inside) = decomposition.estimate(context()).unwrap();
    assert_close(
        &quantiles,
        &[pooled(&first, &a, &[1.0]), pooled(&second, &a, &[-2.0]), pooled(&second, &b, &[-2.0])].concat(),
    );
    let informative: f64 = a.chunks(2).flat_map(|beta| first.informative(beta)).sum();
    assert_close(&inside, &[informative / (3.0 * first.weights.iter().sum::<f64>()), 1.0]);
}

#[test]
fn a_replicate_refits_and_pools_each_group_under_its_own_part_of_the_weights() {
    let (factors, plan) = (reweighting(29), plan(Scheme::Exponential, 29));
    let groups = [sample(1, 12), sample(2, 17)].map(|data| group(data, &[0.0; 6], &[0.0]));
    let decomposition =
        Decomposition { groups, probs: &PROBS, estimator: Estimator::Powell, strides: [1, 1] };
    let (first, second) = (sample(1, 12).times(&factors[..12]), sample(2, 17).times(&factors[12..]));
    let [a, b] = [first, second].map(|data| TAUS.map(|tau| data.best_line(tau)).concat());
    let refit = decomposition.prepare(&plan, context()).unwrap();
    let found = refit.refit(&Resample::Weights(factors), &mut stream(0, 0), context()).unwrap();
    assert_close(
        &found,
        &[pooled(&first, &a, &[0.0]), pooled(&second, &a, &[0.0]), pooled(&second, &b, &[0.0])].concat(),
    );
    assert_eq!((refit.rows(), refit.size()), (29, 18));
}

#[test]
fn groups_that_do_not_match_are_refused() {
    let good = group(sample(1, 3), &[0.0; 4], &[0.0; 3]);
    assert!(
        Decomposition { groups: [good, good], probs: &PROBS, estimator: Estimator::Powell, strides: [1, 1] }
            .estimate(context())
            .is_ok()
    );
    for bad in [
        group(sample(1, 3), &[0.0; 6], &[0.0]),
        group(sample(1, 3), &[0.0; 4], &[0.0; 2]),
        group(sample(1, 3).weighted(&[0.0]), &[0.0; 4], &[0.0]),
        Group { estimates: location(&[0.0; 3]).estimates(&[0.5; 4], &[0.0; 4]), ..good },
    ] {
        assert!(
            Decomposition {
                groups: [good, bad],
                probs: &PROBS,
                estimator: Estimator::Powell,
                strides: [1, 1]
            }
            .estimate(context())
            .is_err()
        );
    }
}

#[test]
fn a_share_that_is_met_exactly_takes_the_value_on_the_given_side() {
    let (x, probs) = (each(10, |i| i as f64), each(8, |i| (i + 2) as f64 / 10.0));
    // Each value has its own bin, or all but the first share the highest, or all share the lowest.
    for y in [&x, &vec![0.0; 10], &each(10, |i| 20.0 + i as f64)] {
        let pool = Pool {
            group: &group(data(&[&x], y), &[1.0], &[0.0]),
            coefficients: &[1.0],
            weights: &[0.1; 10],
            stride: 1,
        };
        assert_eq!(pool.quantiles(&probs, -1.0, context()).unwrap(), x[1..9]);
        assert_eq!(pool.quantiles(&probs, 1.0, context()).unwrap(), x[2..]);
    }
}

#[test]
fn in_a_thinned_pool_the_blocks_of_rows_take_turns_at_the_quantiles() {
    let (n, coefficients) = (3 * BLOCK / 2, [1.0, 2.0, 3.0]);
    let x = each(n, |i| if i / (BLOCK / 2) == 1 { 10.0 } else { 1.0 });
    let group = group(data(&[&x], &x), &coefficients, &[0.0]);
    let pool = Pool { group: &group, coefficients: &coefficients, weights: &vec![1.0; n], stride: 2 };
    // The first and third block have 1 and 3, and the second has 20.
    assert_eq!(pool.quantiles(&[0.39, 0.41, 0.79, 0.81], -1.0, context()).unwrap(), [1.0, 3.0, 3.0, 20.0]);
}

#[test]
fn a_shortcut_refits_the_knots_and_moves_the_quantiles_between_them_in_proportion() {
    let (data, factors) = (sample(1, 40), reweighting(40));
    let whole = TAUS.map(|tau| data.best_line(tau)).concat();
    let estimates = data.estimates(&TAUS, &whole);
    let refit = GroupRefit::new(&estimates, (Estimator::Powell, 2), Some(whole.clone()), context()).unwrap();
    let [low, high] = [0.25, 0.75].map(|tau| data.times(&factors).best_line(tau));
    let middle = [0, 1].map(|j| whole[2 + j] + 0.5 * (low[j] - whole[j] + high[j] - whole[4 + j])).to_vec();
    let found = refit.coefficients(&refit.sweep.problem.reweighted(&data, &factors), context()).unwrap();
    assert_close(&found, &[low, middle, high].concat());
    assert_eq!([knots(3, 1), knots(11, 3)], [vec![0, 1, 2], vec![0, 3, 8, 10]]);
    assert_close(&interpolated(&[0, 3, 4], &[0.0, 6.0, 1.0]), &[0.0, 2.0, 4.0, 6.0, 1.0]);
}
