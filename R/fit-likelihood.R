#' Measures of fit, and stepwise selection
#'
#' As in quantreg, the log-likelihood is that of the asymmetric Laplace distribution, whose maximum is the quantile
#' regression: `n * (log(tau * (1 - tau)) - 1 - log(objective / n))`. Unlike quantreg's, the objective here
#' includes the weights. The errors need not follow that distribution, so
#' use it to rank models of the same rows and quantile, and use [anova()][crq_tests] to test them. Tests that
#' need a true likelihood, such as `lmtest::lrtest()`, stop. [drop1()][drop1.crq_fit], `add1()` and [step()] work
#' through `extractAIC()`, on one quantile at a time, and keep any fixed effects.
#'
#' Koenker and Machado's R1 is in [glance()][crq_tidiers]. It is the share by which the objective is below that of
#' a model with the same limits and only an intercept.
#'
#' @param object,fit A fit from [crq_fit()].
#' @param ... For `AIC()` and `BIC()`, further fits of one quantile each.
#' @param k Number: the penalty for each coefficient or fixed effect. Zero or less means `log(n)`, as in quantreg.
#' @param scale Not used.
#' @return A value for each quantile. `extractAIC()` gives the number of coefficients and the AIC.
#' @references Koenker, R. and Machado, J. A. F. (1999). *Journal of the American Statistical Association* 94,
#'   1296--1310.
#' @examples
#' fit <- crq_fit(affairs ~ rate_marriage + religious + children, tau = 0.8, data = redbook, left = 0)
#' AIC(fit)
#' drop1(fit)
#' @export
logLik.crq_fit <- function(object, ...) {
  check_supported(object, "logLik()")
  object <- fit_as_asked(object, list(...))
  n <- object$n
  structure(n * (log(object$tau * (1 - object$tau)) - 1 - log(object$objective / n)),
            n = n, nobs = n, df = n - object$df.residual, class = "logLik")
}

#' @rdname logLik.crq_fit
#' @importFrom stats AIC BIC extractAIC logLik
#' @export
AIC.crq_fit <- function(object, ..., k = 2) {
  k <- check_number(k, "k", "a number", is.finite)
  k <- if (k > 0) k else log(object$n)
  if (compares_models(object, ...)) {
    return(NextMethod(k = k))
  }
  value <- stats::logLik(object, ...)
  -2 * as.vector(value) + k * attr(value, "df")
}

#' @rdname logLik.crq_fit
#' @export
BIC.crq_fit <- function(object, ...) {
  if (compares_models(object, ...)) NextMethod() else stats::AIC(object, ..., k = 0)
}

# Whether further models are among the arguments. Their table has room for one quantile of each.
compares_models <- function(...) {
  models <- Filter(is.object, list(...))
  if (length(models) > 1) {
    lapply(Filter(function(model) inherits(model, "crq_fit"), models), check_one_tau, "A table of criteria")
  }
  length(models) > 1
}

#' @rdname logLik.crq_fit
#' @export
extractAIC.crq_fit <- function(fit, scale = 0, k = 2, ...) {
  check_one_tau(fit, "Stepwise selection")
  c(fit$n - fit$df.residual, stats::AIC(fit, k = k))
}

# Twice a difference of these log-likelihoods is chi-squared only if the errors are asymmetric Laplace.
refuse_likelihood_ratio <- function(tool, remedy) {
  abort("test", tool, " needs a true likelihood, which a quantile regression does not have. ", remedy)
}

# Per quantile, Koenker and Machado's R1, the log-likelihood and the criteria; NA where there is no objective.
fit_measures <- function(object) {
  if (!is_supported(object, "logLik()")) {
    return(data.frame(r1 = rep(NA_real_, length(object$tau)), logLik = NA_real_, AIC = NA_real_, BIC = NA_real_))
  }
  data.frame(r1 = 1 - object$objective / constant_objective(object), logLik = as.vector(stats::logLik(object)),
             AIC = stats::AIC(object), BIC = stats::BIC(object))
}

# The objective of the model with an intercept alone; NA if the fit holds no rows.
constant_objective <- function(object) {
  if (!has_rows(object)) {
    return(NA_real_)
  }
  ones <- cbind(one = rep(1, length(object$y)))
  solve_model(add_fields(object, effect_terms = NULL), ones, method = "powell")$objective
}

# A method for a `tool` that needs a true likelihood.
without_likelihood <- function(tool, remedy = "Use anova(smaller, larger), which is a Wald test.") {
  function(...) refuse_likelihood_ratio(tool, remedy)
}
