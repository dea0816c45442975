skip_if_not_installed("quantreg")

data <- example_data()
smaller <- crq_fit(latent ~ x, 0.47, data)
fit <- crq_fit(latent ~ x + g, 0.47, data)
several <- update(fit, tau = c(0.47, 0.73))
beta <- matrix(by_rq(latent ~ x + g, c(0.47, 0.73), data), 4)
of_g <- wald_by_hand(fit, c("gb", "gc"))

test_that("a covariance is given to broom as the message says", {
  skip_if_not_installed("broom")
  skip_if_not_installed("sandwich")
  errors <- function(...) broom::tidy(fit, ...)$std.error
  expect_remedy("Give either a covariance matrix", errors(vcov = vcov(fit, "ker"), se = "ker"),
                list(errors(vcov = vcov(fit, "ker")), errors(se = "ker")), errors_of(fit, "ker"))
  expect_remedy("Give only one", errors(vcov = "ker", se = "iid"), list(errors(vcov = "ker"), errors(se = "ker")),
                errors_of(fit, "ker"))
  expect_remedy("needs the leverages of", errors(vcov = "HC3"), c(errors(), errors(vcov = "HC1")) / errors_of(fit), 1,
                0.05)
  expect_remedy("There is no covariance", errors(vcov = "firm"),
                list(errors(vcov = ~firm), errors(vcov = vcov(fit, cluster = ~firm))), errors_of(fit, cluster = ~firm))
  expect_remedy("Leave out `vcov` for the robust sandwich.", errors(vcov = sandwich::vcovOPG), errors(), errors_of(fit))
  upper <- update(fit, tau = 0.73)
  expect_remedy("belongs to the quantiles of the fit", errors(vcov = vcov(fit, "ker"), tau = 0.73),
                list(broom::tidy(upper, vcov = vcov(upper, "ker"))$std.error, errors(se = "ker", tau = 0.73)),
                errors_of(several, "ker")[5:8])
})

test_that("car and lmtest give the Wald test that they name", {
  skip_if_not_installed("car")
  name <- advised_code("Name coefficients as in vcov()", car::linearHypothesis(several, "gc = 0"))
  expect_remedy("or take one quantile out with", car::linearHypothesis(several, "gc = 0"),
                c(car::linearHypothesis(several, paste0(deparse1(name[[1]]), " = 0"))$Chisq[2],
                  car::linearHypothesis(crq_select(several, 0.73), "gc = 0")$Chisq[2]),
                wald_by_hand(crq_select(several, 0.73), "gc"))
  expect_remedy("Leave it out for Wald tests", car::Anova(fit, test.statistic = "LR"), car::Anova(fit)["g", "Chisq"],
                of_g)
  skip_if_not_installed("lmtest")
  expect_remedy("Use waldtest(), which takes", lmtest::lrtest(smaller, fit), lmtest::waldtest(smaller, fit)$Chisq[2],
                of_g)
  expect_remedy("The fixed effects must stay as they are", lmtest::waldtest(smaller, . ~ . | g),
                lmtest::waldtest(smaller, fit)$Chisq[2], of_g)
})

test_that("performance points to anova()", {
  skip_if_not_installed("performance")
  expect_remedy("Use anova(smaller, larger)", performance::test_likelihoodratio(smaller, fit),
                anova(smaller, fit)$statistic, of_g)
  other <- update(smaller, . ~ . + z)
  both <- update(fit, . ~ . + z)
  expect_remedy("Fit a model with the terms of both", performance::test_vuong(fit, other),
                anova(fit, other, both)$statistic, c(wald_by_hand(both, "z"), wald_by_hand(both, c("gb", "gc"))))
})

