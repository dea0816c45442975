//! Running the core under R's main thread, which alone may look for interrupts and print.

use crate::input::Fields;
use crate::jump::poll;
use crate::progress::Bar;
use crate::value::{Value, record};
use cqrrs_core::{Context, Error, Result, Signals};
use extendr_api::Robj;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

const POLL: Duration = Duration::from_millis(50);

/// Runs `job` on a thread of its own, with the threads that `request` allows, and cancels it
/// when R raises a condition. All threads have ended when this returns.
pub fn run<T: Send>(request: &Fields, job: impl Fn(Context<'_>) -> Result<T> + Sync) -> Result<T> {
    run_with_bar(request, None, job)
}

/// The same, with a `bar` that shows the progress.
pub fn run_with_bar<T: Send>(
    request: &Fields,
    mut bar: Option<Bar>,
    job: impl Fn(Context<'_>) -> Result<T> + Sync,
) -> Result<T> {
    let (mut threads, signals) = (request.count("threads")?, Signals::default());
    let (alive, ended) = channel::<()>();
    std::thread::scope(|scope| {
        let work = || {
            let _alive = alive;
            loop {
                // Each thread needs memory of its own, and no result depends on their number.
                match Context::new(threads, &signals).with_crew(&job) {
                    Err(Error::OutOfMemory { .. }) if threads > 1 => threads /= 2,
                    result => break result,
                }
            }
        };
        let worker = std::thread::Builder::new()
            .spawn_scoped(scope, work)
            .map_err(|_| Error::OutOfMemory { bytes: 2 << 20 })?;
        while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
            if !signals.cancelled.load(Relaxed) && poll().is_err() {
                signals.cancelled.store(true, Relaxed);
            }
            if let Some(bar) = &mut bar {
                bar.show(signals.finished.load(Relaxed));
            }
        }
        let result = worker.join();
        if signals.cancelled.load(Relaxed) {
            return Err(Error::Interrupted);
        }
        result.unwrap_or_else(|panic| resume_unwind(panic))
    })
}

/// Computes something from R's data, as R's request says.
pub type Routine = fn(&Fields, &Fields) -> Result<Value>;

/// The result of `routine`, or its error or panic, as a value for R to raise; `NULL` if R has a jump to complete.
pub fn guarded(routine: Result<Routine>, data: &Robj, request: &Robj) -> Robj {
    let outcome = outcome(|| {
        let (data, request) = (Fields::of(data)?, Fields::of(request)?);
        let value = routine?(&data, &request)?;
        data.check_all_read()?;
        request.check_all_read()?;
        Ok(value)
    });
    // Building even `NULL` under protection would forget where the jump was going.
    if matches!(outcome, Value::Null) { ().into() } else { outcome.into_r().unwrap_or_else(|_| ().into()) }
}

fn outcome(body: impl FnOnce() -> Result<Value>) -> Value {
    let (kind, message, column) = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(value)) => return record!(value = value),
        Ok(Err(error)) => {
            let (kind, column) = match error {
                Error::Interrupted => return Value::Null,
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
    record!(error = record!(kind = kind, message = message.as_str(), column = column as f64))
}
