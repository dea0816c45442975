# Spreading bootstrap replicates over other R processes. A replicate's number alone fixes it, so it does
# not matter which worker draws it.

# The most replicates in one job for a cluster. After an interrupt, a worker still finishes its job.
most_per_job <- 250

run_range <- function(range, task, threads = task$request$threads, progress = FALSE) {
  draw <- function(from, to) {
    request <- add_fields(task$request, statistic = task$statistic, from = from, to = to, threads = threads,
                          given = task[["given"]], progress = progress)
    call_core("replicates", task$data, request[names(request) != "units"])
  }
  if (is.null(task$refit)) {
    return(draw(range[1], range[2]))
  }
  list(draws = unlist(lapply(range[1]:range[2], function(number) task$refit(draw(number, number)$draws))))
}

run_on_worker <- function(range, task) {
  run_range(range, task, threads = getOption("cqrrs.threads", 1))
}

split_range <- function(from, to, count) {
  ends <- round(seq(from - 1, to, length.out = min(count, to - from + 1) + 1))
  Map(c, ends[-length(ends)] + 1, ends[-1])
}

# The replicates `from` to `to` of a `task`, which holds the core's name for a `statistic`, its `data`, and the
# `request` that says how to resample. It may also have a function that must `refit` the model from each of the core's
# results, the positions of the numbers to be `kept`, or factors on the weights that are `given` and not drawn. Returns
# their `values`, a column each, and the `centre` that a refit gives without resampling.
run_replicates <- function(task, from, to, cl, progress) {
  check_flag(progress, "progress")
  parts <- if (is.null(cl)) {
    list(run_range(c(from, to), task, progress = progress))
  } else {
    count <- max(count_workers(cl), if (!identical(cl, "future")) ceiling((to - from) / most_per_job))
    on_workers(cl, split_range(from, to, count), run_on_worker, task, "during the bootstrap")
  }
  values <- matrix(unlist(lapply(parts, `[[`, "draws"), use.names = FALSE), ncol = to - from + 1)
  list(values = if (is.null(task$kept)) values else values[task$kept, , drop = FALSE], centre = parts[[1]]$centre)
}
