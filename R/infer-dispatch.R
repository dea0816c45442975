# The one path from `se` and its options to covariances, for every method that needs them.

# For each `se`: its name in print, and the options that it reads.
boot_options <- c("R", "bsmethod", "cluster", "block", "mofn", "cl", "beyond")
se_kinds <- list(
  ker = list(label = "general kernel", options = c("kernel", "bandwidth", "cluster")),
  iid = list(label = "homoskedastic kernel", options = c("kernel", "bandwidth")),
  order = list(label = "order statistic", options = character()),
  nid = list(label = "Hendricks-Koenker", options = c("bandwidth", "cluster")),
  hac = list(label = "general kernel for dependent rows", options = c("kernel", "bandwidth", "lag")),
  sigma = list(label = "sigma bootstrap", options = "R"),
  boot = list(label = "bootstrap", options = boot_options),
  percentile = list(label = "bootstrap percentiles", options = boot_options)
)
se_options <- unique(unlist(lapply(se_kinds, `[[`, "options")))

# The names of the coefficients of all quantiles in turn. They hold no space or
# "=", so that they can be written in hypotheses.
stacked_names <- function(object) {
  terms <- rownames(coefficient_matrix(object))
  if (length(object$tau) == 1) {
    return(terms)
  }
  paste0(rep(sub("= ", "", tau_labels(object$tau)), each = length(terms)), ":", terms)
}

stacked_coefficients <- function(object) {
  stats::setNames(c(object$coefficients), stacked_names(object))
}

# Whether each term has a coefficient, that is, is not collinear with earlier ones.
is_estimated <- function(object) {
  !is.na(drop_tau(coefficient_matrix(object)[, 1, drop = FALSE]))
}

# What the core needs to know about a fit.
core_estimates <- function(object) {
  x <- stats::model.matrix(object)
  kept <- is_estimated(object)
  c(
    core_design(if (all(kept)) x else x[, kept, drop = FALSE], object),
    list(tau = object$tau, coefficients = coefficient_matrix(object)[kept, ]),
    list(densities = unlist(lapply(object$details, `[[`, "density"), use.names = FALSE))
  )
}

choose_se <- function(object, se, given) {
  if (is.null(se)) {
    resampled <- inherits(object, "crq_boot") || any(given %in% setdiff(boot_options, "cluster"))
    se <- if (resampled) "boot" else "ker"
  }
  se <- check_choice(se, "se", names(se_kinds))
  idle <- setdiff(given, se_kinds[[se]]$options)
  if (length(idle) > 0) {
    readers <- names(Filter(function(kind) idle[1] %in% kind$options, se_kinds))
    abort("argument", code(idle[1]), " has no meaning for se = ", quoted(se), ". Use it with se = ",
          enumerate(quoted(readers), "or"), ".")
  }
  se
}

# Returns the `object` (refitted or with draws where the options ask for that),
# `se`, a `label`, the covariance matrix of each quantile in `blocks`, the joint
# `covariance` if `joint`, the `draws` if any, and per quantile the `reasons`
# for missing standard errors.
infer <- function(object, se = NULL, ..., joint = FALSE, scores = FALSE) {
  check_fit(object)
  unknown <- !c(...names(), character(...length()))[seq_len(...length())] %in% se_options
  check_unused(sum(unknown), ...names()[unknown], "See ?vcov.crq_fit for the options of standard errors.")
  options <- Filter(Negate(is.null), list(...))
  se <- choose_se(object, se, names(options))
  if (joint) {
    check_size(length(object$coefficients), "jointly estimated coefficients", "Take fewer quantiles with crq_select().")
  }
  inference <- if (se %in% c("boot", "percentile")) {
    infer_from_draws(object, se, options, joint)
  } else {
    infer_from_density(object, se, options, joint, scores)
  }
  for (reason in setdiff(inference$reasons, NA)) {
    warn("se", "At ", at_tau(object$tau[inference$reasons %in% reason]), " ", reason)
  }
  warn_about_ties(inference$object)
  c(inference, se = se)
}

density_request <- function(object, se, options, codes) {
  defaults <- list(kernel = "epanechnikov", bandwidth = "hall-sheather", R = 500)
  options <- c(options, defaults)
  bandwidth <- options$bandwidth
  bandwidth <- if (is.numeric(bandwidth)) {
    check_positive(bandwidth, "bandwidth")
  } else {
    check_choice(sub("^hs$", "hall-sheather", tolower(bandwidth)), "bandwidth", c("hall-sheather", "bofinger", "cv"))
  }
  if (se == "nid" && (bandwidth == "cv" || is.numeric(bandwidth) && bandwidth >= min(object$tau, 1 - object$tau))) {
    abort("argument", "For se = \"nid\", `bandwidth` must be \"hall-sheather\", \"bofinger\" or a step in tau ",
          "that stays between 0 and 1, not ", describe(bandwidth), ".")
  }
  list(
    se = se, kernel = check_choice(options$kernel, "kernel", c("epanechnikov", "gaussian", "uniform")),
    bandwidth = bandwidth, lag = if (!is.null(options$lag)) check_count(options$lag, "lag", 0, object$n - 1),
    R = check_replicates(options$R), seed = if (se == "sigma") draw_seed() else 0,
    cluster = codes, threads = object$control$threads
  )
}

# A matrix over the estimated terms as one over all terms, with NA where `known` fails.
spread_matrix <- function(values, estimated, known, names) {
  full <- matrix(NA_real_, length(names), length(names), dimnames = list(names, names))
  full[estimated, estimated] <- values
  full[!known, ] <- NA
  full[, !known] <- NA
  full
}

