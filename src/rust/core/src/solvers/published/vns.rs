//! Variable neighbourhood search (Rajab, Drazic, Mladenovic and Yu 2011, Algorithm 3): shake the
//! best point within ever larger neighbourhoods, run Nelder-Mead, and return to the smallest
//! neighbourhood after each gain. The search runs in a box, mapped here onto the unit cube.

use super::nelder_mead;
use crate::error::{Result, require};
use crate::random::Generator;
use crate::solvers::multistep::threestep;
use crate::solvers::{Solution, Status, Task};
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::Exp1;

/// The paper's limit, in seconds.
const TIME_LIMIT: f64 = 5.0;

/// Without a limit from the caller, the search also ends after so many fruitless passes through
/// all neighbourhoods.
const PATIENCE: usize = 5;

/// The half-width of the default box, in spreads of the response.
const HALF_WIDTH: f64 = 3.0;

#[derive(Clone, Copy, PartialEq)]
enum Norm {
    Sum,
    Maximum,
}

#[derive(Clone, Copy)]
enum Law {
    Uniform,
    /// Favours directions near the axes.
    Special,
}

const PAIRS: [(Norm, Law); 4] = [
    (Norm::Sum, Law::Special),
    (Norm::Sum, Law::Uniform),
    (Norm::Maximum, Law::Uniform),
    (Norm::Maximum, Law::Special),
];

/// A random direction of length one in `norm`.
fn direction(generator: &mut Generator, k: usize, (norm, law): (Norm, Law)) -> Vec<f64> {
    let mut rest = 1.0;
    let mut size = |j: usize| match (norm, law) {
        (Norm::Sum, Law::Uniform) => generator.sample(Exp1),
        (Norm::Maximum, Law::Uniform) => generator.random(),
        // Each coordinate takes a uniform share of what the earlier ones have left.
        (_, Law::Special) => {
            let size = rest * if j + 1 == k { 1.0 } else { generator.random() };
            rest -= size;
            size
        }
    };
    let mut sizes: Vec<f64> = (0..k).map(&mut size).collect();
    sizes.shuffle(generator);
    let length = sizes
        .iter()
        .fold(1e-300, |length: f64, &size| if norm == Norm::Sum { length + size } else { length.max(size) });
    sizes.iter().map(|size| if generator.random() { size / length } else { -size / length }).collect()
}

/// The lower and upper bound of each kept coefficient.
fn bounds(task: &Task<'_>) -> Result<Vec<(f64, f64)>> {
    let (coordinates, given) = (&task.problem.coordinates, &task.settings.bounds);
    let centre = match &task.start {
        Some(start) => coordinates.coefficients(start),
        None => coordinates.coefficients(
            &threestep::estimate(task, &task.pilot.rungs(task.context)?[0], task.rows.tau)?.0.theta,
        ),
    };
    require([0, 2, 2 * centre.len()].contains(&given.len()), || {
        format!("`bounds` must be two numbers, or two columns with {} rows.", centre.len())
    })?;
    let (lower, upper) = given.split_at(given.len() / 2);
    let each = |(position, &j): (usize, &usize)| {
        let reach = HALF_WIDTH * coordinates.to_coefficients.row(position).norm_l2();
        let given = |side: &[f64]| side.get(j).or(side.first()).copied();
        (given(lower).unwrap_or(centre[j] - reach), given(upper).unwrap_or(centre[j] + reach))
    };
    Ok(coordinates.kept.iter().enumerate().map(each).collect())
}

pub(crate) fn solve(task: &Task<'_>) -> Result<Solution> {
    let (settings, coordinates, bounds) = (task.settings, &task.problem.coordinates, bounds(task)?);
    let own_budget = settings.time_limit.is_some() || settings.max_iterations.is_some();
    let task = &if own_budget { task.clone() } else { task.limited_to(Some(TIME_LIMIT)) };
    let theta = |unit: &[f64]| {
        let mut coefficients = vec![0.0; coordinates.kept.last().map_or(0, |last| last + 1)];
        for ((&j, (lower, upper)), share) in coordinates.kept.iter().zip(&bounds).zip(unit) {
            coefficients[j] = lower + share * (upper - lower);
        }
        coordinates.theta(&coefficients)
    };
    let objective = |unit: &[f64]| task.context.check().map(|()| task.rows.objective(&theta(unit)));

    let generator = &mut task.generator(0);
    let start = task.start.as_ref().map(|start| coordinates.coefficients(start));
    let place = |(&j, (lower, upper)): (&usize, &(f64, f64))| match &start {
        Some(start) => ((start[j] - lower) / (upper - lower).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0),
        None => generator.random(),
    };
    let mut best: Vec<f64> = coordinates.kept.iter().zip(&bounds).map(place).collect();
    let mut lowest = objective(&best)?;
    let pass = settings.neighbourhoods.max(1) * PAIRS.len();
    let (mut searches, mut failures) = (0, 0);
    let status = loop {
        if !own_budget && failures >= PATIENCE * pass {
            break Status::Converged;
        }
        if let Some(status) = task.stop(searches, usize::MAX)? {
            break status;
        }
        let neighbourhood = failures % pass / PAIRS.len() + 1;
        let radius = generator.random::<f64>() * (neighbourhood * PAIRS.len()) as f64 / pass as f64;
        // A radius of one reaches the walls of the box.
        let shake = |(share, step): (&f64, f64)| {
            share + radius * step * if step > 0.0 { 1.0 - share } else { *share }
        };
        let shaken: Vec<f64> = best
            .iter()
            .zip(direction(generator, best.len(), PAIRS[failures % PAIRS.len()]))
            .map(shake)
            .collect();
        let (value, point) = nelder_mead::minimise(
            objective,
            &shaken,
            settings.simplex_tolerance,
            settings.simplex_iterations,
        )?;
        searches += 1;
        failures = if value < lowest * (1.0 - settings.simplex_tolerance) { 0 } else { failures + 1 };
        if value < lowest {
            (lowest, best) = (value, point);
        }
    };
    Ok(Solution::new(theta(&best), status, searches))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn a_direction_has_length_one_in_its_norm() {
        let generator = &mut crate::random::stream(1, 0);
        for (norm, law) in PAIRS {
            let sizes = direction(generator, 5, (norm, law)).into_iter().map(f64::abs);
            assert_near(if norm == Norm::Sum { sizes.sum() } else { sizes.fold(0.0, f64::max) }, 1.0);
        }
    }
}
