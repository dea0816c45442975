# The `columns` of fit_measures() in one row. With several quantiles, their names say which.
measures_in_a_row <- function(object, columns) {
  measures <- stats::setNames(fit_measures(object)[columns], names(columns))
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
  model <- fit_as_asked(model, list(...), c("metrics", "estimator", "se", se_options))
  columns <- if (length(model$tau) > 1) c(R1 = "r1") else c(AIC = "AIC", BIC = "BIC", R1 = "r1")
  structure(list2DF(measures_in_a_row(model, columns)), class = c("performance_model", "data.frame"))
}

# compare_performance() keeps only the classes on a list of insight's, but first hands its models to this generic. So
# here each fit gets the class of quantreg's censored fits behind its own.
ellipsis_info.crq_fit <- function(..., only_models = TRUE) {
  models <- list(...)
  is_fit <- vapply(models, inherits, TRUE, "crq_fit")
  lapply(models[is_fit], check_one_tau, "compare_performance()")
  lapply(models[is_fit], check_supported, "logLik()")
  if (!all(is_fit) || !is_shared(models, function(fit) fit$tau)) {
    warn("test", "These measures compare only fits of one quantile with each other, not with other quantiles or ",
         "other kinds of model.")
  }
  same_response <- is_shared(models[is_fit], function(fit) fit$y)
  models[is_fit] <- lapply(models[is_fit], function(fit) structure(fit, class = c(class(fit), "crq")))
  # performance replaces names such as ..1 by those in its own call.
  labels <- paste0("..", seq_along(models))
  labels[nzchar(names(models))] <- names(models)[nzchar(names(models))]
  structure(models, names = labels, same_response = same_response)
}

#' @exportS3Method performance::test_likelihoodratio
test_likelihoodratio.crq_fit <- without_likelihood("test_likelihoodratio()")

#' @exportS3Method performance::test_performance
test_performance.crq_fit <- without_likelihood("test_performance()")

#' @exportS3Method performance::test_vuong
test_vuong.crq_fit <- without_likelihood("test_vuong()", paste("Fit a model with the terms of both, and test each",
                                                               "against it with anova()."))

# Despite its name, this compares deviances.
#' @exportS3Method performance::test_wald
test_wald.crq_fit <- without_likelihood("test_wald()")

#' @exportS3Method performance::test_bf
test_bf.crq_fit <- without_likelihood("A Bayes factor")

#' @exportS3Method bayestestR::bayesfactor_models
bayesfactor_models.crq_fit <- without_likelihood("A Bayes factor")
