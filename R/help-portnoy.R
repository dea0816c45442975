#' Portnoy's method for a known limit
#'
#' `method = "portnoy"` and `"penghuang"` also take a plain response with a limit on one side, constant or by row. They
#' are then the [estimators for random censoring][crq_survival], and give the same coefficients as
#' `Surv(y, y < limit)`. The fit knows its limits, so predictions and effects work on both scales.
#'
#' The default method, Powell's, uses only the rows whose fitted quantile lies inside the limit. Where a linear model is
#' only roughly right, it fits those rows and extrapolates to the others. Portnoy's method steps through all quantiles
#' from the uncensored end, so it also learns from rows whose own quantile is hidden. On real data it usually comes
#' nearer to what uncensored data would give. Its price is the assumption that those earlier quantiles are linear too,
#' and that limits by row are independent of the response, given the regressors. A response rounded to a few values can
#' bias it much more than the default: follow the warning on ties first. `vignette("methods")` says which to use when.
#'
#' Standard errors come from a bootstrap of rows or clusters; for a time series, give blocks of consecutive rows as
#' `cluster`. The warnings are those of [random censoring][crq_survival].
#' `$informative` and `$objective` have the meaning that they have for Powell's estimator, but the objective is not
#' minimised, so there is no `AIC()`. Two limits, fixed effects and instruments are refused. The
#' [tail method][crq_tail] has the same aim, takes two limits and instruments, and counts the error of its model.
#' @references Portnoy, S. (2003). Censored regression quantiles. *Journal of the American Statistical Association* 98,
#'   1001--1012.
#' @examplesIf requireNamespace("AER", quietly = TRUE)
#' # Rates of violent crime, of which the top quarter is capped here
#' data("Guns", package = "AER")
#' fit <- crq_fit(violent ~ log(prisoners) + afam + log(income) + law, data = Guns, right = 650.9)
#' # Beside Portnoy's estimate, and that from the true rates
#' cbind(
#'   default = coef(fit), portnoy = coef(update(fit, method = "portnoy")),
#'   uncensored = coef(update(fit, right = NULL))
#' )
#' @name crq_portnoy
NULL
