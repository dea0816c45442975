# Covariance matrices in which some coefficients are undetermined, and the standard errors that follow.

# A matrix over the `estimated` terms as one over all terms.
spread_matrix <- function(values, estimated) {
  full <- matrix(NA_real_, length(estimated), length(estimated))
  full[estimated, estimated] <- values
  full
}

split_blocks <- function(covariance, terms) {
  lapply(seq_len(nrow(covariance) / length(terms)), function(j) {
    own <- (j - 1) * length(terms) + seq_along(terms)
    covariance[own, own, drop = FALSE]
  })
}

# The matrix of each quantile in `blocks` and the joint `covariance`, if there is one, with NA for the
# coefficients that are not `known` (a column per quantile).
#
# If a baseline group is wholly censored, no group's coefficient is known, but the differences between the
# others are. So `partial` keeps the matrices as they were, and `open` holds per quantile, by column, the
# directions along which a combination must be constant for them to hold.
covariance_fields <- function(object, blocks, covariance, known, open = NULL) {
  masked <- function(values, known, names) {
    values[!known, ] <- NA
    values[, !known] <- NA
    structure(values, dimnames = list(names, names))
  }
  estimated <- is_estimated(object)
  directions <- function(j) {
    own <- if (is.null(open)) matrix(0, length(estimated), 0) else open[[j]] * !known[, j]
    cbind(own, diag(length(estimated))[, estimated & is.na(diag(blocks[[j]])), drop = FALSE])
  }
  list(
    blocks = lapply(seq_along(blocks), function(j) masked(blocks[[j]], known[, j], names(estimated))),
    covariance = if (!is.null(covariance)) masked(covariance, c(known), stacked_names(object)),
    partial = list(blocks = lapply(blocks, function(block) replace(block, is.na(block), 0)), joint = covariance),
    open = lapply(seq_along(blocks), directions)
  )
}

# The standard errors, with a column per quantile.
standard_errors <- function(inference) {
  coefficients <- coefficient_matrix(inference$object)
  coefficients[] <- sqrt(pmax(0, unlist(lapply(inference$blocks, diag))))
  coefficients
}

# The standard errors of the combinations in the rows of `x`, with a column per quantile.
combination_errors <- function(inference, x) {
  one <- function(covariance, open) {
    unknown <- rowSums(moves_along(x, open)) > 0
    replace(sqrt(pmax(rowSums((x %*% covariance) * x), 0)), which(unknown), NA)
  }
  matrix(unlist(Map(one, inference$partial$blocks, inference$open), use.names = FALSE), nrow(x), length(inference$open))
}
