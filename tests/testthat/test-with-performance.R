skip_if_not_installed("performance")

data <- example_data()
one <- crq_fit(y ~ x + g, 0.6, data, left = 0)
several <- update(one, tau = c(0.5, 0.75))

test_that("r2() is R1, and model_performance() has one row", {
  expect_values(performance::r2(several)$R1, 1 - several$objective / update(several, . ~ 1)$objective)
  expect_identical(performance::model_performance(one)$AIC, AIC(one))
  expect_identical(nrow(performance::model_performance(several)), 1L)
})
