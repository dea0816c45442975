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

# Near `beta` the objective is the lowest of a few convex ones, one for each choice of sides for the uncensored
# rows that lie on their limit. This is the most that any of `tries` of those falls below its value at `beta`.
convex_gain <- function(problem, beta, tries = 16) {
  fitted <- drop(problem$x %*% beta)
  margins <- pmin(ifelse(problem$y > problem$left, fitted - problem$left, Inf),
                  ifelse(problem$y < problem$right, problem$right - fitted, Inf))
  tied <- which(abs(margins) < 1e-9)
  gain <- function(try) {
    inside <- withr::with_seed(try, runif(length(tied)) < c(0, 1, 0.5)[min(try, 3)])
    convex <- modifyList(problem, list(
      left = ifelse(problem$y == problem$left, problem$left, -Inf),
      right = ifelse(problem$y == problem$right, problem$right, Inf),
      weights = problem$weights * replace(margins > 0, tied, inside)
    ))
    powell_objective(convex, beta) - fit_problem(convex)$objective
  }
  max(vapply(seq_len(min(tries, 4^length(tied))), gain, 0))
}
