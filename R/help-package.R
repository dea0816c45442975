#' cqrrs: censored quantile regression
#'
#' Quantile regression for a response that is top-coded, piled at zero, below a detection limit, or an unfinished
#' duration. Start with `vignette("cqrrs")`.
#'
#' - [crq_describe()] gives percentiles, means and inequality by group.
#' - [crq_fit()] fits a model, also with [fixed effects][crq_fixed_effects], [random censoring][crq_survival] or
#'   [instruments][crq_instruments].
#' - [crq_censored()] writes a response with non-detects such as `"<0.5"`, flags or brackets.
#' - [The tail method][crq_tail] has intervals that allow for what the limit hides.
#' - [crq_defaults] has the formulas and sources of the defaults, and sentences for a paper.
#' - [A survey design][crq_surveys] can be the data.
#' - [crq_chunks()] is for data that do not fit in memory.
#' - [crq_check()] checks it, [crq_boot()] bootstraps it, and [crq_tests()] compares its quantiles.
#' - [crq_effects()], [crq_table()] and [plot()][plot.crq_fit] report it, as do [other packages][crq_interop].
#' - [crq_impute()] fills in the censored responses, and [crq_decompose()] splits the gap between two groups.
#'
#' @section Size limits:
#' A call past one of these is refused before any work.
#'
#' | what | at most |
#' |---|---|
#' | coefficients, and levels of all fixed effects but the two largest (for `"honore"`, the largest) | 1,500 |
#' | quantiles | 1,000 |
#' | steps of the grid for random censoring | 100,000 |
#' | coefficients times quantiles, for a joint covariance | 5,000 |
#' | bootstrap replicates | 1,000,000 |
#' | replicates times coefficients times quantiles | 200,000,000 |
#' | rows times imputations | 1,000,000,000 |
#' | pairs times columns, for `method = "honore"` | 500,000,000 |
#'
#' The rows of a data frame are limited only by memory. A fit holds one copy of the design while it runs, and in some
#' models a model matrix too, as [lm()] does. Where memory is refused, the call stops
#' with an error and R lives on. Larger data can stay [in files or in a database][crq_chunks].
#'
#' @section Threads:
#' A call uses two threads unless `options(cqrrs.threads = )` or [crq_control()] says otherwise. No
#' result depends on their number, and none outlives the call, so `parallel::mclapply()` is safe.
#'
#' @section Conditions:
#' Errors have the classes `cqrrs_error` and `cqrrs_error_<kind>`, and likewise warnings and
#' messages, so that `tryCatch()` and `suppressWarnings(classes = )` can pick them out.
#' \describe{
#'   \item{Errors}{`argument`, `formula`, `tau`, `size`, and `unsupported` for what a kind of model cannot do;
#'     `variable`, `type`, `nonfinite`, `missing`, `length`, `level`, `rows`, `weights`, `limit`, `censored`,
#'     `units`, `survival`, `survey`, `instruments`, `group`, `imputation` and `cluster` for the data; `test`, `draws`
#'     and `singular` for a test; `file`, `database`, `sql` and `changed` for data outside memory; `worker`, `memory`
#'     and `internal`.}
#'   \item{Warnings}{[crq_warnings] lists each kind, with what to do about it.}
#'   \item{Messages}{`heap` and `blank` for [signs of censoring][crq_coding] that the call leaves out, `dropped` for
#'     rows without a limit, `absorbed` for a
#'     term that fixed effects absorb, `pairs` for a long panel, `control` for a prediction with instruments, `test` for
#'     a test that is left out, `progress` for data outside memory, and `worker` for a cluster
#'     that must be restarted.}
#' }
#' @examples
#' tryCatch(crq_fit(affairs ~ age, tau = 50, data = redbook), cqrrs_error_tau = conditionMessage)
#' @useDynLib cqrrs, .registration = TRUE
#' @keywords internal
"_PACKAGE"
