# MASS's versions of drop1() and add1(), through which stepAIC() works.
# nolint start: object_name_linter.

mass_default <- function(generic) {
  utils::getS3method(generic, "default", envir = asNamespace("MASS"))
}

#' @exportS3Method MASS::dropterm
dropterm.crq_fit <- function(object, scope, scale = 0, test = "none", k = 2, sorted = FALSE, trace = FALSE, ...) {
  table <- single_deletions(mass_default("dropterm"), object, scope, scale, k = k, sorted = sorted, trace = trace)
  with_term_tests(table, object, "-", test, list(...), "Pr(Chi)")
}

#' @exportS3Method MASS::addterm
addterm.crq_fit <- function(object, scope, scale = 0, test = "none", k = 2, sorted = FALSE, trace = FALSE, ...) {
  table <- mass_default("addterm")(with_terms_as_formula(object), scope, scale, k = k, sorted = sorted, trace = trace)
  with_term_tests(table, object, "+", test, list(...), "Pr(Chi)")
}

# nolint end
