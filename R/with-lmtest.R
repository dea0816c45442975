# nolint start: object_name_linter.

#' @exportS3Method lmtest::coeftest
coeftest.crq_fit <- function(x, vcov. = NULL, df = NULL, ..., se = NULL) {
  model <- stacked_model(x, vcov., se, ...)
  lmtest::coeftest.default(model, model$covariance, df)
}

#' @exportS3Method lmtest::coefci
coefci.crq_fit <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL, ..., se = NULL) {
  model <- stacked_model(x, vcov., se, ...)
  lmtest::coefci.default(model, parm, level, model$covariance, df)
}

#' @exportS3Method lmtest::waldtest
waldtest.crq_fit <- function(object, ...) {
  check_one_tau(object, "waldtest()")
  # Called as lmtest calls it for lm(), since it counts frames to find the data.
  lmtest::waldtest.default(object, ...)
}

# nolint end
