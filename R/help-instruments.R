#' An endogenous regressor and its instruments
#'
#' `crq_fit(y ~ d + x, left = 0, instruments = d ~ z)` estimates the causal effect of a continuous regressor `d` that is
#' related to the error. It needs an instrument `z`, which moves `d` but has no other bearing on `y`. This is the
#' control-function estimator of Chernozhukov, Fernandez-Val and Kowalski (2015), which Stata has as cqiv.
#'
#' A first stage regresses `d` on the instruments and on every term of the formula that does not involve `d`. It gives
#' each row *control variables*, which measure how high its `d` is for its instruments. The second stage is the censored
#' quantile regression with those added. That is Powell's estimator unless you give `method = "threestep"` or
#' [`"tail"`][crq_tail]. A `Surv()` response takes the last.
#'
#' cqiv's defaults are other ones: `method = "threestep"` with `crq_control(control_stage = "quantile")`. It also drops
#' the rows of extreme rank, which are kept here.
#'
#' @section First stages:
#' Choose one with `crq_control(control_stage = )`.
#' \describe{
#'   \item{`"scaled"`}{The default. Least squares gives each row a residual `r`. Least squares of `|r|` on the same
#'     columns gives its spread, which is raised to at least a fifth of the mean `|r|`, and `u` is `r` over that spread.
#'     The outcome's error may follow the rank of `u`, `u` itself, or `r`, so there are three controls. `(control)` is
#'     the normal score of the rank. `(control scaled)` is what a line in that score leaves of `u`, and
#'     `(control residual)` what both leave of `r`; one that would be zero is left out. This is a location-scale case of
#'     the paper's model, and the use of all three controls is ours. It can double the spread of the estimate.
#'     It assumes that the mean and spread are linear, and warns if the control still depends on the fitted mean. For an
#'     income, `instruments = log(d) ~ z` is often better, and the formula may keep `d` itself.}
#'   \item{`"quantile"`}{The normal score of the row's rank among the 50 quantile regressions `1:50 / 51`. It is biased
#'     if the outcome's error follows a skewed or heteroskedastic `r`, and with faint instruments.}
#'   \item{`"ols"`}{`r` alone.}
#' }
#'
#' @section Reading the results:
#' - `summary()` gives the test of exogeneity, which is that all controls have the coefficient zero. If they do, the
#'   instruments were not needed.
#' - The first-stage F statistic comes from least squares, and allows for heteroskedasticity and for the same clusters
#'   as the standard errors. A row or cluster that nearly determines a coefficient of the instruments adds its variance
#'   without them, so that rare levels cannot inflate it. Below 10 the instruments are weak, and there is a warning.
#' - The scaled first stage needs its mean to be linear in the instruments. If their square, cube or product with the
#'   other regressors clearly matters, the model is fitted again with those. There is a warning if that moves the
#'   estimate by over 5% and by over about a standard error. If the regressor's log is linear, write `log(d) ~ z`.
#' - Standard errors come from a bootstrap that redoes both stages. By default every function uses the same 200
#'   replicates. To draw them only once, or to draw more, use [crq_boot()].
#' - [fitted()] and [crq_effects()] keep each row's own controls, so an effect is the causal one. marginaleffects and
#'   emmeans average over those. The normal score of each row of the fit is in `$first_stage$control`.
#' - For new data, [predict()] reads the normal score from a column named `(control)`, or else sets it to zero, its
#'   middle. The other controls follow from it, at the row's own spread if the data have the instruments, and else at
#'   the mean spread.
#'
#' There can be one endogenous regressor, which may enter through several terms, such as a square or an interaction. It
#' must have at least four distinct values. An ordered one, such as years of schooling, is treated as continuous, with a
#' message: in `vignette("evidence")` that leaves a bias of up to a tenth of the slope. Write its squares and
#' interactions in the formula, since a column computed beforehand counts as exogenous. Above 65,536 rows
#' their order changes the rounding of the controls, which can lead to a neighbouring minimum.
#'
#' @section With fixed effects:
#' In `crq_fit(y ~ d + x | county, left = 0, instruments = d ~ z)`, both stages have the
#' [fixed effects][crq_fixed_effects], as if they were dummies. The instrument must vary within their levels. Few rows
#' per level bias the slopes, as they do without instruments. The `"quantile"` first stage adds to that bias, even with
#' dozens of rows per level, so keep the default. A new row whose combination of levels no row of the fit has gets the
#' mean spread.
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
