#' Fits in other packages
#'
#' The packages below understand a fit as soon as they are loaded. They show the estimates and standard errors of
#' [summary()][summary.crq_fit], with the clusters or bootstrap draws of the fit. Most also take `se` and its options,
#' such as `cluster = ~ id` (see [vcov.crq_fit()]). None mixes quantiles: where a tool can handle only one, it stops,
#' and [crq_select()] takes one out. For broom and mice, see [crq_tidiers].
#'
#' @section Tables:
#' \describe{
#'   \item{modelsummary}{`vcov = ~ id` gives `vcov(fit, cluster = ~ id)`. Several quantiles get a row each, or a
#'     column each with `shape = term ~ model + tau`. `"iid"`, `"classical"` and `"constant"` give `se = "iid"`, and
#'     `"bootstrap"` gives `se = "boot"`, with any `R` or `cluster`. `"HC0"`, `"HC1"` (or `"stata"`) and the HAC
#'     estimators come from sandwich. The others stop, among them `"robust"`, which modelsummary turns into `"HC3"`;
#'     the default is robust already. modelsummary hides an `"iid"` that has another label and is held in a variable,
#'     which then gives the default: write `function(fit) vcov(fit, "iid")` there.}
#'   \item{texreg, gtsummary, broom.helpers, parameters}{give a column or a block of rows to each quantile.
#'     `add_global_p()` takes one quantile, and the table's standard errors. `compare_parameters()` knows only a fixed
#'     list of models, so give it their tables: `compare_parameters(lapply(fits, model_parameters))`.}
#'   \item{performance}{`r2()` is Koenker and Machado's R1; see [logLik.crq_fit()]. `compare_performance()` takes fits
#'     of one quantile as separate arguments, the first of which must be such a fit. Its weights only rank the fits, and
#'     are not probabilities.}
#' }
#'
#' @section Predictions and effects:
#' These are on the latent scale, that of the response before censoring. With fixed effects, predictions have no
#' standard errors.
#' \describe{
#'   \item{emmeans}{With several quantiles, `tau` is a factor of the grid. Name it, as in `~ g | tau`, or choose
#'     one with `tau = `. Otherwise emmeans averages over them, with a warning.}
#'   \item{marginaleffects}{keeps quantiles apart as groups, and takes `vcov = ~ id` or a matrix. It heads the default
#'     "response" although it is latent; only a `type = "response"` that you write yourself clamps to the limits. It
#'     uses normal critical values unless you give `df`. With fixed effects, only latent differences and slopes have
#'     standard errors; ratios, elasticities and the response scale depend on the effects, and come without. Where a
#'     `Surv()` fit has lost a group, averages leave out its rows, with a warning.}
#'   \item{ggeffects, effects}{`ggpredict()` and `ggemmeans()` take `tau = `. effects takes one quantile.}
#'   \item{ggplot2}{`geom_smooth(method = crq_fit, method.args = list(tau = 0.5, right = 7))` draws one quantile,
#'     clamped to its limits, with its band.}
#' }
#'
#' With instruments, marginaleffects gives the rows of the fit their own controls, also in a counterfactual grid. Its
#' averages are then those of [fitted()] and [crq_effects()]; for a weighted fit, give `wts`. Any other `newdata` or
#' grid, even the original data, gets the weighted means of the controls, in emmeans and ggeffects too. On the latent
#' scale that is the same as averaging over the controls of all rows, and on the response scale it is not. For a
#' subgroup's own controls, write `newdata = subset(condition)`. [predict()] differs from these: it sets the control of
#' new rows to zero.
#'
#' @section Tests and covariances:
#' The p-values and intervals of lmtest, car and emmeans are those of `summary()`, even under a heading such as
#' `Pr(>Chisq)`. A covariance matrix that you pass in does not say where it came from, so it gets the residual degrees
#' of freedom.
#'
#' A quantile regression has no true likelihood, so `lmtest::lrtest()`, the `test_*()` functions of performance and
#' Bayes factors stop. Use [anova()][crq_tests], `lmtest::waldtest()` or [drop1()][drop1.crq_fit], which give
#' Wald tests.
#' \describe{
#'   \item{`lmtest::coeftest()`, `lmtest::coefci()`, `car::linearHypothesis()`, `multcomp::glht()`}{work on the
#'     coefficients of all quantiles, named as in [vcov()], so a hypothesis can span quantiles.}
#'   \item{`lmtest::waldtest()`, `car::Anova()`, `car::deltaMethod()`, `car::vif()`, `multcomp::mcp()`}{take one
#'     quantile.}
#'   \item{sandwich}{`estfun()` and `bread()` give the scores and the kernel bread of all quantiles. `vcovCL()` then
#'     equals `vcov(fit, "ker", cluster = )`. It looks a cluster formula up in today's data, not in the fit; if those
#'     are changed or gone, or the response is a `Curv()`, give it a vector. `vcovHC()` takes one quantile, and has the
#'     types `"HC0"` and `"HC1"`.}
#'   \item{survey}{A design can be the `data` of a fit; see [crq_surveys]. `regTermTest()` takes one quantile, and
#'     must be given the design's `df`.}
#' }
#'
#' @examples
#' fit <- crq_fit(log(wage) ~ education + smsa, tau = c(0.25, 0.5), data = cps1988, right = log(985))
#' if (requireNamespace("car", quietly = TRUE)) {
#'   print(car::linearHypothesis(fit, "tau0.25:education = tau0.50:education"))
#' }
#' if (requireNamespace("emmeans", quietly = TRUE)) {
#'   print(emmeans::emmeans(fit, ~ smsa | tau))
#' }
#' @name crq_interop
NULL
