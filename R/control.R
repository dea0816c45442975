#' Settings of the solvers
#'
#' Collects the settings of [crq_fit()]. Each method reads only its own.
#'
#' @param threads Whole number: the most threads to use. Results do not depend on it.
#' @param time_limit Number of seconds per quantile, or `NULL`.
#' @param ... Must be empty: the settings after it are matched by their full names.
#' @param max_iterations Whole number, or `NULL` for the method's own default.
#' @param shakes Whole number: the most shakes of `"powell"`. With 0 it returns the first local
#'   minimum that it meets.
#' @param trim Two numbers: the shares of rows that `"threestep"` drops after its first and
#'   second step.
#' @return A list of class `crq_control`.
#' @examples
#' crq_fit(affairs ~ ., tau = 0.8, data = redbook, left = 0, control = crq_control(threads = 1))
#' @export
crq_control <- function(threads = getOption("cqrrs.threads", 2), time_limit = NULL, ...,
                        max_iterations = NULL, shakes = 15, trim = c(0.1, 0.03)) {
  check_unused(...length(), ...names(), "See ?crq_control for the settings.")
  settings <- list(
    threads = check_count(threads, "threads", most = 1024),
    time_limit = if (!is.null(time_limit)) check_positive(time_limit, "time_limit"),
    max_iterations = if (!is.null(max_iterations)) check_count(max_iterations, "max_iterations"),
    shakes = check_count(shakes, "shakes", least = 0),
    trim = check_number(trim, "trim", "two shares from 0 to below 1", function(x) x >= 0 & x < 1, size = 2)
  )
  structure(settings, class = "crq_control")
}

# Checks a control object again, and completes a plain list or one saved by an earlier release.
as_control <- function(control) {
  if (!is.list(control)) {
    abort("argument", "`control` must come from crq_control(), not be ", describe(control), ".")
  }
  do.call(crq_control, unclass(control))
}