test_that("emmeans keeps quantiles apart, and predicts beside a lost group", {
  skip_if_not_installed("emmeans")
  means <- function(object, specs, ...) summary(emmeans::emmeans(object, specs, ...))$emmean
  expected <- cbind(1, 0, c(0, 1, 0), c(0, 0, 1)) %*% beta
  expect_remedy("averages over the quantiles of the fit", means(several, ~g),
                list(means(several, ~ g | tau, at = list(x = 0)), means(several, ~g, at = list(x = 0), tau = 0.73)),
                c(expected, expected[, 2]))
  skip_if_not_installed("effects")
  skip_if_not_installed("survival")
  lost <- lost_group_fit()
  expect_remedy("The effects package cannot predict", effects::Effect("extent", lost),
                quietly(means(lost, ~extent, at = list(age = 60))),
                quietly(predict(lost, data.frame(extent = factor(1:4), age = 60), "latent")))
})

test_that("ggeffects takes `se` and `cluster`", {
  skip_if_not_installed("ggeffects")
  skip_if(packageVersion("ggeffects") >= "2.0.0", "ggeffects passes its covariance on")
  new <- data.frame(x = mean(data$x), g = c("a", "b", "c"))
  expect_remedy("`vcov.fun` does not reach this model", ggeffects::ggpredict(fit, "g", vcov.fun = "vcovCL"),
                ggeffects::ggpredict(fit, "g", se = "ker", cluster = ~firm)$conf.low,
                predict(fit, new, "latent", "confidence", se = "ker", cluster = ~firm)[, 2], 1e-3)
})

test_that("marginaleffects gets its quantile, covariance and scale as the message says", {
  skip_if_not_installed("marginaleffects")
  withr::local_options(marginaleffects_safe = FALSE)
  slope <- function(object, ...) marginaleffects::avg_slopes(object, variables = "x", ...)
  expect_remedy("Choose quantiles with crq_select() first", slope(several, tau = 0.73),
                slope(crq_select(several, 0.73))$estimate, beta[2, 2], 1e-4)
  expect_remedy("Give the covariance as", slope(fit, cluster = ~firm),
                c(slope(fit, vcov = vcov(fit, cluster = ~firm))$std.error, slope(fit, vcov = ~firm)$std.error),
                errors_of(fit, cluster = ~firm)["x"], 1e-4)
  censored <- crq_fit(y ~ x, 0.6, data, left = 0)
  expect_remedy("numerical derivatives fail", slope(censored, type = "response"),
                crq_effects(censored, "x", scale = "observed")$estimate,
                coef(censored)[["x"]] * mean(fitted(censored) > 1e-9), 0.005)
  within <- crq_fit(latent ~ x | g, 0.47, data)
  compare <- function(object, variables) marginaleffects::avg_comparisons(object, variables = variables)$std.error
  expect_remedy("these results depend on the fixed effects", slope(within, slope = "eyex"),
                c(compare(fit, "g"), compare(within, "x")), c(errors_of(fit)[3:4], errors_of(within)), 1e-4)
})

test_that("marginaleffects has standard errors beside a lost group as the message says", {
  skip_if_not_installed("marginaleffects")
  skip_if_not_installed("survival")
  withr::local_options(marginaleffects_safe = FALSE)
  lost <- lost_group_fit()
  new <- data.frame(extent = factor(2), age = 60)
  error <- function(...) marginaleffects::predictions(lost, newdata = new, ...)$std.error
  beside <- function(code) suppressWarnings(code, classes = "cqrrs_warning_undetermined")
  expected <- quietly(predict(lost, new, "latent", se.fit = TRUE))$se.fit
  expect_remedy("this `vcov` lacks the coefficients", error(vcov = quietly(vcov(lost, complete = FALSE))),
                beside(error()), expected, 1e-4)
  own <- function(x) data.frame(term = "b", estimate = predict(x, new))
  expect_remedy("Write it as text, or use predictions()", marginaleffects::hypotheses(lost, hypothesis = own),
                c(beside(error()), quietly(marginaleffects::hypotheses(lost, "age = 0"))$std.error),
                c(expected, sd(lost$draws[, "age"], na.rm = TRUE)), 1e-4)
})
