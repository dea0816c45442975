//! Threads, interrupts and progress for one call.
//!
//! Threads live only as long as the call, since a lasting pool would deadlock a forked
//! child. Work is split by item and gathered in order, so no result depends on their number.

use crate::error::{Error, Result};
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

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
}

/// Matrix entries in one span of a long pass: enough to pay for a thread.
const SPAN_ENTRIES: usize = 1 << 19;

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
        Self { threads: threads.max(1), signals }
    }

    pub(crate) fn threads(self) -> usize {
        self.threads
    }

    /// The same context with no more than `threads` threads.
    pub(crate) fn at_most(self, threads: usize) -> Self {
        Self::new(self.threads.min(threads), self.signals)
    }

    /// Fails once the caller has cancelled.
    pub(crate) fn check(self) -> Result<()> {
        if self.signals.cancelled.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    pub(crate) fn finish_one(self) {
        self.signals.finished.fetch_add(1, Relaxed);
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
        let inner = Self::new(self.threads / workers, self.signals);
        let queue = Mutex::new(items.enumerate());
        let failed = AtomicBool::new(false);
        let next = || queue.lock().ok()?.next().filter(|_| !failed.load(Relaxed));
        let work = || {
            let mut done = Vec::new();
            while let Some((position, item)) = next() {
                let result = self.check().and_then(|()| job(item, inner));
                failed.fetch_or(result.is_err(), Relaxed);
                done.push((position, result));
            }
            done
        };
        let mut done = std::thread::scope(|scope| {
            // A thread that the system refuses leaves its share to the others.
            let helpers: Vec<_> = (1..workers)
                .filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok())
                .collect();
            let mut done = work();
            for helper in helpers {
                done.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            done
        });
        done.sort_unstable_by_key(|entry| entry.0);
        done.into_iter().map(|entry| entry.1).collect()
    }
}
