data <- example_data()
fit <- crq_fit(y ~ x, data = data, left = 0)

test_that("a wrong tau is refused with the remedy", {
  for (tau in list(0, 1, -0.2, NA, "0.5", numeric())) {
    expect_refusal(crq_fit(y ~ x, tau, data), "tau", "between 0 and 1")
  }
  expect_refusal(crq_fit(y ~ x, 50, data), "tau", "tau = 0.5")
  expect_refusal(crq_fit(y ~ x, data), "tau", "data = ")
})

test_that("settings are checked", {
  expect_refusal(crq_control(threads = 0), "argument", "`threads`")
  expect_refusal(crq_control(time_limit = -1), "argument", "`time_limit`")
  expect_refusal(crq_control(shaks = 3), "argument", "`shaks`")
  expect_refusal(update(fit, method = "simplex"), "argument", "\"brcens\"")
  expect_refusal(summary(fit, se = "ker", R = 10), "argument", "`R`", "\"boot\"")
  expect_refusal(summary(fit, bandwith = 1), "argument", "`bandwith`")
  expect_refusal(confint(fit, level = 95), "argument", "0.95")
  expect_refusal(crq_boot(lm(y ~ x, data)), "argument", "crq_fit()")
})

test_that("sizes past the limits are refused before any work", {
  many <- data.frame(y = 1:20000, id = factor(1:20000), other = factor(1:200))
  expect_refusal(crq_fit(y ~ id * other, data = many), "size", "coefficients", "`id`", "1,500")
  expect_refusal(crq_fit(y ~ x, 1:1999 / 2000, data), "size", "quantiles")
  expect_refusal(crq_boot(fit, R = 1e9), "size", "replicates")
  expect_refusal(crq_boot(quietly(update(fit, tau = 200:499 / 500)), R = 1e6), "size", "draws")
})

test_that("500 dummies fit", {
  skip_on_cran()
  groups <- data.frame(g = factor(rep(1:501, each = 11)), y = rep(1:501 / 100, each = 11) + -5:5 / 5)
  fit <- crq_fit(y ~ g, data = groups, left = 0)
  expect_values(fitted(fit), rep(1:501 / 100, each = 11))
})
