//! The one replicate loop. A kind of model, or a verb, says how it is refitted; the loop draws each
//! resample from its own stream, spreads the replicates over threads and reports progress.

mod absorbed;
mod instruments;
mod multipliers;
mod plain;
mod plan;
mod survival;
mod tail;

pub(super) use absorbed::AbsorbedRefit;
pub use instruments::Instrumented;
pub use multipliers::Multipliers;
pub use plan::{Plan, Resample, Scheme};
pub use survival::Durations;
pub use tail::TailEstimates;

use super::Estimates;
use crate::context::Context;
use crate::error::Result;
use crate::random::{Generator, stream};
use plain::PlainRefit;
use std::ops::Range;

/// Numbers that can be computed again from a resample of their rows.
pub trait Statistic: Sync {
    /// Does the work that all replicates of `plan` share.
    fn prepare<'a>(&'a self, plan: &'a Plan<'a>, context: Context<'_>) -> Result<Box<dyn Refit + 'a>>;
}

/// A statistic that is ready for its replicates.
pub trait Refit: Sync {
    /// The rows to resample.
    fn rows(&self) -> usize;

    /// The numbers in one replicate.
    fn size(&self) -> usize;

    /// One replicate, with NaN for what it fails to determine. `generator` has just drawn `resample`.
    fn refit(&self, resample: &Resample, generator: &mut Generator, context: Context<'_>)
    -> Result<Vec<f64>>;

    /// What a refit gives without resampling; empty where that is always the estimate itself.
    fn centre(&self, _context: Context<'_>) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }
}

/// The result of resampling.
#[derive(Debug, Clone)]
pub struct Draws {
    /// The numbers of each replicate in turn.
    pub values: Vec<f64>,
    /// See `Refit::centre`.
    pub centre: Vec<f64>,
}

/// The coefficients of all quantiles.
impl Statistic for Estimates<'_> {
    fn prepare<'a>(&'a self, plan: &'a Plan<'a>, context: Context<'_>) -> Result<Box<dyn Refit + 'a>> {
        Ok(if self.data.factors.is_empty() {
            Box::new(PlainRefit::new(self, plan, context)?)
        } else {
            Box::new(AbsorbedRefit::new(self, context)?)
        })
    }
}

/// Draws the given `replicates` of `statistic`. Each depends only on `plan` and on its own number.
pub fn resample(
    statistic: &dyn Statistic,
    plan: &Plan<'_>,
    replicates: Range<usize>,
    context: Context<'_>,
) -> Result<Draws> {
    let refit = statistic.prepare(plan, context)?;
    let units = plan.units(refit.rows())?;
    let mut values = crate::memory::zeros(replicates.len() * refit.size())?;
    // The caller copies the draws once.
    crate::memory::ensure(values.len(), 0)?;
    context.map(values.chunks_mut(refit.size().max(1)).zip(replicates), |(target, number), context| {
        let mut generator = stream(plan.seed, number as u64);
        let resample = plan.replicate(number, &mut generator, units)?;
        target.copy_from_slice(&refit.refit(&resample, &mut generator, context)?);
        context.finish_one();
        Ok(())
    })?;
    Ok(Draws { values, centre: refit.centre(context)? })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::context::Signals;
    use crate::testing::*;
    use std::sync::atomic::Ordering::Relaxed;

    const THREE_ROWS: Multipliers = Multipliers { rows: 3 };

    #[test]
    fn each_replicate_uses_the_stream_of_its_number_and_reports_when_done() {
        let (plan, signals) = (plan(Scheme::Exponential, 3), Signals::default());
        let draws = resample(&THREE_ROWS, &plan, 4..9, Context::new(2, &signals)).unwrap();
        let own = |number: u64| plan.draw(&mut stream(plan.seed, number), 3).factors().unwrap().to_vec();
        assert_eq!(draws.values, (4..9).flat_map(own).collect::<Vec<_>>());
        assert_eq!((draws.centre, signals.finished.load(Relaxed)), (vec![], 5));
    }

    #[test]
    fn a_replicate_that_fails_fails_the_call() {
        assert!(resample(&THREE_ROWS, &plan(Scheme::Score, 3), 0..2, context()).is_err());
    }
}
