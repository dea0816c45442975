# nolint start: object_name_linter, object_length_linter.

# The `columns` of fit_measures() in one row. With several quantiles, their names say which.
measures_in_a_row <- function(object, columns) {
  measures <- stats::setNames(fit_measures(object)[columns], names(columns))
  if (is_called_by("modelsummary")) {
    # It shows a measure that it does not know with all its digits.
    measures <- round(measures, 3)
  }
  suffixes <- if (length(object$tau) > 1) paste0(" (tau = ", number(object$tau), ")") else ""
  stats::setNames(as.list(unlist(measures)), t(outer(names(measures), suffixes, paste0)))
}

#' @exportS3Method performance::r2
r2.crq_fit <- function(model, ...) {
  values <- unlist(measures_in_a_row(fit_as_asked(model, list(...)), c(R1 = "r1")))
  structure(list(R1 = values), class = "crq_r1")
}

#' @export
print.crq_r1 <- function(x, digits = 3, ...) {
  cat("Koenker and Machado's measure of fit", paste0("  ", names(x$R1), ": ", round(x$R1, digits)), sep = "\n")
  invisible(x)
}

#' @exportS3Method performance::model_performance
model_performance.crq_fit <- function(model, ...) {
  model <- fit_as_asked(model, list(...), c("metrics", "se", se_options))
  columns <- if (length(model$tau) > 1) c(R1 = "r1") else c(AIC = "AIC", BIC = "BIC", R1 = "r1")
  structure(list2DF(measures_in_a_row(model, columns)), class = c("performance_model", "data.frame"))
}

# nolint end
