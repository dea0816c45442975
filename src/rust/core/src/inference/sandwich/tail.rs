//! The sandwich of the tail method.
//!
//! Its bread is the kernel's, in which a censored row counts with all the values that the working model gives it.
//! A row's score is its own, less what it does to those of the censored rows through that model.

use super::bread::{Bread, sandwiched};
use super::scores::Scores;
use super::{Covariance, allowance, influence};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::inference::{Density, Dependence, Estimates, Kernel, Quantile};
use crate::linalg::Design;
use crate::problem::{Problem, Rows};
use crate::solvers::tail::{Censored, Family, Hidden, Model, Recipe, Sensitivity, without_open_groups};
use faer::Mat;

/// The pieces in which a hidden distribution is summed under the kernel.
const PIECES: usize = 16;

/// The covariance of a fit by the tail method.
#[derive(Debug, Clone)]
pub struct TailCovariance {
    /// That of the sampling error.
    pub sampling: Covariance,
    /// The allowance for the error of the working model, in the form of the former's `matrix`.
    pub allowance: Vec<f64>,
}

/// The mean of the kernel of this `width` around `fitted`, over the distribution of a `hidden` value.
fn mean_kernel(hidden: &Hidden<'_>, fitted: f64, kernel: Kernel, width: f64) -> f64 {
    let step = hidden.sign * width;
    let from = ((hidden.bound - fitted) / step).max(-kernel.reach());
    let to = ((hidden.far - fitted) / step).min(kernel.reach());
    if from >= to {
        return 0.0;
    }
    let at = |piece: f64| from + (to - from) * piece / PIECES as f64;
    let chances: [f64; PIECES + 1] =
        std::array::from_fn(|j| hidden.passage(fitted + step * at(j as f64)).chance);
    let mass = |j: usize| (chances[j + 1] - chances[j]) * kernel.height(at(j as f64 + 0.5), 1.0, 0.0);
    (0..PIECES).map(mass).sum::<f64>() / width
}

/// What all quantiles share.
struct Shared<'a> {
    problem: &'a Problem,
    model: &'a Model,
    censored: &'a Censored<'a>,
    /// The rows, with a median in place of each hidden value.
    completed: Rows,
    /// The working model's columns, and how the rows move each of its ends.
    z: &'a Design,
    ends: Vec<Sensitivity>,
}

/// What one quantile adds to the middle of the sandwich.
struct Filling {
    /// Each row's weight times its own score.
    scores: Vec<f64>,
    /// For each end, the map from the rows' summed `Sensitivity::slopes` to the change in the summed scores.
    effects: Vec<Mat<f64>>,
    /// The variance that the rows on the plane lack, whose scores are the mean of their two sides.
    on_plane: Mat<f64>,
    allowance: Vec<f64>,
}

