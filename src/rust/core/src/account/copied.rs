//! The groups of rows that each stand for several. Such a table is small enough to sort.

use super::limits::LimitTable;
use super::tally::Tally;
use super::{Group, Side, least_listed, listed, moved, reach};

/// The group with this mirrored `limit`, from its mirrored values and their copies.
fn group(limit: f64, varies: bool, mut entries: Vec<(f64, f64)>, sign: f64) -> Group {
    entries.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let total = |entries: &[(f64, f64)]| entries.iter().map(|entry| entry.1).sum::<f64>();
    let runs: Vec<(f64, f64)> =
        entries.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, total(run))).collect();
    let (inside, censored) = runs.split_at(runs.partition_point(|run| run.0 < limit));
    let (at, beyond) = censored.split_at(censored.partition_point(|run| run.0 <= reach(limit)));
    let rows = total(&runs) as usize;
    let heaps = beyond.iter().copied().filter(|run| run.1 >= least_listed(rows) as f64);
    Group {
        limit: sign * limit + 0.0,
        varies,
        rows,
        at: total(at) as usize,
        beyond: total(beyond) as usize,
        heaps: heaps.collect::<Tally>().scaled(sign),
        inside: inside.iter().rev().take(listed(rows)).copied().collect::<Tally>().scaled(sign),
    }
}

/// The same groups as if each row were repeated.
pub(super) fn groups(side: &Side<'_>) -> Vec<Group> {
    if let [limit] = *side.limits {
        let entries = side.y.iter().map(|&y| side.mirror(y)).zip(side.copies.iter().copied());
        return vec![group(side.mirror(limit), false, entries.collect(), side.sign)];
    }
    let table = LimitTable::of(side);
    let (rare, mut members) = (table.common.len(), vec![Vec::new(); table.common.len() + 1]);
    for ((y, limit), &copies) in side.rows().zip(side.copies).filter(|row| row.0.1.is_finite()) {
        let place = table.place(limit);
        members[place].push((if place == rare { moved(y, limit, table.rare) } else { y }, copies));
    }
    let limits = table.common.iter().map(|entry| (entry.0, false)).chain([(table.rare, true)]);
    let filled = limits.zip(members).filter(|(_, entries)| !entries.is_empty());
    filled.map(|((limit, varies), entries)| group(limit, varies, entries, side.sign)).collect()
}
