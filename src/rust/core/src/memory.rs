//! Fallible allocation. A failed ordinary allocation would abort the host process.

use crate::error::{Error, Result};

/// Address space for one thread: its stack, its heap arena and faer's packing buffers.
const THREAD_BYTES: usize = 192 << 20;

/// A vector of zeros.
pub(crate) fn zeros(len: usize) -> Result<Vec<f64>> {
    bytemuck::allocation::try_zeroed_vec(len)
        .map_err(|()| Error::OutOfMemory { bytes: len.saturating_mul(8) })
}

/// Checks, without touching any memory, that there is room for `values` numbers and `threads`
/// threads. This covers the many smaller buffers that are allocated in the ordinary way.
pub(crate) fn ensure(values: usize, threads: usize) -> Result<()> {
    let reserve = |bytes: usize| {
        let mut probe = Vec::<u8>::new();
        probe.try_reserve_exact(bytes).ok().map(|()| std::hint::black_box(probe))
    };
    let sizes = || std::iter::repeat_n(THREAD_BYTES, threads).chain([values.saturating_mul(8)]);
    match sizes().map(reserve).collect::<Option<Vec<_>>>() {
        Some(_) => Ok(()),
        None => Err(Error::OutOfMemory { bytes: sizes().fold(0, usize::saturating_add) }),
    }
}
