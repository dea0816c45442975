skip_if_not_installed("performance")

data <- example_data()
one <- crq_fit(y ~ x + g, 0.6, data, left = 0)
several <- update(one, tau = c(0.5, 0.75))

test_that("r2() is R1, and model_performance() has one row", {
  expect_values(performance::r2(several)$R1, 1 - several$objective / update(several, . ~ 1)$objective)
  expect_identical(performance::model_performance(one)$AIC, AIC(one))
  expect_identical(nrow(performance::model_performance(several)), 1L)
})

test_that("compare_performance() lists fits of one quantile", {
  data <- example_data()
  large <- crq_fit(y ~ x + z, 0.6, data, left = 0)
  small <- update(large, . ~ x)
  table <- expect_silent(performance::compare_performance(small, large))
  expect_identical(table$Name, c("small", "large"))
  expect_values(table$AIC, AIC(small, large)$AIC)
  objectives <- c(small$objective, large$objective)
  expect_values(table$R1, 1 - objectives / update(large, . ~ 1)$objective)
  expect_identical(performance::compare_performance(a = small, b = large)$Name, c("a", "b"))
  expect_caution(performance::compare_performance(small, update(small, tau = 0.7)), "test", "other quantiles")
  expect_refusal(performance::compare_performance(small, update(small, tau = 6:7 / 10)), "tau", "crq_select")
  instrumented <- crq_fit(y ~ d, 0.6, endogenous_data(), left = 0, instruments = d ~ instrument)
  expect_refusal(performance::compare_performance(small, instrumented), "unsupported", "anova()")
})
