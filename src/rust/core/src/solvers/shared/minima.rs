//! The lowest few distinct points that a search has met.

use crate::linalg::{moved, norm};
use crate::problem::Rows;

const KEPT: usize = 20;

#[derive(Clone)]
pub(crate) struct Point {
    pub objective: f64,
    pub theta: Vec<f64>,
}

/// In order of their objective.
#[derive(Default, Clone)]
pub(crate) struct Minima(Vec<Point>);

impl Point {
    pub fn new(rows: &Rows, theta: Vec<f64>) -> Self {
        Self { objective: rows.objective(&theta), theta }
    }

    /// Keeps the lower of itself and `other`, and returns whether that is `other`.
    pub fn lower_to(&mut self, other: Self) -> bool {
        let lower = crate::problem::improves(other.objective, self.objective);
        if lower {
            *self = other;
        }
        lower
    }
}

impl Minima {
    /// Whether a point with this objective would be kept.
    pub fn admits(&self, objective: f64) -> bool {
        objective.is_finite() && self.0.get(KEPT - 1).is_none_or(|last| objective < last.objective)
    }

    pub fn insert(&mut self, rows: &Rows, theta: Vec<f64>) {
        self.add(Point::new(rows, theta));
    }

    pub fn add(&mut self, point: Point) {
        let same = |other: &Point| {
            norm(&moved(&point.theta, -1.0, &other.theta)) <= 1e-8 * (1.0 + norm(&point.theta))
        };
        if self.admits(point.objective) && !self.0.iter().any(same) {
            let lower = |other: &Point| !crate::problem::improves(point.objective, other.objective);
            self.0.insert(self.0.partition_point(lower), point);
            self.0.truncate(KEPT);
        }
    }

    pub fn best(&self) -> Option<&Point> {
        self.0.first()
    }

    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.0.iter()
    }
}

impl FromIterator<Minima> for Minima {
    fn from_iter<I: IntoIterator<Item = Minima>>(parts: I) -> Self {
        let mut all = Self::default();
        parts.into_iter().flat_map(|part| part.0).for_each(|point| all.add(point));
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_lowest_distinct_points_are_kept_in_order() {
        let mut minima = Minima::default();
        for value in (0..60).map(|i| f64::from(i * 7 % 30)).chain([f64::NAN]) {
            minima.add(Point { objective: value, theta: vec![value] });
        }
        assert!(minima.points().map(|point| point.objective).eq((0..KEPT).map(|i| i as f64)));
    }
}
