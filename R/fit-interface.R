#' Censored quantile regression
#'
#' Estimates quantiles of a response that is seen only between known limits: a top code (`right`), a floor or detection
#' limit (`left`), or both. If the model is right, the coefficients describe the response before censoring, which
#' [crq_check()] helps to judge. This is Powell's estimator. It minimises the loss of ordinary quantile regression, with
#' the fitted values clamped to the limits; that minimised sum is the *objective*.
#'
#' It also takes [fixed effects][crq_fixed_effects], a [survival response][crq_survival] for limits that are known only
#' where they censor, and [instruments][crq_instruments].
#'
#' @section Informative rows:
#' A row is *informative* when its fitted quantile lies strictly inside its limits. Only those
#' rows determine the coefficients, so read their count as the sample size. A fit warns when
#' censoring leaves fewer than 5 per coefficient (or 20 in all), when it leaves none, and when
#' they do not determine some coefficient, as for a group that is wholly top-coded.
#'
#' @section Local minima:
#' The objective has many local minima close together. Which one the default method finds does not depend on the order
#' of the rows, the units or sign of the response, or the labels of fixed effects. It can depend on how the regressors
#' are coded, as with another baseline level of a factor.
#'
#' @section Censored rows:
#' A response on or beyond a limit is censored at it, as is one that falls short only by rounding. A limit is needed for
#' every row, censored or not: it is the value at which that row *would* have been cut off. [crq_coding] lists the slips
#' that get a warning, such as a code for missing values beyond the limit.
#'
#' @section Counts of identical rows:
#' With `frequency`, estimates, standard errors, counts of rows and the checks of the coding are those of the repeated
#' rows, which are never built. Any `weights` are those of a single copy, and copies share their row's cluster. A
#' bootstrap draws each copy on its own. A row with a count of zero is left out, as by `subset`, and a `.` in the
#' formula leaves out any column that holds the very counts.
#'
#' Fitted values and residuals have one entry for each row that is used, and other code sees those rows unrepeated. That
#' changes a term that is computed from a whole column, such as `scale(x)`, `poly(x, 2)` or `ns(x, 3)`. It also changes
#' the means at which emmeans and effects hold other regressors, so give them those values. Repeat the rows for
#' [crq_impute()], Honoré's method, `se = "hac"` and the bootstraps `"pwy"`, `"error"` and `"block"`, which are refused.
#'
#' @section Coming from quantreg:
#' `quantreg::crq()` becomes `crq_fit()`. The response may be `Curv(y, yc, ctype)`, with or without quantreg; `taus`
#' stands for `tau`, and `maxit` and `grid` for `max_iterations` and `grid` of [crq_control()]; `method` takes
#' quantreg's spellings; and `start = "global"` is `method = "global"`. There is no `grid = "pivot"`.
#' `vignette("methods")` lists the results that differ.
#'
#' @param formula A two-sided formula, which may hold factors, interactions and `offset()`. Factors after a bar,
#'   as in `y ~ x | state + year`, are [fixed effects][crq_fixed_effects]. A response `Surv(time, event)` means
#'   [random censoring][crq_survival], and `Surv(entry, exit, event)` adds [late entry][crq_late_entry].
#'   [crq_censored()] takes text such as `"<0.5"`, flags and brackets.
#' @param tau Numeric vector of quantiles, strictly between 0 and 1. They are sorted, repeats
#'   are dropped, and no estimate depends on which others are asked for.
#' @param data A data frame, a list or a [survey design][crq_surveys]. Variables not in it come from the formula's
#'   environment. Data that do not fit in memory can stay [in files or in a database][crq_chunks].
#' @param subset A logical or index vector, or an expression in `data`: the rows to use.
#' @param weights Numeric vector, or an expression in `data`: sampling weights, zero or more.
#'   Whole numbers give the estimate of repeated rows. Their scale changes neither estimates nor
#'   standard errors. For counts of identical rows, use `frequency`.
#' @param na.action A function, as in [lm()], for rows with a missing variable, weight, limit or cluster.
#' @param left,right The lower and upper limit, on the scale of the response: a number, a
#'   numeric vector or an expression in `data`. With neither, the fit is an ordinary quantile
#'   regression.
#' @param method A string: `"powell"`, a local minimum reached from a sound start, or one of
#'   those in [crq_methods]. [`"tail"`][crq_tail] usually comes nearer to what uncensored data would give, and its
#'   intervals allow for what it assumes. `"portnoy"` and `"penghuang"` take [a limit on one side][crq_portnoy].
#'   These three also take a `Surv()` response, whose default is `"portnoy"`. `"honore"` is for [short
#'   panels][crq_honore].
#' @param start Numeric vector of starting coefficients, or a matrix with a column per `tau`.
#' @param contrasts A list, as in [lm()].
#' @param control A list from [crq_control()].
#' @param ... Only `taus`, `maxit` and `grid`; see "Coming from quantreg".
#' @param cluster A formula such as `~ firm`, or `~ firm + year` for two dimensions, or a vector: groups
#'   of rows that may depend on each other. All later standard errors, tests and bootstraps allow for
#'   them, unless they are given `cluster = FALSE` or other clusters.
#' @param instruments A formula such as `income ~ distance`: an endogenous regressor and its
#'   [instruments][crq_instruments].
#' @param keep_data `FALSE` keeps only the variables that the model uses, which makes the fit smaller to save and
#'   safer to share. Other columns can then no longer be named in `cluster`, [crq_decompose()] or `with()`.
#' @param frequency Whole numbers, or an expression in `data`: how many identical rows each stands for. See "Counts of
#'   identical rows".
#' @param x Numeric design matrix, with a column of ones if the model has an intercept.
#' @param y Numeric vector, [crq_censored()] or `Surv` object: the response.
#' @return A list of class `crq_fit` that `saveRDS()` keeps whole. It has the fields of an [lm()]
#'   fit (`coefficients`, `residuals`, `fitted.values`, `weights`, `offset`, `rank`, `call`,
#'   `terms`, `model` and so on), with a column per quantile if there are several, and `NA` for
#'   collinear columns. One entry per quantile is in:
#'   \describe{
#'     \item{`tau`}{the quantile.}
#'     \item{`objective`}{the weighted sum of check losses.}
#'     \item{`informative`}{the count of informative rows.}
#'     \item{`thin`}{whether the fit warned that they are too few, or that it is worse than censoring every row.}
#'     \item{`undetermined`}{a list of the terms that those rows do not determine.}
#'     \item{`status`}{`"converged"`, `"oscillating"`, `"iteration limit"` or `"time limit"`.}
#'     \item{`certified`}{`TRUE` only where the global minimum is proved.}
#'     \item{`iterations`, `details`, `minima`}{the method's own count and figures; see [crq_methods].}
#'   }
#'   Further, `y` is the response clamped to `left` and `right`; `censored` counts the rows at
#'   each limit and those that lay beyond one, and `account` holds what `summary()` says of them; `data` holds the
#'   columns of the data, as in [glm()];
#'   `dropped` counts any rows without a response or a limit; `bounds` has the two ends of a response with brackets;
#'   `clusters` numbers each row's cluster; `survey` holds any design; `frequency` holds any counts, by which `weights`
#'   are then multiplied; and `format_version` is the version of this layout.
#' @references Powell, J. L. (1986). Censored regression quantiles. *Journal of Econometrics*
#'   32, 143--155.
#' @seealso [crq_defaults] for formulas and what to cite, [predict.crq_fit()], [crq_methods], and [cqrrs-package] for
#'   size limits and condition classes.
#' @examples
#' # Wages top-coded at $985 a week
#' fit <- crq_fit(log(wage) ~ education + experience + I(experience^2),
#'   tau = c(0.25, 0.5, 0.75), data = cps1988, right = log(985)
#' )
#' fit
#'
#' # A table with a count for each distinct row
#' table <- aggregate(count ~ affairs + rate_marriage, cbind(redbook, count = 1), sum)
#' nobs(crq_fit(affairs ~ rate_marriage, 0.8, table, left = 0, frequency = count))
#'
#' # An outcome piled at zero
#' x <- cbind(1, as.matrix(redbook[c("rate_marriage", "religious")]))
#' coef(crq_fit_matrix(x, redbook$affairs, tau = 0.8, left = 0))
#' @export
crq_fit <- function(formula, tau = 0.5, data, subset, weights, na.action, # nolint: object_name_linter.
                    left = NULL, right = NULL, method = "powell", start = NULL,
                    contrasts = NULL, control = crq_control(), ..., cluster = NULL, instruments = NULL,
                    keep_data = TRUE, frequency = NULL) {
  call <- own_call(match.call(), "crq_fit")
  check_unused(...length(), ...names(), known = c("taus", "maxit", "grid"), paste(
    "The limits are `left` and `right`, standard errors and their allowance are chosen in summary(), and solver",
    "settings in crq_control(). A survey design is given as `data`."
  ))
  aliases <- list(...)
  control <- if (missing(control)) control else as_control(control)
  if (!is.null(aliases$taus)) {
    if (!missing(tau)) {
      check_tau(tau)
      abort("argument", "Give `tau` or `taus`, not both.")
    }
    tau <- aliases$taus
    names(call)[names(call) == "taus"] <- "tau"
  }
  if (!is.null(aliases$maxit)) {
    control$max_iterations <- check_count(aliases$maxit, "maxit")
  }
  if (!is.null(aliases$grid)) {
    control$grid <- check_grid(aliases$grid)
  }
  formula <- check_formula(if (!missing(formula)) formula, parent.frame())
  if (identical(call$formula, quote(X[[i]]))) {
    call$formula <- formula
  }
  # The model has its own defaults for these two.
  tau <- if (!missing(tau)) check_tau(tau)
  method <- if (!missing(method) || identical(start, "global")) check_method(method, start)

  defer <- deferring(sys.call(), parent.frame())
  arguments <- list(
    subset = if (missing(subset)) defer(NULL, NULL) else defer(substitute(subset), subset),
    weights = if (missing(weights)) defer(NULL, NULL) else defer(substitute(weights), weights),
    left = defer(substitute(left), left),
    right = defer(substitute(right), right),
    cluster = defer(substitute(cluster), cluster)
  )
  counts <- defer(substitute(frequency), frequency)
  na_action <- if (missing(na.action)) getOption("na.action", "na.omit") else na.action
  if (!missing(data) && is_source(data)) {
    check_grid_use(aliases$grid, method)
    if (is_given(counts)) {
      abort("unsupported", "`frequency` cannot be combined with data in files or a database. Read the table of ",
            "counts into a data frame.")
    }
    asked <- list(call = call, tau = tau, method = method, start = start, contrasts = contrasts, control = control,
                  na_action = na_action, instruments = instruments)
    return(fit_stored(formula, data, arguments, asked))
  }
  data <- if (!missing(data)) data
  arguments$frequency <- counts
  model <- build_sample_frame(formula, data, arguments, na_action, instruments)
  check_grid_use(if (is.null(model$side)) aliases$grid, method)
  check_planned_size(model, method, control)
  x <- formula_columns(c(regressor_fields(model), list(contrasts = contrasts)), model$frame, lean = TRUE, coded = TRUE)
  fields <- formula_fields(model, x, formula, call, na_action)
  fit <- estimate(c(frame_data(x, model), fields), x, tau, method, control, start)
  if (check_flag(keep_data, "keep_data")) fit else without_unused_data(fit, model$used)
}

