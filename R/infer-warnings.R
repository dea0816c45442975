# Why a standard error is missing or doubtful.

warn_about_errors <- function(inference) {
  tau <- shown_tau(inference$object)
  each <- function(kind, texts) warn_by_quantile(kind, tau, texts)
  each("se", inference$reasons)
  each("sparse", vapply(seq_along(tau), function(j) c(explain_sparse(inference, j, 2), NA_character_)[1], ""))
  each("cluster", vapply(seq_along(tau), explain_unseen, "", inference))
  warn_about_clusters(inference$reference)
  warn_about_ties(inference$object)
}

warn_about_clusters <- function(reference) {
  if (!isTRUE(reference$clusters < 10)) {
    return()
  }
  if (reference$surveyed) {
    warn("cluster", "The design leaves only ", describe_df(reference$df), ", so the standard errors are unreliable.")
  } else {
    warn("cluster", "There are only ", reference$clusters, " clusters, so the standard errors are unreliable.")
  }
}

# Names the terms at quantile `j` for which a cluster has no other to be compared with; NA if there are none.
explain_unseen <- function(j, inference) {
  terms <- rownames(inference$unseen)[which(inference$unseen[, j] > 0.1)]
  if (length(terms) == 0) {
    return(NA_character_)
  }
  paste0("the standard error of ", enumerate(code(terms)), " is too small: it depends on a single cluster, as a ",
         "dummy for one cluster does. The other standard errors hold.")
}

# Every standard error assumes a density at the quantile, which a heap on the fitted plane or along it denies.
warn_about_ties <- function(fit) {
  notes <- storage_of(fit)$ties(fit)
  causes <- notes$ties
  tied <- which(!is.na(causes))
  if (length(tied) > 0) {
    warn("ties", opening_at(shown_tau(fit)[tied[1]]), ", ", causes[tied[1]],
         if (length(tied) > 1) paste0(" There are such ties at ", at_tau(fit$tau[tied[-1]]), " too."),
         " With so discrete a response, standard errors can be far off, most often too small. ", notes$tie_remedy)
  } else if (!is.null(fit[["frequency"]])) {
    warn_about_steps(fit)
  }
}

# Among n rows, chance moves a quantile by some sqrt(n) / 2 of them. It cannot follow that past rows with far more
# copies.
warn_about_steps <- function(fit) {
  copies <- copies_at(fit, uncensored_rows(fit))
  if (isTRUE(mean(copies) > 2 * sqrt(fit$n))) {
    warn("ties", "Each row has ", big(round(mean(copies))), " copies on average, so the quantiles move in steps that ",
         "exceed their sampling error. Standard errors can then be far off, or zero. If the counts are sampling ",
         "weights, give them as `weights`. If the response is rounded, give its ranges to crq_censored().")
  }
}

# A density that rests on fewer rows than this gives standard errors that are too small, unless they
# are robust, whose degrees of freedom allow for that down to two rows.
few_carriers <- 5

# Names the terms whose density at quantile `j` rests on fewer than `fewest` rows; NULL if there are none.
explain_sparse <- function(inference, j, fewest) {
  fewest <- if (is.null(inference$reference$quantiles)) fewest else 2
  terms <- rownames(inference$carriers)[which(inference$carriers[, j] < fewest)]
  if (length(terms) == 0) {
    return(NULL)
  }
  remedy <- if (all(inference$carriers[terms, j] < 2)) {
    "A bootstrap does no better. Merge a small group with a similar one."
  } else {
    "Try se = \"robust\", whose intervals allow for that."
  }
  paste0("the standard error of ", enumerate(code(terms)), " rests on fewer than ", fewest, " rows near the ",
         "quantile, and may be far too small. ", remedy)
}

# Why the terms that are not `known` at quantile `j` have no standard error; NA if there are none.
explain_unknown <- function(object, j, known, too_thin, otherwise) {
  # The fit has warned where it has no estimate.
  estimated <- !is.na(coefficient_matrix(object)[, j])
  lacking <- names(which(is_estimated(object) & estimated & !known))
  if (!any(estimated)) {
    return(NA_character_)
  }
  if (too_thin) {
    needed <- object$n - object$df.residual + max(object$rank, 4)
    return(paste("there are too few informative rows for standard errors, so they are NA.",
                 shortage_remedy(object, needed)))
  }
  if (length(lacking) == 0) {
    return(NA_character_)
  }
  cause <- if (all(lacking %in% object$undetermined[[j]])) "the informative rows do not determine it." else otherwise
  paste0("the standard error of ", enumerate(code(lacking)), " is NA: ", cause)
}
