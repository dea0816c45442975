# Running several solvers on one sample, quantreg's among them under a time limit.

invisible(loadNamespace("quantreg"))
options(socketOptions = "no-delay")

fit_sample <- function(data, method, ...) {
  crq_fit_matrix(data$x, data$y, left = data$left, right = data$right, method = method, control = crq_control(1, ...))
}

children <- new.env()

# This process's child, with its process number.
own_child <- function() {
  key <- as.character(Sys.getpid())
  if (is.null(children[[key]])) {
    cl <- parallel::makeForkCluster(1, port = 11000 + Sys.getpid() %% 20000)
    children[[key]] <- list(cl = cl, key = key, pid = parallel::clusterEvalQ(cl, Sys.getpid())[[1]])
  }
  children[[key]]
}

timed_quantreg <- function(data, tau) {
  began <- Sys.time()
  limit <- rep_len(c(data$left, data$right), length(data$y))
  fit <- try(suppressWarnings(quantreg::crq.fit.pow(data$x, data$y, limit, tau, left = !is.null(data$left))), TRUE)
  if (is.list(fit)) list(coefficients = c(fit$coefficients), seconds = as.numeric(Sys.time() - began, units = "secs"))
}

# The coefficients and seconds of quantreg's Powell solver; NA where it stops or gives no
# answer in `time_limit` whole seconds. It runs in a child process, since it cannot be interrupted.
quantreg_fit <- function(data, time_limit = 1, tau = 0.5) {
  child <- own_child()
  socketTimeout(child$cl[[1]]$con, time_limit)
  fit <- tryCatch(parallel::clusterCall(child$cl, timed_quantreg, data, tau)[[1]], error = function(error) {
    tools::pskill(child$pid, tools::SIGKILL)
    close(child$cl[[1]]$con)
    children[[child$key]] <- NULL
  })
  if (is.null(fit)) list(coefficients = rep(NA, ncol(data$x)), seconds = NA) else fit
}

objective_at <- function(data, coefficients, tau = 0.5) {
  fitted <- pmin(pmax(data$x %*% coefficients, c(data$left, -Inf)[1]), if (is.null(data$right)) Inf else data$right)
  sum((data$y - fitted) * (tau - (data$y < fitted)))
}

# Methods that are studied under other settings than their defaults.
variants <- list(
  search = list("global", exact = FALSE), kernel = list("twostep", first_stage = "kernel"),
  vns = list("vns", max_iterations = 40)
)

# For each of `methods`: its coefficients, objective, convergence and seconds, by column.
compare_on <- function(data, methods, ...) {
  one <- function(method) {
    if (method == "quantreg") {
      fit <- quantreg_fit(data, ...)
      return(c(fit$coefficients, objective_at(data, fit$coefficients), !anyNA(fit$coefficients), fit$seconds))
    }
    began <- Sys.time()
    fit <- do.call(fit_sample, c(list(data), if (method %in% names(variants)) variants[[method]] else method))
    c(coef(fit), fit$objective, fit$status == "converged", as.numeric(Sys.time() - began, units = "secs"))
  }
  results <- vapply(methods, one, numeric(ncol(data$x) + 3))
  rownames(results) <- c(paste0("b", seq_len(ncol(data$x))), "objective", "converged", "seconds")
  results
}

# Whether each of `objectives` reaches `lowest`, within Fitzenberger's tolerance.
reaches <- function(objectives, lowest) {
  !is.na(objectives) & objectives <= lowest + 1e-7
}
