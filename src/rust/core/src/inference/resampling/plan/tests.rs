use super::*;
use crate::random::stream;
use crate::testing::*;

fn drawn(plan: &Plan<'_>, units: usize, number: u64) -> Vec<f64> {
    plan.draw(&mut stream(1, number), units).factors().unwrap().to_vec()
}

/// The mean of each factor and of its square, over many draws.
fn moments(plan: &Plan<'_>, units: usize) -> [Vec<f64>; 2] {
    let draws: Vec<_> = (0..8000).map(|number| drawn(plan, units, number)).collect();
    [1, 2].map(|power| {
        each(draws[0].len(), |i| draws.iter().map(|draw| draw[i].powi(power)).sum::<f64>() / 8e3)
    })
}

#[test]
fn the_units_are_the_rows_or_the_clusters_of_the_first_dimension() {
    assert_eq!(plan(Scheme::Pairs, 5).units(5), Ok(5));
    let clustered =
        Plan { clusters: Some(Clusters { first: &[0, 1, 1], second: &[0, 1, 2] }), ..plan(Scheme::Pairs, 2) };
    assert_eq!(clustered.units(3), Ok(2));
    assert!(clustered.units(4).is_err());
}

#[test]
fn a_size_or_block_outside_the_units_is_refused() {
    assert_eq!(plan(Scheme::Blocks(5), 1).units(5), Ok(5));
    for (scheme, size) in
        [(Scheme::Pairs, 0), (Scheme::Pairs, 6), (Scheme::Blocks(0), 5), (Scheme::Blocks(6), 5)]
    {
        assert!(plan(scheme, size).units(5).is_err());
    }
    assert!(plan(Scheme::Pairs, 1).units(usize::MAX).is_err());
}

#[test]
fn pairs_are_multinomial_counts() {
    let plan = plan(Scheme::Pairs, 3);
    assert!((0..20).all(|number| drawn(&plan, 4, number).iter().sum::<f64>() == 3.0));
    let [means, squares] = moments(&plan, 4);
    assert_within(0.03, &means, &[0.75; 4]);
    assert_within(0.03, &squares, &[0.75 * 0.75 + 3.0 * 0.25 * 0.75; 4]);
}

#[test]
fn exponential_weights_have_mean_and_variance_one() {
    let [means, squares] = moments(&plan(Scheme::Exponential, 3), 3);
    assert_within(0.03, &means, &[1.0; 3]);
    assert_within(0.06, &squares, &[2.0; 3]);
}

#[test]
fn blocks_start_wherever_they_fit_and_the_last_is_cut_short() {
    // A block of three and one of two, each from one of three starts.
    let expected = [1.0 + 1.0, 2.0 + 2.0, 3.0 + 2.0, 2.0 + 1.0, 1.0].map(|covers| covers / 3.0);
    assert_within(0.03, &moments(&plan(Scheme::Blocks(3), 5), 5)[0], &expected);
}

#[test]
fn rows_take_the_product_of_the_weights_of_their_clusters() {
    let (first, second, plan) = ([0, 1, 0, 1], [0, 0, 1, 2], plan(Scheme::Exponential, 2));
    let own = drawn(&plan, 5, 0);
    let clustered =
        |second| drawn(&Plan { clusters: Some(Clusters { first: &first, second }), ..plan }, 2, 0);
    assert_eq!(clustered(&[]), each(4, |i| own[first[i]]));
    assert_eq!(clustered(&second), each(4, |i| own[first[i]] * own[2 + second[i]]));
}

#[test]
fn the_score_and_error_schemes_draw_uniform_numbers_and_no_weights() {
    let mut generator = stream(1, 0);
    let expected: Vec<f64> = (0..4).map(|_| generator.random()).collect();
    let score = plan(Scheme::Score, 2).draw(&mut stream(1, 0), 4);
    assert!(score == Resample::Uniforms(expected) && score.factors().is_err());
    let Resample::Rows(rows, uniforms) = plan(Scheme::Error, 50).draw(&mut generator, 3) else {
        panic!("no rows")
    };
    assert_eq!((rows.len(), uniforms.len()), (50, 50));
    assert_eq!((rows.iter().min(), rows.iter().max()), (Some(&0), Some(&2)));
}

#[test]
fn a_row_with_copies_gets_the_mean_factor_of_as_many_rows() {
    let copies = [1.0, 4.0, 5.0];
    for (scheme, share) in [(Scheme::Pairs, 0.1), (Scheme::Exponential, 0.0)] {
        let plan = Plan { copies: &copies, ..plan(scheme, 10) };
        assert_eq!(plan.units(3), Ok(3));
        let [means, squares] = moments(&plan, 3);
        assert_within(0.03, &means, &[1.0; 3]);
        assert_within(0.06, &squares, &copies.map(|count| 1.0 + 1.0 / count - share));
    }
    for (scheme, size) in [(Scheme::Pairs, 11), (Scheme::Score, 10), (Scheme::Blocks(2), 10)] {
        assert!(Plan { copies: &copies, ..plan(scheme, size) }.units(3).is_err());
    }
}

#[test]
fn given_replicates_are_spread_over_the_rows_of_their_clusters() {
    let clusters = Some(Clusters { first: &[1, 0, 1], second: &[] });
    let plan = Plan { clusters, given: &[0.0, 2.0, 1.5, 0.5, 1.0, -1.0], ..plan(Scheme::Pairs, 2) };
    let replicate = |number: usize| plan.replicate(number, &mut stream(1, 0), 2);
    assert_eq!(replicate(1), Ok(Resample::Weights(vec![0.5, 1.5, 0.5])));
    assert!(replicate(2).is_err() && replicate(3).is_err());
}
