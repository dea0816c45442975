#' @exportS3Method effects::effSources
effSources.crq_fit <- function(mod) {
  check_one_tau(mod, "The effects package")
  check_supported(mod, "The effects package")
  if (anyNA(mod$coefficients)) {
    abort("undetermined", "The effects package cannot predict from a fit that has lost a group or a collinear term. ",
          "Use emmeans().")
  }
  # The data come from the fit, since those of its call may have changed.
  formula <- plain_formula(mod)
  data <- c(stored_variables(mod, all.vars(formula)), stored_variables(mod, all.vars(formula), constants = TRUE))
  list(formula = formula, call = call("crq_fit", formula = formula, data = as_stored(data, length(mod$y))))
}
