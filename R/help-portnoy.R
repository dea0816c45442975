#' Portnoy's method for a known limit, and the second opinion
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
#' minimised, so there is no `AIC()`. Two limits, fixed effects and instruments are refused. [crq_impute()] makes its
#' own fits, by the default method.
#'
#' @section The second opinion:
#' `summary()` of a default fit with censored rows on one side also fits Portnoy's method, and so does [crq_check()].
#' The *gap* is the largest difference between their coefficients, in the robust standard errors of the default. Those
#' allow for any clusters, and take the blocks of a bootstrap or the lags of `se = "hac"` as clusters. A term whose
#' error rests on under five rows near the quantile, as a rare level's does, is left out. If the gap is over 2, a note
#' gives its term and both estimates. The two estimate the same thing if all quantiles from the uncensored end to `tau`
#' are linear, so a gap suggests that some are not. It cannot say which estimate is better: if only the quantile `tau`
#' is linear, the default is right.
#'
#' The gap is this package's own diagnostic. It is no test and has no p-value, and two methods that agree can both be
#' off. Above 20,000 rows both are fitted to one sample of that size, chosen by the rows' values, and in steps of
#' 0.02. So the gap does not grow without end, and costs little. It is `NA` where either method has no estimate. No
#' random numbers are used.
#' @references Portnoy, S. (2003). Censored regression quantiles. *Journal of the American Statistical Association* 98,
#'   1001--1012.
#' @examplesIf requireNamespace("AER", quietly = TRUE)
#' # Rates of violent crime, of which the top quarter is capped here
#' data("Guns", package = "AER")
#' fit <- crq_fit(violent ~ log(prisoners) + afam + log(income) + law, data = Guns, right = 650.9)
#' summary(fit)
#' # Beside Portnoy's estimate, and that from the true rates
#' cbind(
#'   default = coef(fit), portnoy = coef(update(fit, method = "portnoy")),
#'   uncensored = coef(update(fit, right = NULL))
#' )
#' @name crq_portnoy
NULL
