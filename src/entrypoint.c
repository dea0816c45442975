// R looks for R_init_cqrrs; calling into the Rust library from here also keeps
// the linker from dropping it. This file also holds what Rust cannot do: setjmp.

#include <setjmp.h>
#include <Rinternals.h>

void R_init_cqrrs_extendr(void *dll);
void register_extendr_panic_hook(void);

// Where R was going when cqrrs_protect() stopped it.
static SEXP destination;

void R_init_cqrrs(void *dll) {
    destination = PROTECT(R_MakeUnwindCont());
    R_PreserveObject(destination);
    UNPROTECT(1);
    register_extendr_panic_hook();
    R_init_cqrrs_extendr(dll);
}

static void stop_jump(void *buffer, Rboolean jumping) {
    if (jumping) longjmp(*(jmp_buf *) buffer, 1);
}

// The result of body(data), or NULL if R jumped out of it, as for an error or an interrupt.
SEXP cqrrs_protect(SEXP (*body)(void *), void *data) {
    jmp_buf buffer;
    if (setjmp(buffer)) return NULL;
    SEXP result = R_UnwindProtect(body, data, stop_jump, &buffer, destination);
    SETCAR(destination, R_NilValue);
    return result;
}

// Completes the jump that was stopped.
void cqrrs_resume(void) {
    R_ContinueUnwind(destination);
}
