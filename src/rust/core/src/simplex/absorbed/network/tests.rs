use crate::problem::{Data, Order, Problem, Rows};
use crate::random::scatter;
use crate::simplex::Ending;
use crate::simplex::absorbed::{Frame, Minimum, Panel, Start};
use crate::testing::*;
use std::sync::Arc;

const N: usize = 240;

/// 60 persons in 12 firms, and for every third seed in 3 years. Odd seeds are heavily tied, and for a seed that
/// four divides the firms fall into two sets. Many persons never move.
fn jobs(seed: u64) -> Data<'static> {
    let draw = |salt: u64, i: usize, count: f64| (count * scatter(10 * seed + salt, i)) as u32;
    let firm = |i: usize| {
        let own = if draw(1, i, 3.0) == 0 { draw(2, i, 12.0) } else { i as u32 / 4 % 12 };
        if seed % 4 == 0 { own / 2 * 2 + i as u32 / 4 % 2 } else { own }
    };
    let codes: [Vec<u32>; 3] = [
        (0..N as u32).map(|i| i / 4).collect(),
        (0..N).map(firm).collect(),
        (0..N).map(|i| draw(3, i, 3.0)).collect(),
    ];
    let grain = |value: f64| if seed % 2 == 1 { value.round() } else { value };
    let x = [4, 5].map(|salt| each(N, |i| grain(scatter(10 * seed + salt, i))));
    let y = each(N, |i| {
        grain(x[0][i] + f64::from(codes[0][i] % 2 + codes[1][i] % 2) + 3.0 * scatter(10 * seed + 6, i))
    });
    let factors: Vec<&[u32]> =
        codes.iter().take(if seed % 3 == 0 { 3 } else { 2 }).map(Vec::as_slice).collect();
    data(&[&[1.0; N], &x[0], &x[1]], &y).absorbing(&factors)
}

/// The rows of `data`, of which every fifth seed drops some, and the frames of the network and of the dense walk.
fn frames(seed: u64, data: &Data<'_>) -> (Rows, [Frame; 2]) {
    let problem = Problem::new(data, Order::Sorted, context()).unwrap();
    let (rows, factors) = (problem.at([0.5, 0.25, 0.7][seed as usize / 2 % 3]), problem.factors.unwrap());
    let frames =
        [Arc::new(factors.as_linked()), factors].map(|own| Frame::new(&rows, own, context()).unwrap());
    (rows.select(|i| seed % 5 > 0 || scatter(7, i) > 0.3), frames)
}

fn solve(frame: &Frame, rows: &Rows, start: &Start) -> Minimum {
    let minimum = frame.solve(rows, start, context()).unwrap();
    assert_eq!(minimum.ending, Ending::Minimum);
    minimum
}

#[test]
fn without_limits_the_network_and_the_dense_walk_reach_the_same_objective() {
    for seed in 0..120 {
        let (rows, frames) = frames(seed, &jobs(seed));
        let [network, dense] =
            frames.map(|frame| solve(&frame, &rows, &Start::at(frame.origin())).objective(&rows));
        assert_near(network, dense);
    }
}

#[test]
fn with_limits_no_convex_problem_that_touches_the_objective_is_lower() {
    for seed in 0..120 {
        let lower = if seed % 7 < 3 { 1.0 } else { -INF };
        let (rows, [network, dense]) = frames(seed, &jobs(seed).censored(&[lower], &[4.0]));
        let start = solve(&network, &rows.without_limits(), &Start::at(network.origin())).as_start();
        for start in [Start::at(start.wide.clone()), start] {
            let found = solve(&network, &rows, &start);
            // A row past a limit that its response is not on is left out, and the other rows lose such limits.
            let inside = |i: usize| {
                found.fitted[i] > rows.kinks(i)[0] - 1e-9 && found.fitted[i] < rows.kinks(i)[2] + 1e-9
            };
            let own = |limits: &[f64], none: f64| {
                Arc::new(each(rows.len(), |i| if rows.y[i] == limits[i] { limits[i] } else { none }))
            };
            let convex =
                Rows { lower: own(&rows.lower, -INF), upper: own(&rows.upper, INF), ..rows.select(inside) };
            let lowest = solve(&dense, &convex, &Start::at(dense.origin())).objective(&convex);
            assert_near(found.objective(&convex), lowest);
        }
    }
}

