# How strong the instruments are.

# The F `statistic` of the excluded instruments in a least-squares version of the `first` stage, and its `df`. It allows
# for heteroskedasticity, and for the `clusters`.
first_stage_strength <- function(first, clusters, fit) {
  data <- first$core
  weights <- rep_len(data$weights, length(data$y))
  ols <- stats::lm.wfit(data$x, data$y, weights)
  kept <- ols$qr$pivot[seq_len(ols$rank)]
  tested <- first$excluded[kept]
  if (!any(tested)) {
    abort("instruments", "There is no excluded instrument: `instruments` needs a variable on its right that is not ",
          "in the formula, nor a combination of its terms.")
  }
  if (sum(weights * ols$residuals^2) <= 1e-20 * sum(weights * data$y^2)) {
    abort("instruments", "The instruments determine ", code(deparse1(fit$instruments[[2]])), " exactly, so it is not ",
          "endogenous if they are valid. Fit the model without them.")
  }
  bread <- chol2inv(ols$qr$qr[seq_len(ols$rank), seq_len(ols$rank), drop = FALSE])
  rows <- instrument_influence(data$x[, kept, drop = FALSE] %*% bread[, tested, drop = FALSE], weights, ols$residuals,
                               tcrossprod(inverse_root(bread[tested, tested, drop = FALSE])),
                               ols$coefficients[kept][tested])
  root <- if (length(clusters) == 0) {
    inverse_root(strength_covariance(rows, seq_along(weights), length(weights) / max(1, ols$df.residual)))
  } else {
    clustered_inverse_root(rows, clusters)
  }
  scores <- crossprod(root, ols$coefficients[kept][tested])
  list(statistic = sum(scores^2) / sum(tested), df = sum(tested))
}

# For each row: its `influence` on the instruments' `slopes`, and the same if those were zero. A row of `effects` is
# what a unit of response and of weight adds to the slopes, and `gram` is the cross-product of the instruments with the
# other columns partialled out.
instrument_influence <- function(effects, weights, residuals, gram, slopes) {
  centred <- effects %*% gram
  list(influence = weights * residuals * effects, null = weights * c(residuals + centred %*% slopes) * effects,
       design = sqrt(weights) * centred, gram = gram)
}

# A row or cluster with more leverage than this is fitted so closely that its residual hides its variance.
high_leverage <- 0.3

# The covariance of the slopes if `rows` with different `codes` are independent. What leverage hides is made up from the
# residuals without instruments, so that a level of one or two rows cannot look precise.
strength_covariance <- function(rows, codes, correction) {
  codes <- match(codes, unique(codes))
  null <- rowsum(rows$null, codes)
  leverage <- rowsum(rowSums(rows$design * null[codes, , drop = FALSE])^2, codes) / rowSums((null %*% rows$gram) * null)
  hidden <- pmin(1, pmax(0, c(leverage) / high_leverage - 1, na.rm = TRUE))
  correction * crossprod(rowsum(rows$influence, codes)) + crossprod(sqrt(hidden) * null)
}

# inverse_root() of the covariance of the summed `rows`. With two dimensions of `clusters` that is at least the
# mean of the one-way covariances, as for se = "robust".
clustered_inverse_root <- function(rows, clusters) {
  one_way <- function(codes) {
    count <- length(unique(codes))
    strength_covariance(rows, codes, count / max(1, count - 1))
  }
  root <- inverse_root(Reduce(`+`, lapply(clusters, one_way)))
  if (length(clusters) == 1) {
    return(root)
  }
  cells <- one_way(cell_codes(clusters[[1]], clusters[[2]]))
  overlap <- eigen(crossprod(root, cells %*% root), symmetric = TRUE)
  t(t(root %*% overlap$vectors) / sqrt(pmax(1 - overlap$values, 0.5)))
}
