#' cqrrs: censored quantile regression
#'
#' Powell's estimator for a response that is top-coded, piled at zero or below a detection limit.
#' Start with `vignette("cqrrs")`. [crq_fit()] fits a model, [crq_boot()] bootstraps it,
#' [crq_check()] checks it, [crq_tests()] compares its quantiles, and [crq_effects()] and [crq_table()] report it.
#'
#' @section Size limits:
#' A call past one of these is refused before any work.
#'
#' | what | at most |
#' |---|---|
#' | coefficients | 1,500 |
#' | quantiles | 1,000 |
#' | coefficients times quantiles, for a joint covariance | 5,000 |
#' | bootstrap replicates | 1,000,000 |
#' | replicates times coefficients times quantiles | 200,000,000 |
#'
#' Rows are limited only by memory. The model matrix is dense, as in [lm()], and a fit holds a second
#' copy while it runs; of many dummies it copies only the ones, which keeps fixed effects fast.
#' Where memory is refused, the call stops with an error and R lives on.
#'
#' @section Threads:
#' A call uses two threads unless `options(cqrrs.threads = )` or [crq_control()] says otherwise. No
#' result depends on their number, and none outlives the call, so `parallel::mclapply()` is safe.
#'
#' @section Conditions:
#' Errors have the classes `cqrrs_error` and `cqrrs_error_<kind>`, and likewise warnings and
#' messages, so that `tryCatch()` and `suppressWarnings(classes = )` can pick them out.
#' \describe{
#'   \item{Errors}{`argument`, `formula`, `tau`, `size`; `variable`, `type`, `nonfinite`, `missing`, `length`,
#'     `level`, `rows`, `weights`, `limit`, `survival` and `cluster` for the data; `test`, `draws`
#'     and `singular` for a test; `worker`, `memory` and `internal`.}
#'   \item{Warnings}{`thin`, `censored` and `undetermined` for too few informative rows;
#'     `convergence` and `far` for the search; `argument` for one that is ignored; `limit` for a limit that looks wrong; `se`, `sparse`, `ties`, `replicates`, `draws`,
#'     `cluster`, `missing` and `check` for inference.}
#'   \item{Messages}{`heap` for a response that looks censored where no limit is given, and `test`
#'     for a test that is left out.}
#' }
#' @examples
#' tryCatch(crq_fit(affairs ~ age, tau = 50, data = redbook), cqrrs_error_tau = conditionMessage)
#' @useDynLib cqrrs, .registration = TRUE
#' @keywords internal
"_PACKAGE"
