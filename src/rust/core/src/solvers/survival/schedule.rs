//! When the path opens a window of rows, and along which line.

use super::crossings::Cohort;
use super::history::History;
use super::window::Window;
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{moved, scaled};
use crate::simplex::{Ending, Vertex, band_size};
use crate::stats::normal_quantile;
use std::sync::Arc;

/// The rise in level that a window is laid out for, and the least between two windows.
const RISE: f64 = 0.1;
const PAUSE: f64 = 0.025;

/// A window can pay only with so many times the rows of a band, and only if it serves so many steps.
const BANDS: usize = 25;
const STEPS: usize = 3;

/// A level, and the plane there.
pub(super) type PathPoint = (f64, Vec<f64>);

#[derive(Clone, Default)]
pub(super) struct WindowSchedule {
    /// The window that holds the last solution.
    pub window: Option<Arc<Window>>,
    /// Where the last one was tried, the band of a step there, and the steps that it has served.
    tried: Option<PathPoint>,
    size: usize,
    served: usize,
    /// The windows in a row that did not pay. Each doubles the pause.
    failures: i32,
}

/// The move from the plane `here` at level `now` to that at level `later`, if the way from `earlier` goes on as that of
/// a normal quantile would. It is at `most` so many times that way.
pub(super) fn extrapolate(earlier: &PathPoint, now: f64, here: &[f64], later: f64, most: f64) -> Vec<f64> {
    let [a, b, c] = [earlier.0, now, later].map(normal_quantile);
    scaled(((c - b) / (b - a)).min(most), &moved(here, -1.0, &earlier.1))
}

impl WindowSchedule {
    /// Opens a window at the plane `here`, unless the last one holds the `start` of the next step or is too recent.
    pub fn prepare(
        &mut self,
        history: &History<'_>,
        cohort: &Cohort<'_>,
        (earlier, here, start): (&PathPoint, &[f64], &[f64]),
        context: Context<'_>,
    ) -> Result<()> {
        let (level, failures) = (history.level, if self.served < STEPS { self.failures } else { 0 });
        let is_recent =
            level - self.tried.as_ref().map_or(0.0, |tried| tried.0) < PAUSE * 2f64.powi(failures);
        if is_recent || self.window.as_ref().is_some_and(|window| window.holds(start)) {
            return Ok(());
        }
        let (size, ahead) =
            (band_size(&history.step_rows(level), 0.4), (level + RISE).min(0.5 + 0.5 * level));
        let stretch = extrapolate(self.tried.as_ref().unwrap_or(earlier), level, here, ahead, 20.0);
        let pays = history.rows.len() > BANDS * size;
        let window =
            if pays { Window::open(history, cohort, here, stretch, context)?.map(Arc::new) } else { None };
        *self = Self { window, tried: Some((level, here.to_vec())), size, served: 0, failures: failures + 1 };
        Ok(())
    }

    /// The solution of the step to `level`, if the window holds it and its `start`.
    pub fn solve(
        &mut self,
        history: &History<'_>,
        level: f64,
        start: &[f64],
        context: Context<'_>,
    ) -> Result<Option<Vertex>> {
        let Some(window) = self.window.as_ref().filter(|window| window.holds(start)) else { return Ok(None) };
        let vertex = window.solve(history, level, start, self.size + history.crossing(level) / 2, context)?;
        let holds = vertex.ending == Ending::Minimum
            && vertex.basis.len() == start.len()
            && window.holds(&vertex.theta);
        self.served += usize::from(holds);
        Ok(holds.then_some(vertex))
    }
}
