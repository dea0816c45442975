# The kinds of data on which an imputed tail is known to go wrong; see bench/studies/imputation.R.

# `excess` holds how far the values that were imputed above a limit lie beyond it.
warn_about_tail <- function(fit, excess) {
  warn_about_overfit(fit)
  if (length(excess) > 0) {
    warn_about_heavy_tail(fit, excess)
  }
}

# A tail from quantiles continues the quarter of the responses that lie just inside the limit on its `side`.
warn_about_heap_inside <- function(side, fit) {
  distances <- abs(fit$y - fit[[side]])
  inside <- which(used_rows(fit) & censored_side(fit) == 0 & is.finite(distances))
  if (length(inside) >= 30) {
    count <- min(length(inside), max(30, ceiling(fit$n / 4)))
    warn_about_heap(side, fit, inside[distances[inside] <= sort(distances[inside], partial = count)[count]])
  }
}

# The tail on one `side` takes its spread from the responses of the rows `near` the limit.
warn_about_heap <- function(side, fit, near) {
  exact <- near[exact_rows(fit)[near]]
  heap <- most_common(fit$y[exact], copies_at(fit, exact))
  size <- function(rows) count_all(rows, copies_at(fit, rows))
  if (length(exact) > 0 && heap$share * size(exact) > 0.5 * size(near)) {
    warn("heap", "There is a heap at ", number(heap$value), ", just inside the ", side, " limit: it holds ",
         round(100 * heap$share), "% of the responses from which the tail takes its spread. Values beyond the limit ",
         "can be far off, most often too close to it. If the heap is a kind of its own, such as a standard working ",
         "week, leave it out with `subset`. On a scale of few values, do not go beyond the limit.")
  }
}

warn_about_overfit <- function(fit) {
  parameters <- fit$n - fit$df.residual
  # Twenty coefficients or more are usually a factor's dummies.
  if (fit$n < few_rows_per_effect * parameters && (has_effects(fit) || parameters >= 20)) {
    warn("effects", "There are only ", number(round(fit$n / parameters, 1)), " rows per fixed effect or coefficient. ",
         "Effects from so few rows hide much of the spread, and the imputed tail can be too short by half. Replace ",
         "them by regressors, such as the share censored and the mean response, both among the level's other rows.")
  }
}

# The base of the logarithm that the `response` takes, inside any I(), pmin() or crq_censored(); NA if it takes none.
log_base <- function(response) {
  is_one_of <- function(names) vapply(names, is_call_to, TRUE, expression = response)
  if (any(is_one_of(c("I", "(", "pmin", "pmax", "crq_censored")))) {
    return(c(stats::na.omit(vapply(as.list(response)[-1], log_base, 0)), NA_real_)[[1]])
  }
  if (is_call_to(response, "log") && length(response) > 2) {
    return(if (is.numeric(response[[3]])) response[[3]] else NA_real_)
  }
  bases <- c(log = exp(1), log1p = exp(1), asinh = exp(1), log2 = 2, log10 = 10)
  c(bases[is_one_of(names(bases))], NA_real_)[[1]]
}

# A Pareto tail whose mean is over twice its limit has no variance.
warn_about_heavy_tail <- function(fit, excess) {
  multiple <- mean(log_base(if (!is.null(fit$terms)) plain_formula(fit)[[2]])^excess)
  if (isTRUE(multiple > 2)) {
    warn("tail", "The imputed tail of ", code(response_label(fit)), " is heavy: on the original scale, its mean is ",
         format(multiple, digits = 2), " times the limit. Means and totals on that scale can then be far off, ",
         "and hang on a few draws. Give the largest plausible value, on the scale of the response, as ",
         "`bounds = c(-Inf, largest)`.")
  }
}
