#' Covariance matrices and confidence intervals
#'
#' One argument, `se`, chooses the standard errors here and in [summary.crq_fit()],
#' [predict.crq_fit()], [crq_tests()], [crq_effects()], the plots and the tidiers. Every choice
#' allows for censoring and weights, and gives the covariance across quantiles.
#'
#' @section Standard errors:
#' \describe{
#'   \item{`"ker"`}{Powell's (1986) kernel sandwich; the default, valid under heteroskedasticity.
#'     Each kernel is scaled up for the part that a row's limit cuts off.}
#'   \item{`"nid"`}{The sandwich of Hendricks and Koenker (1992), from refits at two neighbouring
#'     quantiles.}
#'   \item{`"hac"`}{The kernel sandwich for rows that depend on their neighbours (Fitzenberger
#'     1994), with Bartlett weights. Rows must be in time order.}
#'   \item{`"iid"`, `"order"`, `"sigma"`}{The homoskedastic kernel, order statistic and sigma
#'     bootstrap of Buchinsky (1998). They assume errors independent of the regressors. The last
#'     two use a Kaplan-Meier estimate where limits cut residuals off.}
#'   \item{`"boot"`}{The covariance of the draws of [crq_boot()]; the default where there are draws.}
#'   \item{`"percentile"`}{The same draws, with each standard error matched to the length of the
#'     95% percentile interval, which resists a few wild replicates.}
#' }
#' A standard error is `NA`, with a warning that says why, where the informative rows do not
#' determine the coefficient or number fewer than `k + max(k, 4)` for `k` coefficients.
#'
#' The density of a small group comes from its few rows near the quantile, and its standard error is
#' then too small: `summary()` notes terms that rest on under five such rows, and warns under two. Use
#' the bootstrap for those. The kernel is too wide in the short tail of skewed errors, where `"nid"` does
#' better. A discrete response has no density at all, and gets a warning.
#'
#' @section Options:
#' These go through `...`. One that the chosen `se` does not read is an error.
#' \describe{
#'   \item{`kernel`}{`"epanechnikov"` (the default), `"uniform"` or `"gaussian"`. The bandwidth is
#'     the half-width of the first two and the standard deviation of the last. Without a limit,
#'     `"gaussian"` gives quantreg's `se = "ker"`.}
#'   \item{`bandwidth`}{`"hall-sheather"` (the default), `"bofinger"`, `"cv"` (least-squares
#'     cross-validation, within a factor of four of the default) or a number: in units of the
#'     response for a kernel, and of `tau` for `"nid"`.}
#'   \item{`cluster`}{A formula such as `~ firm`, or a vector in the order of the data; for `"ker"`,
#'     `"nid"` and the bootstrap.
#'     The sandwich has the factor `G / (G - 1)` for `G` clusters. If `na.action` drops
#'     rows whose cluster is missing, the model is refitted without them, with a warning.}
#'   \item{`lag`}{Whole number, for `"hac"`; by default twice the lag of Andrews (1991),
#'     whose own choice leaves intervals too short.}
#'   \item{`R`, `bsmethod`, `block`, `mofn`, `cl`, `beyond`}{As in [crq_boot()]; `R` also for `"sigma"`.}
#' }
#'
#' @param object A fit from [crq_fit()] or [crq_boot()].
#' @param se A string; see "Standard errors". `NULL` takes the bootstrap draws where there are
#'   some, else `"ker"`.
#' @param complete `FALSE` leaves out collinear terms, as for [lm()].
#' @param ... See "Options".
#' @param parm Names or numbers of terms; by default all.
#' @param level Number: the confidence level.
#' @param type A string: `"normal"`, which covers best in small samples, or with bootstrap draws also
#'   `"percentile"` or `"basic"`.
#' @param uniform `TRUE` widens each term's normal intervals into a band that holds at all
#'   quantiles of the fit at once.
#' @return `vcov()` returns the joint covariance matrix, quantile by quantile. `confint()` returns a
#'   matrix with two columns and the same rows. With several quantiles, their names have the form
#'   `tau0.25:education`.
#' @references Andrews, D. W. K. (1991). *Econometrica* 59, 817--858.
#'
#'   Buchinsky, M. (1998). Recent advances in quantile regression models. *Journal of Human
#'   Resources* 33, 88--126.
#'
#'   Fitzenberger, B. (1994). A note on estimating censored quantile regressions. Discussion paper,
#'   University of Konstanz.
#'
#'   Hendricks, W. and Koenker, R. (1992). *Journal of the American Statistical Association* 87,
#'   58--68.
#' @examples
#' fit <- crq_fit(log(wage) ~ education, tau = c(0.25, 0.5), data = cps1988, right = log(985))
#' sqrt(diag(vcov(fit)))
#' sqrt(diag(vcov(fit, se = "nid", cluster = ~experience)))
#' confint(fit, "education", uniform = TRUE)
#' @export
vcov.crq_fit <- function(object, se = NULL, complete = TRUE, ...) {
  inference <- infer(object, se, ..., joint = TRUE)
  kept <- check_flag(complete, "complete") | !is.na(c(inference$object$coefficients))
  inference$covariance[kept, kept, drop = FALSE]
}

#' @rdname vcov.crq_fit
#' @export
confint.crq_fit <- function(object, parm = NULL, level = 0.95, se = NULL, type = "normal", uniform = FALSE, ...) {
  level <- check_level(level)
  stacked <- is.character(parm) && all(parm %in% stacked_names(object))
  rows <- if (stacked) parm else stacked_positions(object, match_terms(object, parm, "parm"))
  inference <- infer(object, se, ..., joint = check_flag(uniform, "uniform"))
  intervals(inference, level, type, uniform)[rows, , drop = FALSE]
}
