# Models with an endogenous regressor, whose design gains the control variables as its last columns.

instruments_part <- function() {
  both_stages <- "It would leave out the first stage."
  new_part(
    label = "a model with instruments", feature = "instruments", kind = "instrumented",
    title = "Censored quantile regression with a control function",
    refuses = c(
      `crq_check()` = paste(both_stages, "Compare fits under tighter limits with update()."),
      `crq_impute()` = "Imputation needs no causal model: add the instruments as regressors instead.",
      `crq_decompose()` = "Fit the model without instruments.", `The GMM test` = "Use type = \"md\".",
      `logLik()` = paste(both_stages, "Test terms with anova()."), sandwich = paste(both_stages, "Use vcov()."),
      `The effects package` = "Use crq_effects() or emmeans()."
    ),
    se = c("boot", "percentile"), bsmethods = c("wxy", "xy", "block"),
    identity = function(object) list(object$instruments, object$control$control_stage),
    describe = describe_first_stage, prepare = with_first_stage, check = check_controls
  )
}

# Which columns of the formula are computed from the endogenous regressor.
endogenous_columns <- function(fit) {
  terms <- lapply(attr(fit$terms, "term.labels"), str2lang)
  fit$assign %in% which(vapply(terms, involves, TRUE, fit$instruments[[2]]))
}

# The first stage's design at the rows with the columns `x` of the formula, but without the instruments.
included_columns <- function(fit, x) {
  exogenous <- as.matrix(x[, !endogenous_columns(fit) & fit$assign > 0, drop = FALSE])
  if (has_effects(fit)) exogenous else cbind(`(Intercept)` = 1, exogenous)
}

# What the core reads to regress `y` on the first stage's design, with the weights and fixed effects of the fit.
first_stage_data <- function(fit, x, y = fit$model[["(endogenous)"]], instruments = fit$model[["(instruments)"]]) {
  model <- add_fields(fit, y = y, left = -Inf, right = Inf, offset = NULL)
  core_design(cbind(included_columns(fit, x), instruments), model)
}

# The same `data`, in which the response and each column have lost their least-squares fit on the fixed effects.
without_effects <- function(data, fit) {
  if (!has_effects(fit)) {
    return(data)
  }
  columns <- call_core("partial_out", add_fields(data, x = cbind(data$y, data$x)), fit$control["threads"])
  columns <- matrix(columns, length(data$y))
  add_fields(data, y = columns[, 1], x = columns[, -1, drop = FALSE], factors = NULL)
}

# The coefficients on the first stage's design of values that are linear in it, as its mean and its spread are.
# The arguments are those of first_stage_data().
first_stage_slopes <- function(fit, ...) {
  data <- without_effects(first_stage_data(fit, ...), fit)
  slopes <- stats::lm.fit(data$x, data$y)$coefficients
  replace(slopes, is.na(slopes), 0)
}

with_first_stage <- function(fit, x) {
  data <- first_stage_data(fit, x)
  check_continuous(data$y, paste("The endogenous regressor", code(deparse1(fit$instruments[[2]]))))
  strength <- instrument_strength(fit, x, lapply(fit[["clusters"]], `[`, used_rows(fit)))
  stage <- call_core("control", c(data, stage = fit$control$control_stage), fit$control["threads"])
  by_row <- intersect(c("control", "scaled", "spread"), names(stage))
  stage[by_row] <- lapply(stage[by_row], replace, x = rep(NA_real_, length(fit$y)), list = used_rows(fit))
  add_fields(fit, first_stage = c(strength, stage))
}

describe_first_stage <- function(object) {
  first <- object$first_stage
  stage <- object$control$control_stage
  ways <- c(scaled = "least squares for mean and spread", quantile = "quantile regressions", ols = "least squares")
  c(
    paste0("Instruments: ", deparse1(object$instruments), ", first stage ", quoted(stage), " (", ways[[stage]], ")"),
    paste0("First-stage F statistic: ", format(first$statistic, digits = 3, big.mark = ","), " for ",
           counted(first$df, "excluded instrument"), if (first$statistic < weak_instruments) ", which is weak")
  )
}

check_controls <- function(fit) {
  if (!is_estimated(fit)[["(control)"]]) {
    abort("instruments", "The control variable is a combination of the regressors. Use other instruments.")
  }
  warn_if_weak(fit)
  if (!is.null(fit$first_stage[["scaled"]])) {
    warn_if_curved(fit)
  }
}

# What a replicate needs to redo the first stage; NULL without instruments.
core_first_stage <- function(object) {
  if (has_instruments(object)) {
    controls <- which(control_names %in% names(which(is_estimated(object))))
    add_fields(first_stage_data(object, given_columns(object)), stage = object$control$control_stage,
               controls = as.double(controls))
  }
}
