# The kinds of data on which an imputed tail is known to go wrong; see bench/studies/imputation.R.

# `excess` holds how far the values that were imputed above a limit lie beyond it.
warn_about_tail <- function(fit, excess, bounds) {
  lapply(names(which(fit$censored[c("left", "right")] > 0)), warn_about_heap, fit)
  warn_about_overfit(fit)
  if (bounds[2] == Inf && length(excess) > 0) {
    warn_about_heavy_tail(fit, mean(excess))
  }
}

# The tail continues the quarter of the responses that lie just inside the limit on its `side`.
warn_about_heap <- function(side, fit) {
  distances <- abs(fit$y - fit[[side]])
  inside <- which(used_rows(fit) & censored_side(fit) == 0 & is.finite(distances))
  heap <- largest_heap(fit$y[inside], distances[inside], max(30, min(length(inside), fit$n / 4)))
  if (heap$share > 0.5) {
    warn("heap", "There is a heap at ", number(heap$value), ", just inside the ", side, " limit: it holds ",
         round(100 * heap$share), "% of the responses from which the tail takes its spread. The imputed values are ",
         "likely to lie far too close to the limit. Impute from the rows off that heap, with `subset`.")
  }
}

warn_about_overfit <- function(fit) {
  parameters <- fit$n - fit$df.residual
  # Twenty coefficients or more are usually a factor's dummies.
  if (fit$n < few_rows_per_effect * parameters && (kind_of(fit)$absorbs_intercept || parameters >= 20)) {
    warn("effects", "There are only ", number(round(fit$n / parameters, 1)), " rows per fixed effect or coefficient. ",
         "Effects from so few rows hide much of the spread, and the imputed tail can be too short by half. Replace ",
         "them by regressors, such as each level's share of censored rows and mean response in its other rows.")
  }
}

# Logs that exceed their limit by more than a half on average have a Pareto tail without a variance.
warn_about_heavy_tail <- function(fit, excess) {
  response <- if (!is.null(fit$terms)) plain_formula(fit)[[2]]
  bases <- c(log = exp(1), log1p = exp(1), asinh = exp(1), log2 = 2, log10 = 10)
  base <- bases[vapply(names(bases), function(name) is_call_to(response, name), TRUE)]
  if (length(response) > 2 && is.numeric(response[[3]]) && is_call_to(response, "log")) {
    base <- response[[3]]
  }
  if (isTRUE(excess * log(base) > 0.5)) {
    warn("tail", "The imputed tail of ", code(response_label(fit)), " is heavy: on the original scale, a typical ",
         "value is ", format(base^excess, digits = 2), " times its limit. Means and totals on that scale can then be ",
         "far too large, and hang on a few draws. Give the largest plausible value as `bounds`, on the scale of the ",
         "response.")
  }
}
