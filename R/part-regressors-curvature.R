# Whether the linear mean of the scaled first stage misleads the estimates.

# Curvature must be so clear that chance gives it this rarely, and must move the estimate by this share.
notable_curvature <- list(chance = 0.001, shift = 0.05)

warn_if_curved <- function(fit) {
  x <- given_columns(fit)
  curves <- curvature_columns(fit, x)
  if (!is_curved(fit, curves)) {
    return()
  }
  flexible <- fit
  flexible$model[["(instruments)"]] <- cbind(fit$model[["(instruments)"]], curves[, -(1:3)])
  flexible <- tryCatch(without_conditions(solve_model(flexible, x)), cqrrs_error = function(error) fit)
  own <- which(endogenous_columns(fit) & is_estimated(fit)[seq_len(ncol(x))])
  before <- coefficient_matrix(fit)[own, , drop = FALSE]
  after <- coefficient_matrix(flexible)[own, , drop = FALSE]
  moved <- which(has_moved(fit, as.matrix(x)[, own, drop = FALSE], before, after))
  if (length(moved) > 0) {
    warn("curved", "The first stage is not linear in the instruments. At ", at_tau(fit$tau[moved[1]]), ", allowing ",
         "for that moves the coefficient of ", code(rownames(before)[1]), " from ", signif(before[1, moved[1]], 3),
         " to ", signif(after[1, moved[1]], 3), ". Add the instruments' squares and cubes to `instruments`, and their ",
         "products with other regressors. Powers of those other regressors belong in the formula.")
  }
}

# The first stage's mean is a part from the instruments and one from the other regressors. These columns are a constant
# and the two parts, and then the square and cube of the first and its product with the second.
curvature_columns <- function(fit, x) {
  first <- fit$first_stage
  used <- used_rows(fit)
  weights <- averaging_weights(fit)
  instruments <- fit$model[["(instruments)"]]
  mean <- fit$model[["(endogenous)"]] - first$scaled * pmax(first$spread, first$floor)
  slopes <- utils::tail(first_stage_slopes(fit, x, mean), ncol(instruments))
  centred <- function(values) replace(values - sum((weights * values)[used]), !used, 0)
  own <- centred(c(instruments %*% slopes))
  other <- centred(mean) - own
  unit <- sqrt(sum(weights * own^2))
  # Without other regressors, their part is only rounding.
  other <- other * (max(abs(other)) > 1e-8 * unit) / unit
  own <- own / unit
  cbind(1, own, other, own^2, own^3, own * other)
}

# Whether the last three of the `curves` explain the endogenous regressor, by the first stage's own F test.
is_curved <- function(fit, curves) {
  data <- list(y = fit$model[["(endogenous)"]], left = -Inf, right = Inf, weights = fit[["weights"]],
               frequency = fit[["frequency"]])
  clusters <- lapply(fit[["clusters"]], `[`, used_rows(fit))
  test <- if (all(is.finite(curves))) test_last_columns(core_design(curves, data), 3, clusters, fit)
  df <- min(fit$n, lengths(lapply(clusters, unique))) - 1
  isTRUE(test$df > 0) && !test$exact &&
    isTRUE(stats::pf(test$statistic, test$df, df, lower.tail = FALSE) < notable_curvature$chance)
}

# Per quantile, whether the part of the fit that the columns `x` give differs between the coefficients `before` and
# `after`, by a notable share of itself and by more than a rough standard error.
has_moved <- function(fit, x, before, after) {
  weights <- averaging_weights(fit)
  spread <- function(values) sqrt(weighted_sums(weights, sweep(values, 2, weighted_sums(weights, values))^2))
  error <- spread(as.matrix(fit$residuals)) / sqrt(fit$first_stage$statistic * fit$first_stage$df)
  spread(x %*% (after - before)) > pmax(notable_curvature$shift * spread(x %*% before), error)
}
