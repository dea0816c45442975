//! Statistics of a distribution of known values, and how much each value moves them.

use crate::solvers::shared::sparsity::hall_sheather;
use crate::stats::{cumulative, first_reaching};

/// The share of the top in `Statistic::TopShare`, and of each end in `Statistic::Ratio`.
const TENTH: f64 = 0.1;

/// A number that describes a distribution.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Statistic {
    /// The least value whose share reaches this probability.
    Quantile(f64),
    /// The mean.
    Mean,
    /// The exponential of the mean logarithm.
    GeometricMean,
    /// The mean distance between two draws with replacement, over twice the mean.
    Gini,
    /// The ninth decile over the first.
    Ratio,
    /// The share of the total that the highest tenth has.
    TopShare,
}

/// A value and its share of the weight. Its `owner` says where it came from.
#[derive(Debug, Clone, Copy)]
pub(super) struct Atom {
    pub value: f64,
    pub mass: f64,
    pub owner: usize,
}

/// Atoms in order, with the share up to and including each.
pub(super) struct Distribution {
    pub atoms: Vec<Atom>,
    shares: Vec<f64>,
    mean: f64,
}

impl Distribution {
    pub fn of(mut atoms: Vec<Atom>) -> Self {
        // Most are in order already, which this sort makes use of.
        atoms.sort_by(|a, b| a.value.total_cmp(&b.value));
        let mean = atoms.iter().map(|atom| atom.mass * atom.value).sum();
        Self { shares: cumulative(atoms.iter().map(|atom| atom.mass)), atoms, mean }
    }

    fn quantile(&self, prob: f64) -> f64 {
        let position = first_reaching(&self.shares, prob);
        self.atoms[position.min(self.atoms.len() - 1)].value
    }

    /// How far a `value` exceeds the least. Sums of these are exactly zero if all values are equal.
    fn excess(&self, value: f64) -> f64 {
        value - self.atoms[0].value
    }

    fn mean_of(&self, function: impl Fn(f64) -> f64) -> f64 {
        self.atoms.iter().map(|atom| atom.mass * function(atom.value)).sum()
    }

    pub fn value(&self, statistic: Statistic) -> f64 {
        match statistic {
            Statistic::Quantile(prob) => self.quantile(prob),
            Statistic::Mean => self.mean,
            Statistic::GeometricMean => self.mean_of(f64::ln).exp(),
            Statistic::Gini => {
                let term = |(atom, share): (&Atom, &f64)| {
                    atom.mass * self.excess(atom.value) * (2.0 * share - atom.mass - 1.0)
                };
                self.atoms.iter().zip(&self.shares).map(term).sum::<f64>() / self.mean
            }
            Statistic::Ratio => self.quantile(1.0 - TENTH) / self.quantile(TENTH),
            Statistic::TopShare => {
                let edge = self.quantile(1.0 - TENTH);
                (TENTH * edge + self.mean_of(|value| (value - edge).max(0.0))) / self.mean
            }
        }
    }

    /// The influence function of a quantile of so many `rows`. Its density comes from the quantiles on either side.
    fn on_quantile(&self, prob: f64, rows: f64) -> impl Fn(f64) -> f64 {
        let (width, own) = (hall_sheather(prob, rows), self.quantile(prob));
        let sparsity = (self.quantile(prob + width) - self.quantile(prob - width)) / (2.0 * width);
        move |value| -sparsity * f64::from(value <= own)
    }

    /// The derivative of a `statistic` with its `own` value by the mass of each atom, up to a constant. The atoms stand
    /// for so many `rows`.
    pub fn influence(&self, statistic: Statistic, own: f64, rows: f64) -> Vec<f64> {
        let (values, mean) = (self.atoms.iter().map(|atom| atom.value), self.mean);
        match statistic {
            Statistic::Quantile(prob) => values.map(self.on_quantile(prob, rows)).collect(),
            Statistic::Mean => values.collect(),
            Statistic::GeometricMean => values.map(|value| own * value.ln()).collect(),
            Statistic::Gini => {
                let below = cumulative(self.atoms.iter().map(|atom| atom.mass * self.excess(atom.value)));
                let one = |(value, (share, below)): (f64, (&f64, f64))| {
                    (self.excess(value) * (2.0 * share - 1.0 - own) - 2.0 * below) / mean
                };
                values.zip(self.shares.iter().zip(below)).map(one).collect()
            }
            Statistic::Ratio => {
                let [low, high] = [TENTH, 1.0 - TENTH].map(|prob| self.on_quantile(prob, rows));
                let first = self.quantile(TENTH);
                values.map(|value| (high(value) - own * low(value)) / first).collect()
            }
            Statistic::TopShare => {
                let edge = self.quantile(1.0 - TENTH);
                values.map(|value| ((value - edge).max(0.0) - own * value) / mean).collect()
            }
        }
    }
}
