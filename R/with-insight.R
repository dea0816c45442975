# insight's accessors, on which parameters, performance, ggeffects, marginaleffects and modelsummary build.

#' @exportS3Method insight::find_formula
find_formula.crq_fit <- function(x, ...) {
  check_has_formula(x, "insight")
  parts <- list(conditional = plain_formula(x))
  parts$cluster <- if (has_effects(x)) stats::reformulate(names(x$effect_terms))
  structure(parts, class = c("insight_formula", "list"))
}

#' @exportS3Method insight::get_data
get_data.crq_fit <- function(x, ..., source = "environment", additional_variables = FALSE) {
  check_has_formula(x, "insight")
  names <- c(all.vars(x$formula), unlist(lapply(x$limit_expressions, all.vars)), all.vars(x$call$weights),
             all.vars(x[["instruments"]]))
  names <- c(names, if (isTRUE(additional_variables)) names(x$data) else additional_variables)
  data <- as_stored(stored_variables(x, names), length(x$y))
  # From the model frame, a number that the formula turns into a factor comes as that factor.
  factors <- setdiff(intersect(sub("^(as[.])?factor[(](.*)[)]$", "\\2", names(x$model)), names(data)), names(x$model))
  if (source %in% c("frame", "mf") && length(factors) > 0) {
    data[factors] <- lapply(data[factors], as.factor)
    attr(data, "factors") <- factors
  }
  # marginaleffects predicts for these rows, each of which must keep its own controls. A plot along a `condition`
  # predicts for typical rows instead.
  if (is_called_by("marginaleffects") && is.null(caller_argument("marginaleffects", "condition"))) {
    covariates <- extra_covariates(x)
    data[names(covariates)] <- covariates
  }
  data
}

# A grid of marginaleffects holds only the predictors. A counterfactual one repeats real rows, so it needs their
# controls too; the others get the means.
#' @exportS3Method insight::find_predictors
find_predictors.crq_fit <- function(x, ...) {
  predictors <- NextMethod()
  if (!identical(caller_argument("marginaleffects", "grid_type"), "counterfactual")) {
    return(predictors)
  }
  others <- setdiff(names(extra_covariates(x)), unlist(predictors))
  if (!is.list(predictors)) {
    return(c(predictors, others))
  }
  predictors$conditional <- c(predictors$conditional, others)
  predictors
}

#' @exportS3Method insight::get_parameters
get_parameters.crq_fit <- function(x, ...) {
  estimate <- stats::na.omit(stacked_coefficients(x))
  data.frame(Parameter = names(estimate), Estimate = as.vector(estimate))
}

#' @exportS3Method insight::find_parameters
find_parameters.crq_fit <- function(x, flatten = FALSE, ...) {
  if (flatten) estimated_names(x) else list(conditional = estimated_names(x))
}

#' @exportS3Method insight::get_varcov
get_varcov.crq_fit <- function(x, ..., se = NULL) {
  traced_covariance(infer_leniently(x, se, list(...), c("component", "effects"), joint = TRUE))
}

#' @exportS3Method insight::get_statistic
get_statistic.crq_fit <- function(x, ..., se = NULL) {
  inference <- infer_leniently(x, se, list(...), c("component", "effects"))
  table <- data.frame(Parameter = stacked_names(inference$object), Statistic = coefficient_table(inference)$statistic)
  structure(table[!is.na(c(inference$object$coefficients)), ], statistic = "t-statistic")
}

#' @exportS3Method insight::get_df
get_df.crq_fit <- function(x, type = "residual", ...) {
  x <- as_fit(x)
  own <- function() if (has_rows(x)) resolve_cluster(x, NULL) else infer_from_density(x, "robust")
  clusters <- if (inherits(x, "crq_boot")) drawn_codes(x) else own()$codes
  switch(tolower(type),
    model = x$n - x$df.residual, normal = Inf, residual = x$df.residual, new_reference(x, count_clusters(clusters))$df
  )
}

# insight turns a model into text to see whether it is empty, and would take any NULL field for a sign of that.
#' @export
as.character.crq_fit <- function(x, ...) {
  heading(as_fit(x))[1]
}

#' @exportS3Method insight::n_obs
n_obs.crq_fit <- function(x, ...) {
  x$n
}

#' @exportS3Method insight::link_inverse
link_inverse.crq_fit <- function(x, ...) {
  identity
}

#' @exportS3Method insight::link_function
link_function.crq_fit <- link_inverse.crq_fit

#' @exportS3Method insight::model_info
model_info.crq_fit <- function(x, ...) {
  # The fields change between releases of insight, so they come from a linear model.
  info <- insight::model_info(stats::lm(y ~ 1, list(y = c(0.5, 1.7, 2.2, 4.1))))
  utils::modifyList(info, list(is_censored = TRUE, n_obs = x$n))
}

# Latent quantiles of `data` in the long form of predict(), with intervals unless `level` is NULL or NA.
predict_leniently <- function(object, data, level, arguments) {
  banded <- length(level) == 1 && !is.na(level) && is_supported(object, "The standard error of a prediction")
  inference <- if (banded) infer_leniently(object, arguments[["se"]], arguments, harmless = NULL)
  object <- if (banded) inference$object else fit_at(object, named_quantiles(arguments))
  shape <- list(type = "latent", rearrange = FALSE)
  data <- if (!is.null(data)) with_mean_controls(object, data)
  parts <- predictions(object, data, shape, inference = inference, level = if (banded) level)
  table <- long_predictions(parts, object$tau, NULL)
  table[setdiff(c("lower", "higher", "se.fit"), names(table))] <- NA_real_
  table
}

#' @exportS3Method insight::get_predicted
get_predicted.crq_fit <- function(x, data = NULL, predict = "expectation", ci = NULL, ...) {
  # Early releases of ggeffects call this, and pass on neither their level nor their covariance.
  if (missing(ci)) {
    ci <- caller_argument("ggeffects", "ci.lvl")
  }
  if (!is.null(caller_argument("ggeffects", "vcov.fun"))) {
    abort("argument", "`vcov.fun` does not reach this model. Give `se` or `cluster` in its place.")
  }
  check_choice(predict, "predict", c("expectation", "link", "response"))
  check_one_tau(fit_at(x, named_quantiles(list(...))), "get_predicted()")
  table <- predict_leniently(x, data, ci, list(...))
  bounds <- if (!is.null(ci)) data.frame(SE = table$se.fit, CI_low = table$lower, CI_high = table$higher)
  structure(table$fit, class = c("get_predicted", "numeric"), ci_data = bounds, ci = ci, data = data)
}
