imputed <- function(...) withr::with_seed(1, unclass(crq_impute(...))[, ])

test_that("bounds cut the tail off, rather than heap it at them, and change nothing if they are far", {
  data <- withr::with_seed(1, data.frame(x = runif(4000), e = rnorm(4000)))
  fit <- crq_fit(I(x + e) ~ x, data = data, left = -0.5, right = 1.5)
  free <- imputed(fit, 5)
  bounded <- imputed(fit, 5, bounds = c(-1, 2.5))
  expect_true(all(bounded > -1 & bounded < 2.5))
  expect_values(mean(bounded[fit$y == 1.5, ]), mean(free[free > 1.5 & free < 2.5]), tolerance = 0.01)
  expect_values(mean(bounded[fit$y == -0.5, ]), mean(free[free < -0.5 & free > -1]), tolerance = 0.015)
  expect_equal(imputed(fit, 5, bounds = c(-50, 50)), free)
  shifted <- imputed(update(fit, . ~ . + offset(3 * x)), 2, bounds = c(-1, 2.5), tail = "logistic")
  expect_true(all(shifted > -1 & shifted < 2.5))
  expect_refusal(crq_impute(fit, bounds = c(0, Inf)), "argument", "from -0.5 to 1.5")
  expect_refusal(crq_impute(fit, bounds = c(3, NA)), "argument", "lower and a higher")
})

test_that("a real concentration stays at zero or more", {
  skip_if_not_installed("survival")
  fit <- crq_fit(er ~ age + grade, 0.5, survival::gbsg, left = 10)
  expect_lt(min(imputed(fit)), -20)
  expect_gte(min(imputed(fit, bounds = c(0, Inf))), 0)
})

test_that("a heap just inside the limit is named", {
  data <- withr::with_seed(1, data.frame(x = runif(3000), hours = rnorm(3000, 36, 10), usual = runif(3000) < 0.6))
  data$hours[data$usual] <- 40
  fit <- crq_fit(hours ~ x, data = data, right = 45)
  expect_caution(crq_impute(fit, 2), "heap", "heap at 40, just inside the right limit")
  expect_caution(crq_impute(crq_fit(-hours ~ x, data = data, left = -45), 2), "heap", "heap at -40")
})

test_that("a heavy tail of logs is named, in any base, unless bounds make it light", {
  data <- withr::with_seed(1, data.frame(x = runif(1000), e = rnorm(1000)))
  fit <- function(spread) crq_fit(log(exp(x + spread * e)) ~ x, data = data, right = 0.5 + 0.7 * spread)
  expect_caution(crq_impute(fit(1.5), 3), "tail", "`bounds = ")
  expect_silent(crq_impute(fit(0.5), 3))
  expect_lt(max(expect_silent(imputed(fit(1.5), 3, bounds = c(-Inf, 2.6)))), 2.6)
  expect_caution(crq_impute(fit(1.5), 3, bounds = c(-Inf, 20)), "tail", "heavy")
  wrapped <- crq_fit(pmin(1, I(log(exp(1.5 * e)))) ~ x, data = data, right = 1)
  expect_caution(crq_impute(wrapped, 3), "tail", "heavy")
  expect_caution(crq_impute(crq_fit(log10(exp(1.5 * e)) ~ x, data = data, right = 0.45), 3), "tail", "heavy")
  expect_caution(crq_impute(crq_fit(log(exp(1.5 * e), 10) ~ x, data = data, right = 0.45), 3), "tail", "heavy")
  expect_silent(crq_impute(crq_fit(I(1.5 * e) ~ x, data = data, right = 1), 3))
})

test_that("effects from few rows are named, after the bar or as dummies", {
  data <- withr::with_seed(1, data.frame(x = runif(600), y = rnorm(600)))
  impute <- function(formula, rows) {
    data$id <- factor(seq_len(600) %% (600 / rows))
    crq_impute(quietly(crq_fit(formula, data = data, right = 1.5)), 2)
  }
  expect_caution(impute(y ~ x | id, 10), "effects", "9.8 rows per fixed effect")
  expect_caution(impute(y ~ x + id, 10), "effects", "9.8 rows")
  expect_silent(impute(y ~ x | id, 15))
  expect_silent(impute(y ~ x, 10))
})
