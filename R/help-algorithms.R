#' The methods of crq_fit()
#'
#' Of the algorithms for Powell's estimator, the default suits most work. The others are for checking it, for small
#' samples (`"threestep"`), and for replicating papers. They differ because the objective of [crq_fit()] has many local
#' minima. Below, `k` is the number of coefficients, and a row is *informative* when its fitted quantile lies strictly
#' inside its limits.
#'
#' Each method takes
#' either side of censoring or both, limits by row, weights and any `tau`. Settings are in
#' [crq_control()], and `vignette("methods")` says what to choose when. [crq_tail] and [crq_portnoy] describe further
#' methods, which do not use this objective.
#'
#' @section For applied work:
#' \describe{
#'   \item{`"powell"`}{The default. A simplex descends from the three-step estimate to a local minimum. It
#'     then restarts from a few points about a standard error away and keeps the lowest result. It skips
#'     this when the data are too few to tell good minima from bad (under 10 informative rows per
#'     coefficient), or so many that the minima hardly differ (over 2,500).
#'     With under 25 such rows, or if the descent ends far from where it began, it also tries other starts,
#'     and prefers a minimum that is 2% lower or rests on a tenth more rows. If the result is still
#'     far from the three-step estimate, it warns, and `$details` holds the distance in standard errors.
#'     It uses no random numbers from R, and the order of the rows does not matter. `iterations` counts pivots.}
#'   \item{`"global"`}{The lowest objective that it can find, never above the default's. It enumerates
#'     where that takes about a second, and then `certified` is `TRUE`. Otherwise it runs chains of
#'     descents from random and extreme rows, with scans of whole lines; the budget counts descents, so
#'     results repeat after [set.seed()]. `$minima` lists, per quantile, the lowest distinct minima that it
#'     met and the lowest with many informative rows, with `objective`, `informative`, `coefficients`, and `thin`
#'     for those with too few.}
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
#'     1994), and the check of all bases of tied rows that he added in 1997. Departure: where that check
#'     would take over 2e8 operations, up to 16 descents from random points stand in for it. The default
#'     method does the same.}
#'   \item{`"mbrcens"`}{The best of three runs of it, restarted with a moved intercept and shrunk slopes.
#'     A model without an intercept is moved along its least-squares fit to a constant.}
#'   \item{`"ilpa"`, `"milpa"`}{Quantile regression on the rows that the last fit placed inside their limits
#'     (Buchinsky 1994), or also on them (Fitzenberger 1994), until those rows repeat. If it oscillates,
#'     the best iterate is returned. Where no row is left, which the papers leave open, it takes all.}
#'   \item{`"nlrq"`}{The interior point method of Koenker and Park (1996), with an exact line search.}
#'   \item{`"mnlrq"`}{The same; when it stalls, it tries the rows on their limit on either side of it
#'     (Fitzenberger 1997). Departures: the paper tries all assignments of rows to sides. Here they are drawn
#'     at random beyond eight rows, and capped at 256, or at `4 * k` where more rows than that are tied. Each
#'     gets five iterations, and so does a stall with no row on a limit, which alone makes `"mnlrq"` reach
#'     the minimum far more often than `"nlrq"` or than the paper's version.}
#'   \item{`"critical"`}{Moves to the best point at which a change of one coefficient interpolates a row
#'     (Stengos and Wang 2007). It can stop where a slanted direction still descends. `$details` holds
#'     `points_checked`, and the objective of the `nearby_minimum` below its result; a gap over 1% is a
#'     warning, here and for `"vns"`.}
#'   \item{`"vns"`}{Variable neighbourhood search from a random point, with Nelder-Mead as its local
#'     search (Rajab et al. 2011). It minimises their equation (2), since their Algorithm 2 uses the true
#'     errors. Departures: the default box lies around the three-step estimate. For the paper's "special"
#'     law of directions, which it does not define, each coordinate takes a uniform share of what the others
#'     have left. The paper stops only after five seconds; without `time_limit` or `max_iterations` this also
#'     stops after five passes through all neighbourhoods without a gain.}
#'   \item{`"ta"`}{Threshold accepting over sets of interpolated rows, from a random one (Fitzenberger and
#'     Winker 2007). Departures: the thresholds fall to zero from the 20% quantile of the changes in 500 trial
#'     swaps, and those trials already accept every swap that lowers the objective. That schedule and the
#'     20,000 steps are this package's choice.}
#' }
#'
#' @section Other estimators:
#' These do not minimise Powell's objective, which `objective` still reports. Their standard errors
#' are those of Powell's estimator at their coefficients, with the density weights for `"efficient"`.
#' `"threestep"` and `"twostep"` ignore `start`, with a warning, as `"ipol"` does.
#' The standard errors leave out the noise of selecting rows, so with a few thousand rows or fewer they can be too
#' small.
#' \describe{
#'   \item{`"threestep"`}{Chernozhukov and Hong (2002): a probit, then two quantile regressions on rows
#'     safely inside their limits. As in Stata's cqiv, the one with the lower Powell objective is kept.
#'     `$details` holds the shares of rows `selected`. A step keeps at least `2 * k` rows, and all rows
#'     settle any coefficient that the selected ones leave open.}
#'   \item{`"twostep"`}{Buchinsky and Hahn (1998): a probit or kernel estimate of the chance of censoring,
#'     then a quantile regression on uncensored rows, each at its own level. It is biased unless the probit is
#'     right, which needs normal errors of constant variance. The kernel has no such need, but its time
#'     grows with the square of the rows. Departure: it is a normal kernel on the regressors made orthonormal,
#'     with one bandwidth, the best of ten by the leave-one-out likelihood of up to 1,024 rows.}
#'   \item{`"efficient"`}{Newey and Powell (1990): Powell's objective weighted by each row's density. That is
#'     estimated from fits at two neighbouring quantiles, and held within a factor of five of its median. Departure:
#'     a row at which those fits meet or cross gets the largest weight, five.}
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
#'   variable neighbourhood search. *Les Cahiers du GERAD* G-2011-31.
#'
#'   Stengos, T. and Wang, D. (2007). An algorithm for censored quantile regressions. *Economics Bulletin* 3(1), 1--9.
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
