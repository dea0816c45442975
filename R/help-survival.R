#' Random censoring: durations and non-detects
#'
#' With a response `Surv(time, event)` from the survival package, [crq_fit()] needs the limit only of the rows that
#' are censored. That suits durations that end with the study or when a subject drops out. For measurements whose
#' detection limit is recorded only for non-detects, [crq_censored()] gives the same fit as
#' `Surv(y, detected, type = "left")`, and names what its flag means. Given the
#' regressors, censoring must be independent of the response. If you know the limit of every row, give it as `left` or
#' `right` instead. The default method then needs no such assumption, and [these two][crq_portnoy] remain available.
#'
#' Subjects who come under observation only after time zero need `Surv(entry, exit, event)`; see [crq_late_entry].
#' Without that, the [tail method][crq_tail] takes a `Surv()` response too, also with instruments.
#'
#' Both estimators start at the uncensored end of the distribution and step through a `grid` of quantiles, by default
#' 0.01 to 0.99 (see [crq_control()]). So they assume that the model is linear at all earlier quantiles too.
#' \describe{
#'   \item{`"portnoy"`}{The default (Portnoy 2003). Once the fitted quantile has passed a censored row, part of that
#'     row's weight moves to the far end, as in the Kaplan-Meier estimator. The row counts as passed in the middle of
#'     the step. Without censoring this is ordinary quantile regression. With a single factor it gives each group's
#'     Kaplan-Meier quantiles, to within two events or a small error in probability; see `vignette("evidence")`.}
#'   \item{`"penghuang"`}{Peng and Huang (2008), which generalises the Nelson-Aalen estimator. The two usually agree
#'     closely.}
#' }
#' A step is halved, again and again, while it passes so large a share of some group's rows still at risk that it would
#' be inaccurate. That is our addition, and matters where events are rare.
#'
#' `tau` defaults to 0.2, 0.4, 0.6 and 0.8. The fit keeps all steps in `$process`, and `coef()`, `summary()`,
#' `predict()` and `plot()` reach any quantile through `taus`. One that is not on the grid takes one further step from
#' the grid point before it, so no estimate depends on which others were asked for.
#'
#' @section What the data identify:
#' Under heavy censoring the far quantiles are unknown. `$support` gives for each quantile the `events`, or exact
#' values, that lie beyond it, and the share of rows that are `extrapolated`: their fitted quantile lies beyond every
#' observed response, which that of the rows `within` does not. Those take the place of informative rows in `glance()`.
#' A prediction beyond the observed responses is extrapolation at any quantile. A quantile is flagged, with a warning,
#' when that share is over a half. Each level of a factor, or of a regressor with two values, is judged too: there is a
#' warning if most of its rows are fitted beyond its own last event. A printed fit says up to which quantile neither
#' happens.
#'
#' When a group runs out of events, its rows are set aside and the steps go on, which is also our addition. Coefficients
#' that the other rows do not determine are then `NA`, as are predictions for that group. If it is the baseline, that
#' takes the intercept and all of the factor's coefficients, but [predict()] and emmeans still work for the other
#' groups. `$support` counts only those.
#'
#' The process ends, and all further estimates are `NA`, at a step that has no solution for any other reason. Portnoy's
#' also ends at a flagged quantile with no more distinct events beyond it than there are coefficients.
#'
#' @section Standard errors:
#' They come from a bootstrap with exponential weights. By default every function uses the same 200 replicates,
#' so results repeat and agree without [set.seed()]. To draw them only once, or to draw more, use [crq_boot()].
#' Replicates that end before a quantile, or lose a group before it, are counted and left out there, with a warning
#' if they exceed 1%.
#'
#' From 10,000 rows on, if under half are censored, those default replicates of Portnoy's method climb in steps of 0.05.
#' The print calls them *approximate*. They must pass the trial against full refits that [crq_decompose()] describes.
#' [crq_boot()], `se = "boot"` or `R` always give full refits.
#' @references Peng, L. and Huang, Y. (2008). Survival analysis with quantile regression models. *Journal of the
#'   American Statistical Association* 103, 637--649.
#'
#'   Portnoy, S. (2003). Censored regression quantiles. *Journal of the American Statistical Association* 98,
#'   1001--1012.
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' library(survival)
#' fit <- crq_fit(Surv(log(time), status == 2) ~ age + sex, tau = 1:3 / 4, data = lung)
#' fit
#' summary(fit, taus = 0.5)
#' sexes <- data.frame(sex = 1:2, row.names = c("men", "women"))
#' plot(update(fit, . ~ sex), "survival", newdata = sexes)
#' @name crq_survival
NULL
