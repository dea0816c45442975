# The boundary between R and Rust, seen from a new process.

skip_on_cran()
skip_if_not(Sys.info()[["sysname"]] == "Linux")

test_that("an interrupt ends every long call, and leaves no thread running", {
  output <- in_new_process(quote({
    set.seed(1)
    x <- cbind(1, matrix(rnorm(4e5), ncol = 4))
    y <- pmax(0, rowSums(x) - 1 + rnorm(1e5))
    threads <- function() length(dir("/proc/self/task"))
    fit <- crq_fit_matrix(x, y, left = 0)
    endless <- crq_control(max_iterations = 1e15, max_work = 1e300, first_stage = "kernel")
    search <- function(method, tau = 1:999 / 1000) {
      function() crq_fit_matrix(x[, 1:4], y, tau, 0, method = method, control = endless)
    }
    calls <- c(
      lapply(c("global", "ipol", "vns", "ta", "twostep"), search, 0.5),
      lapply(c("powell", "brcens", "mbrcens", "ilpa", "nlrq", "mnlrq", "critical", "threestep", "efficient"), search),
      function() crq_boot(fit, 1e6), function() crq_boot(fit, 1e6, "error")
    )
    before <- threads()
    for (call in calls) {
      system(paste("sleep 0.3 && kill -INT", Sys.getpid()), wait = FALSE)
      ending <- tryCatch(class(call()), interrupt = function(condition) "interrupted")
      # Linux lists a thread for a moment after it has been joined.
      for (pause in rep(0.01, 50)) if (threads() > before) Sys.sleep(pause)
      cat(ending, threads() - before, "\n")
    }
    cat(identical(coef(crq_fit_matrix(x, y, left = 0)), coef(fit)), "\n")
  }))
  expect_identical(trimws(output[nzchar(output)]), c(rep("interrupted 0", 16), "TRUE"))
})

test_that("under a memory cap the user gets an error, and R lives on", {
  output <- in_new_process(before = "export OPENBLAS_NUM_THREADS=1; ulimit -v 1500000", quote({
    x <- matrix(runif(8e7), ncol = 40, dimnames = list(NULL, 1:40))
    cat(tryCatch(crq_fit_matrix(x, x[, 1] + 1:2, left = 0), error = function(error) class(error)[1]), "\n")
    rm(x)
    invisible(gc())
    cat(crq_fit(affairs ~ age, 0.9, redbook, left = 0)$status, "\n")
  }))
  expect_identical(trimws(output), c("cqrrs_error_memory", "converged"))
})

test_that("a damaged fit gives an error, not a crash", {
  fit <- crq_fit(y ~ x, data = example_data(), left = 0)
  for (damage in list(list(y = 1:3), list(left = c(0, 0)), list(tau = 7), list(coefficients = c(a = 1, b = Inf)))) {
    expect_error(vcov(modifyList(fit, damage)), class = "cqrrs_error")
    expect_error(crq_boot(modifyList(fit, damage), 5), class = "cqrrs_error")
  }
})

test_that("R's own conditions reach their handlers, and the error hook stays quiet", {
  output <- in_new_process(quote({
    fit <- crq_fit(affairs ~ ., 0.8, redbook, left = 0)
    options(error = quote(cat("hook\n")))
    limited <- function() {
      setTimeLimit(elapsed = 0.3, transient = TRUE)
      crq_boot(fit, 1e6)
    }
    cat(tryCatch(limited(), error = conditionMessage), "\n")
    system(paste("sleep 0.3 && kill -INT", Sys.getpid()), wait = FALSE)
    cat(tryCatch(crq_boot(fit, 1e6), interrupt = function(condition) "interrupted"), "\n")
    cat(nrow(crq_boot(fit, 5)$draws), "\n")
  }), "export LANGUAGE=en")
  expect_identical(trimws(output), c("reached elapsed time limit", "interrupted", "5"))
})

test_that("a result that R cannot allocate leaks nothing", {
  output <- in_new_process(before = "export R_VSIZE=20M", quote({
    x <- cbind(1, matrix(rnorm(19 * 300), 300))
    fit <- suppressWarnings(crq_fit_matrix(x, rnorm(300), 1:150 / 151))
    resident <- function() as.numeric(sub("kB", "", read.dcf("/proc/self/status", "VmRSS"))) / 1024
    invisible(mem.maxVSize(50))
    sizes <- replicate(4, {
      stopifnot(inherits(try(vcov(fit, "ker"), silent = TRUE), "try-error"))
      resident()
    })
    cat(sizes[4] - sizes[2] < 50, "\n")
  }))
  expect_identical(trimws(output), "TRUE")
})

test_that("many threads give way under a memory cap, and many density weights are refused", {
  output <- in_new_process(before = "export OPENBLAS_NUM_THREADS=1; ulimit -v 900000", quote({
    cat(crq_fit(affairs ~ age, 0.9, redbook[1:100, ], left = 0, control = crq_control(16))$status, "\n")
    x <- cbind(1, rnorm(1e5))
    fit <- function() crq_fit_matrix(x, x[, 2] + rnorm(1e5), 1:600 / 601, left = 0, method = "efficient")
    cat(tryCatch(fit(), error = function(error) class(error)[1]), "\n")
  }))
  expect_identical(trimws(output), c("converged", "cqrrs_error_memory"))
})
