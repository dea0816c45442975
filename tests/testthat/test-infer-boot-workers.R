skip_on_cran()
skip_on_os("windows")

fit <- crq_fit(y ~ x + z, c(0.5, 0.75), example_data(), left = 0)

draws_of <- function(...) {
  withr::with_seed(1, crq_boot(fit, ...))$draws
}

local_workers <- function(count, frame = parent.frame()) {
  withr::local_envvar(R_TESTS = "", R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  cl <- parallel::makeCluster(count)
  processes <- unlist(parallel::clusterEvalQ(cl, Sys.getpid()))
  withr::defer(envir = frame, {
    tools::pskill(processes, tools::SIGKILL)
    for (worker in cl) try(close(worker$con), silent = TRUE)
  })
  structure(cl, processes = processes)
}

test_that("workers give the same draws for every method, kind and verb", {
  cl <- local_workers(2)
  for (bsmethod in c("bcy", "xy", "wxy", "pwy", "error", "block")) {
    expect_identical(draws_of(R = 31, bsmethod = bsmethod, cl = cl), draws_of(R = 31, bsmethod = bsmethod))
  }
  expect_identical(draws_of(R = "auto", cl = cl), draws_of(R = "auto"))
  for (kind in invariant_kinds) {
    own <- invariant_fit(kind, FALSE, invariant_data())
    for (verb in setdiff(c("crq_boot", "crq_impute", "crq_decompose"), kind$refuses)) {
      expect_identical(run_verb(verb, own, cl = cl), run_verb(verb, own))
    }
  }
})

test_that("after an interrupt the workers are usable again, or the next call asks for a restart", {
  cl <- local_workers(2)
  expected <- draws_of(R = 500)
  for (delay in c(0.5, 0.8, 1.1)) {
    system(paste("sleep", delay, "&& kill -INT", Sys.getpid()), wait = FALSE)
    asked <- FALSE
    note <- function(message) {
      asked <<- TRUE
      invokeRestart("muffleMessage")
    }
    withCallingHandlers(tryCatch(crq_boot(fit, 1e6, cl = cl), interrupt = identity), cqrrs_message_worker = note)
    if (asked) {
      expect_refusal(draws_of(R = 500, cl = cl), "worker", "must be restarted")
      cl <- local_workers(2)
    }
    expect_identical(parallel::clusterCall(cl, identity, "mine"), list("mine", "mine"))
    expect_identical(draws_of(R = 500, cl = cl), expected)
  }
})

test_that("answers that other calls left behind are passed over, errors among them", {
  cl <- local_workers(1)
  for (call in list(list(stop, list("old")), list(identity, list(1)))) {
    job <- list(fun = call[[1]], args = call[[2]], return = TRUE, tag = NULL)
    serialize(list(type = "EXEC", data = job, tag = NULL), cl[[1]]$con)
  }
  expect_identical(draws_of(R = 31, cl = cl), draws_of(R = 31))
})

test_that("a message that was cut in two asks for a restart, and that helps", {
  cl <- local_workers(1)
  writeBin(utils::head(serialize(numeric(1e5), NULL), 1000), cl[[1]]$con)
  expect_refusal(draws_of(R = 31, cl = cl), "worker", "must be restarted", "stopCluster")
  parallel::stopCluster(cl)
  expect_identical(draws_of(R = 31, cl = local_workers(1)), draws_of(R = 31))
})

test_that("a dead worker gives a clear error", {
  cl <- local_workers(2)
  # Unless the death is noticed, the other worker needs many minutes.
  system(paste("sleep 1 && kill -KILL", attr(cl, "processes")[2]), wait = FALSE)
  expect_refusal(quietly(crq_boot(fit, 1e6, cl = cl)), "worker", "alive")
  expect_refusal(crq_boot(fit, 20, cl = cl), "worker", "must be restarted")
})

test_that("futures give the same draws", {
  skip_if_not_installed("future")
  withr::local_envvar(R_TESTS = "")
  expect_identical(draws_of(R = 31, cl = "future"), draws_of(R = 31))
  withr::local_options(parallelly.maxWorkers.localhost = Inf)
  future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(future::sequential))
  expect_identical(draws_of(R = 31, cl = "future"), draws_of(R = 31))
})
