# Other R processes: a cluster of the parallel package, or futures.

# The most futures to start under a plan without a fixed number of workers.
most_futures <- 100

# The seconds to wait for a worker that should be idle.
worker_patience <- 10

out_of_step <- paste(
  "A worker of `cl` does not answer, as can happen after an interrupt or if it is no longer alive. The cluster must be",
  "restarted: call parallel::stopCluster(cl), then parallel::makeCluster()."
)

worker_remedy <- paste("Check that every worker is alive, has enough memory and has cqrrs installed. Then restart the",
                       "cluster.")

check_workers <- function(cl) {
  if (!is.null(cl) && !identical(cl, "future") && !(inherits(cl, "cluster") && length(cl) > 0)) {
    abort("argument", "`cl` must be a cluster from parallel::makeCluster() or \"future\", not ", describe(cl),
          ". To use more cores of this machine, set `threads` in crq_control().")
  }
  if (identical(cl, "future") && !requireNamespace("future", quietly = TRUE)) {
    abort("argument", "cl = \"future\" needs the future package. Install it, or give a parallel cluster.")
  }
}

count_workers <- function(cl) {
  if (identical(cl, "future")) min(future::nbrOfWorkers(), most_futures) else length(cl)
}

# Unlike anything drawn from R's generator, this differs between two calls after the same seed.
new_token <- function() {
  basename(tempfile())
}

# Whether the cluster `worker`, of one node, is in step again after reading past the answers that it still held from a
# call that was cut short. It is not if it stays busy, or if the cut fell within a message.
catch_up <- function(worker) {
  connection <- worker[[1]]$con
  if (!inherits(connection, "sockconn")) {
    return(TRUE)
  }
  token <- new_token()
  exchange <- function() {
    timeout <- socketTimeout(connection, worker_patience)
    on.exit(socketTimeout(connection, timeout))
    # An old answer can be an error, which is raised here.
    answer <- tryCatch(parallel::clusterCall(worker, identity, token)[[1]], error = function(error) NULL)
    while (!identical(answer, token)) {
      answer <- unserialize(connection)$value
    }
    TRUE
  }
  tryCatch(exchange(), error = function(error) FALSE)
}

is_in_step <- function(cl) {
  is.na(Position(function(i) !catch_up(cl[i]), seq_along(cl)))
}

# A sentence that names the first worker of a cluster that does not answer; NULL if all do.
silent_workers <- function(cl) {
  silent <- if (inherits(cl, "cluster")) Position(function(i) !catch_up(cl[i]), seq_along(cl)) else NA
  if (!is.na(silent)) {
    paste0("Worker ", silent, " of ", length(cl),
           if (!is.null(cl[[silent]]$host)) paste0(", on ", cl[[silent]]$host, ","),
           " is silent. ")
  }
}

# The value of work(job, shared) for each of the `jobs`, from the workers of `cl`. `doing` names the work in a message.
on_workers <- function(cl, jobs, work, shared, doing) {
  failed <- function(error) {
    if (inherits(error, "cqrrs_error_worker")) {
      stop(error)
    }
    abort("worker", "A worker failed ", doing, ": ", conditionMessage(error), "\n", silent_workers(cl), worker_remedy)
  }
  task <- list(work = work, shared = shared, token = new_token())
  answers <- tryCatch(if (identical(cl, "future")) on_futures(jobs, task) else on_cluster(cl, jobs, task),
                      error = failed)
  if (!all(vapply(answers, function(answer) is.list(answer) && identical(answer$token, task$token), TRUE))) {
    failed(simpleError("it answered an earlier call."))
  }
  lapply(answers, `[[`, "value")
}

# On a worker: the task that it holds for several jobs.
worker_state <- new.env()

hold_task <- function(task) {
  worker_state$task <- task
  NULL
}

do_job <- function(job, task = NULL) {
  task <- if (is.null(task)) worker_state$task else task
  list(value = task$work(job, task$shared), token = task$token)
}

on_cluster <- function(cl, jobs, task) {
  if (!is_in_step(cl)) {
    abort("worker", silent_workers(cl), out_of_step)
  }
  # A task travels to each worker only once.
  is_held <- length(jobs) > length(cl)
  answers <- NULL
  # After an interrupt, the user's own next call to the cluster would get our answers.
  on.exit(if (is_held || is.null(answers)) release_workers(cl))
  if (is_held) {
    parallel::clusterCall(cl, hold_task, task)
  }
  # Unlike clusterApply(), this waits for all workers at once, and so sees at once when one dies.
  answers <- parallel::clusterApplyLB(cl, jobs, do_job, if (!is_held) task)
}

release_workers <- function(cl) {
  if (is_in_step(cl)) {
    try(parallel::clusterCall(cl, hold_task, NULL), silent = TRUE)
  } else {
    inform("worker", out_of_step)
  }
}

on_futures <- function(jobs, task) {
  old <- options(future.globals.maxSize = Inf)
  on.exit(options(old))
  start <- function(job) {
    globals <- list(do_job = do_job, job = job, task = task)
    future::future(do_job(job, task), globals = globals, packages = "cqrrs", seed = NULL)
  }
  future::value(lapply(jobs, start))
}
