# nolint start: object_name_linter.

#' @exportS3Method car::linearHypothesis
linearHypothesis.crq_fit <- function(model, hypothesis.matrix, rhs = NULL, vcov. = NULL, ..., se = NULL) {
  arguments <- list(...)
  own <- intersect(names(arguments), se_options)
  stacked <- do.call(stacked_model, c(list(model, vcov., se), arguments[own]), quote = TRUE)
  lacks_tau <- is.character(hypothesis.matrix) && !all(grepl("tau0.", hypothesis.matrix, fixed = TRUE))
  if (length(model$tau) > 1 && lacks_tau) {
    abort("tau", "The fit has several quantiles. Name coefficients as in vcov(), such as ",
          code(utils::tail(stacked_names(model), 1)), ", or take one quantile out with crq_select().")
  }
  estimated <- names(stats::na.omit(stacked$coefficients))
  covariance <- stacked$covariance
  if (is.character(hypothesis.matrix)) {
    # A term without a standard error must not spoil a hypothesis about others.
    estimated <- setdiff(estimated, names(which(is.na(diag(covariance)))))
  }
  covariance <- if (nrow(covariance) > length(estimated)) covariance[estimated, estimated, drop = FALSE] else covariance
  arguments[own] <- NULL
  fixed <- list(model, hypothesis.matrix, rhs, vcov. = covariance, coef. = stacked$coefficients[estimated])
  do.call(car::linearHypothesis.default, c(fixed, arguments), quote = TRUE)
}

#' @exportS3Method car::Anova
Anova.crq_fit <- function(mod, ...) {
  check_one_tau(mod, "Anova()")
  NextMethod()
}

#' @exportS3Method car::vif
vif.crq_fit <- function(mod, ...) {
  check_one_tau(mod, "vif()")
  NextMethod()
}

#' @exportS3Method car::deltaMethod
deltaMethod.crq_fit <- function(object, g., ..., envir = parent.frame()) {
  check_one_tau(object, "deltaMethod()")
  NextMethod(envir = envir)
}

# nolint end
