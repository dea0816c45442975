//! The default method and the three-step estimator for a model with fixed effects.
//!
//! The default descends from the three-step estimate, and tries no other starts.

use super::multistep::threestep::{Plane, steps};
use super::shared::probit::Censoring;
use super::{Fit, Method, Settings, Status};
use crate::context::Context;
use crate::error::{Result, require};
use crate::problem::{ALL_ABSORBED, Data, Order, Problem, Rows};
use crate::random::scatter;
use crate::simplex::Ending;
use crate::simplex::absorbed::{Frame, Minimum, Start};

/// The name of the detail that holds the effects.
pub(super) const EFFECTS: &str = "effects";

/// With dummies a regression often has many solutions, and rounding would choose among them. Weights that are
/// uneven by this share leave one.
const UNEVEN: f64 = 1e-5;

impl Plane for Minimum {
    fn fitted(&self, rows: &Rows) -> (Vec<f64>, f64) {
        (self.fitted.clone(), rows.tolerance(&self.wide))
    }

    fn loss(&self, rows: &Rows) -> f64 {
        self.objective(rows)
    }
}

/// A factor near one on the weight of working row `i`; see `UNEVEN`.
pub(super) fn uneven(i: usize) -> f64 {
    1.0 + UNEVEN * scatter(3, i)
}

/// The ordinary regression of the `selected` rows. The others among `all` settle the levels that those
/// leave open, with weights too small to affect the rest.
fn regress(
    frame: &Frame,
    all: &Rows,
    selected: &Rows,
    before: Option<&Minimum>,
    context: Context<'_>,
) -> Result<Minimum> {
    let weigh = |i: usize| selected.weight[i].max(1e-9 * all.weight[i]) * uneven(i);
    let start = before.map_or_else(|| frame.origin(), |before| before.wide.clone());
    frame.solve(&all.with_weights((0..all.len()).map(weigh).collect()), &Start::at(start), context)
}

/// The effects of the working levels of all factors in turn, in the caller's units.
fn effects(problem: &Problem, minimum: &Minimum, coefficients: &[f64]) -> Vec<f64> {
    let (unit, baseline) = (problem.coordinates.response_unit, problem.coordinates.baseline(coefficients));
    let others = &minimum.wide[..minimum.wide.len() - problem.rows.columns()];
    minimum
        .effects
        .iter()
        .map(|effect| baseline + unit * effect)
        .chain(others.iter().map(|effect| unit * effect))
        .collect()
}

/// The coefficients of all columns at `minimum`, and those that its `informative` rows leave undetermined.
pub(crate) fn slopes(
    problem: &Problem,
    frame: &Frame,
    minimum: &Minimum,
    informative: &Rows,
    context: Context<'_>,
) -> Result<(Vec<f64>, Vec<usize>)> {
    let present: Vec<f64> = informative.weight.iter().map(|&weight| f64::from(weight > 0.0)).collect();
    let open = frame.factors.within(&informative.z, &present, context)?.open_slopes(context)?;
    Ok((
        problem.coordinates.coefficients(&minimum.wide[frame.factors.other_levels()..]),
        problem.undetermined(&open),
    ))
}

