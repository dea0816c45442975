//! The default method and the three-step estimator for a model with fixed effects.
//!
//! The default descends from the three-step estimate, and tries no other starts.

use super::multistep::threestep::safest;
use super::shared::probit::Censoring;
use super::{Fit, Method, Settings, Status};
use crate::context::Context;
use crate::error::{Result, require};
use crate::problem::{ALL_ABSORBED, Data, Order, Problem, Rows, improves};
use crate::simplex::Ending;
use crate::simplex::absorbed::{Frame, Minimum, Start};

/// The three-step estimate, and the shares of the weight in its second and third step.
fn three_step(
    frame: &Frame,
    rows: &Rows,
    censoring: &Censoring,
    [first_trim, second_trim]: [f64; 2],
    context: Context<'_>,
) -> Result<(Minimum, Vec<f64>)> {
    let (plain, total) = (rows.without_limits(), |rows: &Rows| rows.weight.iter().sum::<f64>());
    let fit = |margins: Vec<f64>, trim: f64, tolerance: f64, start: &[f64]| -> Result<_> {
        let selected = safest(&plain, &margins, trim, tolerance);
        // The other rows settle the levels that these leave open, with weights too small to affect the rest.
        let weights = selected.weight.iter().zip(rows.weight.iter()).map(|(own, any)| own.max(1e-9 * any));
        Ok((
            frame.solve(&plain.with_weights(weights.collect()), &Start::at(start.to_vec()), context)?,
            total(&selected) / total(rows),
        ))
    };
    let margins = (0..rows.len()).map(|i| censoring.margin(i, rows.tau)).collect();
    let (second, first_share) = fit(margins, first_trim, 1e-9, &frame.origin())?;
    let margins = second.fitted.iter().enumerate().map(|(i, t)| (t - rows.lower[i]).min(rows.upper[i] - t));
    let (third, second_share) =
        fit(margins.collect(), second_trim, rows.tolerance(&second.wide), &second.wide)?;
    let better = improves(third.objective(rows), second.objective(rows));
    Ok((if better { third } else { second }, vec![first_share, second_share]))
}

/// The effects of the levels of all factors in turn, in the caller's units.
pub(crate) fn effects(problem: &Problem, minimum: &Minimum, coefficients: &[f64]) -> Vec<f64> {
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
    let problem = Problem::new(data, Order::Given, context)?;
    let factors = problem.factors.as_ref().expect("these data have factors");
    let (frame, levels, kept) = (
        Frame::new(&problem.rows, factors.clone(), context)?,
        factors.other_levels(),
        &problem.coordinates.kept,
    );

    // A column that the effects absorb becomes a column of zeros, which is aliased like any other.
    let absorbed: Vec<usize> =
        (0..kept.len()).filter(|j| !frame.kept.contains(&(levels + j))).map(|j| kept[j]).collect();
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
        |range: &std::ops::Range<usize>| range.clone().filter(|j| !frame.kept.contains(j)).count() as f64;
    let from_three_step = method == Method::ThreeStep || starts.is_empty() && !problem.rows.is_convex();
    let censoring =
        from_three_step.then(|| Censoring::probit_within(&problem.rows, factors, context)).transpose()?;

    context.map(taus.iter().enumerate(), |(position, &tau), context| {
        let (rows, mut details) =
            (problem.at(tau), vec![("redundant", factors.ranges.iter().map(redundant).collect())]);
        let minimum = if let Some(censoring) = &censoring {
            let (start, shares) = three_step(&frame, &rows, censoring, settings.trim, context)?;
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
        details.push(("effects", effects(&problem, &minimum, &coefficients)));
        let (count, converged) = (informative.count_active(), minimum.ending == Ending::Minimum);
        Ok(Fit {
            coefficients,
            objective: minimum.objective(&rows) * problem.coordinates.response_unit * problem.weight_unit,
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
