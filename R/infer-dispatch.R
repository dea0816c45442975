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

split_blocks <- function(covariance, terms) {
  lapply(seq_len(nrow(covariance) / length(terms)), function(j) {
    own <- (j - 1) * length(terms) + seq_along(terms)
    matrix(covariance[own, own], length(terms), dimnames = list(terms, terms))
  })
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

# The stacked `coefficients` and their `covariance`, which `given` may supply as a matrix or function.
stacked_model <- function(object, given, se, ...) {
  if (is.null(given)) {
    inference <- infer(object, se, ..., joint = TRUE)
    object <- inference$object
    given <- inference$covariance
  }
  if (is.function(given)) {
    given <- if (is.null(se)) given(object, ...) else given(object, se = se, ...)
  }
  list(
    coefficients = stacked_coefficients(object), covariance = given, df.residual = object$df.residual, nobs = object$n
  )
}
