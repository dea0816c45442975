use super::*;
use crate::problem::Data;
use crate::testing::*;

const KERNELS: [Kernel; 3] = [Kernel::Epanechnikov, Kernel::Gaussian, Kernel::Uniform];

/// A fit at the quantile 0.3 with these residuals.
fn with_residuals(residuals: &[f64], weights: &[f64]) -> Quantile {
    Quantile::of(location(&each(residuals.len(), |i| 7.0 + residuals[i])).weighted(weights).at(0.3), &[7.0])
}

fn own_scale(quantile: &Quantile) -> f64 {
    residual_scale(quantile, &quantile.informative, |_| 1.0)
}

#[test]
fn kernels_have_their_textbook_heights() {
    let heights = |kernel: Kernel| [0.0, -0.5, 1.0, 1.5].map(|u| kernel.density(u));
    assert_eq!(heights(Kernel::Epanechnikov), [0.75, 0.5625, 0.0, 0.0]);
    assert_eq!(heights(Kernel::Uniform), [0.5, 0.5, 0.5, 0.0]);
    assert_within(1e-4, &heights(Kernel::Gaussian), &[0.3989, 0.3521, 0.2420, 0.1295]);
}

#[test]
fn a_tail_is_the_integral_of_its_kernel() {
    for kernel in KERNELS {
        for from in [0.0, 0.3, 0.8, 1.0, 2.5] {
            let integral: f64 =
                (0..8000).map(|step| 1e-3 * kernel.density(from + 1e-3 * (f64::from(step) + 0.5))).sum();
            assert_within(1e-6, &[kernel.tail(from)], &[integral]);
        }
        assert_eq!([kernel.tail(9.0), kernel.tail(INF)], [0.0; 2]);
    }
}

#[test]
fn heavy_tails_take_their_scale_from_the_interpolated_quartiles() {
    let quantile = with_residuals(&[3.0, -10.0, 1.0, 20.0, 0.5, -2.0], &[2.0]);
    assert_near(own_scale(&quantile), (2.5 + 1.375) / 1.34);
}

#[test]
fn light_tails_take_their_scale_from_the_weighted_standard_deviation() {
    // The mean is 1.5, and the squares sum to 3 * 6.25 + 5 * 2.25.
    let quantile = with_residuals(&[-1.0, -1.0, 3.0, 3.0], &[1.0, 2.0, 3.0, 2.0]);
    assert_near(own_scale(&quantile), (30.0 / 8.0 * 4.0 / 3.0f64).sqrt());
}

#[test]
fn a_weighted_quartile_on_a_step_lies_halfway() {
    let quantile = with_residuals(&[-20.0, -1.0, 2.0, 5.0, 30.0], &[1.0, 1.0, 3.0, 2.0, 1.0]);
    assert_near(own_scale(&quantile), (5.0 - 0.5) / 1.34);
}

#[test]
fn quartiles_that_ties_have_collapsed_are_left_out() {
    let mut quantile = Quantile::of(location(&[0.0, 0.0, 0.0, 0.0, 5.0]).at(0.5), &[0.0]);
    quantile.informative.tie = 0.0;
    assert_near(own_scale(&quantile), 5f64.sqrt());
}

#[test]
fn rules_count_the_effective_rows() {
    let quantile = with_residuals(&noise(1, 200), &each(200, |i| if i < 100 { 1.0 } else { 3.0 }));
    let rules =
        [Bandwidth::HallSheather, Bandwidth::CrossValidation, Bandwidth::Bofinger, Bandwidth::Fixed(0.07)];
    let expected = [hall_sheather(0.3, 160.0), hall_sheather(0.3, 160.0), bofinger(0.3, 160.0), 0.07];
    assert_close(&rules.map(|rule| rule.in_probability(&quantile)), &expected);
}

#[test]
fn a_rule_is_carried_to_the_response_by_normal_quantiles_and_the_scale() {
    let quantile = with_residuals(&each(200, |i| 3.0 * (i % 7) as f64 + 0.01 * i as f64), &[1.0]);
    let width = |bandwidth: Bandwidth| bandwidth.in_response(&quantile, Kernel::Epanechnikov, 4.0);
    let half = hall_sheather(0.3, 200.0);
    let rule = (normal_quantile(0.3 + half) - normal_quantile(0.3 - half)) * own_scale(&quantile);
    assert_near(width(Bandwidth::HallSheather), rule);
    assert_near(width(Bandwidth::Fixed(3.0)), 0.75);
    let chosen = cross_validate(&quantile, Kernel::Epanechnikov, rule);
    assert!(chosen != rule);
    assert_near(width(Bandwidth::CrossValidation), chosen);
}

/// The least-squares criterion of the uncensored residuals from zero, each rounded to a multiple of `bin`.
fn criterion(data: &Data<'_>, kernel: Kernel, width: f64, bin: f64) -> f64 {
    let seen = data.y.iter().filter(|y| y.abs() < 20.0);
    let (places, n): (Vec<i32>, _) = (seen.map(|y| (y / bin).round() as i32).collect(), data.rows() as f64);
    let reach = (4.0 * width / bin) as i32;
    let raw = |gap: i32| if gap.abs() > reach { 0.0 } else { kernel.density(f64::from(gap) * bin / width) };
    let area = bin * (-reach..=reach).map(raw).sum::<f64>();
    let density = |at: i32| places.iter().map(|place| raw(at - place)).sum::<f64>() / (area * n);
    let square: f64 = (-reach - 100..reach + 100).map(|at| bin * density(at).powi(2)).sum();
    let left_out: f64 = places.iter().map(|&at| density(at) - raw(0) / (area * n)).sum();
    square - 2.0 * left_out / n
}

#[test]
fn cross_validation_minimises_the_leave_one_out_criterion() {
    for (seed, rule) in (0..9).zip([1.5, 1.5, 3.0, 2.5, 3.0, 1.25, 5.0, 1.25, 1.25]) {
        // One residual is cut off, and one lies beyond all bins.
        let y = [noise(seed, 14), vec![20.0, -1e4]].concat();
        let (data, kernel) = (location(&y).censored(&[-INF], &[20.0]), KERNELS[seed as usize % 3]);
        let widths = (-8..=8).map(|step| rule * (f64::from(step) / 4.0).exp2());
        let errors = widths.map(|width| (criterion(&data, kernel, width, rule / 32.0), width));
        let best = errors.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1;
        assert_near(cross_validate(&Quantile::of(data.at(0.5), &[0.0]), kernel, rule), best);
    }
}

#[test]
fn a_heap_drives_cross_validation_no_lower_than_a_quarter_of_the_rule() {
    assert_near(cross_validate(&with_residuals(&[0.0; 30], &[1.0]), Kernel::Gaussian, 3.0), 0.75);
}
