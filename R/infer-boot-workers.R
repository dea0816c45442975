# Spreading bootstrap replicates over other R processes. Each worker gets one
# range of replicate numbers, and a number alone fixes its replicate.

# The most futures to start under a plan without a fixed number of workers.
most_futures <- 100

check_workers <- function(cl) {
  if (!is.null(cl) && !identical(cl, "future") && !(inherits(cl, "cluster") && length(cl) > 0)) {
    abort("argument", "`cl` must be a cluster from parallel::makeCluster() or \"future\", not ", describe(cl),
          ". To use more cores of this machine, set `threads` in crq_control().")
  }
  if (identical(cl, "future") && !requireNamespace("future", quietly = TRUE)) {
    abort("argument", "cl = \"future\" needs the future package. Install it, or give a parallel cluster.")
  }
}

run_range <- function(range, estimates, request) {
  call_core(rust_bootstrap, estimates, c(request, from = range[1], to = range[2]))
}

run_on_worker <- function(range, estimates, request) {
  request$threads <- getOption("cqrrs.threads", 1)
  c(run_range(range, estimates, request), seed = request$seed)
}

# The core's results for the replicates `from` to `to`, in order, as a list of parts.
run_replicates <- function(estimates, request, from, to, cl, progress) {
  if (is.null(cl)) {
    return(list(run_range(c(from, to), estimates, c(request, progress = progress))))
  }
  workers <- if (identical(cl, "future")) future::nbrOfWorkers() else length(cl)
  workers <- min(if (is.finite(workers)) workers else most_futures, to - from + 1)
  ends <- round(seq(from - 1, to, length.out = workers + 1))
  ranges <- Map(c, ends[-length(ends)] + 1, ends[-1])
  rownames(estimates$x) <- NULL
  failed <- function(error) {
    abort("worker", "A worker failed during the bootstrap: ", conditionMessage(error), "\nCheck that every worker is ",
          "alive, has enough memory and has cqrrs installed. Then start the workers again.")
  }
  parts <- tryCatch(error = failed, {
    if (identical(cl, "future")) {
      run_futures(ranges, estimates, request)
    } else {
      parallel::clusterApply(cl, ranges, run_on_worker, estimates, request)
    }
  })
  # A cluster that was interrupted earlier can still hold the answers to that call.
  answers <- function(part, range) {
    size <- (diff(range) + 1) * length(estimates$coefficients)
    is.list(part) && length(part$draws) == size && identical(part$seed, request$seed)
  }
  if (!all(mapply(answers, parts, ranges))) {
    failed(simpleError("it answered an earlier call."))
  }
  parts
}

run_futures <- function(ranges, estimates, request) {
  old <- options(future.globals.maxSize = Inf)
  on.exit(options(old))
  start <- function(range) {
    globals <- list(run_on_worker = run_on_worker, range = range, estimates = estimates, request = request)
    future::future(run_on_worker(range, estimates, request), globals = globals, packages = "cqrrs", seed = NULL)
  }
  future::value(lapply(ranges, start))
}
