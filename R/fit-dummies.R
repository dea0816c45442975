# The robust covariance of a model that has the dummies of a factor with many small levels.
#
# The robust sandwich allows for an approximate model in every direction, and only ever widens an interval. Each small
# level adds a direction that is all noise, and that noise spills into the other coefficients. So those get the
# covariance that they would have with the factor after a bar; see bench/studies/dummies.R.

# The same `estimates`, with the columns that are `absorbed` turned into fixed effects of the levels with these `codes`.
absorb_columns <- function(estimates, absorbed, codes) {
  coefficients <- matrix(estimates$coefficients, length(absorbed))
  examples <- match(seq_len(max(codes)), codes)
  own <- as.matrix(estimates$x[examples, absorbed, drop = FALSE]) %*% coefficients[absorbed, , drop = FALSE]
  factors <- c(estimates[["factors"]], list(codes))
  sizes <- vapply(factors, max, 0)
  # The core takes the largest factor first.
  effects <- rbind(estimates[["effects"]], own)[order(-rep(sizes, sizes)), , drop = FALSE]
  add_fields(estimates, x = estimates$x[, !absorbed, drop = FALSE], coefficients = coefficients[!absorbed, ],
             factors = factors[order(-sizes)], effects = effects)
}

# The core's covariance of the `estimates`, in which each of the noisy `factors` in turn counts as fixed effects for
# the coefficients that are left.
core_covariance <- function(estimates, request, joint, scores = FALSE, factors = list()) {
  result <- call_core("covariance", estimates, c(request, joint = joint, scores = scores))
  factors <- Filter(function(factor) any(factor$columns), factors)
  if (length(factors) == 0 || all(factors[[1]]$columns)) {
    return(result)
  }
  absorbed <- factors[[1]]$columns
  rest <- lapply(factors[-1], function(factor) add_fields(factor, columns = factor$columns[!absorbed]))
  inner <- core_covariance(absorb_columns(estimates, absorbed, factors[[1]]$codes), request, joint, FALSE, rest)
  others <- which(!absorbed)
  known <- function(outer, inner) setdiff(others, c(outer$undetermined, others[inner$undetermined]))
  replaced <- Map(known, result$blocks, inner$blocks)
  groups <- if (joint) list(seq_along(replaced)) else seq_along(replaced)
  matrix_of <- function(values, g) {
    own <- matrix(values, ncol = length(groups))[, g]
    matrix(own, sqrt(length(own)))
  }
  one <- function(g) {
    replace_block(matrix_of(result$matrix, g), matrix_of(inner$matrix, g), replaced[groups[[g]]], others)
  }
  add_fields(result, matrix = unlist(lapply(seq_along(groups), one)))
}

# `covariance`, in which the coefficients that are `replaced` at each quantile get their part of `inner`, the covariance
# of the `others`. The rest keep their regression on those, and the variance that it leaves.
replace_block <- function(covariance, inner, replaced, others) {
  size <- nrow(covariance) / length(replaced)
  quantile <- rep(seq_along(replaced), lengths(replaced))
  positions <- (quantile - 1) * size + unlist(replaced)
  sources <- (quantile - 1) * length(others) + match(unlist(replaced), others)
  slopes <- matrix(0, nrow(covariance), length(positions))
  for (j in unique(quantile)) {
    rows <- (j - 1) * size + seq_len(size)
    own <- positions[quantile == j]
    precision <- tcrossprod(inverse_root(covariance[own, own, drop = FALSE]))
    slopes[rows, quantile == j] <- covariance[rows, own, drop = FALSE] %*% precision
  }
  slopes[positions, ] <- diag(length(positions))
  left_over <- covariance - slopes %*% covariance[positions, , drop = FALSE]
  left_over <- left_over - tcrossprod(left_over[, positions, drop = FALSE], slopes)
  total <- left_over + slopes %*% tcrossprod(inner[sources, sources, drop = FALSE], slopes)
  (total + t(total)) / 2
}
