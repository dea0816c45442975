# The second opinion: how far the tail method's estimate lies from Powell's, in the standard errors of Powell's.

# The most rows that it fits, and the gap above which the two disagree.
opinion_rows <- 20000
widest_gap <- 2.25

# Whether another `method` can fit the same model, and has any censored row to treat otherwise.
has_rival <- function(object, method = "tail") {
  is_supported(object, "crq_check()") && sum(object$censored[c("left", "right")]) > 0 &&
    method %in% methods_for(model_features(object))
}

# NA if every row is censored.
tail_coefficients <- function(object) {
  solve <- function() solve_model(object, given_columns(object, lean = TRUE, coded = TRUE), method = "tail")
  tryCatch(coefficient_matrix(solve()), cqrrs_error_censored = function(error) NA * coefficient_matrix(object))
}

# The model of a fit on `size` of its rows, as the `object` of a fit to a matrix, and which used `rows` those are.
sample_model <- function(object, size) {
  if (is.null(object[["frequency"]])) {
    design <- core_design(given_columns(object, lean = TRUE, coded = TRUE), object)
    rows <- sort(call_core("subsample", design, list(size = size, threads = object$control$threads)))
    kept <- replace(logical(length(object$y)), which(used_rows(object))[rows], TRUE)
  } else {
    thinned <- thin_copies(object, size)
    kept <- used_rows(thinned)
    rows <- kept[used_rows(object)]
    object <- thinned
  }
  # Without residuals the rows that are left out get no names, which would take longer than the fit.
  sample <- subset_model(add_fields(object, residuals = NULL, survey = NULL), kept)
  list(object = add_fields(sample, terms = NULL, x = as.matrix(given_columns(sample, lean = TRUE))), rows = rows)
}

# The fit on `opinion_rows` of its rows, with their share of the cluster `codes`. The default descends from the estimate
# on all rows, so that it ends in a minimum like the user's. Of a survey design, only its clusters hold there.
opinion_sample <- function(object, codes) {
  sample <- sample_model(object, opinion_rows)
  start <- if (object$method == "powell") unname(coefficient_matrix(object))
  list(object = solve_model(sample$object, sample$object$x, start = start),
       codes = if (length(codes) > 0) lapply(codes, function(codes) as_codes(codes[sample$rows])))
}

# A row per quantile: the `gap`, the `term` that has it, its two estimates `own` and `other`, and the `rows` that were
# fitted. The gap is NA where either method has no answer, or the rows give no standard error. `codes` are the clusters
# of the default standard errors. That `inference` and the `other` coefficients may be known for all rows.
second_opinions <- function(object, codes, inference = NULL, other = NULL) {
  table <- no_opinions(object)
  if (!has_rival(object) || any(count_clusters(codes) < 2)) {
    return(table)
  }
  if (object$n > opinion_rows) {
    # The sample can lack what all rows have, such as any that is uncensored.
    sample <- tryCatch(opinion_sample(object, codes), cqrrs_error = function(error) NULL)
    return(if (is.null(sample)) table else second_opinions(sample$object, sample$codes))
  }
  opinions_on_all_rows(object, codes, inference, other)
}

opinions_on_all_rows <- function(object, codes, inference, other) {
  table <- no_opinions(object)
  inference <- if (is.null(inference)) infer_with_codes(object, "robust", list(), codes) else inference
  other <- if (is.null(other)) tail_coefficients(object) else other
  own <- coefficient_matrix(object)
  errors <- standard_errors(inference)
  # The standard error of a rare level is too rough to measure by.
  gaps <- abs(own - other) / replace(errors, which(errors == 0 | inference$carriers < few_carriers), NA)
  for (j in which(colSums(!is.na(gaps)) > 0)) {
    i <- which.max(gaps[, j])
    table[j, c("gap", "term", "own", "other")] <- list(gaps[i, j], rownames(own)[i], own[i, j], other[i, j])
  }
  table
}

no_opinions <- function(object) {
  data.frame(tau = object$tau, gap = NA_real_, term = NA_character_, own = NA_real_, other = NA_real_,
             rows = object$n)
}

# The second opinions on the fit of an `inference`, under its clusters. The blocks of a time series count as such.
opinions_beside <- function(inference) {
  codes <- c(inference$codes, block_codes(inference$object, c(inference$block, 1)[1]))
  is_default <- inference$se == "robust" && identical(inference$request[names(default_density)], default_density)
  second_opinions(inference$object, if (length(codes) > 0) codes, if (is_default) inference)
}

# For each row of the `opinions` on a fit, NA or the note that the two methods disagree.
disagreement_notes <- function(opinions, object) {
  disagree <- opinions$gap > widest_gap & !is.na(opinions$gap)
  if (!any(disagree)) {
    return(rep(NA_character_, nrow(opinions)))
  }
  shown <- function(values) vapply(signif(values, 3), number, "")
  where <- ifelse(opinions$rows < object$n, paste(" on a sample of", big(opinions$rows), "rows"), " here")
  notes <- paste0(
    "The tail method disagrees. For ", code(opinions$term), " it gives ", shown(opinions$other), " against ",
    shown(opinions$own), where, ", a gap of ", round(opinions$gap, 1), " standard errors. Either the model is not ",
    "linear, so that these estimates may be far from those of uncensored data, or that method's working model is ",
    "off. On real data it is more often the nearer. Try ", storage_of(object)$retry, ", or a more flexible model; see ",
    "?crq_tail."
  )
  replace(notes, !disagree, NA)
}
