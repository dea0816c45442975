# Calls into the Rust core.

# Calls `routine` on the data of a design, and raises the error that it returns, if any.
call_core <- function(routine, design, request) {
  request <- lapply(request, function(field) if (is.logical(field) || is.integer(field)) field + 0 else field)
  result <- routine(design, request)
  error <- result[["error"]]
  if (is.null(error)) {
    return(result[["value"]])
  }
  if (error$kind == "interrupt") {
    resume_interrupt()
  }
  if (error$kind == "nonfinite") {
    check_finite(design$x[, error$column], paste("The regressor", code(colnames(design$x)[error$column])))
  }
  abort(error$kind, error$message)
}

# The core takes the user's interrupt in order to stop its threads first. This
# passes it on: to handlers of interrupts, not of errors, and then to the prompt.
resume_interrupt <- function() {
  signalCondition(structure(list(), class = c("interrupt", "condition")))
  invokeRestart("abort")
}

# A seed for the core's generator, drawn from R's.
draw_seed <- function() {
  sample.int(2^50, 1)
}
