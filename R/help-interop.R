#' Fits in lmtest, car, sandwich and emmeans
#'
#' Methods for these packages are registered when they are loaded. Most take `se` and its options
#' (see [vcov.crq_fit()]), and none mixes quantiles. Their p-values and intervals are those of [summary()], even
#' under a heading such as `Pr(>Chisq)`. A covariance matrix that you pass in does not say where it came from,
#' so it gets the residual degrees of freedom.
#'
#' \describe{
#'   \item{`lmtest::coeftest()`, `lmtest::coefci()`, `car::linearHypothesis()`}{work on the
#'     coefficients of all quantiles, named as in [vcov()], so a hypothesis can span quantiles.}
#'   \item{`sandwich::estfun()`, `sandwich::bread()`}{give the scores and the kernel bread of all
#'     quantiles. `vcovCL()` then equals `vcov(fit, "ker", cluster = )`; both have the factor `G / (G - 1)`.
#'     sandwich looks a cluster formula up in today's data, not in the fit; if those are changed or gone,
#'     or the response is a `Curv()`, give it a vector.}
#'   \item{`lmtest::waldtest()`, `car::Anova()`, `car::deltaMethod()`, `car::vif()`, `sandwich::vcovHC()`}{take
#'     one quantile, from [crq_select()]. `vcovHC()` has the types `"HC0"` and `"HC1"`.}
#'   \item{`emmeans::emmeans()`}{works on the latent scale. With several quantiles, `tau` is a factor
#'     of the grid, with the covariance across quantiles; name it in `specs` or `by`.}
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
