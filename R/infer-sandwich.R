# Covariances from an estimate of the density, which the core computes.

default_density <- list(kernel = "epanechnikov", bandwidth = "by-row")

no_density <- paste("the residuals near zero give no density, as with a heavily tied response.",
                    "Spread such ties first, since a bootstrap fails on them too. Otherwise try se = \"boot\".")

density_request <- function(object, se, options, codes, true_model = FALSE) {
  options <- c(options, if (se != "robust") list(bandwidth = "hall-sheather"), default_density, R = 500)
  bandwidth <- options$bandwidth
  bandwidth <- if (is.numeric(bandwidth)) {
    check_positive(bandwidth, "bandwidth")
  } else {
    rules <- c("by-row", "hall-sheather", "bofinger", "cv")
    check_choice(sub("^hs$", "hall-sheather", tolower(bandwidth)), "bandwidth", rules)
  }
  is_too_wide <- is.numeric(bandwidth) && bandwidth >= min(object$tau, 1 - object$tau)
  if (se == "nid" && (is_too_wide || bandwidth %in% c("by-row", "cv"))) {
    abort("argument", "For se = \"nid\", `bandwidth` must be \"hall-sheather\", \"bofinger\" or a step in tau ",
          "that stays between 0 and 1, not ", describe(bandwidth), ".")
  }
  list(
    se = se, kernel = check_choice(options$kernel, "kernel", c("epanechnikov", "gaussian", "uniform")),
    bandwidth = bandwidth, lag = if (!is.null(options$lag)) check_count(options$lag, "lag", 0, object$n - 1),
    R = check_replicates(options$R), seed = if (se == "sigma") draw_seed() else 0,
    threads = object$control$threads, clusters = codes, true_model = true_model,
    leverage_shares = if (follows_survey(object, codes)) leverage_shares(object, codes[[1]])
  )
}

infer_from_density <- function(object, se, options = list(), joint = FALSE, scores = FALSE) {
  storage_of(object)$covariance(object, se, options, joint, scores)
}

infer_from_rows <- function(object, se, options, joint, scores) {
  clusters <- resolve_cluster(object, if ("cluster" %in% se_kinds[[se]]$options) options$cluster else FALSE)
  estimator_of(object)$covariance(clusters$object, se, options, clusters$codes, joint, scores)
}

infer_with_codes <- function(object, se, options, codes, joint = FALSE, scores = FALSE,
                             estimates = core_estimates(object)) {
  request <- density_request(object, se, options, codes)
  factors <- if (se == "robust") noisy_factors(object, estimates$x)
  result <- with_survey_variance(core_covariance(estimates, request, joint, scores, factors), object, joint)
  c(as_inference(object, request, result, joint), list(estimates = estimates))
}

# What infer() returns, from the core's `result` for a `request`.
as_inference <- function(object, request, result, joint) {
  se <- request$se
  estimated <- is_estimated(object)
  quantiles <- seq_along(object$tau)
  has_value <- !is.na(coefficient_matrix(object))
  is_known <- function(block, j) replace(has_value[, j], which(estimated)[block$undetermined], FALSE)
  known <- Map(is_known, result$blocks, quantiles)
  spread <- diag(length(estimated))[, estimated, drop = FALSE]
  open <- lapply(result$blocks, function(block) spread %*% matrix(block$open, object$rank))
  by_term <- function(field) {
    values <- coefficient_matrix(object)
    values[estimated, ] <- unlist(lapply(result$blocks, function(block) block[[field]][seq_len(object$rank)]))
    replace(values, !unlist(known), NA)
  }
  sources <- if (se == "robust") lapply(result$blocks, density_sources, estimated)
  explain <- function(j) explain_unknown(object, j, known[[j]], result$blocks[[j]]$too_thin, no_density)
  inference <- list(
    object = object, reasons = vapply(quantiles, explain, ""),
    label = paste0(se_kinds[[se]]$label, cluster_label(object, request$clusters),
                   if (se == "hac") paste(", lag", result$lag)),
    independent = se %in% c("iid", "order", "sigma"), bandwidth = vapply(result$blocks, `[[`, 0, "bandwidth"),
    lag = result$lag, codes = request$clusters, block = if (se == "hac") result$lag + 1,
    request = request, parts = result$blocks, known = known,
    carriers = by_term("carriers"), unseen = by_term("unseen"),
    reference = new_reference(object, count_clusters(request$clusters), sources)
  )
  c(inference, core_covariance_fields(object, result$matrix, joint, do.call(cbind, known), open))
}

# covariance_fields() for the core's `entries`: those of the `joint` matrix, or else of each quantile's in turn.
core_covariance_fields <- function(object, entries, joint, known, open = NULL) {
  estimated <- is_estimated(object)
  covariance <- if (joint) spread_matrix(entries, rep(estimated, length(object$tau)))
  blocks <- if (joint) {
    split_blocks(covariance, names(estimated))
  } else {
    apply(matrix(entries, ncol = length(object$tau)), 2, spread_matrix, estimated, simplify = FALSE)
  }
  covariance_fields(object, blocks, covariance, known, open)
}

# What the degrees of freedom need from the core's `block`, with zeros for the terms that are not `estimated`.
density_sources <- function(block, estimated) {
  spread <- diag(length(estimated))[estimated, , drop = FALSE]
  list(
    bread = crossprod(spread, matrix(block$bread, sum(estimated)) %*% spread), sources = block$sources,
    influential = crossprod(matrix(block$influential, sum(estimated)), spread)
  )
}
