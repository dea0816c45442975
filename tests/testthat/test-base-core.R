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
