//! The helper threads of one call.
//!
//! A fit makes dozens of passes that take about a millisecond each. A thread that is started for one of them is often
//! put on the caller's own core, and gets its turn when the pass is over. So the helpers are started once, and wait.

use rayon_core::{ThreadPool, ThreadPoolBuilder};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::{Builder, JoinHandle};

/// How often the caller looks whether the helpers are done before it sleeps. Waking up takes as long as a short pass.
const PATIENCE: usize = 256;

/// Threads that start when they are first needed, and have ended when this is dropped.
#[derive(Debug)]
pub(crate) struct Crew {
    size: usize,
    /// There is no pool if the system refused a thread.
    started: OnceLock<(Option<ThreadPool>, Vec<JoinHandle<()>>)>,
}

impl Crew {
    pub fn new(size: usize) -> Self {
        Self { size, started: OnceLock::new() }
    }

    fn pool(&self) -> Option<&ThreadPool> {
        let start = || {
            let mut threads = Vec::new();
            let builder = ThreadPoolBuilder::new().num_threads(self.size).spawn_handler(|helper| {
                Builder::new().spawn(|| helper.run()).map(|thread| threads.push(thread))
            });
            // A helper that has gone to sleep once is woken on a free core.
            (builder.build().ok().inspect(|pool| drop(pool.broadcast(|_| ()))), threads)
        };
        self.started.get_or_init(start).0.as_ref()
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        if let Some((pool, threads)) = self.started.take() {
            drop(pool);
            // The pool has already handed any panic to the caller.
            threads.into_iter().for_each(|thread| drop(thread.join()));
        }
    }
}

/// Runs `work` here and on up to so many `helpers`: those of the `crew` if there is one, and else new ones.
pub(crate) fn share(crew: Option<&Crew>, helpers: usize, work: &(dyn Fn() + Sync)) {
    if helpers == 0 {
        return work();
    }
    if let Some(pool) = crew.and_then(Crew::pool) {
        let busy = AtomicUsize::new(helpers);
        return pool.in_place_scope(|scope| {
            for _ in 0..helpers {
                scope.spawn(|_| {
                    work();
                    busy.fetch_sub(1, Relaxed);
                });
            }
            work();
            (0..PATIENCE).take_while(|_| busy.load(Relaxed) > 0).for_each(|_| std::thread::yield_now());
        });
    }
    std::thread::scope(|scope| {
        // A thread that the system refuses leaves its share to the others.
        let threads: Vec<_> =
            (0..helpers).filter_map(|_| Builder::new().spawn_scoped(scope, work).ok()).collect();
        work();
        for thread in threads {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;
    use std::sync::{Barrier, Mutex};

    #[test]
    fn a_crew_keeps_its_threads_from_one_piece_of_work_to_the_next() {
        let threads_seen = |crew: Option<&Crew>| {
            let (seen, all_at_once) = (Mutex::new(HashSet::new()), Barrier::new(3));
            for _ in 0..5 {
                share(crew, 2, &|| {
                    seen.lock().unwrap().insert(std::thread::current().id());
                    all_at_once.wait();
                });
            }
            seen.into_inner().unwrap().len()
        };
        assert_eq!([threads_seen(Some(&Crew::new(2))), threads_seen(None)], [3, 11]);
    }

    #[test]
    fn the_panic_of_a_helper_reaches_the_caller_with_its_message() {
        let caller = std::thread::current().id();
        let work = || assert!(std::thread::current().id() == caller, "in a helper");
        let panic = std::panic::catch_unwind(|| share(Some(&Crew::new(1)), 1, &work)).unwrap_err();
        assert_eq!(panic.downcast_ref::<&str>(), Some(&"in a helper"));
    }
}
