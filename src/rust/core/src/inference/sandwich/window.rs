//! The robust sandwich of one quantile, when only the rows near the fit or near a limit are in memory.
//!
//! Those rows are all that the bread needs. The meat comes from sums over all rows, which the caller holds in
//! well-scaled parameters.

use super::{Block, Bread};
use crate::context::Context;
use crate::error::{Result, require};
use crate::inference::density::narrowing;
use crate::inference::estimates::Totals;
use crate::inference::{Bandwidth, Clusters, Density, Dependence, Estimates, Kernel};
use crate::linalg::{Spectrum, apply, entries};
use faer::{Mat, MatRef};
use std::sync::Arc;

/// Sums over many rows leave up to this share of their largest eigenvalue in a direction that no row has.
const ROUNDING: f64 = 1e-11;

/// What is known of all rows. Matrices are given by column.
#[derive(Debug, Clone, Copy)]
pub struct Window<'a> {
    /// How many of the first rows of the data lie in the window. The others are a sample of all rows, which gives
    /// the design its full rank and each row its spread.
    pub rows: usize,
    /// The common bandwidth of Epanechnikov's kernel, in units of the response. The window holds all rows within it of
    /// the fit, and all whose fit is within half of it of a limit.
    pub bandwidth: f64,
    /// Whether rows of smaller spread get a narrower one.
    pub by_row: bool,
    /// The square matrix that turns coefficients into parameters.
    pub root: &'a [f64],
    /// The number of informative rows.
    pub informative: usize,
    /// The number of equally weighted rows that they are worth.
    pub effective: f64,
    /// The variance of their summed scores under a true model.
    pub expected: &'a [f64],
    /// The sum of the outer products of their scores.
    pub observed: &'a [f64],
}

/// The summed scores of some clusters.
#[derive(Debug, Clone, Copy)]
pub struct ClusterScores<'a> {
    /// The cluster of each row of the data.
    pub members: &'a [usize],
    /// The clusters whose scores are given. They need not have a row in the data.
    pub clusters: &'a [usize],
    /// The scores of each of those in turn.
    pub scores: &'a [f64],
}

/// The parts of the sandwich.
#[derive(Debug, Clone)]
pub struct Influence {
    /// What is known about its variability.
    pub block: Block,
    /// The columns whose coefficient the informative rows do not determine.
    pub undetermined: Vec<usize>,
    /// By column: the map from summed scores to coefficients or, with clusters, how far leaving out each of them
    /// moves the coefficients.
    pub effects: Vec<f64>,
}

