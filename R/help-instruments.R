#' An endogenous regressor and its instruments
#'
#' `crq_fit(y ~ d + x, left = 0, instruments = d ~ z)` estimates the causal effect of a continuous regressor `d` that is
#' related to the error. It needs an instrument `z`, which moves `d` but has no other bearing on `y`. This is the
#' control-function estimator of Chernozhukov, Fernandez-Val and Kowalski (2015), which Stata has as cqiv.
#'
#' A first stage regresses `d` on the instruments and on every term of the formula that does not involve `d`. It gives
#' each row a *control variable*, which measures how high its `d` is for its instruments. The second stage is the
#' censored quantile regression with that variable added, as the coefficient `(control)`.
#'
#' By default the first stage fits the 50 quantiles `1:50 / 51`, and the control is the normal score of the row's rank
#' among them. With `crq_control(control_stage = "ols")` it is the least-squares residual, which is right only if the
#' instruments shift `d` without changing its spread. Unlike cqiv, this drops no row for an extreme rank, and the second
#' stage is Powell's estimator unless you give `method = "threestep"`.
#'
#' @section Reading the results:
#' - `summary()` gives the test of exogeneity, which is that `(control)` is zero. If it is, the instruments were not
#'   needed.
#' - The first-stage F statistic comes from least squares, and allows for heteroskedasticity and for the same clusters
#'   as the standard errors. Below 10 the instruments are weak, and there is a warning.
#' - Standard errors come from a bootstrap that redoes both stages. By default every function uses the same 200
#'   replicates. To draw them only once, or to draw more, use [crq_boot()].
#' - [fitted()] and [crq_effects()] keep each row's own control, so an effect is the causal one. For new data,
#'   [predict()] and other packages set the control to zero, its middle, unless they have a column named
#'   `(control)`. The control of each row of the fit is in `$first_stage$control`.
#'
#' There can be one endogenous regressor, which may enter through several terms, such as a square or an interaction. It
#' must have at least ten distinct values. Write its squares and interactions in the formula, since a column computed
#' beforehand counts as exogenous. Write any fixed effects as factors.
#' @references Chernozhukov, V., Fernandez-Val, I. and Kowalski, A. E. (2015). Quantile regression with censoring and
#'   endogeneity. *Journal of Econometrics* 186, 201--221.
#' @examplesIf requireNamespace("AER", quietly = TRUE)
#' # Wives' hours of work against the family's other income, in thousands of dollars
#' data("PSID1976", package = "AER")
#' wives <- transform(PSID1976, income = (fincome - hours * wage) / 1000)
#' fit <- crq_fit(hours ~ income + education + experience + age + youngkids,
#'   tau = 0.75, data = wives, left = 0, instruments = income ~ heducation
#' )
#' summary(fit)
#' @name crq_instruments
NULL
