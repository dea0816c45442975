//! Running the core under R's main thread, which alone may look for interrupts and print.

use crate::input::Fields;
use crate::progress::Bar;
use cqrrs_core::{Context, Error, Result, Signals};
use extendr_api::prelude::{List, Robj, list};
use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

unsafe extern "C" {
    fn R_CheckUserInterrupt();
    fn R_ToplevelExec(function: extern "C" fn(*mut c_void), data: *mut c_void) -> c_int;
}

const POLL: Duration = Duration::from_millis(50);

fn interrupted() -> bool {
    extern "C" fn check(_: *mut c_void) {
        // SAFETY: this runs on R's main thread, and the frame owns nothing that a jump would leak.
        unsafe { R_CheckUserInterrupt() }
    }
    // SAFETY: `R_ToplevelExec` stops the jump of an interrupt before it reaches other Rust frames.
    unsafe { R_ToplevelExec(check, std::ptr::null_mut()) == 0 }
}

/// Runs `job` on a thread of its own, with the threads that `request` allows, and cancels it
/// when the user interrupts. All threads have ended when this returns.
pub fn run<T: Send>(request: &Fields, job: impl FnOnce(Context<'_>) -> Result<T> + Send) -> Result<T> {
    let (threads, signals) = (request.count("threads")?, Signals::default());
    let mut bar = request.optional("progress")?.map(Bar::new);
    let (alive, ended) = channel::<()>();
    std::thread::scope(|scope| {
        let work = || {
            let _alive = alive;
            job(Context::new(threads, &signals))
        };
        let worker = std::thread::Builder::new()
            .spawn_scoped(scope, work)
            .map_err(|_| Error::OutOfMemory { bytes: 2 << 20 })?;
        while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
            if interrupted() {
                signals.cancelled.store(true, Relaxed);
            }
            if let Some(bar) = &mut bar {
                bar.show(signals.finished.load(Relaxed));
            }
        }
        let result = worker.join().unwrap_or_else(|panic| resume_unwind(panic));
        if signals.cancelled.load(Relaxed) { Err(Error::Interrupted) } else { result }
    })
}

/// The result of `body`, or its error or panic, as a value for R to raise.
pub fn guarded(body: impl FnOnce() -> Result<Robj>) -> List {
    let (kind, message, column) = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(value)) => return list!(value = value),
        Ok(Err(error)) => {
            let (kind, column) = match error {
                Error::Interrupted => ("interrupt", 0),
                Error::OutOfMemory { .. } => ("memory", 0),
                Error::NotFinite { column } => ("nonfinite", column + 1),
                Error::Invalid(_) => ("argument", 0),
                Error::TooMuchWork { .. } => ("size", 0),
                Error::Singular(_) => ("singular", 0),
            };
            (kind, error.to_string(), column)
        }
        Err(panic) => {
            let text =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            (
                "internal",
                format!(
                    "cqrrs failed internally ({}). Please report this with the data.",
                    text.unwrap_or("no message")
                ),
                0,
            )
        }
    };
    list!(error = list!(kind = kind, message = message, column = column as f64))
}
