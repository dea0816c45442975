//! Threads, interrupts and progress for one call.
//!
//! Threads live only as long as the call, since a lasting pool would deadlock a forked
//! child. Work is split by item and gathered in order, so no result depends on their number.

use crate::crew::{Crew, share};
use crate::error::{Error, Result};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::thread::available_parallelism;

/// What the caller and the workers tell each other while a call runs.
#[derive(Debug, Default)]
pub struct Signals {
    /// Set by the caller to stop the work.
    pub cancelled: AtomicBool,
    /// Bootstrap replicates finished so far.
    pub finished: AtomicUsize,
}

/// The share of the machine that a computation may use.
#[derive(Debug, Clone, Copy)]
pub struct Context<'a> {
    threads: usize,
    signals: &'a Signals,
    crew: Option<&'a Crew>,
}

/// Matrix entries in one span of a long pass: enough to pay for a thread.
const SPAN_ENTRIES: usize = 1 << 17;

/// Rows that a pass handles at a time, so that its temporaries stay in cache.
pub(crate) const BLOCK: usize = 256;

/// Rows in one span of a pass over a matrix with `columns` columns.
pub(crate) fn span(columns: usize) -> usize {
    (SPAN_ENTRIES / columns.max(1)).max(2048).next_multiple_of(BLOCK)
}

/// `range` in consecutive pieces of `size`.
pub(crate) fn pieces(range: Range<usize>, size: usize) -> impl ExactSizeIterator<Item = Range<usize>> {
    let end = range.end;
    range.step_by(size).map(move |first| first..end.min(first + size))
}

impl<'a> Context<'a> {
    /// A context with at most `threads` threads.
    pub fn new(threads: usize, signals: &'a Signals) -> Self {
        Self { threads: threads.max(1), signals, crew: None }
    }

    /// Runs `job` in this context, with helpers that last until it ends. More of them than cores would only take long
    /// to start.
    pub fn with_crew<T>(self, job: impl FnOnce(Context<'_>) -> T) -> T {
        static CORES: LazyLock<usize> =
            LazyLock::new(|| available_parallelism().map_or(usize::MAX, usize::from));
        job(Context { crew: Some(&Crew::new((self.threads - 1).min(*CORES))), ..self })
    }

    pub(crate) fn threads(self) -> usize {
        self.threads
    }

    /// The same context with no more than `threads` threads.
    pub(crate) fn at_most(self, threads: usize) -> Self {
        Self { threads: self.threads.min(threads).max(1), ..self }
    }

    /// Fails once the caller has cancelled.
    pub(crate) fn check(self) -> Result<()> {
        if self.signals.cancelled.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    pub(crate) fn finish_one(self) {
        self.signals.finished.fetch_add(1, Relaxed);
    }

    /// The `value` of each of `0..len`.
    pub(crate) fn each(self, len: usize, value: impl Fn(usize) -> f64 + Sync) -> Result<Vec<f64>> {
        let (mut values, size) = (vec![0.0; len], span(8));
        self.map(values.chunks_mut(size).zip(pieces(0..len, size)), |(values, range), _| {
            values.iter_mut().zip(range).for_each(|(to, i)| *to = value(i));
            Ok(())
        })?;
        Ok(values)
    }

    /// Applies `job` to each item and returns the results in order. Each job gets the
    /// threads that the items leave over.
    pub(crate) fn map<I, T>(
        self,
        items: impl ExactSizeIterator<Item = I> + Send,
        job: impl Fn(I, Context<'a>) -> Result<T> + Sync,
    ) -> Result<Vec<T>>
    where
        T: Send,
    {
        let workers = self.threads.min(items.len()).max(1);
        // A helper must not wait for its own crew. It would take up other jobs meanwhile, which may wait for its own.
        let inner = if workers > 1 { Self::new(self.threads / workers, self.signals) } else { self };
        let queue = Mutex::new(items.enumerate());
        let failed = AtomicBool::new(false);
        let next = || queue.lock().ok()?.next().filter(|_| !failed.load(Relaxed));
        let done = Mutex::new(Vec::new());
        share(self.crew, workers - 1, &|| {
            while let Some((position, item)) = next() {
                let result = self.check().and_then(|()| job(item, inner));
                failed.fetch_or(result.is_err(), Relaxed);
                done.lock().unwrap_or_else(PoisonError::into_inner).push((position, result));
            }
        });
        let mut done = done.into_inner().unwrap_or_else(PoisonError::into_inner);
        done.sort_unstable_by_key(|entry| entry.0);
        done.into_iter().map(|entry| entry.1).collect()
    }
}
