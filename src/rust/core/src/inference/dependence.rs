//! How the rows of a sample depend on each other.

use crate::error::{Result, require};
use std::collections::HashMap;

/// How rows depend on each other.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Dependence<'a> {
    /// Not at all.
    Independent,
    /// Freely within a cluster.
    Clustered(Clusters<'a>),
    /// As a survey design says. The caller gets each row's influence, from which the design gives the covariance.
    Surveyed {
        /// Each row's sampling unit, which counts as its cluster.
        units: &'a [usize],
        /// For each unit, the share of its leverage that the mean of its stratum does not take up.
        shares: &'a [f64],
    },
    /// Weakly along the order of the rows (Fitzenberger 1994, Theorem 1), estimated with
    /// Bartlett weights up to this lag, or up to one chosen from the data.
    Serial(Option<usize>),
}

/// Each row's cluster, numbered from zero without gaps.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Clusters<'a> {
    /// The dimension with the fewest clusters.
    pub first: &'a [usize],
    /// Empty, or a second dimension.
    pub second: &'a [usize],
}

/// The number of clusters in one dimension.
pub(super) fn count(clusters: &[usize]) -> usize {
    clusters.iter().max().map_or(0, |last| last + 1)
}

impl<'a> Dependence<'a> {
    /// The clusters or the sampling units.
    pub(super) fn clusters(self) -> Option<Clusters<'a>> {
        match self {
            Self::Clustered(clusters) => Some(clusters),
            Self::Surveyed { units: first, .. } => Some(Clusters { first, second: &[] }),
            Self::Independent | Self::Serial(_) => None,
        }
    }
}

impl Clusters<'_> {
    pub(super) fn validate(self, rows: usize) -> Result<()> {
        let fits = |clusters: &[usize]| clusters.len() == rows && count(clusters) <= rows;
        require(fits(self.first) && (self.second.is_empty() || fits(self.second)), || {
            format!("There are {} cluster labels for {rows} rows.", self.first.len())
        })
    }

    /// The number of draws among the `chosen` rows. Rows of one cluster whose responses agree within `tolerance` may be
    /// copies of one.
    pub(super) fn count_draws(self, responses: &[f64], chosen: &[usize], tolerance: f64) -> usize {
        let draw = |&i: &usize| ((self.first[i], self.second.get(i)), responses[i]);
        let mut draws: Vec<_> = chosen.iter().map(draw).collect();
        draws.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        draws.chunk_by(|a, b| a.0 == b.0 && b.1 - a.1 <= tolerance).count()
    }

    /// The cells that the two dimensions form.
    pub(super) fn cells(self) -> Vec<usize> {
        let mut numbers = HashMap::new();
        let number = |cell| {
            let next = numbers.len();
            *numbers.entry(cell).or_insert(next)
        };
        self.first.iter().zip(self.second).map(number).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_numbered_as_they_first_appear() {
        let cells = Clusters { first: &[1, 0, 1, 1, 0], second: &[0, 0, 2, 0, 2] }.cells();
        assert_eq!((count(&cells), cells), (4, vec![0, 1, 2, 0, 3]));
    }

    #[test]
    fn each_dimension_needs_a_label_per_row_and_no_more_clusters_than_rows() {
        let fits = |first: &[usize], second: &[usize]| Clusters { first, second }.validate(2).is_ok();
        assert!(fits(&[0, 1], &[]) && fits(&[0, 0], &[1, 0]));
        assert!(!fits(&[0], &[]) && !fits(&[0, 2], &[]) && !fits(&[0, 1], &[0]) && !fits(&[0], &[0, 1]));
    }

    #[test]
    fn rows_of_one_cell_with_the_same_response_are_one_draw() {
        let draws = |second| {
            Clusters { first: &[0, 0, 0, 1, 1], second }.count_draws(
                &[1.0, 1.0, 1.0, 1.0, 2.0],
                &[0, 1, 2, 3, 4],
                0.0,
            )
        };
        assert_eq!([draws(&[]), draws(&[0, 0, 1, 1, 1])], [3, 4]);
    }

    #[test]
    fn neither_rounding_nor_the_sign_of_zero_makes_another_draw() {
        let clusters = Clusters { first: &[0; 4], second: &[] };
        assert_eq!(clusters.count_draws(&[0.0, 0.1 + 0.2, -0.0, 0.3], &[0, 1, 2, 3], 1e-10), 2);
    }
}
