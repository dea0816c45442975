#' @exportS3Method parameters::model_parameters
model_parameters.crq_fit <- function(model, ci = 0.95, exponentiate = FALSE, keep = NULL, drop = NULL, ..., se = NULL) {
  harmless <- c("effects", "component", "ci_method", "ci_random", "pretty_names", "coef_rename", "digits",
                "wb_component")
  inference <- infer_leniently(model, se, list(...), harmless)
  level <- if (!is.null(ci)) check_level(ci, "ci")
  own <- interval_table(inference, c(level, 0.95)[1])
  scale <- if (isTRUE(exponentiate)) exp else identity
  table <- data.frame(
    Parameter = own$term, Coefficient = scale(own$estimate),
    SE = own$std.error * if (isTRUE(exponentiate)) exp(own$estimate) else 1,
    CI = c(level, NA)[1], CI_low = scale(own$conf.low), CI_high = scale(own$conf.high), t = own$statistic,
    df_error = c(coefficient_df(inference)), p = own$p.value
  )
  table[if (is.null(level)) c("CI", "CI_low", "CI_high")] <- NULL
  if (length(inference$object$tau) > 1) {
    table <- label_quantiles(table, own$tau)
  }
  terms <- names(is_estimated(model))
  table <- table[own$term %in% terms[kept_terms(terms, formula_labels(model), keep, drop)] & !is.na(own$estimate), ]
  structure(
    table, row.names = seq_len(nrow(table)), class = c("parameters_model", "see_parameters_model", "data.frame"),
    ci = level, model_class = "crq_fit", exponentiate = exponentiate, digits = 2, ci_digits = 2, p_digits = 3,
    coefficient_name = if (isTRUE(exponentiate)) "exp(Coefficient)" else "Coefficient", verbose = FALSE,
    pretty_names = stats::setNames(nm = unique(table$Parameter)), footer_digits = 3
  )
}

label_quantiles <- function(table, tau) {
  labels <- paste("tau =", number(tau))
  if (!is_called_by("modelsummary")) {
    return(cbind(table, Component = labels))
  }
  # Unless its `shape` groups the terms, modelsummary needs a name of its own for each row.
  if (is.null(caller_argument("modelsummary", "shape")$group_name)) {
    table$Parameter <- paste0(table$Parameter, " [", labels, "]")
  }
  # It turns names to lower case, and would take `tau` for Kendall's.
  cbind(table, TAU = tau)
}

# The given `columns` of the table above, for the functions that show only part of it.
parameter_columns <- function(model, columns, ...) {
  table <- as.data.frame(model_parameters.crq_fit(model, ...))
  table[intersect(c("Parameter", columns, "Component"), names(table))]
}

#' @exportS3Method parameters::standard_error
standard_error.crq_fit <- function(model, ...) {
  parameter_columns(model, "SE", ...)
}

#' @exportS3Method parameters::p_value
p_value.crq_fit <- function(model, ...) {
  parameter_columns(model, "p", ...)
}

#' @exportS3Method bayestestR::ci
ci.crq_fit <- function(x, ci = 0.95, ...) {
  parameter_columns(x, c("CI", "CI_low", "CI_high"), ci = ci, ...)
}
