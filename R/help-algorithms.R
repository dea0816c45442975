#' The methods of crq_fit()
#'
#' Powell's objective is not convex, so methods differ in the minimum that they reach. Each takes
#' either side of censoring or both, limits by row, weights and any `tau`. Settings are in
#' [crq_control()], and `vignette("methods")` compares the methods.
#'
#' @section For applied work:
#' \describe{
#'   \item{`"powell"`}{The default. A simplex descends from the three-step estimate to a local
#'     minimum, and shakes of about a standard error look for a lower one nearby. They shrink with the
#'     informative rows per coefficient, and stop below 10 and above 2,500. Below 25 it tries other
#'     starts too, and prefers a minimum that rests on clearly more rows. It is deterministic.
#'     `iterations` counts pivots. Where censored rows tie with the plane, every way out is checked if
#'     that takes under 2e8 operations; otherwise up to 16 trial descents stand in.}
#'   \item{`"global"`}{The lowest objective that it can find, never above the default's. It enumerates
#'     where that takes about a second, and then `certified` is `TRUE`. Otherwise it runs chains of
#'     descents from random and extreme rows, with scans of whole lines; the budget counts descents, so
#'     results repeat after [set.seed()]. `$minima` lists, per quantile, the lowest distinct minima that it
#'     met and the lowest well-supported ones, with `objective`, `informative`, `thin` and `coefficients`.}
#' }
#'
#' @section Published algorithms:
#' Unless said otherwise they start at zero coefficients, or at `start`. Methods that were published
#' for one side of censoring treat the other as its mirror image.
#' \describe{
#'   \item{`"ipol"`}{The exact minimum over all planes through `k` rows (Fitzenberger 1997). One sorted
#'     scan evaluates all planes that share `k - 1` rows. It refuses at once where lines times rows
#'     exceed `max_work`. `$details` says whether the minimum is `unique`.}
#'   \item{`"brcens"`}{The Barrodale-Roberts simplex with Powell's directional derivative (Fitzenberger
#'     1994), and the check of all bases of tied rows that he added in 1997.}
#'   \item{`"mbrcens"`}{The best of three runs of it, restarted with a moved intercept and shrunk slopes.
#'     A model without an intercept is moved along its least-squares fit to a constant.}
#'   \item{`"ilpa"`, `"milpa"`}{Quantile regression on the rows that the last fit placed inside their limits
#'     (Buchinsky 1994), or also on them (Fitzenberger 1994), until those rows repeat. If it oscillates,
#'     the best iterate is returned. Where no row is left, which the papers leave open, it takes all.}
#'   \item{`"nlrq"`}{The interior point method of Koenker and Park (1996), with an exact line search.}
#'   \item{`"mnlrq"`}{The same; when it stalls, it tries the rows on their limit on either side of it
#'     (Fitzenberger 1997). At most 256 assignments are tried at a point, at random beyond eight rows,
#'     and each gets five iterations.}
#'   \item{`"critical"`}{Moves to the best point at which a change of one coefficient interpolates a row
#'     (Stengos and Wang 2007). It can stop where a slanted direction still descends. `$details` holds
#'     `points_checked`, and the objective of the `nearby_minimum` below its result; a gap over 1% is a
#'     warning, here and for `"vns"`.}
#'   \item{`"vns"`}{Variable neighbourhood search from a random point, with Nelder-Mead as its local
#'     search (Rajab et al. 2011). It minimises their equation (2), since their Algorithm 2 uses the true
#'     errors. The default box lies around the three-step estimate. Without `time_limit` or
#'     `max_iterations` it stops after their five seconds, or after five passes without a gain.}
#'   \item{`"ta"`}{Threshold accepting over sets of interpolated rows, from a random one (Fitzenberger and
#'     Winker 2007). The thresholds fall to zero from the 20% quantile of the changes in 500 trial swaps;
#'     that schedule and the 20,000 steps are this package's choice.}
#' }
#'
#' @section Other estimators:
#' These do not minimise Powell's objective, which `objective` still reports. Their standard errors
#' are those of Powell's estimator at their coefficients, with the density weights for `"efficient"`.
#' They leave out the noise of selecting rows, so with a few thousand rows or fewer they can be too small.
#' \describe{
#'   \item{`"threestep"`}{Chernozhukov and Hong (2002): a probit, then two quantile regressions on rows
#'     safely inside their limits. As in Stata's cqiv, the one with the lower Powell objective is kept.
#'     `$details` holds the shares of rows `selected`. A step keeps at least `2 * k` rows, and all rows
#'     settle any coefficient that the selected ones leave open.}
#'   \item{`"twostep"`}{Buchinsky and Hahn (1998): a probit or kernel estimate of the chance of censoring,
#'     then a quantile regression on uncensored rows, each at its own level. It is biased unless the probit is
#'     right, which needs normal errors of constant variance. The kernel has no such need, but its time
#'     grows with the square of the rows.}
#'   \item{`"efficient"`}{Newey and Powell (1990): Powell's objective weighted by each row's density. That is
#'     estimated from fits at two neighbouring quantiles, and held within a factor of five of its median.}
#' }
#' @references Buchinsky, M. (1994). *Econometrica* 62, 405--458.
#'
#'   Buchinsky, M. and Hahn, J. (1998). *Econometrica* 66, 653--671.
#'
#'   Chernozhukov, V. and Hong, H. (2002). *Journal of the American Statistical Association* 97, 872--882.
#'
#'   Fitzenberger, B. (1994). A note on estimating censored quantile regressions. Discussion paper,
#'   University of Konstanz.
#'
#'   Fitzenberger, B. (1997). Computational aspects of censored quantile regression. *IMS Lecture Notes* 31.
#'
#'   Fitzenberger, B. and Winker, P. (2007). *Computational Statistics and Data Analysis* 52, 88--108.
#'
#'   Koenker, R. and Park, B. J. (1996). *Journal of Econometrics* 71, 265--283.
#'
#'   Newey, W. K. and Powell, J. L. (1990). *Econometric Theory* 6, 295--317.
#'
#'   Rajab, R. S., Drazic, M., Mladenovic, N. and Yu, K. (2011). Fitting censored quantile regression by
#'   variable neighbourhood search.
#'
#'   Stengos, T. and Wang, D. (2007). An algorithm for censored quantile regressions.
#' @examples
#' set.seed(1)
#' fit <- crq_fit(affairs ~ rate_marriage + religious, tau = 0.7, data = redbook, left = 0,
#'   method = "global"
#' )
#' fit$certified
#' head(fit$minima[[1]], 3)
#' crq_compare(fit, methods = c("powell", "brcens", "ilpa", "critical", "threestep"))
#' @name crq_methods
NULL
