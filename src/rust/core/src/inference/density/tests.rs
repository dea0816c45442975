use super::*;
use crate::problem::Rows;
use crate::testing::*;

const BOX: Density = Density::General(Kernel::Uniform, Bandwidth::Fixed(12.0));

/// The weights and the bandwidth, where a working unit is four of the response.
fn weights(density: Density, quantile: &Quantile) -> Option<(Vec<f64>, f64)> {
    density.weights(quantile, None, 4.0, Dependence::Independent, context()).unwrap()
}

/// The squares of 1 to `n`, each with weight two, around zero.
fn squares(n: usize, tau: f64) -> Quantile {
    Quantile::of(location(&each(n, |i| (i as f64 + 1.0).powi(2))).weighted(&[2.0]).at(tau), &[0.0])
}

#[test]
fn a_kernel_is_scaled_up_for_its_part_beyond_the_limits() {
    let data = sample(1, 60).censored(&[2.0], &[7.0]);
    let (found, width) = weights(BOX, &Quantile::of(data.at(0.5), &[3.0, 4.0])).unwrap();
    assert_close(&found, &data.densities(&[3.0, 4.0], 3.0));
    assert_eq!(width, 12.0);
}

#[test]
fn a_censored_pair_counts_half_on_either_side_of_its_limit() {
    let pairs = location(&[7.0, 7.0, 3.0]).censored(&[-INF], &[INF, 7.0, 3.0]).weighted(&[2.0]);
    let quantile = Quantile { paired: true, ..Quantile::of(pairs.at(0.5), &[5.0]) };
    assert_close(&kernel_weights(&quantile, Kernel::Epanechnikov, 4.0), &[0.28125, 0.140625, 0.140625]);
}

#[test]
fn a_smooth_kernel_weighs_a_row_by_its_residual() {
    let quantile = Quantile::of(location(&[5.0, 7.0, 10.0]).weighted(&[2.0]).at(0.5), &[5.0]);
    assert_close(&kernel_weights(&quantile, Kernel::Epanechnikov, 4.0), &[0.375, 0.28125, 0.0]);
}

#[test]
fn a_bandwidth_within_the_tolerance_gives_no_density() {
    let at =
        |tie: f64| weights(BOX, &Quantile::of(Rows { tie, ..location(&[1.0]).at(0.5) }, &[0.0])).is_some();
    assert_eq!([2.9, 3.0, 3.1].map(at), [true, false, false]);
}

#[test]
fn interpolated_rows_are_discounted_and_those_of_fixed_effects_dropped() {
    // With two coefficients, two rows count a quarter each, and any further ones in full.
    for (on_plane, absorbed, counted) in [(1, 0, 0.25), (2, 0, 0.5), (7, 0, 5.5), (7, 2, 3.5), (3, 2, 0.5)] {
        let y = each(9, |i| if i < on_plane || i == 8 { 3.0 } else { 4.0 });
        let quantile =
            Quantile { absorbed, ..Quantile::of(data(&[&[1.0; 9][..]; 2], &y).at(0.5), &[1.0, 2.0]) };
        let mut densities = each(9, |i| if i == 8 { 0.0 } else { 3.0 });
        let expected = each(9, |i| densities[i] * if i < on_plane { counted / on_plane as f64 } else { 1.0 });
        discount_interpolated(&quantile, &mut densities, Dependence::Independent);
        assert_close(&densities, &expected);
    }
}

#[test]
fn the_robust_density_discounts_and_the_homoskedastic_one_averages() {
    let quantile = Quantile::of(location(&[5.0, 6.0, 20.0]).weighted(&[6.0, 12.0, 2.0]).at(0.5), &[5.0]);
    let (kernel, bandwidth) = (Kernel::Uniform, Bandwidth::Fixed(12.0));
    let robust = weights(Density::Robust { kernel, bandwidth, approximate: false }, &quantile);
    assert_close(&robust.unwrap().0, &[0.25, 2.0, 0.0]);
    let (common, width) = weights(Density::Homoskedastic(kernel, bandwidth), &quantile).unwrap();
    assert_close(&common, &[0.9, 1.8, 0.3]);
    assert_eq!(width, 12.0);
}

