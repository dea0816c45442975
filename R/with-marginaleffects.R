# marginaleffects differentiates its results by the coefficients. Where a group is lost, predictions rest on a solution
# that also fills the NAs, so all of that must move. The model is then marked as `solved`.
moving_coefficients <- function(model) {
  stats::setNames(c(if (isTRUE(model[["solved"]])) solved_coefficients(model) else model$coefficients),
                  stacked_names(model))
}

get_coef.crq_fit <- function(model, ...) {
  c(stats::na.omit(moving_coefficients(model)))
}

set_coef.crq_fit <- function(model, coefs, ...) {
  values <- moving_coefficients(model)
  model$coefficients[] <- replace(values, !is.na(values), coefs)
  model
}

# The covariance of moving_coefficients(), or NULL for no standard errors.
vcov_for_marginaleffects <- function(model, vcov = NULL, ...) {
  if (isFALSE(vcov)) {
    return(NULL)
  }
  withheld <- model[["withheld"]]
  solved <- isTRUE(model[["solved"]])
  if (!solved && has_lost_group(model) && is.function(caller_argument("marginaleffects", "hypothesis"))) {
    withheld <- "a function may use the coefficients of a lost group. Write it as text, or use predictions()."
  }
  is_own <- is.null(vcov) || isTRUE(vcov) || inherits(vcov, "formula")
  if (solved && !is_own) {
    withheld <- paste("this `vcov` lacks the coefficients of a lost group, on which other predictions rest. Leave it",
                      "out, give `vcov = ~ id`, or pass a fit from crq_boot().")
  }
  if (!is.null(withheld)) {
    warn("se", "There are no standard errors, because ", withheld)
    return(NULL)
  }
  if (!solved) {
    return(NextMethod())
  }
  inference <- infer(model, cluster = if (inherits(vcov, "formula")) vcov, joint = TRUE)
  kept <- !is.na(moving_coefficients(model))
  structure(inference$partial$joint[kept, kept, drop = FALSE], dimnames = rep(list(names(which(kept))), 2))
}

# Whether a `comparison` of marginaleffects stays the same when a row's two predictions move together.
ignores_level <- function(comparison) {
  if (!is.function(comparison)) {
    return(all(sub("avg(wts)?$", "", comparison) %in% c("difference", "dydx", "dyex")))
  }
  at <- function(level) {
    given <- list(hi = level + c(0.3, 0.1, 0.2), lo = level, y = level, x = 1:3, w = 1:3, eps = 0.1)
    suppressWarnings(do.call(comparison, given[intersect(names(given), names(formals(comparison)))]))
  }
  same <- function(first, second) all(is.finite(first)) && isTRUE(all.equal(first, second))
  attempt(same(at(c(0.2, 0.4, 0.5)), at(c(-7, 30, 4))), FALSE)
}

# Why fixed effects leave the request of the `calling_function` without standard errors, or NULL if they do not.
reason_to_withhold <- function(model, calling_function) {
  argument <- function(name) caller_argument("marginaleffects", name)
  if (identical(calling_function, "hypotheses") || is_supported(model, "The standard error of a prediction")) {
    return(NULL)
  }
  variables <- argument("variables")
  variables <- if (is.null(variables)) names(raw_covariates(model)) else c(names(variables), unlist(variables))
  moves_effects <- any(variables %in% names(extra_covariates(model)))
  if (identical(calling_function, "predictions") || model$clamped || moves_effects ||
        !ignores_level(argument("comparison"))) {
    paste("these results depend on the fixed effects, which have none. Write the factors before the bar, or ask for",
          "latent differences or slopes in other `variables`.")
  }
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
    # marginaleffects hides the warnings of the predictions themselves.
    if (any(has_guesses(model)) || identical(calling_function, "predictions") && any(in_open_level(model))) {
      warn("undetermined", "The data do not determine the quantile of every group. Results for one that is wholly ",
           "censored are a guess; predict() says which.")
    }
  }
  model$withheld <- reason_to_withhold(model, calling_function)
  if (has_lost_group(model) && is.null(model[["solved"]]) && !identical(calling_function, "hypotheses")) {
    warn("undetermined", "The fit has lost a group, whose rows have no prediction. marginaleffects leaves them out of ",
         "its averages, and drops contrasts with that group.")
    model$solved <- TRUE
  }
  model
}

get_predict.crq_fit <- function(model, newdata = insight::get_data(model), type = "latent", ...) {
  type <- check_choice(c(type, "latent")[1], "type", c("latent", "response"))
  shape <- list(type = if (isTRUE(model[["clamped"]])) type else "latent", rearrange = FALSE)
  values <- suppressWarnings(predictions(model, with_mean_controls(model, as.data.frame(newdata)), shape)$fit,
                             classes = "cqrrs_warning_undetermined")
  rows <- if (is.null(newdata[["rowid"]])) seq_len(nrow(values)) else newdata[["rowid"]]
  table <- data.frame(rowid = rows[row(values)], estimate = c(values))
  table$group <- if (ncol(values) > 1) paste("tau =", number(model$tau))[col(values)]
  table
}
