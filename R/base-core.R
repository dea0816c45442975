# Calls into the Rust core.

# Calls the core's `routine` on the data of a design, and raises the error that it returns, if any. Both lists must
# have exactly the fields that the routine reads, with NULL for those that have no value.
call_core <- function(routine, design, request = list()) {
  request <- lapply(request, function(field) if (is.integer(field)) field + 0 else field)
  result <- rust_call(routine, design, request)
  if (is.null(result)) {
    # An interrupt or an error of R's own was held up while the core stopped its threads and freed its memory.
    rust_resume()
  }
  error <- result[["error"]]
  if (is.null(error)) {
    return(result[["value"]])
  }
  if (error$kind == "nonfinite") {
    check_finite(design$x[, error$column], paste("The regressor", code(colnames(design$x)[error$column])))
  }
  abort(error$kind, error$message)
}

# all(is.finite(values)), without its copy.
all_finite <- function(values) {
  if (is.double(values)) call_core("all_finite", list(values = values)) else all(is.finite(values))
}

# A seed for the core's generator, drawn from R's.
draw_seed <- function() {
  sample.int(2^50, 1)
}

# The value of `expression`, which draws from R's generator under a `seed`. R's random state is left as it was.
with_seed <- function(seed, expression) {
  force(seed)
  state <- get0(".Random.seed", globalenv(), inherits = FALSE)
  on.exit(if (is.null(state)) rm(".Random.seed", envir = globalenv()) else assign(".Random.seed", state, globalenv()))
  set.seed(seed %% .Machine$integer.max, "Mersenne-Twister", "Inversion", "Rejection")
  expression
}
