//! Where a row lies exactly on a limit that its response does not, jitter chose its side, and the other side may lead
//! further down. This tries every choice of sides if there are few; else all inside, all outside, and some at random.

use super::{Minimum, Panel};
use crate::context::{Context, pieces};
use crate::error::Result;
use crate::problem::{Rows, improves};
use crate::random::scatter;
use crate::simplex::Ending;
use std::sync::Arc;

/// The most choices that are tried, and the rows that those tries may pass over.
const MOST_PROBES: usize = 256;
const PROBED_ROWS: usize = 100_000;

/// The rows that lie on such a limit at `minimum`, each with the sign of a move to the inside.
fn on_limits(rows: &Rows, minimum: &Minimum) -> Vec<(usize, f64)> {
    let tolerance = rows.tolerance(&minimum.wide);
    let inwards = |i: usize| {
        let [lower, _, upper] = rows.kinks(i).map(|kink| (kink - minimum.fitted[i]).abs() <= tolerance);
        (lower != upper).then_some((i, if lower { 1.0 } else { -1.0 }))
    };
    rows.active().filter_map(inwards).collect()
}

/// The rows, with those that are `tied` on the sides of choice number `probe`, of `every` choice or of a few.
fn with_sides(rows: &Rows, tied: &[(usize, f64)], probe: usize, every: bool) -> Rows {
    let mut jitter = rows.jitter.to_vec();
    for (bit, &(i, sign)) in tied.iter().enumerate() {
        let random = probe == 0 || probe > 1 && scatter(100 + probe as u64, i) < 0.5;
        let inside = if every { probe >> bit & 1 == 1 } else { random };
        jitter[i] += if inside { 100.0 } else { -100.0 } * sign * rows.tie;
    }
    Rows { jitter: Arc::new(jitter), ..rows.clone() }
}

impl Panel<'_> {
    /// Carries a minimum of the jittered rows on, until no choice leads further down.
    pub(super) fn settle(self, mut best: Minimum, context: Context<'_>) -> Result<Minimum> {
        while let Some(lower) = self.first_lower(&best, context)? {
            best = Minimum { pivots: best.pivots + lower.pivots, ..lower };
        }
        Ok(best)
    }

    /// The end of the first choice that leads below `best`. Each thread tries one at a time.
    fn first_lower(self, best: &Minimum, context: Context<'_>) -> Result<Option<Minimum>> {
        let (rows, tied) = (self.rows, on_limits(self.rows, best));
        if tied.is_empty() {
            return Ok(None);
        }
        let fewest = self.algorithm.fewest_probes;
        let (most, choices) =
            ((PROBED_ROWS / rows.len()).clamp(fewest, MOST_PROBES), 1 << tied.len().min(30));
        let objective = best.objective(rows);
        let lower = |probe: usize, context: Context<'_>| -> Result<Option<Minimum>> {
            let rows = with_sides(rows, &tied, probe, choices <= most);
            let other = (self.algorithm.descend_again)(Panel { rows: &rows, ..self }, best, context)?;
            Ok(other.filter(|other| {
                other.ending == Ending::Minimum && improves(other.objective(&rows), objective)
            }))
        };
        for probes in pieces(0..most.min(choices), context.threads()) {
            // The error of a later choice must not count, since one thread would not have tried it.
            let ends = context.map(probes, |probe, context| Ok(lower(probe, context).transpose()))?;
            if let Some(found) = ends.into_iter().flatten().next() {
                return found.map(Some);
            }
        }
        Ok(None)
    }
}
