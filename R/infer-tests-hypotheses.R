# The null hypotheses of crq_tests(). Each gives the `positions` of the stacked
# coefficients that it concerns, the names of its free `parameters`, and the
# `restriction` matrix that maps those to the coefficients. The multiplicative one is
# not linear; its matrix is that of a nearby linear one, for the reference distribution. `words` states it for print.

tested_slopes <- function(object, terms) {
  chosen <- setdiff(match_terms(object, terms, "terms"), if (is.null(terms)) find_intercept(object))
  intersect(chosen, which(is_estimated(object)))
}

# Why `test` cannot be run, as the rest of a sentence; NULL if it can.
find_obstacle <- function(test, inference, type, terms) {
  object <- inference$object
  tau <- object$tau
  if (test == "symmetry") {
    wanted <- unique(round(c(0.5, tau, 1 - tau), 8))
    if (length(wanted) > length(tau)) {
      return(paste0("needs the median and mirrored quantiles. Add ", at_tau(sort(setdiff(wanted, round(tau, 8)))), "."))
    }
    remedy <- "Use se = \"robust\" or \"ker\"."
    return(if (inference$independent) paste("needs standard errors that do not assume independence.", remedy))
  }
  if (test == "multiplicative" && (length(tau) < 3 || type == "gmm")) {
    return(if (type == "gmm") "has no GMM form. Use type = \"md\"." else "needs three or more quantiles. Add one.")
  }
  slope_obstacle(test, object, if (test == "slopes") terms)
}

slope_obstacle <- function(test, object, terms) {
  absorbed <- has_effects(object)
  if (absorbed && test != "slopes") {
    return("needs an intercept, which the fixed effects absorb. Use test = \"slopes\".")
  }
  if (is.null(terms) && length(find_intercept(object)) == 0 && !absorbed) {
    return(paste0("needs an intercept. Add one", if (test == "slopes") ", or name the slopes in `terms`", "."))
  }
  if (length(tested_slopes(object, terms)) == 0) "needs a slope. Add a regressor."
}

# The `equal` coefficients are shared by all quantiles, and the other `columns` are free.
equal_slopes <- function(object, equal, columns) {
  positions <- stacked_positions(object, columns)
  column <- rep(columns, length(object$tau))
  labels <- ifelse(column %in% equal, names(is_estimated(object))[column], stacked_names(object)[positions])
  parameters <- unique(labels[order(column)])
  tested <- enumerate(code(names(is_estimated(object))[equal]))
  list(
    positions = positions, parameters = parameters, restriction = outer(labels, parameters, "==") + 0,
    words = paste(if (length(equal) > 1) "Each coefficient of" else "The coefficient of", tested,
                  "is the same at all these quantiles.")
  )
}

symmetry <- function(object) {
  columns <- which(is_estimated(object))
  half <- (length(object$tau) + 1) / 2
  lower <- diag(half)
  upper <- -lower[(half - 1):1, , drop = FALSE]
  upper[, half] <- 2
  positions <- stacked_positions(object, columns)
  list(
    positions = positions, parameters = stacked_names(object)[positions[seq_len(half * length(columns))]],
    restriction = kronecker(rbind(lower, upper), diag(length(columns))),
    words = "Given the regressors, the quantiles tau and 1 - tau lie equally far from the median."
  )
}

multiplicative <- function(object) {
  columns <- union(find_intercept(object), which(is_estimated(object)))
  terms <- names(is_estimated(object))[columns]
  centre <- which.min(abs(object$tau - 0.5))
  parameters <- c(paste0("location:", terms), paste0("scale:", terms[-1]), paste0("quantile:", object$tau[-centre]))
  levels <- cbind(1, stats::qnorm(object$tau))
  intercepts <- kronecker(diag(length(object$tau)), diag(length(columns))[, 1])
  list(
    positions = stacked_positions(object, columns), parameters = parameters, centre = centre,
    restriction = cbind(intercepts, kronecker(levels, diag(length(columns))[, -1])),
    words = "The regressors change only the centre and the spread of the response, each linearly, and not its shape."
  )
}

# The named hypotheses of one test.
state_hypotheses <- function(test, object, terms, joint, type) {
  if (test != "slopes") {
    return(stats::setNames(list(if (test == "symmetry") symmetry(object) else multiplicative(object)), test))
  }
  slopes <- tested_slopes(object, terms)
  labels <- paste("slopes:", names(is_estimated(object))[slopes])
  sets <- if (joint) list(slopes = slopes) else stats::setNames(as.list(slopes), labels)
  # Free coefficients do not change a minimum-distance statistic, so a test of some terms leaves them out.
  whole <- type == "gmm" || joint && is.null(terms)
  lapply(sets, function(equal) equal_slopes(object, equal, if (whole) which(is_estimated(object)) else equal))
}
