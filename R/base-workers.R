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
