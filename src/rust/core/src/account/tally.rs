//! Counts of the common values and of the largest ones, without sorting all.

/// The buckets in which `heaps` first counts values; two to this power.
const BUCKET_BITS: u32 = 12;

/// Values are the same if they differ by less than this share of their size, and of the span of all.
const NOISE: f64 = 1e-9;

/// Distinct values, and how many rows have each.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Tally {
    /// The values.
    pub values: Vec<f64>,
    /// Their rows.
    pub counts: Vec<f64>,
}

impl Tally {
    /// The same sorted values, in which those that differ only by the error of arithmetic are one.
    pub fn merged(self) -> Self {
        let mut entries: Vec<(f64, f64)> = self.values.into_iter().zip(self.counts).collect();
        let span = entries.first().zip(entries.last()).map_or(0.0, |(first, last)| (last.0 - first.0).abs());
        entries.dedup_by(|later, first| {
            let same = (later.0 - first.0).abs() <= NOISE * span.min(first.0.abs());
            first.1 += if same { later.1 } else { 0.0 };
            same
        });
        entries.into_iter().collect()
    }

    pub(super) fn scaled(mut self, factor: f64) -> Self {
        self.values.iter_mut().for_each(|value| *value = *value * factor + 0.0);
        self
    }
}

impl FromIterator<(f64, f64)> for Tally {
    fn from_iter<I: IntoIterator<Item = (f64, f64)>>(entries: I) -> Self {
        let (values, counts) = entries.into_iter().unzip();
        Self { values, counts }
    }
}

/// The distinct `values` in increasing order, each with its count.
pub(super) fn runs(values: &mut [f64]) -> impl Iterator<Item = (f64, f64)> {
    values.sort_unstable_by(f64::total_cmp);
    values.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as f64))
}

/// A hash of `value` with so many `bits`.
pub(super) fn bucket(value: f64, bits: u32) -> usize {
    let word = value.to_bits();
    ((word ^ (word >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - bits)) as usize
}

/// The values that at `least` so many rows have, in increasing order. Only a bucket that full can hold one.
pub fn heaps(values: &[f64], least: usize) -> Tally {
    let mut sizes = vec![0_usize; 1 << BUCKET_BITS];
    values.iter().for_each(|&value| sizes[bucket(value, BUCKET_BITS)] += 1);
    if sizes.iter().all(|&size| size < least) {
        return Tally::default();
    }
    let mut candidates: Vec<f64> =
        values.iter().copied().filter(|&value| sizes[bucket(value, BUCKET_BITS)] >= least).collect();
    runs(&mut candidates).filter(|run| run.1 >= least as f64).collect()
}

/// The largest distinct values of a stream.
pub(super) struct Nearest {
    most: usize,
    /// Largest first, with their counts.
    kept: Vec<(f64, f64)>,
    /// Values that came since, and the least that can still be kept.
    pending: Vec<f64>,
    floor: f64,
}

impl Nearest {
    pub fn new(most: usize) -> Self {
        Self { most, kept: Vec::new(), pending: Vec::new(), floor: f64::NEG_INFINITY }
    }

    /// No smaller value can be among them.
    pub fn floor(&self) -> f64 {
        self.floor
    }

    pub fn add(&mut self, values: &[f64]) {
        self.pending.extend_from_slice(values);
        if self.pending.len() >= 2 * self.most {
            self.merge();
        }
    }

    fn merge(&mut self) {
        self.kept.extend(runs(&mut self.pending));
        self.pending.clear();
        // Both parts are in order already, which this sort makes use of.
        self.kept.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.kept.dedup_by(|later, first| {
            let same = later.0 == first.0;
            first.1 += if same { later.1 } else { 0.0 };
            same
        });
        self.kept.truncate(self.most);
        if self.kept.len() == self.most {
            self.floor = self.kept[self.most - 1].0;
        }
    }

    pub fn finish(mut self) -> Tally {
        self.merge();
        self.kept.into_iter().collect()
    }
}