impl Shared<'_> {
    fn bread(
        &self,
        quantile: &Quantile,
        density: Density,
        dependence: Dependence<'_>,
        context: Context<'_>,
    ) -> Result<Bread> {
        let Density::Robust { kernel, .. } = density else {
            return Err(Error::Invalid("The tail method has only the robust sandwich.".into()));
        };
        let (problem, z, too_thin) = (
            self.problem,
            &quantile.rows.z,
            quantile.is_too_thin() || !self.model.suffices(self.censored, &quantile.theta),
        );
        let unit = problem.coordinates.response_unit;
        let found =
            if too_thin { None } else { density.weights(quantile, None, unit, dependence, context)? };
        let (mut densities, bandwidth) = found.unwrap_or((Vec::new(), f64::NAN));
        if !densities.is_empty() {
            let Censored { index, hidden, rows, .. } = self.censored;
            let width = |j: usize| quantile.own_width(index[j], bandwidth / unit);
            let mean = |j: usize| mean_kernel(&hidden[j], quantile.fitted[index[j]], kernel, width(j));
            let means = context.each(index.len(), |j| rows.weight[j] * mean(j))?;
            index.iter().zip(means).for_each(|(&i, mean)| densities[i] = mean);
        }
        let mut bread = Bread::of_densities(problem, z, &densities, context)?;
        (bread.block.too_thin, bread.block.bandwidth) = (too_thin, bandwidth);
        let curvature = bread.count_carriers(problem, z, &densities);
        bread.add_leverages(problem, &curvature, dependence, context)?;
        bread.curvature = Some(curvature);
        Ok(bread)
    }

    fn filling(&self, quantile: &Quantile, context: Context<'_>) -> Result<Filling> {
        let (censored, rows, mut scores) = (self.censored, &quantile.rows, quantile.scores());
        let tolerance = rows.tolerance(&quantile.theta);
        let is_on_plane =
            |i: usize| (rows.y[i] - quantile.fitted[i]).abs() <= tolerance && self.problem.rows.is_exact(i);
        let lacking =
            |i: usize| if is_on_plane(i) { (0.5 * rows.weight[i]).powi(2) / rows.copies(i) } else { 0.0 };
        let on_plane = rows.z.gram_of_few(&(0..rows.len()).map(lacking).collect::<Vec<_>>(), context)?;

        let mut slopes = vec![vec![0.0; censored.index.len()]; 2 * self.ends.len()];
        for (j, (&i, hidden)) in censored.index.iter().zip(&censored.hidden).enumerate() {
            let passage = hidden.passage(quantile.fitted[i]);
            scores[i] = rows.weight[i] * (rows.tau - hidden.below(&passage));
            for (own, slope) in slopes[2 * hidden.end..].iter_mut().zip(passage.slopes) {
                own[j] = -rows.weight[i] * hidden.sign * slope;
            }
        }
        let effect = |(end, slopes): (usize, &[Vec<f64>])| {
            let derivative = censored.derivative(&self.model.ends[end], slopes, context)?;
            Ok(derivative.subrows(0, rows.columns()) * &self.ends[end].inverse)
        };
        let effects = slopes.chunks(2).enumerate().map(effect).collect::<Result<_>>()?;
        Ok(Filling {
            scores,
            effects,
            on_plane,
            allowance: allowance::factors(censored, &quantile.theta, context)?,
        })
    }

    /// The scores of the quantiles with these `fillings`.
    fn scores<'a>(&'a self, fillings: &'a [Filling]) -> Scores<'a> {
        let own = fillings.iter().map(|filling| &filling.scores);
        let factors = own.chain(self.ends.iter().flat_map(|end| &end.slopes));
        let parts: Vec<_> = factors.map(|factors| (self.z, factors.as_slice())).collect();
        let (k, width) = (self.completed.columns(), self.z.columns());
        let mut map = Mat::zeros(fillings.len() * k, parts.len() * width);
        for (position, filling) in fillings.iter().enumerate() {
            map.submatrix_mut(position * k, position * width, k, k).diagonal_mut().fill(1.0);
            for (end, effect) in filling.effects.iter().enumerate() {
                map.submatrix_mut(position * k, (fillings.len() + 2 * end) * width, k, 2 * width)
                    .copy_from(effect);
            }
        }
        Scores { parts, map: Some(map), columns: k }
    }

    /// The joint variance of their sums.
    fn meat(
        &self,
        fillings: &[Filling],
        breads: &[Bread],
        dependence: Dependence<'_>,
        context: Context<'_>,
    ) -> Result<Mat<f64>> {
        let (scores, k) = (self.scores(fillings), self.completed.columns());
        if let Some(clusters) = dependence.clusters() {
            let curvatures: Vec<_> = breads.iter().flat_map(|bread| &bread.curvature).collect();
            return clusters.variance(&scores, &curvatures, context);
        }
        let mut meat = scores.outer_sum(&self.problem.rows, context)?;
        for (position, filling) in fillings.iter().enumerate() {
            let mut own = meat.submatrix_mut(position * k, position * k, k, k);
            own += &filling.on_plane;
        }
        Ok(meat)
    }
}

