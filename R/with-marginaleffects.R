# nolint start: object_name_linter, object_length_linter.

get_coef.crq_fit <- function(model, ...) {
  c(stats::na.omit(stacked_coefficients(model)))
}

set_coef.crq_fit <- function(model, coefs, ...) {
  model$coefficients[!is.na(model$coefficients)] <- coefs
  model
}

# marginaleffects fills in a missing `type` as "response", but the default here is the latent scale. This runs before
# that, and notes in the model whether the user asked for it.
sanitize_model_specific.crq_fit <- function(model, vcov = NULL, calling_function = "", ...) {
  if (identical(calling_function, "predictions") && !isFALSE(vcov)) {
    check_supported(model, "The standard error of a prediction")
  }
  quantiles <- intersect(...names(), c("tau", "taus"))
  check_unused(length(quantiles), quantiles, "Choose quantiles with crq_select() first.")
  options <- intersect(...names(), c("se", se_options))
  check_unused(length(options), options, "Give the covariance as `vcov = vcov(fit, ...)`, or as `vcov = ~ id`.")
  if (is.null(model[["clamped"]])) {
    model$clamped <- identical(caller_argument("marginaleffects", "type"), "response")
    if (model$clamped && !identical(calling_function, "predictions") && !isFALSE(vcov)) {
      warn("se", "On the response scale, numerical derivatives fail for rows at the limit, so these standard errors ",
           "can be far off. Use crq_effects(scale = \"observed\").")
    }
  }
  model
}

get_predict.crq_fit <- function(model, newdata = insight::get_data(model), type = "latent", ...) {
  type <- check_choice(c(type, "latent")[1], "type", c("latent", "response"))
  shape <- list(type = if (isTRUE(model[["clamped"]])) type else "latent", rearrange = FALSE)
  values <- suppressMessages(predictions(model, as.data.frame(newdata), shape)$fit, classes = "cqrrs_message")
  rows <- if (is.null(newdata[["rowid"]])) seq_len(nrow(values)) else newdata[["rowid"]]
  table <- data.frame(rowid = rows[row(values)], estimate = c(values))
  table$group <- if (ncol(values) > 1) paste("tau =", number(model$tau))[col(values)]
  table
}

# nolint end
