#' What each warning means
#'
#' A warning says what happened and what to do. This page lists them all, by name. Each has the class `cqrrs_warning_`
#' plus that name, so that `suppressWarnings(classes = )` can silence one kind and leave the others.
#'
#' @section How the data were read:
#' \describe{
#'   \item{`limit`}{The censoring looks miscoded: there is an odd heap or gap, or the limit is on another scale or side.
#'     Correct it. [crq_coding] lists each guess, with a class of its own.}
#'   \item{`status`, `pooled`, `padded`, `type`, `ivreg`}{A status, a blank or padded label, numbers or dates held as
#'     text or a formula may not mean what you intend. See [crq_coding].}
#'   \item{`dropped`}{The response is undefined in some rows, as the log of a loss is. Raise them to the limit before
#'     the log.}
#'   \item{`missing`}{Rows with a missing flag, cluster or group were dropped. Fill it in. Give `cluster` to
#'     `crq_fit()`, so that all results use the same rows.}
#'   \item{`formula`}{Arithmetic in parentheses after the bar was computed as a number. Write `I()` around it, or `a:b`
#'     for cells.}
#'   \item{`entry`, `early`, `chained`}{With late entry: an entry is not before its exit, few rows are at risk at first,
#'     or subjects have several rows. See [crq_late_entry].}
#'   \item{`file`, `driver`}{The function that reads a file gave a warning, or a database's driver did on the first
#'     rows. Check that the file was read whole, or that each column has one type.}
#'   \item{`argument`, `tau`}{An argument was ignored, or emmeans averaged over quantiles. Check the spelling, or name
#'     the quantile.}
#' }
#'
#' @section What the fit rests on:
#' \describe{
#'   \item{`censored`}{Every fitted quantile is at the limit. Choose a quantile further from it.}
#'   \item{`thin`}{There are under five informative rows per coefficient; or, for the tail method, few uncensored values
#'     near the limit. Choose a quantile further from the limit, or drop terms.}
#'   \item{`undetermined`}{A whole group is censored, so its coefficient, predictions and effects are a guess, or with
#'     the tail method `NA`. The results for other groups hold. Drop its rows; merging it with a group that differs
#'     biases them.}
#'   \item{`far`}{The minimum is far from the three-step estimate, and may be a steep plane. Compare with `method =
#'     "threestep"`, and prefer that if it has many more informative rows.}
#'   \item{`convergence`}{One of the published algorithms stopped early. Use the default.}
#'   \item{`extreme`}{The sample has too few rows beyond the quantile. Or it is below 1/T or above 1 - 1/T, with T rows
#'     per fixed effect. Choose a more central one.}
#'   \item{`effects`}{There are few rows per fixed effect, which biases the slopes and shortens an imputed tail. Use
#'     `method = "honore"` for one set of slopes. For quantiles, only more rows per level cure the bias. To impute,
#'     replace the effects by regressors.}
#'   \item{`level`}{A level of a fixed effect is new, or all its rows are fitted beyond the limit. Its predictions are
#'     `NA`, or a guess; merge it with a similar one.}
#'   \item{`unidentified`}{Censoring hides this quantile, for all rows or for a group. In `crq_describe()`, the data do
#'     not support a statistic. It is `NA`; report the others.}
#'   \item{`extrapolated`}{With Portnoy's or Peng and Huang's method, most fitted quantiles lie beyond all data, or
#'     beyond a group's last exact value. With the tail method, a group has no uncensored value near the limit, or lies
#'     in one bracket. Report a less extreme quantile.}
#'   \item{`weak`, `instruments`}{The instrument hardly moves the regressor, or the regressor has a heap. Find another
#'     instrument; do not rely on the intervals.}
#'   \item{`curved`}{The first stage is not linear, and that moves the estimate. Add powers of the instruments, and
#'     their products with the regressors.}
#'   \item{`heap`, `tail`}{An imputed tail or the tail method's is too short beside a heap, or an imputed one so heavy
#'     that means explode. Leave out the heap, or give `bounds`.}
#'   \item{`fit`}{In a decomposition, the model misses a group's censored share. Make it more flexible, and distrust
#'     quantiles near the limit.}
#' }
#'
#' @section Standard errors and tests:
#' \describe{
#'   \item{`se`, `sparse`}{A standard error is missing, or rests on very few rows near the quantile. Merge a small group
#'     with a similar one. A bootstrap helps neither with such a group nor with ties.}
#'   \item{`ties`}{Many equal responses lie on or along the fit, as with counts or rounded values. Give them as
#'     brackets; with fixed effects, add noise within the rounding interval. The warning gives the call.}
#'   \item{`cluster`}{There are few clusters or a design has few degrees of freedom, or a term depends on a single
#'     cluster. Treat the intervals as too short.}
#'   \item{`survey`}{`regTermTest()` does not know the degrees of freedom of the design. Give it `df`, or use
#'     `anova()`.}
#'   \item{`dependence`}{The bootstrap has clusters that the chosen `se` or `bsmethod` cannot allow for. Use the
#'     default, or add `cluster = FALSE`.}
#'   \item{`replicates`, `draws`}{Over 1% of the bootstrap replicates failed, or there are too few for a test. Merge a
#'     rare group with a similar one, or raise `R`.}
#'   \item{`check`}{`crq_check()` had nothing to test. Try another `keep`.}
#' }
#' @examples
#' fit <- suppressWarnings(
#'   crq_fit(affairs ~ age, tau = 0.25, data = redbook, left = 0),
#'   classes = "cqrrs_warning_censored"
#' )
#' @name crq_warnings
NULL
