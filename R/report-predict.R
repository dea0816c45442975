#' Predicted quantiles
#'
#' Predicts conditional quantiles, clamped to the limits or on the latent scale, which ignores them.
#'
#' @param object A fit from [crq_fit()] or [crq_boot()].
#' @param newdata A data frame, or a numeric matrix for a fit from [crq_fit_matrix()]. By
#'   default, the rows of the fit. Limits that differ by row are looked up in it. A term such as `I(x - mean(x))`
#'   is refused where these rows would give it another mean than the fit had.
#' @param type A string: `"response"` clamps to the limits, and `"latent"` gives `x'b`. `"stepfun"` gives each row's
#'   quantile as a function of `tau`, through all quantiles that the fit holds.
#' @param interval A string: `"none"`, or `"confidence"` for a pointwise interval of the
#'   quantile.
#' @param level Number: the confidence level.
#' @param rearrange `TRUE` sorts each row's predictions across quantiles, so that they do not
#'   cross (Chernozhukov, Fernandez-Val and Galichon 2010). The ends of intervals are sorted too, and each
#'   standard error moves with its prediction.
#' @param left,right Numeric vectors that replace the fit's limits for `newdata`.
#' @param se,... The standard errors; see [vcov.crq_fit()].
#' @param taus,tau Numeric vector: the quantiles to predict; by default those of the fit. Any others are estimated from
#'   the data that it holds.
#' @param se.fit `TRUE` adds the standard errors of the latent quantiles.
#' @param long `TRUE` gives a data frame with a line for each row and quantile.
#' @return A numeric vector, or a matrix with a column per quantile; `NA`, with a warning, for a row that
#'   depends on a collinear term or falls in an empty cell. In a group that is wholly censored the value is a guess,
#'   with a warning and no standard error. With an interval, a matrix
#'   with columns `fit`, `lower` and `higher` as in quantreg, or for several quantiles an array
#'   with those columns and the quantile as its third index. With `se.fit`, a list of that `fit` and `se.fit`.
#'
#'   With `long`, a data frame with the `row` of `newdata` and its columns, `tau`, `fit`, and as asked `lower`, `higher`
#'   and `se.fit`. With `"stepfun"`, a [stepfun()], or a list of those for several rows; it is `NA` beyond the last
#'   quantile, and for censoring from below, before the first.
#' @references Chernozhukov, V., Fernandez-Val, I. and Galichon, A. (2010). Quantile and probability curves without
#'   crossing. *Econometrica* 78, 1093--1125.
#' @examples
#' fit <- crq_fit(log(wage) ~ education, tau = c(0.5, 0.75), data = cps1988, right = log(985))
#' new <- data.frame(education = c(12, 18))
#' predict(fit, new)
#' predict(fit, new, type = "latent", interval = "confidence", long = TRUE)
#' @export
predict.crq_fit <- function(object, newdata = NULL, type = c("response", "latent", "stepfun"),
                            interval = c("none", "confidence"), level = 0.95, rearrange = FALSE, left = NULL,
                            right = NULL, se = NULL, ..., taus = tau, tau = NULL,
                            se.fit = FALSE, long = FALSE) { # nolint: object_name_linter.
  type <- check_choice(type, "type", c("response", "latent", "stepfun"))
  banded <- check_choice(interval, "interval", c("none", "confidence")) == "confidence"
  shape <- list(type = type, rearrange = check_flag(rearrange, "rearrange"), left = left, right = right)
  object <- at_quantiles(object, taus)
  refuse_several(object, "ggplot2", frame_owner(parent.frame()) == "ggplot2")
  if (!check_flag(se.fit, "se.fit") && !banded) {
    check_unused(...length(), ...names())
    if (type == "stepfun") {
      process <- if (is.null(taus)) held_quantiles(object) else held_quantiles(object, NULL)
      return(quantile_functions(predictions(object, newdata, shape, process$coefficients)$fit, process$tau, object))
    }
    parts <- predictions(object, newdata, shape)
  } else {
    if (type == "stepfun") {
      abort("argument", "type = \"stepfun\" has no standard errors or intervals. Use `taus` with another type.")
    }
    check_supported(object, "The standard error of a prediction")
    level <- if (banded) check_level(level)
    inference <- infer(object, se, ...)
    object <- inference$object
    parts <- predictions(object, newdata, shape, inference = inference, level = level)
  }
  parts$se.fit <- if (se.fit) parts$se.fit
  if (check_flag(long, "long")) long_predictions(parts, object$tau, newdata) else wide_predictions(parts)
}

