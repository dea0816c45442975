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
  results <- c("tau", names(quantile_results))
  object[results] <- lapply(object[results], `[`, kept)
  object <- through_parts(object, "select", kept)
  object$call$tau <- object$tau
  if (inherits(object, "crq_boot")) {
    object$boot$incomplete <- object$boot$incomplete[kept]
    object <- hold_draws(object, solved_draws(object)[, columns, drop = FALSE])
  }
  object
}

# The fit with these `draws`. Those of a coefficient that it leaves undetermined mean something only in combination
# with others, so they are kept apart.
hold_draws <- function(object, draws) {
  colnames(draws) <- stacked_names(object)
  open <- !is_determined(object) & !is.na(c(solved_coefficients(object)))
  object$boot$open_draws <- if (any(open)) draws[, open, drop = FALSE]
  draws[, !is_determined(object)] <- NA
  add_fields(object, draws = draws)
}

# A bootstrap's draws, with those of the coefficients that the fit determines only in combination.
solved_draws <- function(object) {
  draws <- object$draws
  draws[, colnames(object$boot$open_draws)] <- c(object$boot$open_draws, numeric())
  draws
}

# The fit at the quantiles `taus`, or as it is if those are NULL. It loses its draws if it lacks any of them.
fit_at <- function(object, taus) {
  object <- as_fit(object)
  if (is.null(taus)) {
    return(object)
  }
  taus <- sort(unique(check_tau(taus)))
  if (!all(round(taus, 8) %in% round(object$tau, 8))) {
    fit <- estimator_of(object)$at(object, taus)
    fit$call$tau <- fit$tau
    return(fit)
  }
  fit <- crq_select(object, taus)
  if (anyNA(coefficient_matrix(fit)[is_estimated(fit), ])) {
    ask_parts(fit, "check")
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
  x <- given_columns(object, lean = TRUE, coded = TRUE)
  estimate(without_draws(object), x, tau, method, control)
}

# The ordinary quantile regression that takes censored responses at face value.
ignore_censoring <- function(object) {
  refit(without_censoring(object), method = if (!has_quantiles(object)) object$method)
}

# The `tau` and `coefficients` of all quantiles that a fit holds.
held_quantiles <- function(object, path = estimator_of(object)$path) {
  if (is.null(path)) list(tau = object$tau, coefficients = solved_coefficients(object)) else path(object)
}

# The mean of the fitted values at each quantile.
mean_quantiles <- function(object) {
  fitted <- as.matrix(object$fitted.values)
  if (is.null(object[["weights"]])) unname(colMeans(fitted)) else weighted_sums(averaging_weights(object), fitted)
}