split_blocks <- function(covariance, terms) {
  lapply(seq_len(nrow(covariance) / length(terms)), function(j) {
    own <- (j - 1) * length(terms) + seq_along(terms)
    matrix(covariance[own, own], length(terms), dimnames = list(terms, terms))
  })
}

# Why the terms that are not `known` at quantile `j` have no standard error; NA if there are none.
explain_unknown <- function(object, j, known, too_thin, otherwise) {
  lacking <- names(which(is_estimated(object) & !known))
  if (too_thin) {
    return(paste0("there are too few informative rows for standard errors, so they are NA. Try ", better_tau(object),
                  " or fewer terms."))
  }
  if (length(lacking) == 0) {
    return(NA_character_)
  }
  cause <- if (all(lacking %in% object$undetermined[[j]])) "the informative rows do not determine it." else otherwise
  paste0("the standard error of ", enumerate(code(lacking)), " is NA: ", cause)
}

infer_from_density <- function(object, se, options, joint, scores) {
  clusters <- resolve_cluster(object, options$cluster)
  object <- clusters$object
  request <- density_request(object, se, options, clusters$codes)
  estimates <- core_estimates(object)
  result <- call_core(rust_covariance, estimates, c(request, joint = joint, scores = scores))

  estimated <- is_estimated(object)
  terms <- names(estimated)
  quantiles <- seq_along(object$tau)
  known <- lapply(result$blocks, function(block) replace(estimated, which(estimated)[block$undetermined], FALSE))
  covariance <- if (joint) {
    spread_matrix(result$matrix, rep(estimated, length(quantiles)), unlist(known), stacked_names(object))
  }
  blocks <- if (joint) {
    split_blocks(covariance, terms)
  } else {
    values <- matrix(result$matrix, ncol = length(quantiles))
    lapply(quantiles, function(j) spread_matrix(values[, j], estimated, known[[j]], terms))
  }
  carriers <- coefficient_matrix(object)
  carriers[estimated, ] <- unlist(lapply(result$blocks, `[[`, "carriers"))
  carriers[!unlist(known)] <- NA
  no_density <- "the residuals near zero give no density, as with a heavily tied response. Try se = \"boot\"."
  explain <- function(j) explain_unknown(object, j, known[[j]], result$blocks[[j]]$too_thin, no_density)
  list(
    object = object, covariance = covariance, blocks = blocks, reasons = vapply(quantiles, explain, ""),
    label = paste0(se_kinds[[se]]$label, cluster_label(clusters$codes), if (se == "hac") paste(", lag", result$lag)),
    independent = se %in% c("iid", "order", "sigma"), bandwidth = vapply(result$blocks, `[[`, 0, "bandwidth"),
    lag = result$lag, request = request, estimates = estimates, parts = result$blocks, known = known,
    carriers = carriers, clusters = if (!is.null(clusters$codes)) max(clusters$codes)
  )
}

cluster_label <- function(codes) {
  if (!is.null(codes)) paste0(", ", big(max(codes)), " clusters")
}

infer_from_draws <- function(object, se, options, joint) {
  if (!inherits(object, "crq_boot") || length(options) > 0) {
    # New options for an existing bootstrap replace only what they name.
    settings <- if (is.null(options$bsmethod)) object$boot$arguments else object$boot$arguments[c("R", "cluster")]
    settings[names(options)] <- options
    object <- do.call(crq_boot, c(list(without_draws(object)), Filter(Negate(is.null), settings)), quote = TRUE)
  }
  draws <- object$draws
  terms <- names(is_estimated(object))
  quantiles <- seq_along(object$tau)
  own <- function(j) (j - 1) * length(terms) + seq_along(terms)
  known <- colMeans(is.na(draws)) < 0.5 & colSums(!is.na(draws)) > 1
  draws[, !known] <- NA
  covariance <- if (joint) draw_covariance(draws, se)
  block <- function(j) split_blocks(draw_covariance(draws[, own(j), drop = FALSE], se), terms)[[1]]
  explain <- function(j) {
    too_thin <- all(is.na(object$draws[, own(j)]))
    explain_unknown(object, j, known[own(j)], too_thin, "most replicates do not determine it.")
  }
  list(
    object = object, covariance = covariance, blocks = lapply(quantiles, block), draws = draws,
    reasons = vapply(quantiles, explain, ""), label = paste0(se_kinds[[se]]$label, " ", boot_label(object$boot)),
    independent = object$boot$bsmethod == "error", clusters = if (!is.null(object$boot$cluster)) object$boot$units
  )
}

# The covariance of the draws; for "percentile", rescaled so that each standard
# error matches the length of the 95% percentile interval.
draw_covariance <- function(draws, se) {
  covariance <- stats::cov(draws, use = if (anyNA(draws)) "pairwise.complete.obs" else "everything")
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

# The standard errors, with a column per quantile.
standard_errors <- function(inference) {
  coefficients <- coefficient_matrix(inference$object)
  coefficients[] <- sqrt(pmax(0, unlist(lapply(inference$blocks, diag))))
  coefficients
}

# The standard errors of the combinations in the rows of `x`, with a column per quantile.
combination_errors <- function(inference, x) {
  estimated <- is_estimated(inference$object)
  one <- function(covariance) {
    unknown <- estimated & is.na(diag(covariance))
    variance <- rowSums((x %*% replace(covariance, is.na(covariance), 0)) * x)
    replace(sqrt(pmax(variance, 0)), rowSums(x[, unknown, drop = FALSE] != 0) > 0, NA)
  }
  matrix(unlist(lapply(inference$blocks, one), use.names = FALSE), nrow(x), length(inference$blocks))
}
