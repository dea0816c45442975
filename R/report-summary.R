#' Coefficient tables
#'
#' Estimates with standard errors and p-values, in the layout of quantreg, and how many rows each quantile rests on.
#'
#' @inheritParams vcov.crq_fit
#' @param ... Options of the standard errors; see [vcov.crq_fit()].
#' @param taus,tau Numeric vector: the quantiles to show; by default those of the fit. Any others are estimated from the
#'   data that it holds. As in quantreg, they may also be the second argument.
#' @param alpha Number, such as 0.05: adds the columns `Lower Bd` and `Upper Bd`, an interval of level `1 - alpha`.
#' @param covariance Ignored, for quantreg's scripts: the covariance is always returned.
#' @param second_opinion `TRUE` compares a default fit with that of the [tail method][crq_tail], and
#'   adds a note where they disagree. `FALSE` saves the time.
#' @param x A summary.
#' @param digits Whole number of significant digits.
#' @return For one quantile, a list of class `summary.crq_fit`. Its `coefficients` have the columns
#'   `Value`, `Std. Error`, `t value` and `Pr(>|t|)`, and `df` has the degrees of freedom of each. It
#'   also holds the residual ones, `rdf`, and `tau`, `cov`, `informative`, `objective`, `status`, `se`, the `bandwidth`
#'   of the widest rows if there is one, and the `reason` for any missing standard error or `caution` about a doubtful
#'   one. With fixed effects, `dependence` is `NA` or a note that clusters are needed. `censoring` has a line for each
#'   limit, on the rows at and around it; see [crq_coding]. `gap` is the distance to the second opinion or `NA`, and
#'   `disagreement` `NA` or the note on it. For the tail method, `allowance` is the share of each variance that is not
#'   sampling error. For [files or a database][crq_chunks], `tail_allowance` is that method's allowance as a standard
#'   error. `key` explains the terms of the printout. For several quantiles, a list of those, of class
#'   `summary.crq_fits`.
#' @examples
#' fit <- crq_fit(affairs ~ rate_marriage + age + religious, tau = 0.8, data = redbook, left = 0)
#' summary(fit)
#' set.seed(1)
#' coef(summary(fit, se = "boot", R = 200))
#' @export
summary.crq_fit <- function(object, se = NULL, ..., covariance = TRUE, taus = tau, tau = NULL, alpha = NULL,
                            second_opinion = TRUE) {
  if (is.numeric(se) && is.null(taus)) {
    return(summary(object, ..., taus = se, alpha = alpha, second_opinion = second_opinion))
  }
  second_opinion <- check_flag(second_opinion, "second_opinion") && identical(object$method, "powell")
  level <- if (!is.null(alpha)) 1 - check_number(alpha, "alpha", "a share such as 0.05", function(x) x > 0 & x < 1)
  inference <- infer(at_quantiles(object, taus), se, ..., scores = length(clusterable_factors(object)) > 0)
  object <- inference$object
  heading <- heading(object)
  sampled <- if (second_opinion) storage_of(object)$allowances(object)
  key <- c(fit_key(object), key_for(c("Allowance", "Tail allowance")[lengths(list(inference$allowance, sampled)) > 0]))
  censoring <- describe_account(object)
  table <- if (is.null(level)) coefficient_table(inference) else interval_table(inference, level)
  columns <- c(Value = "estimate", `Std. Error` = "std.error", `t value` = "statistic", `Pr(>|t|)` = "p.value",
               if (!is.null(level)) c(`Lower Bd` = "conf.low", `Upper Bd` = "conf.high"))
  support <- support_of(object)
  means <- storage_of(object)$means(object)
  tested <- if (has_instruments(object)) list(`Test of exogeneity, that the control has no effect` = control_names)
  terms <- names(is_estimated(object))
  df <- coefficient_df(inference)
  shares <- allowance_shares(inference)
  dependence <- dependence_notes(inference)
  opinions <- if (second_opinion) storage_of(object)$opinions(inference) else no_opinions(object)
  disagreements <- disagreement_notes(opinions, object)
  one <- function(j) {
    coefficients <- as.matrix(table[table$tau == object$tau[j], columns])
    dimnames(coefficients) <- list(terms, names(columns))
    fields <- list(
      call = stats::getCall(object), heading = heading, coefficients = coefficients, cov = inference$blocks[[j]],
      rdf = object$df.residual, df = stats::setNames(df[, j], terms), n = object$n, se = inference$se,
      label = inference$label, bandwidth = inference$bandwidth[j], reason = inference$reasons[j],
      caution = explain_sparse(inference, j, few_carriers), dependence = dependence[j],
      incomplete = if (!is.null(inference$draws)) object$boot$incomplete[j], failure = support$failure[1],
      censoring = censoring, support = support$phrase[j], mean_quantile = means[j],
      tests = vapply(as.list(tested), joint_p_value, 0, inference, j), gap = opinions$gap[j],
      disagreement = disagreements[j], key = key, has_quantiles = has_quantiles(object)
    )
    fields$allowance <- if (!is.null(shares)) stats::setNames(shares[, j], terms)
    fields$tail_allowance <- if (!is.null(sampled)) stats::setNames(sampled[, j], terms)
    own <- lapply(object[c("tau", "informative", "thin", "objective", "status")], `[`, j)
    structure(c(fields, own), class = "summary.crq_fit")
  }
  summaries <- stats::setNames(lapply(seq_along(object$tau), one), tau_labels(object$tau))
  if (length(summaries) == 1) summaries[[1]] else structure(summaries, class = "summary.crq_fits")
}

