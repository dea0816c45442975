# Standard errors and replicates of Honore's estimator: those of its regression of differences, clustered by person.

# The cluster `codes` of the rows as those of the `pairs`, without the clusters that have none.
pair_codes <- function(codes, pairs) {
  lapply(codes, function(codes) cumsum(tabulate(codes[pairs$first]) > 0)[codes[pairs$first]])
}

# The same as infer_with_codes(), without the dummies of further factors.
infer_from_pairs <- function(object, se, options, codes, joint, scores) {
  pairs <- fitted_differences(object)
  inference <- infer_with_codes(pairs, se, options, pair_codes(codes, pairs), joint,
                                estimates = add_fields(core_estimates(pairs), paired = TRUE))
  own <- utils::tail(seq_along(pairs$coefficients), length(object$coefficients))
  rows <- function(values) values[own, , drop = FALSE]
  square <- function(values) values[own, own, drop = FALSE]
  reference <- inference$reference
  if (!is.null(reference$quantiles)) {
    part <- reference$quantiles[[1]]
    reference$quantiles[[1]] <- add_fields(part, bread = square(part$bread),
                                           influential = part$influential[, own, drop = FALSE])
  }
  # The density counts a censored pair on the fit, which does not determine a coefficient.
  known <- inference$known[[1]][own] & c(is_determined(object))
  block <- replace(square(inference$blocks[[1]]), !outer(known, known), NA)
  if_known <- function(values) replace(rows(values), !known, NA)
  fields <- list(
    object = object, known = list(known), reference = reference, carriers = if_known(inference$carriers),
    reasons = explain_unknown(object, 1, known, inference$parts[[1]]$too_thin, no_density),
    unseen = if_known(inference$unseen)
  )
  fields <- c(fields, covariance_fields(object, list(block), if (joint) block, cbind(known)))
  replace(inference, names(fields), fields)
}

# The task of a bootstrap that resamples the clusters of `request`. The dummies of further factors are left out.
pair_task <- function(object, request) {
  pairs <- fitted_differences(object)
  codes <- pair_codes(request$clusters, pairs)
  share <- request$mofn / request$units
  request <- add_fields(request, clusters = codes, mofn = max(1, round(share * max(codes[[1]]))))
  task <- powell_task(pairs, request, add_fields(core_estimates(pairs), paired = TRUE))
  c(task, list(kept = utils::tail(seq_len(pairs$rank), object$rank)))
}
