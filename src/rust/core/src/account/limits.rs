//! Which of the limits by row are common enough to be judged by themselves.

use super::Side;
use super::tally::bucket;

/// Such a limit has this many rows, or all, and is one of no more than `MOST_LIMITS`.
pub(super) const FEWEST_ROWS: usize = 50;
pub(super) const MOST_LIMITS: usize = 100;

/// The table has two to this power slots, so that limits seldom collide.
const SLOT_BITS: u32 = 10;

/// The finite limits of a side, mirrored.
pub(super) struct LimitTable {
    /// The common ones in order, each with its rows.
    pub common: Vec<(f64, usize)>,
    /// The tightest of the others.
    pub rare: f64,
    /// Each limit and its place, by open addressing. NaN marks a free slot.
    slots: Vec<(f64, usize)>,
}

#[inline(always)]
fn slot_of(slots: &[(f64, usize)], limit: f64) -> usize {
    let mut slot = bucket(limit, SLOT_BITS);
    while slots[slot].0 != limit && !slots[slot].0.is_nan() {
        slot = (slot + 1) % slots.len();
    }
    slot
}

impl LimitTable {
    pub fn of(side: &Side<'_>) -> Self {
        let limits = || side.limits.iter().map(|&limit| side.mirror(limit));
        let finite = || limits().filter(|limit| limit.is_finite());
        let (mut slots, mut distinct) = (vec![(f64::NAN, 0); 1 << SLOT_BITS], 0);
        for (i, limit) in limits().enumerate().filter(|entry| entry.1.is_finite()) {
            let slot = slot_of(&slots, limit);
            distinct += usize::from(slots[slot].1 == 0);
            if distinct > MOST_LIMITS {
                let rare =
                    finite().fold(f64::INFINITY, |least, limit| if limit < least { limit } else { least });
                return Self { common: Vec::new(), rare, slots: Vec::new() };
            }
            slots[slot] = (limit, slots[slot].1 + side.copies(i));
        }
        let mut all: Vec<(f64, usize)> = slots.iter().copied().filter(|entry| entry.1 > 0).collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (common, rare): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|entry| entry.1 >= FEWEST_ROWS || distinct == 1);
        for (limit, place) in &mut slots {
            *place = common.iter().position(|entry| entry.0 == *limit).unwrap_or(common.len());
        }
        Self { common, rare: rare.first().map_or(f64::INFINITY, |entry| entry.0), slots }
    }

    /// The place of `limit` among the common ones, or their number if it is rare.
    #[inline(always)]
    pub fn place(&self, limit: f64) -> usize {
        if self.common.is_empty() { 0 } else { self.slots[slot_of(&self.slots, limit)].1 }
    }
}
