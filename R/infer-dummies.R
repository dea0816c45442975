# The robust covariance of a model that has the dummies of a factor with many small levels.
#
# The robust sandwich allows for an approximate model in every direction, and only ever widens an interval. Each small
# level adds a direction that is all noise, and that noise spills into the other coefficients. So those get the
# covariance that they would have with the factor after a bar; see bench/studies/dummies.R.

# With fewer levels than this, or more rows in the average level, the noise hardly matters.
noisy_factor <- c(levels = 5, rows = 500)

# For each such factor among the terms, the largest first: its `codes` at the rows of positive weight, and the names of
# its `columns`. With a constant, those span all its levels.
noisy_factors <- function(object) {
  labels <- attr(object$terms, "term.labels")
  variables <- match(labels, rownames(attr(object$terms, "factors")))
  has_constant <- kind_of(object)$absorbs_intercept || 0 %in% object$assign
  describe_term <- function(term) {
    factor <- if (!is.na(variables[term])) object$model[[variables[term]]]
    own <- object$assign == term
    size <- nlevels(factor)
    is_noisy <- size >= noisy_factor[["levels"]] && object$n / size <= noisy_factor[["rows"]]
    if (is_noisy && sum(own) + has_constant >= size) {
      columns <- names(is_estimated(object))[own | object$assign == 0]
      list(codes = as_codes(as.integer(factor)[used_rows(object)]), columns = columns)
    }
  }
  factors <- Filter(Negate(is.null), lapply(seq_along(labels), describe_term))
  factors[order(-vapply(factors, function(factor) max(factor$codes), 0))]
}

# The same `estimates`, with the columns that are `absorbed` turned into fixed effects of the levels with these `codes`.
absorb_columns <- function(estimates, absorbed, codes) {
  coefficients <- matrix(estimates$coefficients, length(absorbed))
  examples <- match(seq_len(max(codes)), codes)
  own <- estimates$x[examples, absorbed, drop = FALSE] %*% coefficients[absorbed, , drop = FALSE]
  factors <- c(estimates[["factors"]], list(codes))
  sizes <- vapply(factors, max, 0)
  # The core takes the largest factor first.
  effects <- rbind(estimates[["effects"]], own)[order(-rep(sizes, sizes)), , drop = FALSE]
  add_fields(estimates, x = estimates$x[, !absorbed, drop = FALSE], coefficients = coefficients[!absorbed, ],
             factors = factors[order(-sizes)], effects = effects)
}

# The core's covariance of the `estimates`, in which each of the noisy `factors` in turn counts as fixed effects for
# the coefficients that are left.
core_covariance <- function(estimates, request, factors = list()) {
  result <- call_core(rust_covariance, estimates, request)
  absorbed <- colnames(estimates$x) %in% if (length(factors) > 0) factors[[1]]$columns
  if (!any(absorbed) || all(absorbed)) {
    return(result)
  }
  inner <- core_covariance(absorb_columns(estimates, absorbed, factors[[1]]$codes), request, factors[-1])
  others <- which(!absorbed)
  known <- function(outer, inner) setdiff(others, c(outer$undetermined, others[inner$undetermined]))
  replaced <- Map(known, result$blocks, inner$blocks)
  groups <- if (request$joint) list(seq_along(replaced)) else seq_along(replaced)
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
