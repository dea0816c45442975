#' Durations with late entry
#'
#' In `crq_fit(Surv(entry, exit, event) ~ x)`, a subject is observed only from `entry` on, and would not be in the data
#' had the event come earlier. That is the usual case when age is the time scale. Leaving out the entries makes every
#' quantile too late. Given the regressors, entry and censoring must be independent of the time of the event.
#'
#' [crq_survival] holds here too, except that `"penghuang"` is the only method and censoring is from above. For log
#' time, take the log of both times; an entry of `log(0)` is allowed.
#'
#' @section The estimator:
#' At each quantile \eqn{\tau}{tau} of the grid, \eqn{b(\tau)}{b(tau)} solves Peng and Huang's equation
#' \deqn{\sum_i w_i x_i \left[N_i - \int_0^\tau 1\{entry_i < x_i'b(u) \le exit_i\} \frac{du}{1 - u}\right] = 0,}{
#' sum of w x (N - integral from 0 to tau of 1(entry < x'b(u) <= exit) du / (1 - u)) = 0,}
#' where \eqn{N_i}{N} is one if the row had its event by \eqn{x_i'b(\tau)}{x'b(tau)}. Their paper has no entries; the
#' condition on `entry` is the usual one for a risk set. The steps start from the lowest plane through the events. If
#' any row enters late, entries and exits count as passed in the middle of a step, and a step that passes many is
#' halved. Those choices are ours.
#'
#' The earliest entry is the origin, and its rows are at risk from the start. As with `survival::survfit()`, the
#' quantiles are those of subjects who last until the origin. The model must be linear for them, which it seldom is both
#' for an early and for a late origin. Subjects with any values of the regressors must be seen from near the origin, so
#' the age at entry cannot be a regressor.
#'
#' @section Warnings:
#' - `entry`: `Surv()` turns an entry that is not before its exit into `NA`. Such rows are counted, and follow
#'   `na.action`.
#' - `early`: an event comes while under 30 rows are at risk, and under a quarter of the most that are later; or
#'   after an event nobody is at risk for a time. That is judged for all rows, and for each level of a discrete
#'   regressor or of an interaction of such. All later quantiles and their standard errors can then be far off. The
#'   warning also comes if such a level, or an outer quarter of a numeric regressor, enters only after a tenth of the
#'   others have had their event. It gives the call that starts later. A printed fit repeats it as a caution, and so do
#'   `summary()`, `anova()`, [crq_table()], [crq_effects()] and [crq_tests()]. A thin stretch without an event gets no
#'   warning, although it says little about the risk there.
#' - `chained`: within the clusters given to [crq_fit()], most rows enter where another exits. **Regressors that change
#'   over time, given as several rows per subject, are not this model**, and the quantiles then mean nothing. Without
#'   `cluster` that cannot be noticed. Use `survival::coxph()` for such data.
#' @references Peng, L. and Huang, Y. (2008). Survival analysis with quantile regression models. *Journal of the
#'   American Statistical Association* 103, 637--649.
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' # Age at death of people who joined a study at 50 or later
#' library(survival)
#' cohort <- transform(subset(flchain, futime > 0), exit = age + futime / 365.25)
#' fit <- crq_fit(Surv(age, exit, death) ~ sex, tau = 1:3 / 4, data = cohort)
#' fit
#' plot(fit, "survival", newdata = data.frame(sex = c("F", "M")), xlab = "Age", band = FALSE)
#' @name crq_late_entry
NULL
