//! The ways a computation can fail. How a solver ended is a `Status`, not an error.

/// A failure, with the values needed to explain it.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// The caller asked to stop.
    #[error("The computation was interrupted.")]
    Interrupted,
    /// The system refused memory.
    #[error(
        "Could not get {} MB of working memory. Free some memory, or use fewer rows, \
         coefficients or threads. To fit data that do not fit in memory, see vignette(\"large\", \"cqrrs\").", bytes.div_ceil(1 << 20)
    )]
    OutOfMemory {
        /// The size of the request.
        bytes: usize,
    },
    /// A regressor holds an infinite or missing value.
    #[error("Column {} of the design holds a value that is not finite.", column + 1)]
    NotFinite {
        /// The column, counted from zero.
        column: usize,
    },
    /// An argument is outside its domain.
    #[error("{0}")]
    Invalid(String),
    /// Exact enumeration would take too long.
    #[error(
        "Exact enumeration needs about {needed:.1e} steps, above max_work = {allowed:.1e}. \
         Use method = \"global\", or raise max_work in crq_control()."
    )]
    TooMuchWork {
        /// Lines times rows.
        needed: f64,
        /// The caller's bound.
        allowed: f64,
    },
    /// A matrix that must be inverted is singular.
    #[error("{0} is singular.")]
    Singular(&'static str),
}

/// The result of a fallible computation.
pub type Result<T> = std::result::Result<T, Error>;

/// Fails with `Error::Invalid` unless `holds`.
pub(crate) fn require(holds: bool, message: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Invalid(message())) }
}