#' @rdname crq_fit
#' @export
crq_fit_matrix <- function(x, y, tau = 0.5, left = NULL, right = NULL, weights = NULL,
                           method = "powell", start = NULL, control = crq_control(), cluster = NULL,
                           frequency = NULL) {
  x <- check_design_matrix(x, "x")
  check_size(ncol(x), "coefficients", "Drop columns of `x`.")
  limits <- numeric_arguments(list(left = left, right = right), NULL, nrow(x), y)
  labels <- list(response = "`y`", weights = "`weights`", frequency = "`frequency`", left = "`left`", right = "`right`",
                 logical = limits$logical)
  observed <- c(list(y = y, weights = weights, frequency = frequency), limits$constants, limits$columns)
  if (is_flagged(y)) {
    flags <- read_survival(y)
    observed[c("y", names(flags)[-1])] <- flags
  }
  tau <- if (!missing(tau)) check_tau(tau)
  method <- if (!missing(method) || identical(start, "global")) check_method(method, start)
  clusters <- announce_blanks(read_clusters(cluster, NULL, nrow(x)), seq_len(nrow(x)), "cluster")
  if (anyNA(clusters, recursive = TRUE)) {
    abort("missing", "`cluster` has missing values. Drop those rows.")
  }
  fit <- estimate(check_data(x, observed, labels), x, tau, method, as_control(control), start)
  add_fields(fit, call = own_call(match.call(), "crq_fit_matrix"), x = x, clusters = clusters)
}
