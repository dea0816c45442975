# The part of earlier.sh that runs in R. Its arguments are the folder that holds
# the files of a release, and a pattern for their paths. Examples and vignettes
# run in the global environment, as a user's would, so this script must not.

arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
library(cqrrs)
pdf(NULL)

failure_line <- function(place, text) {
  text <- gsub(tempdir(), "<tempdir>", paste(text, collapse = " "), fixed = TRUE)
  text <- gsub("\\s+", " ", trimws(text))
  paste0(place, ": ", substr(text, 1, 300))
}

# Evaluates `code` without output, and returns the text of any error.
error_of <- function(code) {
  attempt <- function() {
    suppressMessages(suppressWarnings(code))
    NULL
  }
  capture.output(text <- tryCatch(attempt(), error = conditionMessage))
  text
}

# Each of these three returns a line for each failure in a file.
run_examples <- function(file) {
  script <- tempfile(fileext = ".R")
  tools::Rd2ex(file, script, commentDonttest = FALSE)
  run <- function(call) {
    text <- error_of(source(exprs = call, print.eval = TRUE))
    if (!is.null(text)) failure_line(file, c(deparse(call[[1]], nlines = 1), "->", text))
  }
  set.seed(1)
  calls <- if (file.exists(script)) parse(script)
  unlist(lapply(seq_along(calls), function(i) run(calls[i])))
}

run_vignette <- function(file) {
  failures <- NULL
  carry_on <- function(options) {
    modifyList(options, list(error = TRUE, shows_error = isTRUE(options$error)))
  }
  note <- function(text, options) {
    if (!options$shows_error) {
      failures <<- c(failures, failure_line(paste(file, options$label), text))
    }
    text
  }
  knitr::render_markdown()
  knitr::knit_hooks$set(error = note)
  knitr::opts_hooks$set(error = carry_on)
  knitr::opts_chunk$set(error = FALSE)
  set.seed(1)
  text <- error_of(knitr::knit(file, tempfile(), quiet = TRUE, envir = globalenv()))
  c(failures, if (!is.null(text)) failure_line(file, text))
}

# Counts an error in one `step` of a test as a failure. A failed expectation is an
# error too, but testthat must see that one itself.
survive <- function(step) {
  leave <- function(error) {
    if (!inherits(error, "expectation")) invokeRestart("next_step", error)
  }
  report <- function(error) testthat::fail(paste("Error:", conditionMessage(error)))
  withRestarts(withCallingHandlers(step, error = leave), next_step = report)
}

# Stands in for test_that(), and goes on after an error. Otherwise a call to an
# internal function that is gone would hide the rest of its test.
persistent_test <- function(desc, code) {
  code <- substitute(code)
  guard <- function(step) as.call(list(survive, step))
  steps <- as.call(c(quote(`{`), lapply(as.list(code)[-1], guard)))
  eval.parent(bquote(testthat::test_that(.(desc), .(steps))))
}

run_tests <- function(file) {
  scope <- testthat::test_env("cqrrs")
  scope$test_that <- persistent_test
  reporter <- testthat::ListReporter$new()
  set.seed(1)
  text <- error_of(testthat::test_file(
    file, reporter, env = scope, package = "cqrrs", load_package = "installed"
  ))
  describe <- function(result) {
    if (inherits(result, c("expectation_failure", "expectation_error"))) {
      failure_line(paste0(basename(file), " [", result$test, "]"), result$message)
    }
  }
  results <- lapply(reporter$get_results(), `[[`, "results")
  results <- unlist(results, recursive = FALSE)
  passed <<- passed + sum(vapply(results, inherits, TRUE, "expectation_success"))
  c(unlist(lapply(results, describe)), if (!is.null(text)) failure_line(file, text))
}

runners <- list(
  "man/*.Rd" = run_examples,
  "tests/testthat/test-*.R" = run_tests,
  "vignettes/*.Rmd" = run_vignette
)
passed <- 0
failed <- 0
for (glob in names(runners)) {
  for (file in grep(arguments[2], Sys.glob(glob), value = TRUE)) {
    failures <- as.character(runners[[glob]](file))
    rm(list = ls(globalenv()), envir = globalenv())
    writeLines(unique(failures))
    failed <- failed + length(unique(failures))
  }
}
cat(failed, "distinct failures;", passed, "expectations passed.\n")
quit(status = as.integer(failed > 0))
