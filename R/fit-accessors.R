#' Parts of a censored quantile regression
#'
#' The usual accessors. [coef()] gives a named vector for one quantile and a matrix with a
#' column per quantile for several; [update()] and [weights()] work as for [lm()].
#'
#' @param object,x,formula A fit from [crq_fit()].
#' @param type A string: `"response"` for the fitted quantile clamped to the limits, or
#'   `"latent"` for `x'b`. Residuals are the censored response less that, on either side.
#' @param data A data frame for which to make the design; by default the rows of the fit.
#' @param digits Whole number of significant digits.
#' @param ... Not used.
#' @return `fitted()` and `residuals()` return a numeric vector, or a matrix with a column per
#'   quantile, padded under [na.exclude()]. `nobs()` counts the rows of positive weight.
#' @examples
#' fit <- crq_fit(affairs ~ rate_marriage + religious, tau = 0.75, data = redbook, left = 0)
#' range(fitted(fit))
#' range(fitted(fit, type = "latent"))
#' coef(update(fit, . ~ . + age))
#' @name crq_accessors
NULL

# The coefficients as a matrix with a column per quantile.
coefficient_matrix <- function(object) {
  coefficients <- as.matrix(object$coefficients)
  colnames(coefficients) <- tau_labels(object$tau)
  coefficients
}

fitted_values <- function(object, type) {
  if (check_choice(type, "type", c("response", "latent")) == "response") {
    return(object$fitted.values)
  }
  drop_tau(latent_quantiles(stats::model.matrix(object), coefficient_matrix(object), object[["offset"]]))
}

#' @rdname crq_accessors
#' @export
fitted.crq_fit <- function(object, type = c("response", "latent"), ...) {
  stats::napredict(object$na.action, fitted_values(object, type))
}

#' @rdname crq_accessors
#' @export
residuals.crq_fit <- function(object, type = c("response", "latent"), ...) {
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
  x$formula
}

#' @rdname crq_accessors
#' @export
model.frame.crq_fit <- function(formula, ...) {
  check_has_formula(formula, "model.frame()")
  formula$model
}

#' @rdname crq_accessors
#' @export
model.matrix.crq_fit <- function(object, data = NULL, ...) {
  if (!is.null(data)) {
    return(new_design(object, data)$x)
  }
  if (is.null(object$terms)) object[["x"]] else stats::model.matrix(object$terms, object$model, object$contrasts)
}

#' @export
update.crq_fit <- function(object, ...) {
  call <- match.call()
  call[[1]] <- stats::update.default
  call$object <- object
  # The stored call says `tau`, whichever name it was given.
  names(call)[names(call) == "taus"] <- "tau"
  eval(call, parent.frame())
}

# The lines that open a printed fit or summary.
heading <- function(x) {
  call <- deparse(x$call, nlines = 7)
  side <- function(name, word) {
    limits <- unique(x[[name]][is.finite(x[[name]])])
    where <- if (length(limits) == 1) format(limits, digits = 4) else "limits that vary by row"
    share <- round(100 * x$censored[[name]] / x$n, 1)
    if (length(limits) > 0) paste0(big(x$censored[[name]]), " (", share, "%) censored from ", word, " at ", where)
  }
  sides <- c(side("left", "below"), side("right", "above"))
  beyond <- x$censored[["beyond"]]
  c(
    paste("Censored quantile regression, method", quoted(x$method)),
    paste("Call:", call[1]), utils::head(call[-1], 5), if (length(call) > 6) "    ...",
    paste(c(counted(x$n, "row"), if (is.null(sides)) "no limit" else sides), collapse = ", "),
    if (beyond > 0) paste(counted(beyond, "response"), "beyond the limit, censored at it"),
    if (!is.null(x$na.action)) stats::naprint(x$na.action)
  )
}

#' @rdname crq_accessors
#' @export
print.crq_fit <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  cat(heading(x), sep = "\n")
  coefficients <- coefficient_matrix(x)
  table <- rbind(
    matrix(t(apply(coefficients, 1, format, digits = digits, scientific = 2)), nrow(coefficients)),
    "", big(x$informative), format(x$objective, digits = digits + 3), ifelse(x$certified, "global minimum", x$status)
  )
  rownames(table) <- c(rownames(coefficients), "", "Informative rows", "Objective", "Status")
  colnames(table) <- colnames(coefficients)
  cat("\n")
  print(table, quote = FALSE, right = TRUE)
  weak <- is_poorly_supported(x)
  if (any(weak)) {
    cat("\nToo few informative rows to trust every coefficient at ", at_tau(x$tau[weak]), ".\n", sep = "")
  }
  invisible(x)
}
