#' Covariance matrices and confidence intervals
#'
#' One argument, `se`, chooses the standard errors here and in [summary.crq_fit()],
#' [predict.crq_fit()], [crq_tests()], [crq_effects()], the plots and the tidiers. Every choice
#' allows for censoring and weights, and gives the covariance across quantiles.
#'
#' @section Standard errors:
#' A standard error of a quantile depends on the density of the response there, which is estimated from the
#' rows that lie near the fitted quantile.
#' \describe{
#'   \item{`"robust"`}{The default. A kernel sandwich that stays valid when the linear model is only an
#'     approximation, when clusters are few or unequal, and when few rows lie near the quantile. See
#'     "The robust sandwich".}
#'   \item{`"ker"`}{Powell's (1986) kernel sandwich. It allows for heteroskedasticity but assumes that the
#'     model is true, and on real data it is often too small. Each kernel is scaled up for the part that a
#'     row's limit cuts off.}
#'   \item{`"nid"`}{The sandwich of Hendricks and Koenker (1992), from refits at two neighbouring
#'     quantiles. With a tied response those have many solutions, so the result can depend on how factors are coded.}
#'   \item{`"hac"`}{The kernel sandwich for rows that depend on their neighbours (Fitzenberger
#'     1994), with Bartlett weights. Rows must be in time order.}
#'   \item{`"iid"`, `"order"`, `"sigma"`}{The homoskedastic kernel, order statistic and sigma
#'     bootstrap of Buchinsky (1998). They assume errors independent of the regressors. The last
#'     two use a Kaplan-Meier estimate where limits cut residuals off.}
#'   \item{`"boot"`}{The covariance of the draws of [crq_boot()]; the default where there are draws.}
#'   \item{`"percentile"`}{The same draws, with each standard error matched to the length of the
#'     95% percentile interval, which resists a few wild replicates.}
#' }
#' The [tail method][crq_tail] has a `"robust"` sandwich of its own, and the last two.
#'
#' A standard error is `NA`, with a warning that says why, where the informative rows do not
#' determine the coefficient or number fewer than `k + max(k, 4)` for `k` coefficients.
#'
#' There is a warning where a term rests on fewer than two rows near the quantile or on a single cluster,
#' where there are fewer than ten clusters, and where the response is so discrete that it has no density.
#' That warning gives the call that turns a rounded response into [brackets][crq_censored]. With fixed effects, late
#' entry or data outside memory, it spreads the response over its steps instead. Each limit then moves half a step
#' inward, and a logged response takes the noise before the log: `log(y + runif(length(y), -0.5, 0.5))` with
#' `left = log(1.5)` in place of `log(y)` with `left = 0`.
#' Except with `"robust"` and the bootstrap, `summary()` also notes terms that rest on under five rows.
#' Kernels are too wide in the short tail of skewed errors, where `"nid"` does better.
#'
#' @section The robust sandwich:
#' [crq_defaults] has its formula, and says which parts are ours. It changes `"ker"` to allow for rows that cross their
#' limit, for scores that vary more than a true model implies, and for the rows that the fit passes through. With
#' clusters it is a jackknife.
#'
#' With fixed effects it also allows for the row that each effect of the largest factor passes through. That row's score
#' balances those of its level, and the density counts the rows that can cross it. With two rows per level this is
#' close to the standard error of the regression of their differences.
#'
#' The first two changes would find mostly noise in many small groups, and inflate every standard error. So a factor
#' with five or more levels, of at most 500 rows on average, counts as fixed effects for the other coefficients: they
#' get the covariance that they would have with that factor after a bar. The same goes for the cells of
#' several factors, and for adjacent columns of zeros and ones that exclude each other.
#'
#' @section Intervals and p-values:
#' Every function refers a coefficient, or a combination such as a prediction, to the same t distribution.
#' `summary(fit)$df` shows its degrees of freedom. They are at most the residual ones, or `G - 1` with `G`
#' clusters. They are fewer where a `"robust"` standard error rests on few rows, and for a bootstrap; see
#' [crq_defaults]. Joint tests use the matching F distribution; see [crq_tests()].
#'
#' @section Options:
#' These go through `...`. One that the chosen `se` does not read is an error.
#' \describe{
#'   \item{`kernel`}{`"epanechnikov"` (the default), `"uniform"` or `"gaussian"`. The bandwidth is
#'     the half-width of the first two and the standard deviation of the last. Without a limit,
#'     `se = "ker"` with `"gaussian"` is quantreg's.}
#'   \item{`bandwidth`}{`"hall-sheather"`, `"bofinger"`, `"cv"` (least-squares cross-validation, within a factor of
#'     four of the first) or a number: in units of the response for a kernel, and of `tau` for `"nid"`. These are the
#'     same for all rows. `"by-row"` narrows the first for rows of small spread; see [crq_defaults]. That is the default
#'     of `"robust"`, and `"hall-sheather"` that of the others.}
#'   \item{`cluster`}{A formula such as `~ firm`, or a vector in the order of the data; for `"robust"`,
#'     `"ker"`, `"nid"` and the bootstrap. By default the clusters given to [crq_boot()], or else to [crq_fit()].
#'     `FALSE` turns them off, or a [survey design][crq_surveys].
#'     `"ker"` and `"nid"` have the factor `G / (G - 1)`. If `na.action` drops rows whose cluster is
#'     missing, the model is refitted without them, with a warning.
#'     `~ firm + year`, or a data frame of two columns, clusters two ways (Cameron, Gelbach and Miller 2011),
#'     and `G` is the smaller count. Negative variances are raised to zero; for `"robust"`, all are at least the
#'     mean of the two one-way variances. If the joint matrix of several quantiles is then not positive definite, the
#'     correlations between quantiles come from that matrix raised to the same mean.}
#'   \item{`allowance`}{Number, for the [tail method][crq_tail] with any `se`: how much to add for the error of its
#'     working model. 1 is the default, 2 doubles that standard deviation, and 0 leaves sampling error alone. Percentile
#'     and basic intervals widen as the standard error does.}
#'   \item{`lag`}{Whole number, for `"hac"`; by default twice the lag of Andrews (1991),
#'     whose own choice leaves intervals too short.}
#'   \item{`R`, `bsmethod`, `block`, `mofn`, `cl`, `beyond`}{As in [crq_boot()]; `R` also for `"sigma"`.}
#' }
#'
#' @param object A fit from [crq_fit()] or [crq_boot()].
#' @param se A string; see "Standard errors". `NULL` takes the bootstrap draws where there are
#'   some, else `"robust"`.
#' @param complete `FALSE` leaves out collinear terms, as for [lm()].
#' @param ... See "Options".
#' @param parm Names or numbers of terms; by default all.
#' @param level Number: the confidence level.
#' @param type A string: `"t"` for the estimate plus and minus a multiple of its standard error (see "Intervals
#'   and p-values"), `"normal"` for the same with normal critical values, or with bootstrap draws `"percentile"`
#'   or `"basic"`.
#' @param uniform `TRUE` widens each term's intervals into a band that holds at all
#'   quantiles of the fit at once.
#' @return `vcov()` returns the joint covariance matrix, quantile by quantile. `confint()` returns a
#'   matrix with two columns and the same rows. With several quantiles, their names have the form
#'   `tau0.25:education`.
#' @references Andrews, D. W. K. (1991). *Econometrica* 59, 817--858.
#'
#'   Buchinsky, M. (1998). Recent advances in quantile regression models. *Journal of Human
#'   Resources* 33, 88--126.
#'
#'   Cameron, A. C., Gelbach, J. B. and Miller, D. L. (2011). Robust inference with multiway clustering.
#'   *Journal of Business and Economic Statistics* 29, 238--249.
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
confint.crq_fit <- function(object, parm = NULL, level = 0.95, se = NULL, type = "t", uniform = FALSE, ...) {
  level <- check_level(level)
  stacked <- is.character(parm) && all(parm %in% stacked_names(object))
  rows <- if (stacked) parm else stacked_positions(object, match_terms(object, parm, "parm"))
  inference <- infer(object, se, ..., joint = check_flag(uniform, "uniform"))
  intervals(inference, level, type, uniform)[rows, , drop = FALSE]
}
