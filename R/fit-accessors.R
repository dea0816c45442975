#' Parts of a censored quantile regression
#'
#' The usual accessors. [coef()] gives a named vector for one quantile and a matrix with a
#' column per quantile for several; [update()] and [weights()] work as for [lm()].
#'
#' @param object,x,formula A fit from [crq_fit()].
#' @param type A string: `"response"` for the fitted quantile clamped to the limits, or
#'   `"latent"` for `x'b`. Residuals are the censored response less that, on either side.
#' @param data A data frame for which to make the design; by default the rows of the fit.
#' @param taus Numeric vector: the quantiles to show, in increasing order; by default those of the fit. Any others
#'   are estimated from the data that it holds.
#' @param complete `FALSE` leaves out collinear terms, as for [lm()].
#' @param digits Whole number of significant digits.
#' @param details `TRUE` also prints the objective, and the solver's status where nothing went wrong.
#' @param ... For `fitted()` and `residuals()`, only `taus`.
#' @return `fitted()` and `residuals()` return a numeric vector, or a matrix with a column per
#'   quantile, padded under [na.exclude()]. `nobs()` counts the rows of positive weight.
#' @examples
#' fit <- crq_fit(affairs ~ rate_marriage + religious, tau = 0.75, data = redbook, left = 0)
#' range(fitted(fit))
#' range(fitted(fit, type = "latent"))
#' coef(update(fit, . ~ . + age))
#' @name crq_accessors
NULL

#' @rdname crq_accessors
#' @export
coef.crq_fit <- function(object, taus = NULL, ..., complete = TRUE) {
  # The second argument of the default method is `complete`.
  if (is.logical(taus)) {
    return(stats::coef(object, complete = taus))
  }
  coefficients <- fit_at(object, taus)$coefficients
  if (check_flag(complete, "complete")) coefficients else coefficients[!is.na(coefficients)]
}

fitted_values <- function(object, type) {
  check_supported(object, "A prediction")
  check_has_own_rows(object)
  if (check_choice(type, "type", c("response", "latent")) == "response") {
    return(object$fitted.values)
  }
  design <- complete_design(object, given_columns(object, lean = TRUE, coded = TRUE), object[["offset"]])
  judge_predictions(object, design$x, NULL)
  drop_tau(latent_quantiles(design$x, solved_coefficients(object), design$offset))
}

#' @rdname crq_accessors
#' @export
fitted.crq_fit <- function(object, type = c("response", "latent"), ...) {
  stats::napredict(object$na.action, fitted_values(fit_as_asked(object, list(...)), type))
}

#' @rdname crq_accessors
#' @export
residuals.crq_fit <- function(object, type = c("response", "latent"), ...) {
  object <- fit_as_asked(object, list(...))
  # sandwich takes residuals for one vector. Its choices of a lag do without them when this fails.
  refuse_several(object, "sandwich")
  stats::naresid(object$na.action, object$y - fitted_values(object, type))
}

#' @rdname crq_accessors
#' @importFrom stats nobs
#' @export
nobs.crq_fit <- function(object, ...) {
  object$n
}

check_has_formula <- function(object, what) {
  if (is.null(object$terms)) {
    abort("argument", what, " needs a model with a formula. Fit it with crq_fit(), not crq_fit_matrix().")
  }
}

#' @rdname crq_accessors
#' @export
formula.crq_fit <- function(x, ...) {
  check_has_formula(x, "formula()")
  if (!inherits(x$formula, "terms")) {
    return(x$formula)
  }
  # step() has put the terms there, which lack the fixed effects and the limit of a Curv().
  formula <- stats::formula(x$terms)
  for (side in setdiff(names(Filter(Negate(is.null), x$limit_expressions)), names(x$call))) {
    formula[[2]] <- call("Curv", formula[[2]], x$limit_expressions[[side]], side)
  }
  # step() reads its scope with update.formula(), which takes all around a bar for one term.
  if (has_effects(x) && !identical(sys.function(sys.parent(2)), stats::update.formula)) {
    formula[[3]] <- call("|", formula[[3]], str2lang(paste(names(x$effect_terms), collapse = " + ")))
  }
  formula
}

#' @importFrom stats getCall
#' @export
getCall.crq_fit <- function(x, ...) {
  call <- as_fit(x)$call
  if (inherits(call$formula, "terms") && !is.null(x$terms)) {
    call$formula <- stats::formula(x)
  }
  call
}

#' @importFrom stats terms
#' @export
terms.crq_fit <- function(x, ...) {
  check_has_formula(x, "This function")
  x$terms
}

# The formula without fixed effects, and with the response alone in place of a Curv() or Surv().
plain_formula <- function(object) {
  formula <- stats::formula(object$terms)
  formula[[2]] <- exit_expression(formula[[2]])
  formula
}

response_label <- function(object) {
  if (is.null(object$terms)) "Response" else deparse1(plain_formula(object)[[2]])
}

#' @rdname crq_accessors
#' @export
model.frame.crq_fit <- function(formula, ...) {
  check_has_formula(formula, "model.frame()")
  check_has_own_rows(formula)
  warn_ignored(list(...)[intersect(...names(), c("data", "subset"))])
  formula$model
}

#' @rdname crq_accessors
#' @export
model.matrix.crq_fit <- function(object, data = NULL, ...) {
  caller <- parent.frame()
  refuse_several(object, frame_owner(caller), frame_owner(caller) %in% c("survey", "multcomp"))
  if (has_survey(object) && frame_owner(caller) == "survey" && is.null(caller_argument("survey", "df"))) {
    warn("survey", "regTermTest() takes its degrees of freedom from the rows of this fit, and so rejects too often. ",
         "Use anova() of two fits, or give it df = ", object$survey$df, ".")
  }
  if (is.null(data)) {
    return(own_columns(object))
  }
  if (is.null(object$terms)) {
    return(new_design_matrix(object, data))
  }
  all_columns(object, formula_columns(object, new_frame(object, data)), data)
}

#' @export
update.crq_fit <- function(object, formula., ...) { # nolint: object_name_linter.
  call <- match.call()
  call[[1]] <- stats::update.default
  call$object <- object
  # The stored call says `tau`, whichever name it was given.
  names(call)[names(call) == "taus"] <- "tau"
  if (!missing(formula.)) {
    call$object$call$formula <- update_with_bar(stats::formula(object), stats::as.formula(formula.),
                                                has_effects(object))
    call$formula. <- NULL
  }
  eval(call, parent.frame())
}
