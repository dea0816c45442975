# Answers worked out in plain R, without the package.

powell_objective <- function(problem, beta) {
  beta <- as.matrix(replace(beta, is.na(beta), 0))
  residual <- problem$y - pmin(pmax(problem$x %*% beta, problem$left), problem$right)
  colSums(problem$weights * residual * (problem$tau - (residual < 0)))
}

# The lowest objective over all planes through k rows.
brute_force <- function(problem) {
  through <- function(rows) {
    x <- problem$x[rows, , drop = FALSE]
    if (abs(det(x)) < 1e-9) Inf else powell_objective(problem, solve(x, problem$y[rows]))
  }
  min(utils::combn(nrow(problem$x), ncol(problem$x), through))
}

# The steepest slope out of `beta`, by finite differences along random directions
# and along every edge that the rows tied at `beta` form.
steepest_slope <- function(problem, beta) {
  x <- problem$x[, !is.na(beta), drop = FALSE]
  problem$x <- x
  beta <- beta[!is.na(beta)]
  k <- length(beta)
  fitted <- drop(x %*% beta)
  gaps <- abs(cbind(problem$y - fitted, problem$left - fitted, problem$right - fitted))
  tied <- unique(x[apply(gaps, 1, min) < 1e-9, , drop = FALSE])
  directions <- withr::with_seed(1, matrix(rnorm(200 * k), k))
  if (k > 1 && nrow(tied) >= k - 1 && choose(nrow(tied), k - 1) < 3000) {
    edge <- function(rows) svd(tied[rows, , drop = FALSE], nv = k)$v[, k]
    directions <- cbind(directions, utils::combn(nrow(tied), k - 1, edge))
  }
  directions <- cbind(directions, -directions)
  step <- min(1e-4, 0.5 * gaps[gaps >= 1e-9] / max(abs(x %*% directions)))
  (min(powell_objective(problem, beta + step * directions)) - powell_objective(problem, beta)) / step
}
