# Covariances from bootstrap draws.

# The replicates and seed of the bootstrap that a model without a sandwich uses by default.
default_bootstrap <- list(R = 200, seed = 1)

# The arguments with which a bootstrap was drawn, for drawing another. Its clusters come with the fit.
boot_arguments <- function(object) {
  arguments <- object[["boot"]]$arguments
  if (isFALSE(arguments$cluster)) arguments else arguments[names(arguments) != "cluster"]
}

# The fit with the draws that `options` ask for. New options for an existing bootstrap replace only what they name.
with_draws <- function(object, options, by_default) {
  if (inherits(object, "crq_boot") && length(options) == 0) {
    return(object)
  }
  settings <- boot_arguments(object)
  # Clusters take the place of blocks.
  unblocks <- !is.null(drawn_block(object)) && !is.null(options$cluster) && !isFALSE(options$cluster)
  settings <- if (is.null(options$bsmethod) && !unblocks) settings else settings[c("R", "cluster")]
  settings <- utils::modifyList(list(R = if (by_default) default_bootstrap$R else 500), as.list(settings))
  settings[names(options)] <- options
  # infer() gives the warning on few clusters itself.
  suppressWarnings(
    bootstrap(without_draws(object), settings[names(settings) != "cl"], settings[["cl"]],
              seed = if (by_default) default_bootstrap$seed, shortcut = by_default),
    classes = "cqrrs_warning_cluster"
  )
}

# The fit at the quantiles `taus`, or as it is if those are NULL. A bootstrap keeps its resamples.
at_quantiles <- function(object, taus) {
  fit <- fit_at(object, taus)
  if (inherits(fit, "crq_boot") || !inherits(object, "crq_boot")) {
    return(fit)
  }
  bootstrap(fit, replace(boot_arguments(object), "R", object$boot$R), seed = object$boot$seed)
}

infer_from_draws <- function(object, se, joint) {
  draws <- solved_draws(object)
  terms <- names(is_estimated(object))
  quantiles <- seq_along(object$tau)
  own <- function(j) (j - 1) * length(terms) + seq_along(terms)
  drawn <- colMeans(is.na(draws)) < 0.5 & colSums(!is.na(draws)) > 1
  draws[, !drawn] <- NA
  known <- drawn & is_determined(object)
  explain <- function(j) {
    explain_unknown(object, j, known[, j], all(is.na(draws[, own(j)])), "most replicates do not determine it.")
  }
  worth <- if (has_sandwich(object)) {
    as_drawn <- list(cluster = if (is.null(drawn_codes(object))) FALSE)
    draws_worth(object, infer_from_density(object, "robust", as_drawn)$reference$quantiles)
  }
  inference <- list(
    object = object, draws = replace(draws, rep(!known, each = nrow(draws)), NA),
    reasons = vapply(quantiles, explain, ""), label = boot_label(object, se_kinds[[se]]$label),
    independent = object$boot$bsmethod == "error", codes = drawn_codes(object), block = drawn_block(object),
    reference = new_reference(object, count_clusters(drawn_codes(object)), worth = worth)
  )
  centre <- replicate_centre(object)
  covariance <- function(columns) draw_covariance(draws[, columns, drop = FALSE], se, centre[columns])
  blocks <- lapply(quantiles, function(j) covariance(own(j)))
  c(inference, covariance_fields(object, blocks, if (joint) covariance(TRUE), known, open_directions(object)))
}

# The covariance of the draws, about their mean unless there is another `centre`. For "percentile" it is rescaled so
# that each standard error matches the length of the 95% percentile interval.
draw_covariance <- function(draws, se, centre = NULL) {
  covariance <- stats::cov(draws, use = if (anyNA(draws)) "pairwise.complete.obs" else "everything")
  if (!is.null(centre)) {
    covariance <- covariance + tcrossprod(colMeans(draws, na.rm = TRUE) - centre) * nrow(draws) / (nrow(draws) - 1)
  }
  if (se == "percentile") {
    ends <- draw_quantiles(draws, c(0.025, 0.975))
    factor <- (ends[, 2] - ends[, 1]) / (2 * stats::qnorm(0.975)) / pmax(sqrt(diag(covariance)), .Machine$double.xmin)
    covariance <- covariance * outer(factor, factor)
  }
  covariance
}

draw_quantiles <- function(draws, shares) {
  t(apply(draws, 2, stats::quantile, shares, na.rm = TRUE, names = FALSE))
}
