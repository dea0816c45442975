# Expects an error of the package's class `kind`, whose message holds each of `...`.
expect_refusal <- function(code, kind, ...) {
  error <- testthat::expect_error(code, class = paste0("cqrrs_error_", kind))
  testthat::expect_s3_class(error, "cqrrs_error")
  for (text in c(...)) {
    testthat::expect_match(conditionMessage(error), text, fixed = TRUE)
  }
}

# Expects a warning of the package's class `kind` that holds `text`, and returns the value of `code`.
expect_caution <- function(code, kind, text) {
  messages <- character()
  note <- function(warning) {
    if (inherits(warning, paste0("cqrrs_warning_", kind))) messages <<- c(messages, conditionMessage(warning))
    invokeRestart("muffleWarning")
  }
  value <- withCallingHandlers(code, cqrrs_warning = note)
  testthat::expect_match(paste(messages, collapse = " "), text, fixed = TRUE)
  invisible(value)
}

expect_values <- function(actual, expected, ...) {
  testthat::expect_equal(as.vector(actual), as.vector(expected), ...)
}

errors_of <- function(fit, ...) {
  sqrt(diag(stats::vcov(fit, ...)))
}

# Runs `code` in a new R process with cqrrs attached, after the shell command `before`, and returns its output.
in_new_process <- function(code, before = NULL) {
  script <- withr::local_tempfile(fileext = ".R")
  writeLines(c(paste0(".libPaths(", deparse1(.libPaths()), ")"), "library(cqrrs)", deparse(code)), script)
  command <- paste(shQuote(file.path(R.home("bin"), "Rscript")), shQuote(script), "2>&1")
  withr::with_envvar(c(R_TESTS = ""), system(paste(c(before, command), collapse = "; "), intern = TRUE, timeout = 240))
}

# The same within a `share` of the expected values' mean size. A tolerance counts as absolute for values below it.
expect_relative <- function(actual, expected, share, ...) {
  size <- mean(abs(expected))
  expect_values(actual / size, expected / size, tolerance = share, ...)
}
