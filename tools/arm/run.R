# The part of run.sh that runs under qemu: every second test file, from the one that the argument counts.

stopifnot(R.version$arch == "aarch64")
files <- grep(Sys.getenv("ONLY"), dir("tests/testthat", "^test-"), value = TRUE)
is_own <- seq_along(files) %% 2 == as.integer(commandArgs(trailingOnly = TRUE)) %% 2
pattern <- paste0("^(", paste(gsub("^test-|[.]R$", "", files[is_own]), collapse = "|"), ")$")
if (any(is_own)) {
  testthat::test_dir("tests/testthat", pattern, "check", package = "cqrrs", load_package = "installed")
}
