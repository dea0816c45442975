// R looks for R_init_cqrrs; calling into the Rust library from here also keeps
// the linker from dropping it.

void R_init_cqrrs_extendr(void *dll);
void register_extendr_panic_hook(void);

void R_init_cqrrs(void *dll) {
    register_extendr_panic_hook();
    R_init_cqrrs_extendr(dll);
}
