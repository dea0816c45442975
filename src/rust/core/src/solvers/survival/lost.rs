//! Groups that have run out of events, and what the other rows still determine.

use super::{Estimate, Step};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::moved;
use crate::problem::{Problem, Rows};
use crate::solvers::shared::open::Open;
use faer::Mat;

/// The rows that `ray` moves, with the rest of their group. A group is a set that the coefficients can lift by a
/// constant while all other rows stay. `None` if there is no such set, or if it holds every row.
pub(super) fn lifted_group(rows: &Rows, ray: &[f64], context: Context<'_>) -> Result<Option<Vec<bool>>> {
    let (speeds, span) = (rows.z.product(ray), rows.span(context)?);
    let fit = |chosen: &[bool]| {
        let marks: Vec<f64> = (0..rows.len()).map(|i| f64::from(chosen[i] && rows.weight[i] > 0.0)).collect();
        rows.z.product(&span.solve(&rows.z.combine(&marks)))
    };
    let fastest = rows.active().map(|i| speeds[i].abs()).fold(0.0, f64::max);
    let moving: Vec<bool> = speeds.iter().map(|speed| speed.abs() > 1e-7 * fastest).collect();
    // A ray that turns a group's own slope leaves the rows at its hinge in place.
    let group: Vec<bool> = fit(&moving).iter().map(|&share| share > 0.5).collect();
    let lifts = fit(&group);
    let is_group =
        rows.active().all(|i| (lifts[i] - f64::from(group[i])).abs() < 1e-6 && (group[i] || !moving[i]));
    Ok((is_group && rows.active().any(|i| !group[i])).then_some(group))
}

/// As few rows as fix a plane along all `open` directions. A fit passes through them at no cost to any other row.
pub(super) fn pins(rows: &Rows, open: &Mat<f64>) -> Vec<usize> {
    let mut directions: Vec<Vec<f64>> = (0..open.ncols()).map(|j| open.col_as_slice(j).to_vec()).collect();
    let mut pins = Vec::new();
    while let Some(direction) = directions.pop() {
        let speeds = rows.z.product(&direction);
        let pin = (0..rows.len()).max_by(|&a, &b| speeds[a].abs().total_cmp(&speeds[b].abs())).unwrap_or(0);
        for other in &mut directions {
            *other = moved(other, -rows.z.row_dot(pin, other) / speeds[pin], &direction);
        }
        pins.push(pin);
    }
    pins
}

impl Step {
    pub(crate) fn solution(&self) -> Open<'_> {
        Open { theta: &self.theta, directions: &self.open }
    }

    pub(super) fn estimate(&self, problem: &Problem) -> Estimate {
        let (coefficients, open) = self.solution().coefficients(problem);
        Estimate { coefficients, open, support: self.support }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn a_ray_loses_a_group_only_if_a_dummy_could_lift_it() {
        let (dummy, x) = (each(12, |i| f64::from(i >= 6)), each(12, |i| (i % 6) as f64));
        let rows = data(&[&[1.0; 12], &dummy, &x, &each(12, |i| dummy[i] * x[i])], &[0.0; 12]).at(0.5);
        let lost = |ray: [f64; 4]| lifted_group(&rows, &ray, context()).unwrap();
        let marked = |value: f64| Some(dummy.iter().map(|&d| d == value).collect::<Vec<_>>());
        assert_eq!(lost([0.0, 1.0, 0.0, 0.0]), marked(1.0));
        assert_eq!(lost([1.0, -1.0, 0.0, 0.0]), marked(0.0));
        assert_eq!(lost([0.0, -2.0, 0.0, 1.0]), marked(1.0));
        assert_eq!(lost([-2.0, 0.0, 1.0, 0.0]), None);
        assert_eq!(lost([1.0, 0.0, 0.0, 0.0]), None);
    }
}
