data <- example_data()

test_that("without a limit the criteria are those of quantreg", {
  skip_if_not_installed("quantreg")
  for (weights in list(NULL, data$w)) {
    fit <- crq_fit(latent ~ x + z + g, 0.3, data, weights = weights)
    peer <- suppressWarnings(quantreg::rq(latent ~ x + z + g, 0.3, data, weights = weights))
    # quantreg leaves the weights out of its sum of losses.
    peer$rho <- sum(c(weights, 1[is.null(weights)]) * residuals(peer) * (0.3 - (residuals(peer) < 0)))
    expect_values(c(logLik(fit), AIC(fit), AIC(fit, k = -1)), c(logLik(peer), AIC(peer), AIC(peer, k = -1)))
    expect_equal(BIC(fit), AIC(fit, k = -1))
  }
  expect_values(drop1(update(fit, weights = NULL))$AIC, suppressWarnings(drop1(update(peer, weights = NULL)))$AIC)
})

test_that("step() keeps the fixed effects and the limit of a Curv()", {
  fit <- crq_fit(y ~ x + I(firm %% 2) | g, data = data, left = 0)
  expect_equal(coef(step(fit, list(lower = ~x), trace = 0, k = 40)), coef(update(fit, . ~ x)))
  fit <- crq_fit(Curv(y, 0 * x) ~ x + I(firm %% 2), data = data)
  expect_equal(coef(step(fit, trace = 0, k = 40)), coef(update(fit, . ~ x)))
})

test_that("several quantiles get a value each, and are not mixed", {
  fit <- crq_fit(y ~ x, c(0.5, 0.7), data, left = 0)
  expect_identical(AIC(fit)[2], AIC(crq_select(fit, 0.7)))
  expect_refusal(drop1(fit), "tau", "crq_select")
  expect_refusal(AIC(fit, fit), "tau", "crq_select")
})

test_that("summary() takes quantreg's taus and alpha", {
  fit <- crq_fit(y ~ x, c(0.5, 0.7), data, left = 0)
  table <- coef(summary(fit, taus = c(0.6, 0.7), alpha = 0.1))[[1]]
  expect_values(table[, c("Lower Bd", "Upper Bd")], confint(update(fit, tau = 0.6), level = 0.9))
  expect_identical(coef(summary(fit, 0.7)), coef(summary(fit))[[2]])
})

test_that("a selection that takes no step keeps the limit of a Curv()", {
  fit <- crq_fit(Curv(y, rep(0, 400), "left") ~ x, 0.7, example_data())
  expect_equal(coef(update(step(fit, trace = 0), tau = 0.6)), coef(fit, taus = 0.6))
  expect_refusal(drop1(crq_fit_matrix(cbind(1, 1:9), c(1:8, 0))), "argument", "needs a model with a formula")
})
