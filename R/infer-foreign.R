# Inference as other packages ask for it: with a covariance of their own, and among arguments meant for others.

# The joint inference, unless another package's argument has `given` the covariance as a matrix or function.
infer_unless_given <- function(object, given, se, ...) {
  object <- as_fit(object)
  if (is.null(given) || identical(given, stats::vcov)) {
    return(infer(object, se, ..., joint = TRUE))
  }
  if (is.function(given)) {
    check_estimator(given)
    given <- if (is.null(se)) given(object, ...) else given(object, se = se, ...)
  } else if (!is.null(se) || any(...names() %in% se_options)) {
    abort("argument", "Give either a covariance matrix, or `se` and its options, not both.")
  }
  names <- stacked_names(object)
  kept <- if (NROW(given) < length(names)) !is.na(c(object$coefficients)) else rep(TRUE, length(names))
  if (!is.numeric(given) || !identical(dim(given), rep(sum(kept), 2))) {
    abort("argument", "The covariance must be a matrix with the ", counted(length(names), "row"), " and columns of ",
          "vcov(), not ", describe(given), ".")
  }
  origin <- attr(given, "origin")
  if (setequal(rownames(given), names[kept]) && setequal(colnames(given), names[kept])) {
    given <- given[names[kept], names[kept], drop = FALSE]
  }
  covariance <- spread_matrix(given, kept)
  blocks <- split_blocks(covariance, names(is_estimated(object)))
  known <- matrix(!is.na(diag(covariance)), ncol = length(blocks))
  reference <- if (is.environment(origin)) origin$reference else new_reference(object)
  inference <- list(object = object, reference = reference, label = "as given", se = "given")
  c(inference, covariance_fields(object, blocks, covariance, known))
}

# Whether predictions rest on more than the coefficients that are not NA, which is all that other packages would use.
has_lost_group <- function(object) {
  !is.null(attr(solved_coefficients(object), "open"))
}

# The outer product of the scores is a covariance only for a true likelihood.
check_estimator <- function(estimator) {
  if (isNamespaceLoaded("sandwich") && identical(estimator, sandwich::vcovOPG)) {
    refuse_likelihood_ratio("The outer-product covariance", "Leave out `vcov` for the robust sandwich.")
  }
}

# The covariance of the coefficients that are not NA. In case it is handed back, it remembers its degrees of freedom,
# and the names of the arguments that were `spent` on it.
traced_covariance <- function(inference, spent = NULL) {
  kept <- !is.na(c(inference$object$coefficients))
  structure(inference$covariance[kept, kept, drop = FALSE],
            origin = list2env(list(reference = inference$reference, spent = spent), parent = emptyenv()))
}

# As arguments of infer_unless_given(): a covariance that is `given` as a matrix, a function, a formula of
# clusters, or the name of an `se` or of an estimator in sandwich. `options` go with it.
read_covariance <- function(given, se, options) {
  name <- if (is.character(given) && length(given) == 1) sub("^vcov", "", given) else ""
  if (name %in% c("bootstrap", "BS")) {
    name <- "boot"
  }
  if (inherits(given, "formula")) {
    options$cluster <- given
  } else if (name %in% names(se_kinds)) {
    if (!is.null(se) && !identical(se, name)) {
      abort("argument", "`vcov` asks for se = ", quoted(name), ", but `se` is ", describe(se), ". Give only one.")
    }
    se <- name
  } else if (name %in% c("CL", "CR") && !is.null(options[["cluster"]])) {
    options <- options[names(options) %in% se_options]
  } else if (grepl("^HC[2-9]", name)) {
    abort("argument", "The covariance ", quoted(name), ", which some packages call \"robust\", needs the leverages of ",
          "least squares. Leave out `vcov` for the robust sandwich.")
  } else if (nzchar(name)) {
    is_type <- grepl("^HC[0-9]", name)
    estimator <- intersect(c(paste0("vcov", if (is_type) "HC" else name), name), getNamespaceExports("sandwich"))
    if (length(estimator) == 0) {
      abort("argument", "There is no covariance ", quoted(given), ". Give a matrix or a formula of clusters, or set ",
            "`se` to one of ", enumerate(quoted(names(se_kinds)), "or", Inf), ".")
    }
    return(c(list(getExportedValue("sandwich", estimator[1]), se), options, if (is_type) list(type = name)))
  } else {
    return(c(list(given, se), options))
  }
  c(list(NULL, se), options)
}

# The inference that `arguments` ask for, at the quantiles that they name. It warns of any that are neither read
# nor `harmless`; with NULL for that, of none.
infer_leniently <- function(object, se, arguments, harmless = character(), joint = FALSE) {
  if (!is.null(harmless)) {
    warn_ignored(arguments, c(harmless, se_options, "tau", "taus", "vcov", "vcov.", "vcov_args"))
  }
  own <- tau_labels(object$tau)
  object <- at_quantiles(object, named_quantiles(arguments))
  given <- if (is.null(arguments[["vcov"]])) arguments[["vcov."]] else arguments[["vcov"]]
  if (is.numeric(given) && !all(tau_labels(object$tau) %in% own)) {
    abort("argument", "A covariance matrix belongs to the quantiles of the fit, so it cannot be used at others. ",
          "Refit with update(), or give `se` in place of the matrix.")
  }
  options <- c(arguments[intersect(names(arguments), se_options)], arguments[["vcov_args"]])
  spent <- if (is.environment(attr(given, "origin"))) attr(given, "origin")$spent
  options <- options[!duplicated(names(options)) & !names(options) %in% spent]
  read <- read_covariance(given, if (!"se" %in% spent) se, options)
  if (is.null(read[[1]])) {
    return(do.call(infer, c(list(object), read[-1], joint = joint), quote = TRUE))
  }
  do.call(infer_unless_given, c(list(object), read), quote = TRUE)
}
