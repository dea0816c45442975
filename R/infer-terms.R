#' Drop or add single terms
#'
#' Refits a model of one quantile without each of its terms, or with each further one, and lists the AIC of
#' [logLik.crq_fit()]. Fixed effects stay. [step()] works through these, and `MASS::dropterm()`, `addterm()` and
#' `stepAIC()` do the same.
#'
#' The test is the Wald test that [anova()][crq_tests] gives for the two models, with the clusters or bootstrap draws of
#' the fit. It is not a likelihood-ratio test, which would reject far too often. Its p-value comes from the package's F
#' distribution, although the column keeps R's usual name.
#'
#' `step()` moves on with [update()], which does not repeat a bootstrap. To have clusters in all its tests, give them to
#' [crq_fit()].
#'
#' @param object A fit from [crq_fit()] or [crq_boot()].
#' @param scope,scale,k,trace As in [drop1()].
#' @param test A string: `"none"`, or `"Wald"` or `"Chisq"` for the Wald test.
#' @param se,... The standard errors of the test; see [vcov.crq_fit()].
#' @return A table of class `anova` with `Df` and `AIC`, and with a test also the statistic `Wald` and its p-value
#'   `Pr(>Chi)`.
#' @examples
#' fit <- crq_fit(affairs ~ rate_marriage + religious + children, tau = 0.8, data = redbook, left = 0)
#' drop1(fit, test = "Wald")
#' add1(fit, ~ . + age, test = "Wald")
#' @importFrom stats add1 drop1
#' @export
drop1.crq_fit <- function(object, scope, scale = 0, test = "none", k = 2, trace = FALSE, ..., se = NULL) {
  table <- single_deletions(default_method("drop1"), object, scope, scale, k = k, trace = trace)
  with_term_tests(table, object, "-", test, list(se = se, ...))
}

#' @rdname drop1.crq_fit
#' @export
add1.crq_fit <- function(object, scope, scale = 0, test = "none", k = 2, trace = FALSE, ..., se = NULL) {
  table <- default_method("add1")(with_terms_as_formula(object), scope, scale, k = k, trace = trace)
  with_term_tests(table, object, "+", test, list(se = se, ...))
}

default_method <- function(generic, package = "stats") {
  utils::getS3method(generic, "default", envir = asNamespace(package))
}

# As step() does, so that a scope is read without the fixed effects.
with_terms_as_formula <- function(object) {
  object$formula <- stats::terms(object)
  object
}

# The table without tests that the default `method` of drop1() or dropterm() gives.
single_deletions <- function(method, object, scope, ...) {
  object <- with_terms_as_formula(object)
  if (!has_last_regressor(object)) {
    return(method(object, scope, ...))
  }
  term <- attr(object$terms, "term.labels")
  inform("argument", code(term), " stays, since a model with fixed effects needs a regressor.")
  table <- method(object, character(), ...)
  rownames(table) <- "<none>"
  table[term, "Df"] <- object$rank
  table
}

has_last_regressor <- function(object) {
  has_effects(object) && length(attr(object$terms, "term.labels")) == 1
}

# Adds the `test` to a `table` whose rows are the terms that `sign` puts into `object` or takes out.
with_term_tests <- function(table, object, sign, test, options, p_column = "Pr(>Chi)") {
  if (isTRUE(test %in% c("LRT", "Rao"))) {
    refuse_likelihood_ratio(paste("test =", quoted(test)), "Use test = \"Wald\".")
  }
  if (check_choice(test, "test", c("none", "Wald", "Chisq")) == "none") {
    return(table)
  }
  table[c("Wald", p_column)] <- NA_real_
  for (term in rownames(table)[which(table$Df != 0)]) {
    result <- test_term(object, sign, term, options)
    table[term, c("Wald", p_column)] <- c(result$statistic, result$p.value)
  }
  attr(table, "heading")[1] <- paste0(attr(table, "heading")[1], ", with Wald tests")
  table
}

test_term <- function(object, sign, term, options) {
  if (sign == "-" && has_last_regressor(object)) {
    # The smaller model would have no coefficient, and cannot be fitted.
    inference <- do.call(infer, c(list(object), options, joint = TRUE), quote = TRUE)
    return(test_hypothesis(list(positions = which(is_estimated(inference$object))), inference))
  }
  call <- stats::update(object, paste(". ~ .", sign, term), evaluate = FALSE)
  # The table's own refit has given any warnings.
  other <- without_fit_warnings(eval(call, environment(object$terms)))
  do.call(stats::anova, c(list(object, other), options), quote = TRUE)
}