# Matrices with a column per quantile: the `fit`, with an `inference` its `se.fit`, and with a `level` its interval.
predictions <- function(object, newdata, shape, coefficients = solved_coefficients(object), inference = NULL,
                        level = NULL) {
  check_supported(object, "A prediction")
  design <- new_design(object, newdata)
  latent <- latent_quantiles(design$x, coefficients, design$offset)
  if (!is.null(newdata)) {
    latent[!is_estimable(object, design$x), ] <- NA
  }
  parts <- list(fit = latent)
  # That a row of the fit lies beyond its limit is known, however far.
  is_known <- is.null(newdata) && shape$type != "latent" && is.null(c(inference, shape$left, shape$right))
  guessed <- if (!is_known) judge_predictions(object, design$x, newdata)
  errors <- if (!is.null(inference)) replace(0 * latent + combination_errors(inference, design$x), guessed, NA)
  if (!is.null(level)) {
    margin <- critical_value(level, combination_df(inference, design$x)) * errors
    parts <- c(parts, list(lower = latent - margin, higher = latent + margin))
  }
  if (shape$type != "latent") {
    limit <- function(side) new_limit(object, side, shape[[side]], newdata, nrow(latent))
    parts <- lapply(parts, clamp, limit("left"), limit("right"))
  }
  if (shape$rearrange) {
    parts <- lapply(parts, sort_rows)
    errors <- if (!is.null(errors)) sort_rows(errors, latent)
  }
  parts$se.fit <- errors
  if (is.null(newdata)) lapply(parts, function(values) stats::napredict(object$na.action, values)) else parts
}

# Sorts each row, in the order of its entries in `by`. Where those are missing, the values stay where they are.
sort_rows <- function(values, by = values) {
  known <- which(!is.na(t(by)))
  sorted <- t(values)
  sorted[known] <- sorted[known][order(col(sorted)[known], t(by)[known])]
  t(sorted)
}

wide_predictions <- function(parts) {
  if (!is.null(parts$se.fit)) {
    return(list(fit = wide_predictions(parts[names(parts) != "se.fit"]), se.fit = drop_tau(parts$se.fit)))
  }
  if (length(parts) == 1) {
    return(drop_tau(parts$fit))
  }
  table <- aperm(array(unlist(parts), c(dim(parts$fit), 3), c(dimnames(parts$fit), list(names(parts)))), c(1, 3, 2))
  if (ncol(parts$fit) > 1) table else array(table, dim(table)[1:2], dimnames(table)[1:2])
}

long_predictions <- function(parts, tau, newdata) {
  rows <- c(row(parts$fit))
  given <- if (!is.null(newdata)) as.data.frame(newdata)[rows, , drop = FALSE]
  columns <- c(list(tau = tau[col(parts$fit)]), lapply(parts, c))
  list2DF(c(list(row = rows), given[setdiff(names(given), c("row", names(columns)))], columns))
}

# A step function of tau for each row of `values`.
quantile_functions <- function(values, tau, object) {
  if (length(tau) < 2) {
    abort("tau", "A function of tau needs two or more quantiles. Give them as `taus`.")
  }
  from_below <- identical(object[["side"]], "left")
  one <- function(values) {
    values <- unname(if (from_below) c(NA, values) else c(values, NA))
    # stepfun() refuses heights that are all missing, but keeps them in a place where they can be set.
    steps <- stats::stepfun(tau, if (all(is.na(values))) seq_along(values) else values, right = !from_below)
    if (all(is.na(values))) {
      list2env(list(y = values[-1], yleft = NA_real_, yright = NA_real_), environment(steps))
    }
    structure(steps, class = c("crq_stepfun", class(steps)), call = quote(predict(type = "stepfun")))
  }
  functions <- apply(values, 1, one, simplify = FALSE)
  if (length(functions) == 1) functions[[1]] else functions
}

#' @export
plot.crq_stepfun <- function(x, ..., ylim = range(x(stats::knots(x)), finite = TRUE)) {
  stats::plot.stepfun(x, ..., ylim = ylim)
}
