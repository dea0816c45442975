#' Tidy data frames and ggplot2
#'
#' Methods for `tidy()`, `glance()` and `augment()` of broom and generics, and for
#' `ggplot2::autoplot()`. They are registered when those packages are loaded.
#'
#' `mice::pool()` works through them on fits with one quantile. It would mix several, so it stops;
#' fit or select one at a time with [crq_select()].
#'
#' @param x,object A fit from [crq_fit()] or [crq_boot()].
#' @param conf.int `TRUE` adds the intervals of [confint.crq_fit()].
#' @param conf.level Number: their level.
#' @param exponentiate `TRUE` exponentiates estimates and intervals, as for a log response.
#' @param se,type Strings: the standard errors and the kind of interval; see [vcov.crq_fit()].
#' @param se.type broom's name for `se` in quantreg's fits.
#' @param data A data frame with the rows of the fit or of its original data; by default the model
#'   frame.
#' @param newdata A data frame to predict for, in place of `data`.
#' @param se_fit `TRUE` adds `.se.fit`, the standard error of the latent quantile.
#' @param labels,taus For `autoplot()`: names for the terms, and the quantiles to draw; see [plot.crq_fit()].
#' @param ... `tau`, to choose quantiles. Options of the standard errors (see [vcov.crq_fit()]), or in their place
#'   `vcov`: a covariance matrix, a function that gives one, or a formula of clusters. Any other argument is ignored
#'   with a warning. `autoplot()` takes the options, and `terms`, `level`, `uniform` and `naive`
#'   of [plot.crq_fit()].
#' @return `tidy()` has a row per quantile and term, with `term`, `estimate`, `std.error`,
#'   `statistic`, `p.value` and `tau`. `glance()` has a row per quantile, which includes
#'   `r1`, `logLik`, `AIC` and `BIC`; see [logLik.crq_fit()]. `augment()` has a row per
#'   quantile and row of the data, with `.tau`, `.fitted`, `.latent`, and for the rows of the fit
#'   `.resid`. Each is a tibble where that package is installed.
#' @examples
#' fit <- crq_fit(affairs ~ rate_marriage + religious, tau = c(0.8, 0.9), data = redbook, left = 0)
#' if (requireNamespace("generics", quietly = TRUE)) {
#'   print(generics::tidy(fit, conf.int = TRUE))
#'   print(generics::glance(fit))
#' }
#' @name crq_tidiers
NULL

as_tidy <- function(table) {
  rownames(table) <- NULL
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(table) else table
}

#' @rdname crq_tidiers
#' @exportS3Method generics::tidy
tidy.crq_fit <- function(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, se = se.type, ...,
                         type = "t", se.type = NULL) {
  # mice pools by term alone.
  refuse_several(x, "mice")
  inference <- infer_leniently(x, se, list(...), c("effects", "parametric", "component", "dfcom", "coef_rename"))
  table <- if (check_flag(conf.int, "conf.int")) {
    interval_table(inference, check_level(conf.level, "conf.level"), type)
  } else {
    coefficient_table(inference)
  }
  if (check_flag(exponentiate, "exponentiate")) {
    columns <- intersect(c("estimate", "conf.low", "conf.high"), names(table))
    table[columns] <- exp(table[columns])
  }
  table$tau <- shown_tau(inference$object, table$tau)
  # broom.helpers and gtsummary keep quantiles apart as they do the outcomes of a multinomial model.
  if (length(inference$object$tau) > 1 && runs_under("broom.helpers")) {
    table$y.level <- paste("tau =", number(table$tau))
  }
  as_tidy(table)
}

#' @rdname crq_tidiers
#' @exportS3Method generics::glance
glance.crq_fit <- function(x, ...) {
  x <- fit_as_asked(x, list(...), c(se_options, "se", "vcov", "effects", "parametric"))
  as_tidy(data.frame(
    tau = shown_tau(x), x[c("objective", "informative", "status", "certified", "method")],
    censored = count_censored(x), df.residual = x$df.residual, nobs = x$n, fit_measures(x)
  ))
}

#' @rdname crq_tidiers
#' @exportS3Method generics::augment
augment.crq_fit <- function(x, data = NULL, newdata = NULL, se_fit = FALSE, se = NULL, ...) {
  if (check_flag(se_fit, "se_fit")) {
    check_supported(x, "The standard error of a prediction")
  }
  inference <- if (se_fit) infer_leniently(x, se, list(...))
  x <- if (se_fit) inference$object else fit_as_asked(x, list(...), se_options)
  x$na.action <- NULL
  latent <- predictions(x, newdata, list(type = "latent", rearrange = FALSE), inference = inference)
  added <- list(.fitted = without_conditions(stats::predict(x, newdata)), .latent = latent$fit,
                .resid = if (is.null(newdata)) x$residuals, .se.fit = latent$se.fit)
  table <- as.data.frame(if (is.null(newdata)) fitted_rows(x, data) else newdata)
  rows <- seq_len(nrow(table))
  table <- table[rep(rows, length(x$tau)), , drop = FALSE]
  table$.tau <- rep(x$tau, each = length(rows))
  added <- lapply(Filter(length, added), as.vector)
  table[names(added)] <- added
  as_tidy(table)
}

#' @rdname crq_decompose
#' @param conf.level Number: the confidence level.
#' @exportS3Method generics::tidy
tidy.crq_decomposition <- function(x, conf.level = attr(x, "level"), uniform = attr(x, "uniform"), ...) {
  warn_ignored(list(...), "conf.int")
  as_tidy(list2DF(c(with_bands(x, conf.level, uniform))))
}

#' @rdname crq_describe
#' @exportS3Method generics::tidy
tidy.crq_description <- function(x, ...) {
  warn_ignored(list(...), "conf.int")
  details <- description_details(x)
  note <- ifelse(details$side != 0, beyond_limit(details$limit, details$side), details$reason)
  as_tidy(list2DF(c(x, list(allowance = details$allowance, note = note))))
}

fitted_rows <- function(object, data) {
  if (is.null(data)) {
    if (is.null(object$terms)) {
      return(object[["x"]])
    }
    rows <- structure(object$model, terms = NULL, na.action = NULL)
    if (!is.null(object[["written_as"]]) || has_bounds(object)) {
      rows[[1]] <- new_censored(rows[["(bounds)"]][, "low"], rows[["(bounds)"]][, "high"])
      rows[["(event)"]] <- NULL
    }
    return(rows[names(rows) != "(bounds)"])
  }
  if (identical(nrow(data), object$n_data)) {
    return(data[object$rows, , drop = FALSE])
  }
  check_length(seq_len(NROW(data)), length(object$y), "`data`")
  data
}
