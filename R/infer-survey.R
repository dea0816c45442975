# The covariance under a survey design. The core gives each row's influence on the coefficients, and survey the variance
# of their totals.

# The covariance of the totals of `values`, which has a row for each row of the fit and holds their weights already.
survey_variance <- function(object, values) {
  check_survey_installed()
  rows <- survey_rows(object)
  unweighted <- matrix(0, length(object$survey$rows), ncol(values))
  unweighted[rows, ] <- values / object$weights
  unname(as.matrix(stats::vcov(survey::svytotal(unweighted, object$survey$design))))
}

# A design compares a unit with the mean of its stratum, so only its leverage beyond that mean's hides any variance. For
# each of the units with these `codes`, this is that share, over what it would be in a single stratum.
leverage_shares <- function(object, codes) {
  shares <- object$survey$compared[survey_rows(object)][!duplicated(codes)]
  pmin(1, shares * length(shares) / (length(shares) - 1))
}

# The core's `result`, in which the design's covariance takes the place of the clustered one if that was requested.
with_survey_variance <- function(result, object, joint) {
  if (length(result$influence) == 0) {
    return(result)
  }
  of_part <- function(influence) {
    dim(influence) <- c(length(object$y), length(influence) / length(object$y))
    columns <- seq_len(ncol(influence))
    sets <- if (joint) list(columns) else split(columns, (columns - 1) %/% object$rank)
    unlist(lapply(sets, function(own) survey_variance(object, influence[, own, drop = FALSE])), use.names = FALSE)
  }
  add_fields(result, matrix = Reduce(`+`, lapply(result$influence, of_part)), influence = NULL)
}