# The p-value of the hypothesis that those of the `terms` which the model has are zero at quantile `j`.
joint_p_value <- function(terms, inference, j) {
  estimated <- is_estimated(inference$object)
  own <- which(estimated & names(estimated) %in% terms)
  covariance <- inference$blocks[[j]][own, own, drop = FALSE]
  if (anyNA(covariance)) {
    return(NA_real_)
  }
  scores <- crossprod(inverse_root(covariance), coefficient_matrix(inference$object)[own, j])
  wald_p_value(inference$reference, sum(scores^2), length(own))
}

# A row per quantile and term.
coefficient_table <- function(inference) {
  object <- inference$object
  estimate <- coefficient_matrix(object)
  errors <- c(standard_errors(inference))
  statistic <- c(estimate) / errors
  data.frame(
    term = rownames(estimate), estimate = c(estimate), std.error = errors, statistic = statistic,
    p.value = 2 * stats::pt(-abs(statistic), c(coefficient_df(inference))), tau = object$tau[col(estimate)]
  )
}

# The same with the intervals.
interval_table <- function(inference, level, type = "t", uniform = FALSE) {
  ends <- unname(intervals(inference, level, type, uniform))
  cbind(coefficient_table(inference), conf.low = ends[, 1], conf.high = ends[, 2])
}

#' @rdname summary.crq_fit
#' @export
print.summary.crq_fits <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  summaries <- if (inherits(x, "summary.crq_fit")) list(x) else x
  first <- summaries[[1]]
  writeLines(c(first$heading, first[["censoring"]], paste("Standard errors:", first$label)))
  lapply(summaries, print_quantile, digits)
  print_key(c(first[["key"]], "?crq_defaults has the formulas, and what to cite."))
  invisible(x)
}

#' @rdname summary.crq_fit
#' @export
print.summary.crq_fit <- print.summary.crq_fits

print_quantile <- function(x, digits) {
  cat("\n", if (!isFALSE(x[["has_quantiles"]])) paste0(at_tau(x$tau), ": "), x[["support"]],
      if (x$status != "converged") paste0(", ", x$status), "\n", sep = "")
  bounds <- seq_len(ncol(x$coefficients))[-(1:4)]
  shown <- x$coefficients[, c(1, bounds, 2:4), drop = FALSE]
  tests <- ncol(shown) - 1:0
  shown <- cbind(shown[, -tests, drop = FALSE], `Tail allowance` = x[["tail_allowance"]], shown[, tests, drop = FALSE])
  errors <- seq_len(ncol(shown) - 2)
  if (!is.null(x[["allowance"]])) {
    shares <- cbind(`Allowance %` = round(100 * x$allowance))
    shown <- cbind(shown[, errors, drop = FALSE], shares, shown[, -errors, drop = FALSE])
  }
  stats::printCoefmat(shown, digits = digits, signif.stars = FALSE, cs.ind = errors, tst.ind = ncol(shown) - 1,
                      has.Pvalue = TRUE, P.values = TRUE)
  df <- round(x$df[!is.na(x$coefficients[, 2])])
  if (any(df < 30)) {
    cat("The t distribution has", if (min(df) < max(df)) c(big(min(df)), "to"), paste0(describe_df(max(df)), ".\n"))
  }
  writeLines(sprintf("%s: p-value %s", names(x[["tests"]]), format.pval(as.double(x[["tests"]]), 2, 1e-4)))
  notes <- setdiff(c(x$reason, x$caution, x[["dependence"]], x[["disagreement"]]), NA)
  writeLines(strwrap(sprintf("Note: %s", notes)))
  if (isTRUE(x$incomplete > 0)) {
    cat(counted(x$incomplete, "replicate"), " ", x[["failure"]], "\n", sep = "")
  }
}

#' @rdname summary.crq_fit
#' @export
coef.summary.crq_fits <- function(object, ...) {
  lapply(object, `[[`, "coefficients")
}
