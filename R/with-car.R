# The inference that the `arguments` of a car function ask for, and the `others` among them.
infer_for_car <- function(object, given, se, arguments) {
  own <- names(arguments) %in% se_options
  inference <- do.call(infer_unless_given, c(list(object, given, se), arguments[own]), quote = TRUE)
  c(inference, list(others = if (any(own)) arguments[!own] else arguments))
}

# car asks for the model matrix only to see which term each column belongs to. This class tells it without any rows,
# which a fit may not hold.
for_car <- function(object) {
  if (has_rows(object)) object else structure(object, class = c("crq_columns", class(object)))
}

#' @export
model.matrix.crq_columns <- function(object, ...) {
  formula_columns(object, structure(object$model, terms = object$terms))
}

#' @exportS3Method car::linearHypothesis
linearHypothesis.crq_fit <- function(model, hypothesis.matrix, rhs = NULL, vcov. = NULL, coef. = NULL, ...,
                                     se = NULL) {
  inference <- infer_for_car(model, vcov., se, list(...))
  written <- is.character(hypothesis.matrix)
  if (length(model$tau) > 1 && written && !all(grepl("tau0.", hypothesis.matrix, fixed = TRUE))) {
    abort("tau", "The fit has several quantiles. Name coefficients as in vcov(), such as ",
          code(utils::tail(stacked_names(model), 1)), ", or take one quantile out with crq_select().")
  }
  estimate <- stacked_coefficients(inference$object)
  # A term without a standard error must not spoil a hypothesis about others.
  kept <- !is.na(estimate) & !(written & is.na(diag(inference$covariance)))
  test <- function(...) {
    car::linearHypothesis.default(model, hypothesis.matrix, rhs, vcov. = inference$covariance[kept, kept, drop = FALSE],
                                  coef. = if (is.null(coef.)) estimate[kept] else coef., ...)
  }
  table <- do.call(test, inference$others, quote = TRUE)
  contrasts <- if (written) car::makeHypothesis(names(which(kept)), hypothesis.matrix, rhs) else hypothesis.matrix
  contrasts <- rbind(contrasts)
  with_p_value(table, 2, inference, contrasts[, seq_len(sum(kept)), drop = FALSE] %*% null_contrasts(inference, kept))
}

#' @exportS3Method car::Anova
Anova.crq_fit <- function(mod, ..., vcov. = NULL, se = NULL) {
  check_one_tau(mod, "Anova()")
  if (isTRUE(list(...)[["test.statistic"]] == "LR") || isTRUE(list(...)[["test"]] == "LR")) {
    refuse_likelihood_ratio("test.statistic = \"LR\"", "Leave it out for Wald tests.")
  }
  inherited <- if (is.null(vcov.) && is.null(se) && !any(...names() %in% se_options)) mod[["table_options"]]
  inference <- infer_for_car(mod, vcov., c(se, inherited[["se"]]), c(list(...), inherited[names(inherited) != "se"]))
  kept <- is_estimated(mod)
  # car cannot do without a coefficient or its variance. It gets stand-ins, and the tests that use them are blanked.
  unknown <- kept & is.na(diag(inference$covariance))
  model <- for_car(inference$object)
  model$coefficients[unknown] <- 0
  covariance <- inference$covariance
  covariance[unknown, ] <- covariance[, unknown] <- 0
  diag(covariance)[unknown] <- 1
  fixed <- list(model, vcov. = covariance[kept, kept, drop = FALSE])
  table <- do.call(default_method("Anova", "car"), c(fixed, inference$others))
  terms <- formula_labels(mod)
  table[rownames(table) %in% with_margins(mod, terms[unknown]), names(table) != "Df"] <- NA
  for (row in which(rownames(table) %in% terms)) {
    table <- with_p_value(table, row, inference, null_contrasts(inference, kept & terms %in% rownames(table)[row]))
  }
  table
}

# The `terms` of the formula, and all that one of them contains, as a:b contains a.
with_margins <- function(object, terms) {
  factors <- attr(object$terms, "factors") > 0
  contained <- function(term) colnames(factors)[colSums(factors & !factors[, term]) == 0]
  c(terms, unlist(lapply(intersect(terms, colnames(factors)), contained)))
}

#' @exportS3Method car::vif
vif.crq_fit <- function(mod, ...) {
  check_one_tau(mod, "vif()")
  # car warns of a model without an intercept, but fixed effects hold one.
  muffled <- if (has_effects(mod)) "simpleWarning" else ""
  suppressWarnings(default_method("vif", "car")(for_car(mod), ...), classes = muffled)
}

#' @exportS3Method car::deltaMethod
deltaMethod.crq_fit <- function(object, g., vcov. = NULL, parameterNames = NULL, ..., level = 0.95,
                                envir = parent.frame(), se = NULL) {
  check_one_tau(object, "deltaMethod()")
  inference <- infer_for_car(object, vcov., se, list(...))
  estimate <- stats::coef(inference$object)
  names(estimate) <- if (is.null(parameterNames)) names(estimate) else parameterNames
  kept <- !is.na(diag(inference$covariance))
  delta <- function(values) {
    fixed <- list(values[kept], g., inference$covariance[kept, kept, drop = FALSE], level = level, envir = envir)
    do.call(car::deltaMethod, c(fixed, inference$others), quote = TRUE)
  }
  table <- delta(estimate)
  steps <- 1e-6 * sqrt(diag(inference$covariance))
  slope <- function(j) (delta(estimate + steps[j] * (seq_along(steps) == j))$Estimate - table$Estimate) / steps[j]
  df <- c(combination_df(inference, rbind(replace(numeric(length(kept)), kept, vapply(which(kept), slope, 0)))))
  table[3:4] <- table$Estimate + c(-1, 1) * critical_value(level, df) * table$SE
  if (!is.null(table[["z value"]])) {
    table[["Pr(>|z|)"]] <- 2 * stats::pt(-abs(table[["z value"]]), df)
  }
  table
}
