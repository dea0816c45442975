//! Looking for a lower minimum within a few standard errors, by restarting from random points nearby.

use super::{Minimum, SCARCE, SOUND, affordable};
use crate::error::Result;
use crate::linalg::moved;
use crate::problem::improves;
use crate::random::stream;
use crate::simplex::{Ending, Pricing, Vertex, band_size, descend, walk_within};
use crate::solvers::Task;
use crate::solvers::shared::precision::Precision;

/// Beyond so many informative rows per coefficient, neighbouring minima differ by next to nothing.
const AMPLE: f64 = 2500.0;

/// The share of its informative weight that a shake must keep, unless information is plentiful.
const KEPT_SUPPORT: f64 = 0.95;

/// The lowest minimum near `first` that `count` shakes of about `errors` standard errors find,
/// starting from `best`.
fn shake(task: &Task<'_>, first: &Minimum, mut best: Minimum, count: usize, errors: f64) -> Result<Minimum> {
    let (rows, centre, context) = (&task.rows, &first.vertex.theta, task.context);
    let size = band_size(&first.informative, 1.5 * errors);
    let tries = affordable(task, count, size);
    if tries == 0 {
        return Ok(best);
    }
    let (band, index) = if 2 * size < rows.len() {
        Pricing::of(rows, &best.vertex.jittered, context)?.band(rows, size, &[], context)?
    } else {
        (rows.clone(), (0..rows.len()).collect())
    };
    if band.is_convex() {
        return Ok(best);
    }
    let precision = Precision::at(&first.informative, centre, context)?;
    let radius = ((first.information - SCARCE) / (2.0 * (SOUND - SCARCE))).min(3.0);
    let near = |vertex: &Vertex| {
        vertex.ending == Ending::Minimum && precision.distance(&vertex.theta, centre) <= radius
    };
    let mut lowest_in_band = band.objective(&best.vertex.theta);
    let mut generator = stream(0, count as u64);
    for number in (0..tries).take_while(|_| !task.out_of_time()) {
        let step = errors * [1.0, 2.0, 0.5][number as usize % 3];
        let start = Vertex {
            pivots: best.vertex.pivots,
            ..Vertex::at(moved(&best.vertex.theta, step, &precision.draw(&mut generator)))
        };
        let found = walk_within(&band, &index, &start, context)?;
        best.vertex.pivots = found.pivots;
        if near(&found) && improves(band.objective(&found.theta), lowest_in_band) {
            let found = Minimum::new(rows, descend(rows, &found, size / 4, context)?, context)?;
            let supported = first.information >= 2.0 * SOUND || found.support >= KEPT_SUPPORT * first.support;
            if near(&found.vertex) && supported && improves(found.objective, best.objective) {
                (lowest_in_band, best) = (band.objective(&found.vertex.theta), found);
            }
        }
    }
    Ok(best)
}

/// Shakes as hard as the information allows.
pub(super) fn improve(task: &Task<'_>, first: Minimum) -> Result<Minimum> {
    let count = task.settings.shakes;
    let trust = ((first.information - SCARCE) / (SOUND - SCARCE)).min(1.0);
    if trust <= 0.0 || count == 0 || first.information > AMPLE {
        return Ok(first);
    }
    let best = shake(task, &first, first.clone(), count, trust)?;
    // A real gain shows a rough surface, on which more and wider shakes pay.
    let rough = best.objective < (1.0 - 1e-5) * first.objective;
    if rough { shake(task, &first, best, count.saturating_mul(2), 2.0 * trust) } else { Ok(best) }
}
