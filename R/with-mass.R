# MASS's versions of drop1() and add1(), through which stepAIC() works.

#' @exportS3Method MASS::dropterm
dropterm.crq_fit <- function(object, scope, scale = 0, test = "none", k = 2, sorted = FALSE, trace = FALSE, ...) {
  drop <- default_method("dropterm", "MASS")
  table <- single_deletions(drop, object, scope, scale, k = k, sorted = sorted, trace = trace)
  with_term_tests(table, object, "-", test, list(...), "Pr(Chi)")
}

#' @exportS3Method MASS::addterm
addterm.crq_fit <- function(object, scope, scale = 0, test = "none", k = 2, sorted = FALSE, trace = FALSE, ...) {
  add <- default_method("addterm", "MASS")
  table <- add(with_terms_as_formula(object), scope, scale, k = k, sorted = sorted, trace = trace)
  with_term_tests(table, object, "+", test, list(...), "Pr(Chi)")
}
