# New fits from the data that a fit holds. None of them evaluates the call again.

#' Take quantiles out of a fit
#'
#' Keeps some of the quantiles of a fit or bootstrap, without refitting. Use it for tools that
#' expect one coefficient vector, such as `mice::pool()`.
#'
#' @param object A fit from [crq_fit()] or [crq_boot()].
#' @param tau Numeric vector: quantiles of `object`.
#' @return An object of the same class. A bootstrap keeps the draws of those quantiles.
#' @examples
#' fit <- crq_fit(affairs ~ rate_marriage + religious, tau = 7:9 / 10, data = redbook, left = 0)
#' coef(crq_select(fit, 0.8))
#' @export
crq_select <- function(object, tau) {
  object <- as_fit(object)
  tau <- sort(unique(check_tau(tau)))
  kept <- vapply(tau, function(one) which.min(abs(object$tau - one)), 0L)
  lacking <- abs(object$tau[kept] - tau) > 1e-8
  if (any(lacking)) {
    abort("tau", "The fit has no ", at_tau(tau[lacking]), "; it has ", enumerate(number(object$tau)), ".")
  }
  columns <- matrix(seq_along(object$coefficients), ncol = length(object$tau))[, kept]
  for (field in intersect(c("coefficients", "fitted.values", "residuals"), names(object))) {
    object[[field]] <- select_columns(object[[field]], kept, tau)
  }
  object[quantile_fields] <- lapply(object[quantile_fields], `[`, kept)
  object <- kind_of(object)$select(object, kept)
  object$call$tau <- object$tau
  if (inherits(object, "crq_boot")) {
    open <- columns[columns %in% match(colnames(object$boot$open_draws), colnames(object$draws))]
    object$boot$open_draws <- if (length(open) > 0) object$boot$open_draws[, colnames(object$draws)[open], drop = FALSE]
    object$draws <- object$draws[, columns, drop = FALSE]
    colnames(object$draws) <- stacked_names(object)
    if (length(open) > 0) {
      colnames(object$boot$open_draws) <- stacked_names(object)[match(open, columns)]
    }
    object$boot$incomplete <- object$boot$incomplete[kept]
  }
  object
}

# The fit at the quantiles `taus`, or as it is if those are NULL. It loses its draws if it lacks any of them.
fit_at <- function(object, taus) {
  object <- as_fit(object)
  if (is.null(taus)) {
    return(object)
  }
  taus <- sort(unique(check_tau(taus)))
  if (!all(round(taus, 8) %in% round(object$tau, 8))) {
    fit <- kind_of(object)$at(object, taus)
    fit$call$tau <- fit$tau
    return(fit)
  }
  fit <- crq_select(object, taus)
  if (anyNA(coefficient_matrix(fit)[is_estimated(fit), ])) {
    kind_of(fit)$warn(fit)
  }
  fit
}

# The quantiles that `arguments` name, in either spelling.
named_quantiles <- function(arguments) {
  c(arguments[["tau"]], arguments[["taus"]])
}

# fit_at() for a method that reads nothing else from its `arguments`.
fit_as_asked <- function(object, arguments, harmless = character()) {
  warn_ignored(arguments, c("tau", "taus", harmless))
  fit_at(object, named_quantiles(arguments))
}

# The columns `kept` of values that have one per quantile, which are then those of `tau`.
select_columns <- function(values, kept, tau) {
  values <- as.matrix(values)[, kept, drop = FALSE]
  colnames(values) <- tau_labels(tau)
  drop_tau(values)
}

refit <- function(object, tau = object$tau, method = object$method, control = object$control) {
  x <- given_columns(object, lean = TRUE, coded = kind_of(object)$coded)
  estimate(x, without_draws(object), tau, method, NULL, control)
}

# The ordinary quantile regression that takes censored responses at face value.
ignore_censoring <- function(object) {
  object[c("left", "right")] <- list(-Inf, Inf)
  object$event <- if (!is.null(object[["event"]])) rep(TRUE, length(object$y))
  refit(object, method = kind_of(object)$methods[1])
}

# The fit without the rows marked `missing`, which join those that na.action dropped.
refit_without <- function(object, missing, exclude) {
  object <- without_draws(object)
  # The account needs the responses as they were given.
  object$account <- NULL
  omitted <- object$na.action
  positions <- setdiff(seq_len(length(missing) + length(omitted)), omitted)
  omitted <- sort(c(omitted, stats::setNames(positions, rownames(as.matrix(object$residuals)))[missing]))
  object$na.action <- structure(omitted, class = if (exclude) "exclude" else "omit")
  for (field in c("y", "left", "right", "weights", "offset", "rows", "model", "x", "event", "entry")) {
    values <- object[[field]]
    if (NROW(values) == length(missing)) {
      object[[field]] <- rows_of(values, !missing)
    }
  }
  for (field in names(Filter(length, object[c("clusters", "inherited")]))) {
    object[[field]] <- lapply(object[[field]], `[`, !missing)
  }
  used <- used_rows(object)
  object$n <- sum(used)
  object$censored[c("left", "right")] <- tabulate(match(censored_side(object)[used], c(-1, 1)), 2)
  refit(object)
}

# Whether each row of the fit has positive weight.
used_rows <- function(object) {
  if (is.null(object[["weights"]])) rep(TRUE, length(object$y)) else object[["weights"]] > 0
}

# For each row of the fit: -1 if it is censored from below, 1 if from above, and otherwise 0.
censored_side <- function(object) {
  if (is.null(object[["event"]])) {
    return((object$y == object$right) - (object$y == object$left))
  }
  (!object$event) * if (object$side == "left") -1 else 1
}

# The positions of the rows of the fit among those of its data.
original_rows <- function(object) {
  if (is.null(object$rows)) seq_along(object$y) else object$rows
}

# The weight of each row of the fit.
row_weights <- function(object) {
  if (is.null(object[["weights"]])) rep(1, length(object$y)) else object[["weights"]]
}

# Weights that average over the rows of the fit.
averaging_weights <- function(object) {
  weights <- row_weights(object)
  weights / sum(weights)
}

# The sums of `values` by column. Rows without weight may hold missing values.
weighted_sums <- function(weights, values) {
  c(crossprod(weights[weights != 0], as.matrix(values)[weights != 0, , drop = FALSE]))
}

# The mean of the fitted values at each quantile.
mean_quantiles <- function(object) {
  if (!is.null(object[["stored"]])) {
    return(object$stored$means)
  }
  fitted <- as.matrix(object$fitted.values)
  if (is.null(object[["weights"]])) unname(colMeans(fitted)) else weighted_sums(averaging_weights(object), fitted)
}

# The offset of each row, or a zero for all.
offset_of <- function(object) {
  if (is.null(object[["offset"]])) 0 else object[["offset"]]
}
