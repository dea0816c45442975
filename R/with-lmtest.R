# The package's degrees of freedom per coefficient, unless lmtest's argument gives them.
lmtest_df <- function(inference, df) {
  if (is.null(df)) c(coefficient_df(inference)) else if (df > 0) df else Inf
}

#' @exportS3Method lmtest::coeftest
coeftest.crq_fit <- function(x, vcov. = NULL, df = NULL, ..., save = FALSE, se = NULL) {
  inference <- infer_unless_given(x, vcov., se, ...)
  df <- lmtest_df(inference, df)
  model <- list(coefficients = stacked_coefficients(inference$object), nobs = inference$object$n)
  table <- lmtest::coeftest.default(model, inference$covariance, min(df))
  table[, 4] <- 2 * stats::pt(-abs(table[, 3]), df)
  structure(table, class = c("crq_coeftest", class(table)), df_by_term = df, object = if (save) x)
}

t_intervals <- function(estimate, errors, df, parm, level) {
  ends <- estimate + outer(critical_value(check_level(level), df) * errors, c(-1, 1))
  dimnames(ends) <- list(names(estimate), interval_labels(level))
  if (is.null(parm)) ends else ends[parm, , drop = FALSE]
}

#' @export
confint.crq_coeftest <- function(object, parm = NULL, level = 0.95, ...) {
  t_intervals(stats::setNames(object[, 1], rownames(object)), object[, 2], attr(object, "df_by_term"), parm, level)
}

#' @exportS3Method lmtest::coefci
coefci.crq_fit <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL, ..., se = NULL) {
  stats::confint(coeftest.crq_fit(x, vcov., df, ..., se = se), parm, level)
}

#' @exportS3Method lmtest::waldtest
waldtest.crq_fit <- function(object, ..., vcov = NULL, name = NULL) {
  check_one_tau(object, "waldtest()")
  if (any(vapply(list(...), function(other) inherits(other, "formula") && !is.null(split_bar(other)$effects), TRUE))) {
    abort("test", "The fixed effects must stay as they are. To test a factor, write it before the bar.")
  }
  check_comparable(lapply(Filter(function(other) inherits(other, "crq_fit"), list(object, ...)), as_fit))
  # lmtest wants an updated model to have the class of the first.
  drawn <- object
  object <- without_draws(object)
  # lmtest shows the models that it compares only to the functions that it is given.
  fits <- inferences <- list()
  label <- function(fit) {
    fits[[length(fits) + 1]] <<- fit
    if (is.null(name)) paste(deparse(stats::formula(fit)), collapse = "\n") else name(fit)
  }
  covariance <- function(fit) {
    tested <- if (identical(fit$coefficients, drawn$coefficients)) drawn else fit
    inference <- infer_unless_given(with_shared_clusters(tested, c(list(drawn), fits)), vcov, NULL)
    inferences[[length(inferences) + 1]] <<- inference
    # lmtest counts positions among the coefficients that are not NA.
    kept <- !is.na(fit$coefficients)
    inference$covariance[kept, kept, drop = FALSE]
  }
  # Called as lmtest calls it for lm(), since it counts frames to find the data.
  table <- lmtest::waldtest.default(object, ..., vcov = covariance, name = label)
  for (i in seq_along(inferences)) {
    terms <- lapply(fits[i + 0:1], function(fit) names(which(is_estimated(fit))))
    dropped <- which(!names(is_estimated(inferences[[i]]$object)) %in% intersect(terms[[1]], terms[[2]]))
    table <- with_p_value(table, i + 1, inferences[[i]], null_contrasts(inferences[[i]], dropped))
  }
  table
}

#' @exportS3Method lmtest::lrtest
lrtest.crq_fit <- without_likelihood("lrtest()", "Use waldtest(), which takes the same models.")