#[test]
fn a_firm_slides_over_a_level_stretch_to_a_limit_beyond_which_the_objective_falls() {
    // Three persons have a heavy row at zero in the first firm. In the second, the loss is level from 1 to 2, where the
    // row with the response 0 meets its limit. It then falls up to 5.
    let (x, y) = ([0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0], [0.0, 0.0, 0.0, 1.0, 0.0, 5.0, 0.0, 0.0]);
    let data = data(&[&[1.0; 8], &x], &y).absorbing(&[&[0, 0, 1, 1, 2, 2, 3, 3], &[0, 1, 0, 1, 0, 1, 0, 0]]);
    let data = data.censored(&[-INF], &[INF, 2.0, INF, INF, INF, INF, INF, INF]);
    let problem =
        Problem::new(&data.weighted(&[9.0, 1.0, 9.0, 1.0, 9.0, 2.0, 9.0, 9.0]), Order::Sorted, context())
            .unwrap();
    let (rows, factors) = (problem.at(0.5), problem.factors.as_ref().unwrap());
    let frame = Frame::new(&rows, Arc::new(factors.as_linked()), context()).unwrap();
    let weights = each(8, |i| rows.weight[i] * if rows.weight[i] == 2.0 / 9.0 { 0.9 } else { 1.0 });
    let start = solve(&frame, &rows.without_limits().with_weights(weights), &Start::at(frame.origin()));
    let objective = |minimum: &Minimum| minimum.objective(&rows) * problem.coordinates.response_unit * 9.0;
    assert_near(objective(&start), 0.5 * (1.0 + 2.0 * 4.0));
    assert_near(objective(&solve(&frame, &rows, &start.as_start())), 0.5 * (2.0 + 4.0));
}

#[test]
fn a_firm_that_meets_a_response_and_a_limit_at_once_passes_both_whatever_the_jitter() {
    // As above, with a fourth person whose light row has the response 2. That row alone would stop the firm there.
    let x = each(10, |i| f64::from(i == 9));
    let y = [0.0, 0.0, 0.0, 1.0, 0.0, 5.0, 0.0, 2.0, 0.0, 0.0];
    let data = data(&[&[1.0; 10], &x], &y)
        .absorbing(&[&[0, 0, 1, 1, 2, 2, 3, 3, 4, 4], &[0, 1, 0, 1, 0, 1, 0, 1, 0, 0]])
        .censored(&[-INF], &each(10, |i| if i == 1 { 2.0 } else { INF }))
        .weighted(&[9.0, 1.0, 9.0, 1.0, 9.0, 2.0, 9.0, 0.5, 9.0, 9.0]);
    let problem = Problem::new(&data, Order::Sorted, context()).unwrap();
    let (rows, factors) = (problem.at(0.5), problem.factors.as_ref().unwrap());
    let frame = Frame::new(&rows, Arc::new(factors.as_linked()), context()).unwrap();
    let lighter = each(10, |i| rows.weight[i] * if rows.weight[i] == 2.0 / 9.0 { 0.1 } else { 1.0 });
    for sign in [1.0, -1.0] {
        let rows = Rows { jitter: Arc::new(each(10, |i| sign * rows.jitter[i])), ..rows.clone() };
        let convex = rows.without_limits().with_weights(lighter.clone());
        let start = solve(&frame, &convex, &Start::at(frame.origin()));
        let panel = Panel::new(&frame, &rows, true);
        let end = panel.descend(start.point, context()).unwrap();
        assert_near(problem.in_units(end.objective(&rows)), 0.5 * (2.0 + 4.0 + 0.5 * 3.0));
    }
}