/// The influence of the scores on the first quantile of `estimates`.
pub fn influence(
    estimates: &Estimates<'_>,
    window: &Window<'_>,
    clusters: Option<ClusterScores<'_>>,
    context: Context<'_>,
) -> Result<Influence> {
    let problem = estimates.problem(context)?;
    let (n, k) = (problem.rows.len(), problem.rows.columns());
    let fits =
        |given: ClusterScores<'_>| given.members.len() == n && given.scores.len() == k * given.clusters.len();
    require(
        [window.expected.len(), window.observed.len()] == [k * k; 2] && clusters.is_none_or(fits),
        || "The sums do not match the design.".into(),
    )?;
    let to_working = problem.to_parameters(window.root)?.transpose().to_owned() / problem.weight_unit;
    let working =
        |sums: &[f64]| &to_working * MatRef::from_column_major_slice(sums, k, k) * to_working.transpose();
    let totals = Totals {
        informative: window.informative,
        effective: window.effective,
        expected: working(window.expected),
        observed: working(window.observed),
    };
    let null = Spectrum::above(&totals.expected, ROUNDING * totals.expected.norm_max())?.null;

    let mut quantile = estimates.quantile(&problem, 0);
    if window.by_row {
        quantile.narrowing =
            narrowing(&quantile, &quantile.informative.select(|i| i >= window.rows), None, context)?;
    }
    quantile.rows = quantile.rows.select(|i| i < window.rows);
    quantile.informative = quantile.informative.select(|i| i < window.rows);
    quantile.totals = Some(Arc::new(totals));
    let bandwidth = Bandwidth::Fixed(window.bandwidth);
    let density = Density::Robust { kernel: Kernel::Epanechnikov, bandwidth, approximate: true };
    let dependence = clusters.map_or(Dependence::Independent, |given| {
        Dependence::Clustered(Clusters { first: given.members, second: &[] })
    });
    let bread = Bread::new(&problem, &mut quantile, None, density, dependence, context)?;
    let effects = match (clusters, &bread.curvature) {
        (Some(given), Some(curvature)) => {
            crate::memory::ensure(4 * given.scores.len(), 0)?;
            let leverages = curvature.leverages(|i| given.members[i], context)?;
            let mut scores = Mat::zeros(k, given.clusters.len());
            for (j, (&cluster, score)) in given.clusters.iter().zip(given.scores.chunks(k)).enumerate() {
                context.check()?;
                scores.col_as_slice_mut(j).copy_from_slice(&apply(to_working.as_ref(), score));
                leverages.magnify(cluster, scores.col_as_slice_mut(j));
            }
            &bread.influence * scores
        }
        _ => &bread.influence * &to_working,
    };
    // An extreme row can make all others look that small. The rows of the window then show that they are not.
    let mut undetermined = problem.undetermined(&null);
    undetermined.retain(|column| bread.block.undetermined.contains(column));
    Ok(Influence { block: bread.block, undetermined, effects: entries(&effects) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inference::covariance;
    use crate::testing::*;

    const TAU: f64 = 0.3;

    /// The covariance from all rows in memory, and from the window and the sums.
    fn both_ways(clusters: &[usize]) -> [Mat<f64>; 2] {
        let weights = each(300, |i| 1.0 + (i % 3) as f64);
        let all = sample(4, 300).censored(&[1.0], &[9.0]).weighted(&weights);
        let beta = all.solved(crate::solvers::Method::Powell, TAU, &[]).coefficients;
        let density =
            Density::Robust { kernel: Kernel::Epanechnikov, bandwidth: Bandwidth::ByRow, approximate: true };
        let in_memory = |dependence| {
            covariance(&all.estimates(&[TAU], &beta), density, dependence, true, false, context()).unwrap()
        };
        let width = in_memory(Dependence::Independent).blocks[0].bandwidth;
        let (x, fitted, informative) = (matrix(all.x), all.fitted(&beta), all.informative(&beta));
        let below = |gap: f64| if gap.abs() < 1e-9 { 0.5 } else { f64::from(gap < 0.0) };
        let scores = each(300, |i| informative[i] * (TAU - below(all.response(i) - fitted[i])));
        let is_near = |&i: &usize| {
            (all.response(i) - fitted[i]).abs() <= width
                || [1.0, 9.0].iter().any(|limit| (fitted[i] - limit).abs() <= width / 2.0)
        };
        let near: Vec<usize> = (0..300).filter(is_near).collect();
        assert!(near.len() < 200);
        let held_rows = || near.iter().copied().chain(0..300);
        let take = |values: &[f64]| held_rows().map(|i| values[i]).collect::<Vec<_>>();
        let held = data(&[&take(all.x[0]), &take(all.x[1])], &take(all.y));
        let held = held.censored(&[1.0], &[9.0]).weighted(&take(&weights));
        let squares = |values: &[f64]| values.iter().map(|value| value * value).collect::<Vec<_>>();
        let expected = outer_sum(&x, &squares(&informative)) * (TAU * (1.0 - TAU));
        let window = Window {
            rows: near.len(),
            bandwidth: width,
            by_row: true,
            root: &[1.0, 0.0, 0.0, 1.0],
            informative: informative.iter().filter(|&&weight| weight > 0.0).count(),
            effective: informative.iter().sum::<f64>().powi(2) / squares(&informative).iter().sum::<f64>(),
            expected: &entries(&expected),
            observed: &entries(&outer_sum(&x, &squares(&scores))),
        };
        let (members, numbers): (Vec<usize>, Vec<usize>) =
            (held_rows().filter_map(|i| clusters.get(i).copied()).collect(), (0..20).collect());
        let own = |g: usize| entries(&row_sum(&x, &each(300, |i| scores[i] * f64::from(clusters[i] == g))));
        let summed: Vec<f64> = if clusters.is_empty() { Vec::new() } else { (0..20).flat_map(own).collect() };
        let given = (!clusters.is_empty()).then_some(ClusterScores {
            members: &members,
            clusters: &numbers,
            scores: &summed,
        });
        let found = influence(&held.estimates(&[TAU], &beta), &window, given, context()).unwrap().effects;
        let effects = MatRef::from_column_major_slice(&found, 2, found.len() / 2);

        let (dependence, windowed) = match given {
            Some(_) => (
                Dependence::Clustered(Clusters { first: clusters, second: &[] }),
                effects * effects.transpose(),
            ),
            None => (Dependence::Independent, effects * expected * effects.transpose()),
        };
        [MatRef::from_column_major_slice(&in_memory(dependence).matrix, 2, 2).to_owned(), windowed]
    }

    #[test]
    fn a_window_and_sums_give_the_covariance_of_all_rows() {
        let [whole, windowed] = both_ways(&[]);
        assert_matrix(&windowed, &whole);
    }

    #[test]
    fn a_window_and_sums_by_cluster_give_the_jackknife_of_all_rows() {
        let [whole, windowed] = both_ways(&(0..300).map(|i| i % 20).collect::<Vec<_>>());
        assert_matrix(&windowed, &whole);
    }
}
