# An estimator that the package does not have: weighted least squares, shifted by a quantile of its residuals.
shifted_mean_estimator <- function() {
  solve <- function(fit, x, start) {
    data <- core_design(x, fit)
    weights <- rep_len(data$weights, length(data$y))
    mean <- stats::lm.wfit(as.matrix(data$x), data$y, weights)
    shift <- function(tau) stats::qnorm(tau) * sqrt(stats::weighted.mean(mean$residuals^2, weights))
    shifted <- function(tau) mean$coefficients + shift(tau) * (colnames(x) == "(Intercept)")
    with_solution(fit, colnames(x), sapply(fit$tau, shifted))
  }
  new_estimator("shifted", solve, takes = "instruments")
}

# Evaluates `code` as if the registry named that estimator too.
with_shifted_mean <- function(code) {
  registry <- c(estimators(), shifted_mean_estimator())
  with_replaced("estimators", function() registry, code)
}
