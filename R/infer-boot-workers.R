# Spreading bootstrap replicates over other R processes. A replicate's number alone fixes it, so it does
# not matter which worker draws it.

# The most replicates in one job for a cluster. After an interrupt, a worker still finishes its job.
most_per_job <- 250

# On a worker: the task whose replicates it is drawing.
worker_state <- new.env()

run_range <- function(range, task, threads = task$request$threads, progress = FALSE) {
  draw <- function(from, to) {
    request <- add_fields(task$request, statistic = task$statistic, from = from, to = to, threads = threads,
                          progress = progress)
    call_core("replicates", task$data, request[names(request) != "units"])
  }
  if (is.null(task$refit)) {
    return(draw(range[1], range[2]))
  }
  list(draws = unlist(lapply(range[1]:range[2], function(number) task$refit(draw(number, number)$draws))))
}

run_on_worker <- function(range, task = worker_state$task) {
  c(run_range(range, task, threads = getOption("cqrrs.threads", 1)), token = task$token)
}

hold_task <- function(task) {
  worker_state$task <- task
  NULL
}

split_range <- function(from, to, count) {
  ends <- round(seq(from - 1, to, length.out = min(count, to - from + 1) + 1))
  Map(c, ends[-length(ends)] + 1, ends[-1])
}

# The replicates `from` to `to` of a `task`, which holds the core's name for a `statistic`, its `data`, and the
# `request` that says how to resample. It may also have a function that must `refit` the model from each of the core's
# results, or the positions of the numbers to be `kept`. Returns their `values`, a column each, and the `centre` that a
# refit gives without resampling.
run_replicates <- function(task, from, to, cl, progress) {
  check_flag(progress, "progress")
  parts <- if (is.null(cl)) list(run_range(c(from, to), task, progress = progress)) else run_workers(task, from, to, cl)
  values <- matrix(unlist(lapply(parts, `[[`, "draws"), use.names = FALSE), ncol = to - from + 1)
  list(values = if (is.null(task$kept)) values else values[task$kept, , drop = FALSE], centre = parts[[1]]$centre)
}

run_workers <- function(task, from, to, cl) {
  task$token <- new_token()
  failed <- function(error) {
    if (inherits(error, "cqrrs_error_worker")) {
      stop(error)
    }
    abort("worker", "A worker failed during the bootstrap: ", conditionMessage(error), "\n", worker_remedy)
  }
  parts <- tryCatch(if (identical(cl, "future")) run_futures(task, from, to) else run_cluster(task, from, to, cl),
                    error = failed)
  if (!all(vapply(parts, function(part) is.list(part) && identical(part$token, task$token), TRUE))) {
    failed(simpleError("it answered an earlier call."))
  }
  parts
}

run_cluster <- function(task, from, to, cl) {
  if (!is_in_step(cl)) {
    abort("worker", out_of_step)
  }
  # After an interrupt, the user's own next call to the cluster would get our answers.
  on.exit(release_workers(cl))
  parallel::clusterCall(cl, hold_task, task)
  jobs <- split_range(from, to, max(length(cl), ceiling((to - from) / most_per_job)))
  # Unlike clusterApply(), this waits for all workers at once, and so sees at once when one dies.
  parallel::clusterApplyLB(cl, jobs, run_on_worker)
}

release_workers <- function(cl) {
  if (is_in_step(cl)) {
    try(parallel::clusterCall(cl, hold_task, NULL), silent = TRUE)
  } else {
    inform("worker", out_of_step)
  }
}

run_futures <- function(task, from, to) {
  old <- options(future.globals.maxSize = Inf)
  on.exit(options(old))
  start <- function(range) {
    globals <- list(run_on_worker = run_on_worker, range = range, task = task)
    future::future(run_on_worker(range, task), globals = globals, packages = "cqrrs", seed = NULL)
  }
  future::value(lapply(split_range(from, to, count_workers("future")), start))
}