#[test]
fn a_common_sparsity_must_exceed_a_hundred_tolerances() {
    // The box has half-width 12.5, so the sparsity is 25.
    let density = Density::Homoskedastic(Kernel::Uniform, Bandwidth::Fixed(50.0));
    let at = |tie: f64| {
        let rows = Rows { tie, ..location(&[1.0]).weighted(&[25.0]).at(0.5) };
        weights(density, &Quantile::of(rows, &[0.0])).is_some()
    };
    assert_eq!([0.24, 0.25, 0.26].map(at), [true, false, false]);
}

#[test]
fn the_quotient_divides_the_probability_by_the_distance_of_two_fits() {
    // Of 21 values, the quantiles 0.2 and 0.4 are the fifth and the ninth. A width of 0.4 is halved to 0.2.
    for (asked, used, spread) in [(0.1, 0.1, 81.0 - 25.0), (0.4, 0.2, 121.0 - 9.0)] {
        let (found, width) = weights(Density::Quotient(Bandwidth::Fixed(asked)), &squares(21, 0.3)).unwrap();
        assert_close(&found, &[2.0 * 2.0 * used / spread; 21]);
        assert_eq!(width, used);
    }
}

#[test]
fn fits_within_ten_tolerances_of_each_other_give_no_weight() {
    let at = |tie: f64| {
        let rows = Rows { tie, ..location(&[0.0, 2.0, 5.0]).weighted(&[3.0]).at(0.5) };
        weights(Density::Quotient(Bandwidth::Fixed(0.25)), &Quantile::of(rows, &[0.0])).unwrap().0[0]
    };
    assert_close(&[0.49, 0.5, 0.51].map(at), &[0.3, 0.0, 0.0]);
}

#[test]
fn order_statistics_give_the_sparsity_across_a_confidence_interval() {
    let z = 1.959963984540054;
    // The interval is 0.2 +- 0.078, from the 13th value to the 28th.
    let sparsity = (28.0 * 28.0 - 13.0 * 13.0) / (2.0 * z * 0.04);
    let (found, width) = weights(Density::OrderStatistic, &squares(100, 0.2)).unwrap();
    assert_close(&each(100, |i| found[i] * sparsity), &[2.0; 100]);
    assert!(width.is_nan());
    // With nine rows it is cut off at zero or one.
    assert_near(order_sparsity(&squares(9, 0.1)), (9.0 - 1.0) / (0.1 + z * 0.1));
    assert_near(order_sparsity(&squares(9, 0.9)), (81.0 - 49.0) / (0.1 + z * 0.1));
}

#[test]
fn the_bootstrap_sparsity_has_the_variance_of_a_resampled_order_statistic() {
    // The third of seven draws is at most value j unless fewer than three draws are.
    let at_most = |j: usize| {
        let (p, q) = (j as f64 / 7.0, 1.0 - j as f64 / 7.0);
        1.0 - q.powi(7) - 7.0 * p * q.powi(6) - 21.0 * p * p * q.powi(5)
    };
    let moment =
        |power: i32| (1..=7).map(|j| (at_most(j) - at_most(j - 1)) * (j as f64).powi(2 * power)).sum::<f64>();
    let sparsity = (7.0 * (moment(2) - moment(1).powi(2)) / (0.3 * 0.7)).sqrt();
    let found = weights(Density::SigmaBootstrap { replicates: 40_000, seed: 1 }, &squares(7, 0.3)).unwrap().0;
    assert_within(0.01, &[found[0] * sparsity], &[2.0]);
}

#[test]
fn a_row_within_rounding_of_the_end_of_a_kernel_lies_on_it() {
    let quantile = Quantile::of(location(&[2.0 - 1e-15, 2.0, 2.0 + 1e-15, -2.0 - 1e-15]).at(0.5), &[0.0]);
    assert_eq!(kernel_weights(&quantile, Kernel::Uniform, 2.0), [0.25; 4]);
    assert_eq!(kernel_weights(&quantile, Kernel::Epanechnikov, 2.0), [0.0; 4]);
}