pub(super) fn fit(
    data: &Data<'_>,
    taus: &[f64],
    starts: &[f64],
    method: Method,
    settings: &Settings,
    context: Context<'_>,
) -> Result<Vec<Fit>> {
    require(matches!(method, Method::Powell | Method::ThreeStep), || {
        "Fixed effects need the default method or \"threestep\".".into()
    })?;
    let problem = Problem::new(data, Order::Sorted, context)?;
    let factors = problem.factors.as_ref().expect("these data have factors");
    let (frame, levels, kept) = (
        Frame::new(&problem.rows, factors.clone(), context)?,
        factors.other_levels(),
        &problem.coordinates.kept,
    );

    // A column that the effects absorb becomes a column of zeros, which is aliased like any other.
    let absorbed: Vec<usize> =
        (0..kept.len()).filter(|j| frame.aliased.contains(&(levels + j))).map(|j| kept[j]).collect();
    require(absorbed.len() < kept.len(), || ALL_ABSORBED.into())?;
    if !absorbed.is_empty() {
        let zeros = vec![0.0; data.rows()];
        let x: Vec<&[f64]> =
            (0..data.columns()).map(|j| if absorbed.contains(&j) { &zeros } else { data.x[j] }).collect();
        drop(frame);
        drop(problem);
        let fits = fit(&Data { x: &x, ..*data }, taus, starts, method, settings, context)?;
        let note = |mut fit: Fit| {
            fit.details.push(("absorbed", absorbed.iter().map(|&j| j as f64 + 1.0).collect()));
            fit
        };
        return Ok(fits.into_iter().map(note).collect());
    }
    let redundant =
        |range: &std::ops::Range<usize>| frame.aliased.iter().filter(|j| range.contains(j)).count() as f64;
    let from_three_step = method == Method::ThreeStep || starts.is_empty() && !problem.rows.is_convex();
    let censoring =
        from_three_step.then(|| Censoring::probit_within(&problem.rows, factors, context)).transpose()?;

    context.map(taus.iter().enumerate(), |(position, &tau), context| {
        let (rows, mut details) =
            (problem.at(tau), vec![("redundant", factors.ranges.iter().map(redundant).collect())]);
        let minimum = if let Some(censoring) = &censoring {
            let (start, shares) = steps(&rows, censoring, settings.trim, |all, selected, before| {
                regress(&frame, all, selected, before, context)
            })?;
            if method == Method::ThreeStep {
                details.push(("selected", shares));
                start
            } else {
                frame.solve(&rows, &start.as_start(), context)?
            }
        } else {
            let mut start = frame.origin();
            if let Some(given) = starts.chunks(data.columns()).nth(position) {
                start[levels..].copy_from_slice(&problem.coordinates.theta(given));
            }
            frame.solve(&rows, &Start::at(start), context)?
        };
        let informative = minimum.informative(&rows);
        let (coefficients, undetermined) = slopes(&problem, &frame, &minimum, &informative, context)?;
        details.push((EFFECTS, problem.by_level(data, &effects(&problem, &minimum, &coefficients))));
        let (count, converged) = (problem.count(&informative), minimum.ending == Ending::Minimum);
        Ok(Fit {
            coefficients,
            objective: problem.in_units(minimum.objective(&rows)),
            informative: count,
            thin: problem.is_thin(count),
            undetermined,
            status: if converged { Status::Converged } else { Status::IterationLimit },
            certified: converged && method == Method::Powell && rows.is_convex(),
            iterations: minimum.pivots,
            details,
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn panel(seed: u64) -> Data<'static> {
        let (main, other): (Vec<u32>, Vec<u32>) = (0..90).map(|i| (i % 6, i / 7 % 3)).unzip();
        sample(seed, 90).absorbing(&[&main, &other])
    }

    #[test]
    fn absorbing_gives_the_fit_with_dummies() {
        for (seed, tau) in (0..).zip([0.1, 0.5, 0.7]) {
            let absorbed = panel(seed).solved(Method::Powell, tau, &[]);
            let dummies = panel(seed).with_dummies().solved(Method::Powell, tau, &[]);
            assert_close(
                &[absorbed.coefficients[0], absorbed.objective],
                &[dummies.coefficients[0], dummies.objective],
            );
        }
    }

    #[test]
    fn the_effects_reproduce_a_censored_fit_that_no_descent_with_dummies_lowers() {
        for seed in 0..5 {
            let data = panel(seed).censored(&[2.0], &[INF]);
            let fit = data.solved(Method::Powell, 0.6, &[]);
            // The dummies lack the first level of the second factor.
            let effects = detail(&fit, "effects");
            let (main, other) =
                (each(6, |j| effects[j] + effects[6]), each(2, |j| effects[7 + j] - effects[6]));
            let beta = [fit.coefficients.clone(), main, other].concat();
            assert_near(data.with_dummies().loss(0.6, &beta), fit.objective);
            let rows = data.with_dummies().at(0.6);
            let end = crate::simplex::walk(&rows, &crate::simplex::Vertex::at(beta), context()).unwrap();
            assert_near(rows.objective(&end.theta), fit.objective);
        }
    }

    #[test]
    fn a_column_that_is_constant_within_levels_is_absorbed() {
        let data = panel(1);
        let level = kept(&each(90, |i| f64::from(data.factors[0][i]).sqrt()));
        let fit = Data { x: kept(&[level, data.x[0]]), ..data }.solved(Method::Powell, 0.5, &[]);
        assert_close(&fit.coefficients, &[NAN, data.solved(Method::Powell, 0.5, &[]).coefficients[0]]);
        assert_eq!(detail(&fit, "absorbed"), [1.0]);
    }
}
