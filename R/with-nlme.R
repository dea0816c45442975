#' Fixed effects
#'
#' In `crq_fit(y ~ x | state + year)`, each level of `state` and of `year` gets an intercept of its own at each
#' quantile. The result is an exact local minimum of the same model written with dummies. No dummies are made,
#' so the two largest factors, such as workers and firms, can have any number of levels. The other factors and the
#' regressors together can have 1,500.
#'
#' Any vector after the bar is taken as a factor, and `state:year` gives an effect to each combination. Parentheses
#' group factors as in any formula, so arithmetic needs `I()`, as in `I(year - age)`. A bar between two logical
#' variables is a logical OR, as elsewhere in R. [coef()], [vcov()] and the tables cover the terms before the bar. In
#' [update()], `. ~ . | . + industry` adds a factor and `. ~ . | 0` removes all.
#'
#' The labels of the levels do not affect the fit. Fractions below 1e9 are one level if they agree to 15 digits, and
#' times if they agree to the microsecond. New data may hold a level as another type: a number for a factor, or a time
#' in another zone.
#'
#' @section Few rows per level:
#' Each effect is estimated from the rows of its level, and its error biases the slopes. Unlike in least squares,
#' more levels do not cure this; only more rows per level do. A fit warns when there are fewer than 12 informative
#' rows per effect, as in a short panel with an effect for each person. `vignette("evidence")` measures the bias.
#' [Honoré's method][crq_honore] gives one set of slopes without that bias, but no quantiles.
#' `method = "threestep"` has less bias where the errors have the same spread in all
#' rows, but can understate a slope badly where they do not. Coarser groups end the warning, but leave out what the
#' effects were to control for. Where the effects are unrelated to the regressors, leave them out and use `cluster`.
#'
#' With `T` rows per level, all quantiles below `1 / T` give the same slopes, as do all above `1 - 1 / T`, with a
#' warning. The rows of a person or firm usually depend on each other even beside their effect. Then standard errors
#' need `cluster`, and `summary()` says so where clusters would raise a variance by a fifth and by more than chance.
#'
#' @section Special levels:
#' A printed fit counts these in one line. None has to be removed first.
#' - A level with a single row, or whose rows are all censored, says nothing about the slopes. The effect of a
#'   level that is fitted wholly beyond the limit is only one of many values, and [predict()] warns of that.
#' - Levels are redundant where one factor is nested in another, or where the rows fall into disconnected sets. Then
#'   only sums of effects within a set mean anything, and a prediction that crosses sets is `NA`.
#' - Levels may be nested in the clusters, as with state effects and clustering by state.
#'
#' A regressor that the effects absorb has the coefficient `NA`. A new level in [predict()] gives `NA`.
#'
#' @section What is available:
#' The methods `"powell"` and `"threestep"`; the standard errors `"robust"`, `"ker"` and `"hac"`; and the bootstraps
#' `"xy"`, `"wxy"` and `"block"`. The effects have no standard errors, and so neither have predictions. The default
#' method descends from the three-step estimate, and does not restart from other points. The model may also have
#' [instruments][crq_instruments], and then its standard errors come from a bootstrap.
#'
#' A second factor with over 100 levels (370 for a million rows) is solved as a network of the levels of both factors.
#' That is much faster where they are thousands. With a heavily tied response it then tries fewer ways past the rows
#' that lie exactly on a limit.
#'
#' The model with dummies can end in a neighbouring minimum. At the same coefficients the two have the same standard
#' errors. For `se = "robust"` that is exact if the factor has many small levels (see [vcov.crq_fit()]), and otherwise
#' approximate.
#'
#' @param object A fit from [crq_fit()] with a bar in its formula.
#' @param ... Must be empty.
#' @return `nlme::fixef()` returns the field `fixed_effects` of the fit: a list with an entry per factor. That is a
#'   named numeric vector, or for several quantiles a matrix with a row per level. The first factor holds the
#'   intercept, and each other is zero at its first level that is not wholly censored.
#' @examples
#' fit <- crq_fit(log(wage) ~ education | experience + region, data = cps1988, right = log(985))
#' summary(fit)
#' fit$fixed_effects$region
#' @name crq_fixed_effects
#' @aliases fixef.crq_fit
#' @exportS3Method nlme::fixef
fixef.crq_fit <- function(object, ...) {
  check_unused(...length(), ...names())
  check_supported(object, "fixef()")
  if (is.null(object[["fixed_effects"]])) {
    abort("argument", "The model has no fixed effects. Write them after a bar, as in y ~ x | state, or use coef().")
  }
  object$fixed_effects
}
