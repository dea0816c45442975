#' Survey designs
#'
#' Give [crq_fit()] a design from the survey or srvyr package as `data`. The fit takes its weights. Standard errors,
#' tests, effects, tables and plots allow for its strata, stages, finite populations, calibration or replicate weights,
#' and have at most the degrees of freedom that `survey::degf()` gives it. The few exceptions are under "Limits".
#'
#' `subset` is a domain, as it is in survey: the units outside it still count for the variance. So are the rows that are
#' left after missing values. For a stratum with a single unit, `options(survey.lonely.psu = )` decides.
#'
#' @section Standard errors without a refit:
#' The default method, fixed effects, the [tail method][crq_tail] and brackets need no refit. Each row gets its
#' influence on the coefficients, and `survey::svytotal()` gives the covariance of the totals of those. That serves
#' every type of replicate weights, also a jackknife and negative weights.
#'
#' The influence is that of the [clustered sandwich][crq_defaults], with the sampling units as clusters. Those are the
#' units of the first stage that is no census. With replicate weights, rows form a unit if the same replicates take
#' them below 0.75 and above 1.75 times their weight. The sandwich magnifies the score of a unit for its leverage. The
#' mean of a stratum with `m` units takes up part of that leverage, so here it is multiplied by `(1 - 1 / m) / (1 - 1 /
#' G)`, for `G` units in all. With replicate weights, `m` is `G / (G - df)`. A single stratum then gives the standard
#' errors of `cluster`, apart from survey's factor `sqrt(G / (G - 1))`.
#'
#' @section Standard errors by refitting:
#' Portnoy's and Peng and Huang's methods, which are the default for a `Surv()` response, and instruments have no
#' sandwich. They are refitted under each replicate of the design, as are [crq_boot()] and [crq_decompose()]. `R` then
#' plays no part, and each draw is moved from the estimate by the design's scale, so that the draws have its variance.
#' Replicates that would be moved over 3.5 times as far are refused, whatever their type is called, since a refitted
#' quantile does not follow so small a change smoothly. That bars a jackknife of more than about a dozen units, and
#' Fay's method with `rho = 0.75`. Negative weights are refused too.
#'
#' A design from `svydesign()` gets `R` replicates of Rao and Wu's bootstrap, from `survey::subbootweights()`. They
#' allow for strata and for the finite population of a single stage. They are not calibrated again, and ignore the
#' finite populations of several stages, which usually makes standard errors a little too large. To avoid that, call
#' `as.svrepdesign()` yourself, and calibrate its result. A lonely unit adds no variance if survey's option is
#' `"certainty"` or `"remove"`, and otherwise counts as under `"adjust"`.
#'
#' @section Imputation:
#' [crq_impute()] fits under the design's weights, and gives each sampling unit one random weight. Within `with()`,
#' `.design` is the design of the fit with the completed response `.y`, as in `with(imputed, svyglm(.y ~ x, .design))`.
#'
#' @section Limits:
#' - `weights`, `frequency` and `cluster` are refused beside a design. In a later call, `cluster = FALSE` leaves out all
#'   of the design but its weights, which shows the design effect.
#' - Designs in a database or with two phases are refused, as are Honoré's method, the GMM tests and sandwich's
#'   functions.
#' - The first-stage F statistic of instruments, and the random weights of [crq_impute()], go by the sampling units
#'   without the strata.
#' - `effects::Effect()` and `survey::regTermTest()` have the design's covariance, but take their degrees of freedom
#'   from the rows. Use emmeans and [anova()][crq_tests].
#' - [logLik()][logLik.crq_fit] and `AIC()` know only the weights. Compare models with [anova()][crq_tests].
#' - A saved fit holds the design without its variables. It prints without survey, but its standard errors need that.
#'
#' `vignette("evidence")` compares the standard errors with the true spread in samples from real populations.
#' @references Lumley, T. (2004). Analysis of complex survey samples. *Journal of Statistical Software* 9(8), 1--19.
#'
#'   Rao, J. N. K. and Wu, C. F. J. (1988). Resampling inference with complex survey data. *Journal of the American
#'   Statistical Association* 83, 231--241.
#' @examples
#' if (requireNamespace("survey", quietly = TRUE)) {
#'   data(api, package = "survey")
#'   schools <- survey::svydesign(~1, strata = ~stype, fpc = ~fpc, data = apistrat)
#'   fit <- crq_fit(api00 ~ meals, data = schools, right = 800)
#'   print(summary(fit))
#'
#'   # Replicate weights, and a domain
#'   coef(summary(update(fit, data = survey::as.svrepdesign(schools), subset = stype != "H")))
#' }
#' @name crq_surveys
NULL
