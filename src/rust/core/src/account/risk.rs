//! The risk set under late entry (left truncation): until when it is too thin, and how many have had their event by a
//! given time.

use crate::error::{Result, require};
use crate::memory;
use crate::problem::{copies_of, validate_copies};
use crate::stats::cumulative;

/// With fewer rows at risk than this, one event moves all later quantiles by over 0.03 in probability.
const THIN: f64 = 30.0;

/// Every risk set thins out at its end. So it counts as thin only below this share of a size that it reaches later.
const SHARE_OF_LATER: f64 = 0.25;

/// A row as it leaves.
struct Exit {
    time: f64,
    is_event: bool,
    copies: f64,
    /// The rows at risk just before, and those left just after.
    at_risk: f64,
    left: f64,
}

/// The rows at risk over time.
pub struct RiskTable {
    /// Both in order.
    entries: Vec<f64>,
    exits: Vec<Exit>,
}

/// The times at which an event finds the risk set thin although it fills later, or it stands empty after an event.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ThinStretch {
    /// The last of them; minus infinity if there is none.
    pub end: f64,
    /// The smallest size of the risk set at them; infinite if there is none.
    pub fewest: f64,
}

impl RiskTable {
    /// For rows that are at risk after their `entries` and up to their `times`, where some have `events`.
    /// `copies` is as in `Data`.
    pub fn new(entries: &[f64], times: &[f64], events: &[bool], copies: &[f64]) -> Result<Self> {
        let n = times.len();
        require(entries.len() == n && events.len() == n, || "Each row needs an entry and a status.".into())?;
        validate_copies(copies, n)?;
        memory::ensure(14 * n, 0)?;
        let mut entries: Vec<(f64, f64)> = (0..n).map(|i| (entries[i], copies_of(copies, i))).collect();
        entries.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let entered = cumulative(std::iter::once(0.0).chain(entries.iter().map(|entry| entry.1)));
        let entries: Vec<f64> = entries.into_iter().map(|entry| entry.0).collect();
        // Adding zero clears the sign of a zero.
        let mut rows: Vec<(f64, bool, f64)> =
            (0..n).map(|i| (times[i] + 0.0, events[i], copies_of(copies, i))).collect();
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut exits, mut gone) = (Vec::with_capacity(n), 0.0);
        for tied in rows.chunk_by(|a, b| a.0 == b.0) {
            let time = tied[0].0;
            let at_risk = entered[entries.partition_point(|&entry| entry < time)] - gone;
            gone += tied.iter().map(|row| row.2).sum::<f64>();
            let left = entered[entries.partition_point(|&entry| entry <= time)] - gone;
            exits.extend(tied.iter().map(|&(_, is_event, copies)| Exit {
                time,
                is_event,
                copies,
                at_risk,
                left,
            }));
        }
        Ok(Self { entries, exits })
    }

    /// Until when the risk set is too thin.
    pub fn thin_stretch(&self) -> ThinStretch {
        let first_event = self.exits.iter().position(|exit| exit.is_event).unwrap_or(self.exits.len());
        let (mut end, mut fewest) = (f64::NEG_INFINITY, f64::INFINITY);
        let mut most_later = 0.0;
        for exit in self.exits[first_event..].iter().rev() {
            if exit.is_event && exit.at_risk < THIN.min(SHARE_OF_LATER * most_later) {
                (end, fewest) = (end.max(exit.time), fewest.min(exit.at_risk));
            }
            if exit.left == 0.0 && most_later >= THIN {
                let entered = self.entries.partition_point(|&entry| entry <= exit.time);
                if let Some(&next_entry) = self.entries.get(entered) {
                    (end, fewest) = (end.max(next_entry), 0.0);
                }
            }
            most_later = exit.at_risk.max(most_later);
        }
        ThinStretch { end, fewest }
    }

    /// The share that has had its event by `time`, from the Nelson-Aalen estimate of the cumulative hazard.
    pub fn share_by(&self, time: f64) -> f64 {
        let events = self.exits.iter().filter(|exit| exit.is_event && exit.time <= time);
        let hazard: f64 = events.map(|exit| exit.copies / exit.at_risk).sum();
        1.0 - (-hazard).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    /// Two rows that enter at zero and leave at one and two, and so many `late` ones that enter at `entry`.
    fn table(events: [bool; 2], late: usize, entry: f64) -> RiskTable {
        let entries = [vec![0.0; 2], vec![entry; late]].concat();
        let times = [vec![1.0, 2.0], each(late, |i| 10.0 + i as f64)].concat();
        RiskTable::new(&entries, &times, &[events.to_vec(), vec![true; late]].concat(), &[]).unwrap()
    }

    #[test]
    fn an_event_among_few_is_thin_only_if_four_times_as_many_come_later() {
        assert_eq!(table([true; 2], 8, 1.5).thin_stretch(), ThinStretch { end: 1.0, fewest: 2.0 });
        assert_eq!(table([true; 2], 7, 1.5).thin_stretch(), ThinStretch { end: -INF, fewest: INF });
    }

    #[test]
    fn a_risk_set_that_empties_after_an_event_is_thin_until_the_next_entry() {
        assert_eq!(table([true, false], 30, 5.0).thin_stretch(), ThinStretch { end: 5.0, fewest: 0.0 });
        assert_eq!(table([true, false], 29, 5.0).thin_stretch(), ThinStretch { end: 1.0, fewest: 2.0 });
        assert_eq!(table([false; 2], 30, 5.0).thin_stretch().end, -INF);
    }

    #[test]
    fn each_event_adds_one_over_the_rows_at_risk_to_the_hazard() {
        let shares = [0.5, 1.0, 9.0].map(|time| table([true; 2], 3, 1.0).share_by(time));
        assert_close(&shares, &[0.0, 0.5, 0.75].map(|hazard: f64| 1.0 - (-hazard).exp()));
        assert_eq!(RiskTable::new(&[], &[], &[], &[]).unwrap().thin_stretch().end, -INF);
    }
}
