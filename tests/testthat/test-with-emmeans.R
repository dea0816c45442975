data <- example_data(600)
several <- crq_fit(y ~ x + g, c(0.5, 0.75), data, weights = w, left = 0)
one <- crq_select(several, 0.5)

test_that("emmeans has tau as a factor, with the covariance across quantiles", {
  skip_if_not_installed("emmeans")
  means <- emmeans::emmeans(several, ~ g | tau, at = list(x = 1))
  new <- data.frame(x = 1, g = c("a", "b", "c"))
  expect_values(summary(means)$emmean, predict(several, new, type = "latent"))
  change <- summary(pairs(means, by = "g"))
  expect_equal(change$SE[1], sqrt(sum(vcov(several) * tcrossprod(c(1, 1, 0, 0, -1, -1, 0, 0)))))
  expect_output(quietly(print(emmeans::emmeans(several, ~g))), "averaged over the levels of: tau")
  expect_equal(summary(emmeans::emtrends(one, ~1, "x", se = "nid"))$SE, errors_of(one, se = "nid")[["x"]])
})

test_that("emmeans transforms a log response back", {
  skip_if_not_installed("emmeans")
  fit <- crq_fit(log(wage) ~ smsa, data = cps1988, right = log(985))
  expect_values(summary(emmeans::emmeans(fit, ~smsa), type = "response")$response, exp(cumsum(coef(fit))))
})

test_that("tau chooses a quantile, and an average over quantiles is a warning", {
  fit <- crq_fit(y ~ x + g, c(0.5, 0.75), example_data(), left = 0)
  expect_equal(summary(emmeans::emmeans(fit, ~g, tau = 0.75)), summary(emmeans::emmeans(crq_select(fit, 0.75), ~g)))
  expect_caution(summary(emmeans::emmeans(fit, ~g)), "tau", "averages over the quantiles")
  expect_silent(summary(pairs(emmeans::emmeans(fit, ~ tau | g))))
})

test_that("with instruments, means are over the rows' own controls, as in ggeffects", {
  data <- endogenous_data()
  fit <- crq_fit(y ~ d, 0.6, data, weights = w, left = 0, instruments = d ~ instrument)
  fit <- withr::with_seed(1, crq_boot(fit, R = 30))
  rows <- cbind(1, 1:2, matrix(apply(model.matrix(fit)[, -(1:2)], 2, weighted.mean, data$w), 2, 3, byrow = TRUE))
  means <- summary(expect_silent(emmeans::emmeans(fit, ~d, at = list(d = 1:2))))
  slope <- coef(fit)[["d"]]
  expect_values(means$emmean, weighted.mean(fitted(fit, "latent") - slope * data$d, data$w) + slope * 1:2)
  expect_values(means$SE, apply(tcrossprod(fit$draws, rows), 2, sd))
  skip_if_not_installed("ggeffects")
  predicted <- expect_silent(ggeffects::ggpredict(fit, "d [1:2]"))
  expect_values(c(predicted$predicted, predicted$conf.low), c(means$emmean, means$lower.CL))
})
