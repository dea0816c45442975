# The limits of a model whose rows are in a source, and its response as queries compute it.

# A gap to the limit is rounding up to these shares of the limit and of the responses' spread, as in the core's
# `account`.
rounding_shares <- list(precision = c(limit = 1e-6, spread = 1e-5), printing = c(limit = 1e-4, spread = 1e-3))

limit_variables <- list(left = quote(lower), right = quote(upper))

# The limits as queries use them. Either infinity in a column means that the row has no limit.
limit_names <- function(limits) {
  side <- function(limit, none) if (is.name(limit)) call("when", is_finite_in(limit), limit, none) else limit
  list(lower = side(limits$left, -Inf), upper = side(limits$right, Inf))
}

# An expression for how far a response lies inside its limit.
gap_to <- function(side) {
  if (side == "left") quote(y - lower) else quote(upper - y)
}

limited_by <- function(model) {
  Filter(function(side) !identical(model$limits[[side]], side_signs[[side]] * Inf), names(side_signs))
}

# The `model` in which a column of limits without any finite one is no limit.
without_idle_limits <- function(model) {
  for (side in names(side_signs)) {
    if (is.name(model$limits[[side]]) && !is.finite(model$numbers[[side]]$range[1])) {
      model$limits[[side]] <- side_signs[[side]] * Inf
    } else if (!is.name(model$limits[[side]])) {
      model$limits[[side]] <- as_limit(model$limits[[side]], side)
    }
  }
  model
}

# Names for the limits, and for the `response`: y, or the limit that it reaches or falls short of by rounding. That
# depends on the `spread` of the responses and on their `printed` heaps, once the model knows those.
response_names <- function(model) {
  is_complete <- function(side) !is.name(model$limits[[side]]) || !model$numbers[[side]]$is_infinite
  let <- Map(function(side, guarded) if (is_complete(side)) model$limits[[side]] else guarded,
             names(side_signs), limit_names(model$limits))
  let <- c(stats::setNames(let, c("lower", "upper")), list(response = quote(y)))
  shares <- rounding_shares$precision
  for (side in limited_by(model)) {
    limit <- limit_variables[[side]]
    slack <- bquote(lesser(.(shares[["limit"]]) * abs(.(limit)), .(shares[["spread"]] * c(model$spread, Inf)[1])))
    slack <- if (is.numeric(model$limits[[side]])) evaluate_rows(list(0), let, list(slack = slack))$slack else slack
    printed <- model$printed[[side]]
    if (length(printed$limit) > 0) {
      slack <- call("greater", slack, look_up(limit, printed$limit, printed$gap, 0))
    }
    let[[paste0("reaches_", side)]] <- call("<=", gap_to(side), slack)
    let$response <- call("when", as.name(paste0("reaches_", side)), limit, let$response)
  }
  let
}

# The `rows` with their limits and their `response`.
with_responses <- function(rows, model) {
  names <- c("response", "lower", "upper")
  rows[names] <- evaluate_rows(rows, response_names(model), as_symbols(names))
  rows
}
