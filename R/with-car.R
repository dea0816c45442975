# nolint start: object_name_linter.

#' Fits in lmtest, car, sandwich and emmeans
#'
#' Methods for these packages are registered when they are loaded. Most take `se` and its options
#' (see [vcov.crq_fit()]), and none mixes quantiles.
#'
#' \describe{
#'   \item{`lmtest::coeftest()`, `lmtest::coefci()`, `car::linearHypothesis()`}{work on the
#'     coefficients of all quantiles, named as in [vcov()], so a hypothesis can span quantiles.}
#'   \item{`sandwich::estfun()`, `sandwich::bread()`}{give the scores and the kernel bread of all
#'     quantiles. `vcovCL()` then equals `vcov(fit, cluster = )`; both have the factor `G / (G - 1)`.
#'     sandwich looks a cluster formula up in today's data, not in the fit; if those are changed or gone,
#'     or the response is a `Curv()`, give it a vector.}
#'   \item{`lmtest::waldtest()`, `car::Anova()`, `car::deltaMethod()`, `car::vif()`, `sandwich::vcovHC()`}{take
#'     one quantile, from [crq_select()], and their own arguments in place of `se`. `vcovHC()` has the types
#'     `"HC0"` and `"HC1"`.}
#'   \item{`emmeans::emmeans()`}{works on the latent scale. With several quantiles, `tau` is a factor
#'     of the grid, with the covariance across quantiles; name it in `specs` or `by`.}
#' }
#'
#' @examples
#' fit <- crq_fit(log(wage) ~ education + smsa, tau = c(0.25, 0.5), data = cps1988, right = log(985))
#' if (requireNamespace("car", quietly = TRUE)) {
#'   print(car::linearHypothesis(fit, "tau0.25:education = tau0.50:education"))
#' }
#' if (requireNamespace("emmeans", quietly = TRUE)) {
#'   print(emmeans::emmeans(fit, ~ smsa | tau))
#' }
#' @name crq_interop
NULL

check_one_tau <- function(object, tool) {
  if (length(object$tau) > 1) {
    abort("tau", tool, " would mix the quantiles of this fit. Fit one `tau` at a time, or take one out with ",
          "crq_select(fit, tau).")
  }
}

# The same, only if `package` is among the callers.
refuse_several <- function(object, package) {
  is_caller <- function(frame) identical(environmentName(topenv(frame)), package)
  if (length(object$tau) > 1 && any(vapply(sys.frames(), is_caller, TRUE))) {
    check_one_tau(object, package)
  }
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

#' @exportS3Method lmtest::waldtest
waldtest.crq_fit <- function(object, ...) {
  check_one_tau(object, "waldtest()")
  # Called as lmtest calls it for lm(), since it counts frames to find the data.
  lmtest::waldtest.default(object, ...)
}

#' @exportS3Method sandwich::vcovHC
vcovHC.crq_fit <- function(x, type = "HC0", ...) {
  check_one_tau(x, "vcovHC()")
  # The other types need the leverages or the residuals of least squares.
  sandwich::vcovHC.default(x, check_choice(type, "type", c("HC0", "HC1")), ...)
}

# The pieces of the sandwich always come from a density, never from draws.
sandwich_parts <- function(object, se, arguments) {
  se <- check_choice(se, "se", c("ker", "iid", "nid", "order"))
  options <- arguments[intersect(names(arguments), c("kernel", "bandwidth"))]
  do.call(infer, c(list(object, se, scores = TRUE), options), quote = TRUE)
}

estimated_names <- function(object) {
  names(stats::na.omit(stacked_coefficients(object)))
}

#' @exportS3Method sandwich::estfun
estfun.crq_fit <- function(x, ...) {
  inference <- sandwich_parts(x, "ker", list())
  scores <- matrix(0, length(x$y), x$rank * length(x$tau), dimnames = list(NULL, estimated_names(x)))
  scores[used_rows(x), ] <- unlist(lapply(inference$parts, function(part) part$scores * inference$estimates$x))
  stats::naresid(x$na.action, scores)
}

#' @exportS3Method sandwich::bread
bread.crq_fit <- function(x, se = "ker", ...) {
  inference <- sandwich_parts(x, se, list(...))
  names <- estimated_names(x)
  bread <- matrix(0, length(names), length(names), dimnames = list(names, names))
  quantile <- rep(seq_along(x$tau), each = x$rank)
  bread[outer(quantile, quantile, "==")] <- length(x$y) * unlist(lapply(inference$parts, `[[`, "bread"))
  # An NA on the diagonal spoils only its own row and column of the sandwich.
  diag(bread)[!unlist(inference$known)[!is.na(c(x$coefficients))]] <- NA
  bread
}

#' @exportS3Method emmeans::recover_data
recover_data.crq_fit <- function(object, data = NULL, ...) {
  check_has_formula(object, "emmeans")
  call <- call("crq_fit", formula = stats::formula(object$terms))
  if (is.null(data)) {
    data <- raw_covariates(object)
    data[["(weights)"]] <- object[["weights"]]
  }
  emmeans::recover_data(call, stats::delete.response(object$terms), NULL, data = data, ...)
}

#' @exportS3Method emmeans::emm_basis
emm_basis.crq_fit <- function(object, trms, xlev, grid, vcov. = NULL, se = NULL, ...) {
  options <- list(...)[intersect(...names(), se_options)]
  model <- do.call(stacked_model, c(list(object, vcov., se), options), quote = TRUE)
  count <- length(object$tau)
  estimate <- model$coefficients
  covariance <- model$covariance
  if (nrow(covariance) < length(estimate)) {
    covariance <- spread_matrix(covariance, !is.na(estimate), !is.na(estimate), names(estimate))
  }
  # Collinear terms, and terms without a standard error, make a combination non-estimable.
  open <- diag(length(estimate))[, !is.na(estimate) & is.na(diag(covariance)), drop = FALSE]
  if (anyNA(estimate)) {
    open <- cbind(open, kronecker(diag(count), estimability::nonest.basis(stats::model.matrix(object))))
  }
  known <- !is.na(diag(covariance))
  list(
    X = kronecker(diag(count), new_design(object, grid)$x), bhat = unname(replace(estimate, !known, NA)),
    nbasis = if (ncol(open) > 0) open else matrix(NA), V = covariance[known, known, drop = FALSE],
    dffun = function(k, dfargs) dfargs$df, dfargs = list(df = object$df.residual),
    misc = if (count > 1) list(ylevs = list(tau = object$tau)) else list()
  )
}

# nolint end