/// The covariance of `estimates` by the tail method, whose working model counted `size` rows: across all
/// quantiles if `joint`, else within each.
pub fn tail_covariance(
    estimates: &Estimates<'_>,
    size: usize,
    density: Density,
    dependence: Dependence<'_>,
    joint: bool,
    context: Context<'_>,
) -> Result<TailCovariance> {
    let problem = estimates.problem(context)?;
    let (p, n, k) = (estimates.taus.len(), problem.rows.len(), problem.rows.columns());
    let together = if joint { p } else { 1 };
    let matrices = 8 * p * k * k + 4 * ((together + 4) * k).pow(2);
    crate::memory::ensure(matrices + n * (2 * k + 24) + p * n * (4 + k), context.threads())?;
    dependence.clusters_in(&problem)?;
    let (_, rows) = without_open_groups(&problem.rows, context)?;
    let model = Recipe::new(&problem, Family::Normal, size).fit(&rows, context)?;
    let (censored, z) = (model.censored(&rows, context)?, model.recipe.columns(&rows, context)?);
    let shared = Shared {
        problem: &problem,
        completed: censored.completed(&rows, context)?,
        ends: model.sensitivities(&rows, &z, context)?,
        model: &model,
        censored: &censored,
        z: &z,
    };
    let parts = context.map(0..p, |position, context| {
        let given = estimates.quantile(&problem, position);
        let rows = Rows { tau: given.rows.tau, tie: given.rows.tie, ..shared.completed.clone() };
        let mut quantile = Quantile { informative: rows.clone(), rows, ..given };
        density.narrow(&mut quantile, None, context)?;
        Ok((shared.filling(&quantile, context)?, shared.bread(&quantile, density, dependence, context)?))
    })?;
    let (fillings, breads): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    let matrices = context.map(
        fillings.chunks(together).zip(breads.chunks(together)),
        |(fillings, breads), context| {
            let factors: Vec<&[f64]> = fillings.iter().map(|filling| filling.allowance.as_slice()).collect();
            Ok((
                sandwiched(shared.meat(fillings, breads, dependence, context)?, breads, context)?,
                sandwiched(allowance::variance(&censored, &factors, context)?, breads, context)?,
            ))
        },
    )?;
    let (sampling, allowance): (Vec<_>, Vec<_>) = matrices.into_iter().unzip();
    let influence = influence::of_survey(&problem, &breads, dependence, context, |position, of_scores| {
        of_scores(&shared.scores(&fillings[position..=position]))
    })?;
    let blocks = breads.into_iter().map(|bread| bread.block).collect();
    Ok(TailCovariance {
        sampling: Covariance { matrix: sampling.concat(), blocks, lag: None, influence },
        allowance: allowance.concat(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inference::{Bandwidth, Clusters};
    use crate::solvers::tail::fit;
    use crate::stats::{normal_density, normal_quantile};
    use crate::testing::*;

    const N: usize = 5000;

    /// The covariance of the quantiles `taus` of evenly spaced normal values, under an upper `limit`.
    fn of_normal(limit: f64, taus: &[f64], dependence: Dependence<'_>) -> TailCovariance {
        let data =
            location(&each(N, |i| normal_quantile((i as f64 + 0.5) / N as f64))).censored(&[-INF], &[limit]);
        let found = fit(&data, taus, context()).unwrap();
        let coefficients: Vec<f64> =
            found.estimates.into_iter().flat_map(|own| own.unwrap().coefficients).collect();
        let density = Density::Robust {
            kernel: Kernel::Epanechnikov,
            bandwidth: Bandwidth::Fixed(0.1),
            approximate: true,
        };
        let estimates = data.estimates(taus, &coefficients);
        tail_covariance(&estimates, found.size, density, dependence, true, context()).unwrap()
    }

    #[test]
    fn quantiles_inside_the_limit_have_the_textbook_covariance_and_no_allowance() {
        let taus = [0.2f64, 0.5];
        let scales = taus.map(|tau| normal_density(normal_quantile(tau)));
        let entry = |a: usize, b: usize| (taus[a].min(taus[b]) - taus[a] * taus[b]) / scales[a] / scales[b];
        let own: Vec<usize> = (0..N).collect();
        for dependence in
            [Dependence::Independent, Dependence::Clustered(Clusters { first: &own, second: &[] })]
        {
            let found = of_normal(0.5, &taus, dependence);
            assert_within(
                0.01,
                &each(4, |j| N as f64 * found.sampling.matrix[j]),
                &each(4, |j| entry(j / 2, j % 2)),
            );
            assert_eq!(found.allowance, [0.0; 4]);
        }
    }

    #[test]
    fn beyond_the_limit_the_allowance_is_half_the_distance_and_the_sampling_error_grows() {
        let (taus, found) = ([0.8, 0.9], of_normal(0.5, &[0.8, 0.9], Dependence::Independent));
        let halves = taus.map(|tau| 0.5 * (normal_quantile(tau) - 0.5));
        assert_within(0.002, &found.allowance, &each(4, |j| halves[j / 2] * halves[j % 2]));
        let uncensored = of_normal(9.0, &taus, Dependence::Independent);
        assert!(found.sampling.matrix[3] > 1.5 * uncensored.sampling.matrix[3]);
    }
}
