# The one path from `se` and its options to covariances, for every method that needs them.

# For each `se`: its name in print, and the options that it reads.
boot_options <- c("R", "bsmethod", "cluster", "block", "mofn", "cl", "beyond")
se_kinds <- list(
  robust = list(label = "robust sandwich", options = c("kernel", "bandwidth", "cluster")),
  ker = list(label = "general kernel", options = c("kernel", "bandwidth", "cluster")),
  iid = list(label = "homoskedastic kernel", options = c("kernel", "bandwidth")),
  order = list(label = "order statistic", options = character()),
  nid = list(label = "Hendricks-Koenker", options = c("bandwidth", "cluster")),
  hac = list(label = "general kernel for dependent rows", options = c("kernel", "bandwidth", "lag")),
  sigma = list(label = "sigma bootstrap", options = "R"),
  boot = list(label = "bootstrap", options = boot_options),
  percentile = list(label = "bootstrap percentiles", options = boot_options)
)
se_options <- c(unique(unlist(lapply(se_kinds, `[[`, "options"))), "allowance")

asks_for_draws <- function(object, options) {
  inherits(object, "crq_boot") || any(names(options) %in% setdiff(boot_options, "cluster"))
}

choose_se <- function(object, se, options) {
  given <- setdiff(as.character(names(options)), if (isFALSE(options$cluster)) "cluster")
  if (is.null(se)) {
    se <- if (asks_for_draws(object, options)) "boot" else allowed_values(object, "se")[1]
  }
  se <- check_allowed(object, check_choice(se, "se", names(se_kinds)), "se")
  readers <- function(option) names(Filter(function(kind) option %in% kind$options, se_kinds))
  check_read(sapply(given, readers, simplify = FALSE), "se", se, allowed_values(object, "se"))
  if (!"cluster" %in% se_kinds[[se]]$options) {
    check_ignored_clusters(object, options$cluster, paste("se =", quoted(se)))
  }
  se
}

# Returns the `object` (refitted or with draws where the options ask for that),
# `se`, a `label`, the fields of covariance_fields(), the `draws` if any, the `reference` distribution,
# and per quantile the `reasons` for missing standard errors. It warns of all that is doubtful about them.
infer <- function(object, se = NULL, ..., joint = FALSE, scores = FALSE) {
  object <- as_fit(object)
  check_unused(...length(), ...names(), known = se_options,
               "See ?vcov.crq_fit for the options of standard errors, and crq_select() to choose quantiles.")
  options <- Filter(Negate(is.null), list(...))
  allowance <- check_allowance(object, options[["allowance"]])
  options$allowance <- NULL
  by_default <- is.null(se) && !asks_for_draws(object, options)
  se <- choose_se(object, se, options)
  if (joint) {
    check_size(length(object$coefficients), "jointly estimated coefficients", "Take fewer quantiles with crq_select().")
  }
  inference <- if (se %in% c("boot", "percentile")) {
    infer_from_draws(with_draws(object, options, by_default), se, joint)
  } else {
    infer_from_density(object, se, options, joint, scores)
  }
  inference <- with_allowance(inference, allowance, joint)
  warn_about_errors(inference)
  c(inference, se = se)
}
