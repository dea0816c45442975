#' Settings of the solvers
#'
#' Collects the settings of [crq_fit()]. Each method reads only its own; [crq_methods] describes
#' the methods. The defaults of the published algorithms are those of their papers.
#'
#' @param threads Whole number: the most threads to use. Results do not depend on it.
#' @param time_limit Seconds per quantile after which a method returns its best point, or `NULL`.
#'   `"global"` and `"vns"` then search for the whole time, so their results need not repeat.
#'   `"powell"` and `"efficient"` stop restarting but finish their descent; `"ipol"`, `"threestep"`
#'   and `"twostep"` ignore it.
#' @param ... Must be empty: the settings after it are matched by their full names.
#' @param max_iterations Whole number, or `NULL` for the method's own default: 20 for `"ilpa"`
#'   and `"milpa"`, 200 for `"nlrq"` and `"mnlrq"`, 10,000 sweeps for `"critical"`, 20,000 steps
#'   for `"ta"`, and `1000 + 200 * k` pivots for `"brcens"`. For `"global"` it is the budget of
#'   descents, and for `"vns"` that of local searches.
#' @param shakes Whole number: how often `"powell"` restarts from a point near its result, to look for a lower minimum.
#'   With 0 it returns the first local minimum that it meets.
#' @param exact `FALSE` makes `"global"` search even where it could enumerate.
#' @param max_work Number: the most steps (lines times rows) that `"ipol"` may take. The default
#'   is about a minute.
#' @param trim Two numbers: the shares of rows that `"threestep"` drops after its first and
#'   second step.
#' @param first_stage A string, `"probit"` or `"kernel"`: how `"twostep"` estimates the probability
#'   of censoring.
#' @param restarts Three numbers for `"mbrcens"`: the residual quantiles to which its second and
#'   third start move the intercept, and the factor on the slopes of the third.
#' @param neighbourhoods Whole number of neighbourhoods for `"vns"`.
#' @param bounds The box in which `"vns"` searches: two numbers, or a numeric matrix with the lower
#'   and upper bound of each coefficient as its two columns. `NULL` takes a wide box around the
#'   three-step estimate.
#' @param simplex_tolerance,simplex_iterations Numbers: when each Nelder-Mead search of `"vns"`
#'   stops. The tolerance is relative to the box and to the objective.
#' @param grid Numeric vector: the quantiles through which `"portnoy"` and `"penghuang"` [step][crq_survival].
#' @param control_stage A string, `"scaled"`, `"quantile"` or `"ols"`: the first stage of a model with
#'   [instruments][crq_instruments].
#' @param memory Number: the megabytes that a fit to [files or a database][crq_chunks] may use for the rows and the sums
#'   by cluster that it holds. The file that is being read comes on top.
#' @param progress `TRUE` announces each pass of such a fit, with a bar for files. `NULL` does so in an interactive
#'   session.
#' @return A list of class `crq_control`.
#' @examples
#' control <- crq_control(threads = 1, max_iterations = 50)
#' crq_fit(affairs ~ ., tau = 0.9, data = redbook, left = 0, method = "milpa", control = control)
#' @export
crq_control <- function(threads = getOption("cqrrs.threads", 2), time_limit = NULL, ...,
                        max_iterations = NULL, shakes = 15, exact = TRUE, max_work = 2e9, trim = c(0.1, 0.03),
                        first_stage = "probit", restarts = c(0.25, 0.4, 0.8), neighbourhoods = 10, bounds = NULL,
                        simplex_tolerance = 1e-6, simplex_iterations = 500, grid = 1:99 / 100,
                        control_stage = "scaled", memory = 2000, progress = NULL) {
  check_unused(...length(), ...names(), "See ?crq_control for the settings.")
  ordered <- function(x) x[seq_len(length(x) / 2)] < x[-seq_len(length(x) / 2)]
  settings <- list(
    threads = check_count(threads, "threads", most = 1024),
    time_limit = if (!is.null(time_limit)) check_positive(time_limit, "time_limit"),
    max_iterations = if (!is.null(max_iterations)) check_count(max_iterations, "max_iterations"),
    shakes = check_count(shakes, "shakes", least = 0),
    exact = check_flag(exact, "exact"),
    max_work = check_positive(max_work, "max_work"),
    trim = check_number(trim, "trim", "two shares from 0 to below 1", function(x) x >= 0 & x < 1, size = 2),
    first_stage = check_choice(first_stage, "first_stage", c("probit", "kernel")),
    restarts = check_number(restarts, "restarts", "three numbers from 0 to 1", function(x) x >= 0 & x <= 1, size = 3),
    neighbourhoods = check_count(neighbourhoods, "neighbourhoods", most = 1e6),
    bounds = if (!is.null(bounds)) {
      size <- 2 * max(1, length(bounds) %/% 2)
      check_number(bounds, "bounds", "finite lower bounds and higher upper ones", ordered, size)
    },
    simplex_tolerance = check_positive(simplex_tolerance, "simplex_tolerance"),
    simplex_iterations = check_count(simplex_iterations, "simplex_iterations", most = 1e9),
    grid = check_grid(grid),
    control_stage = check_choice(control_stage, "control_stage", c("scaled", "quantile", "ols")),
    memory = check_positive(memory, "memory"),
    progress = if (!is.null(progress)) check_flag(progress, "progress")
  )
  structure(settings, class = "crq_control")
}

check_grid <- function(grid) {
  valid <- function(x) all(x >= 0 & x <= 1) && any(x > 0 & x < 1)
  grid <- check_number(grid, "grid", "quantiles between 0 and 1, such as 1:99 / 100", valid, max(1, length(grid)))
  grid <- sort(unique(round(grid, 9)))
  check_size(length(grid) - 2, "steps of the grid", "Use a coarser `grid`.")
  grid[grid > 0 & grid < 1]
}

check_grid_use <- function(grid, method) {
  if (!is.null(grid) && is.null(estimator_of(list(method = method))$path)) {
    abort("argument", "`grid` is for the methods \"portnoy\" and \"penghuang\". Give the quantiles of this model as ",
          "`tau`.")
  }
}

# Checks a control object again, and completes a plain list.
as_control <- function(control) {
  if (!is.list(control)) {
    abort("argument", "`control` must come from crq_control(), not be ", describe(control), ".")
  }
  do.call(crq_control, unclass(control))
}

check_method <- function(method, start) {
  if (is.character(method)) {
    # quantreg's spellings. An abbreviation such as "p" stays the default method.
    method <- sub("^portnoy2$", "portnoy", sub("^peng.huang$", "penghuang", tolower(method)))
    method <- sub("^po?$", "powell", method)
  }
  method <- check_choice(method, "method", names(estimators()))
  if (identical(start, "global") && method == "powell") "global" else method
}
