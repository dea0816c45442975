//! R reports an error, a time limit or an interrupt by jumping up the stack, which would skip Rust's
//! destructors and leave its threads running. So the jump is stopped here, Rust returns in the ordinary
//! way, and R completes the jump from its own code. Handlers see the condition that R raised.

use cqrrs_core::{Error, Result};
use extendr_api::SEXP;
use std::ffi::c_void;

#[expect(improper_ctypes, reason = "R objects are only ever pointed to")]
unsafe extern "C" {
    fn cqrrs_protect(body: extern "C" fn(*mut c_void) -> SEXP, data: *mut c_void) -> SEXP;
    fn cqrrs_resume() -> !;
    fn R_CheckUserInterrupt();
    pub static R_NilValue: SEXP;
}

/// Runs `body` on R's main thread. Fails with `Error::Interrupted` if R jumps out of it.
///
/// # Safety
/// A jump skips the rest of `body`, so it must not own anything that needs dropping.
pub unsafe fn protect<F: Fn() -> SEXP>(body: F) -> Result<SEXP> {
    extern "C" fn call<F: Fn() -> SEXP>(body: *mut c_void) -> SEXP {
        // SAFETY: `protect` passes a pointer to its own `body`.
        unsafe { (*body.cast::<F>())() }
    }
    // SAFETY: the pointer is used only during the call.
    let result = unsafe { cqrrs_protect(call::<F>, (&raw const body).cast_mut().cast()) };
    if result.is_null() { Err(Error::Interrupted) } else { Ok(result) }
}

/// Lets R look for interrupts and time limits.
pub fn poll() -> Result<()> {
    // SAFETY: the closure owns nothing.
    let check = || unsafe {
        R_CheckUserInterrupt();
        R_NilValue
    };
    unsafe { protect(check) }.map(drop)
}

/// Completes the jump that `protect` stopped.
pub fn resume() {
    // SAFETY: R calls this at once after an entry point has reported a jump, and no frame owns anything.
    unsafe { cqrrs_resume() }
}
