data <- rough_data()

test_that("selected quantiles have every result of a fit at those alone", {
  fields <- c("coefficients", "fitted.values", "residuals", "tau", "objective", "informative", "iterations", "details")
  for (formula in c(y ~ x + twice + z + offset(o), y ~ x | g + id)) {
    boot <- function(tau) withr::with_seed(1, quietly(crq_boot(rough_fit(formula, tau), 8)))
    chosen <- crq_select(boot(c(0.35, 0.5, 0.6)), c(0.6, 0.35))
    expected <- boot(c(0.35, 0.6))
    expect_equal(chosen[fields], expected[fields])
    expect_equal(chosen$draws, expected$draws)
    expect_equal(chosen$fixed_effects, expected$fixed_effects)
  }
  expect_refusal(crq_select(chosen, 0.6001), "tau", "0.6001")
})

test_that("the refit without rows whose cluster is missing is the fit to the other rows", {
  data$firm[seq(3, 300, 7)] <- NA
  refitted <- quietly(crq_boot(rough_fit(data = data), 2, cluster = ~firm))
  expected <- rough_fit(data = data[!is.na(data$firm), ])
  for (field in c("coefficients", "objective", "informative", "n", "df.residual", "censored")) {
    expect_equal(refitted[[field]], expected[[field]], label = field)
  }
  kept <- data[data$keep, ]
  expect_values(is.na(fitted(refitted)[, 1]), is.na(kept$x + kept$firm))
})

test_that("the fit that ignores censoring is a quantile regression of the responses as they are", {
  skip_if_not_installed("quantreg")
  skip_if_not_installed("survival")
  withr::local_pdf(NULL)
  used <- subset(rough_rows(data), w > 0)
  expected <- coef(quantreg::rq(I(y - o) ~ x + z, c(0.35, 0.6), used, weights = w))
  expect_values(plot(rough_fit(method = "threestep"), naive = TRUE)$naive, expected)
  durations <- crq_fit(Surv(y, y < cap) ~ x + z + offset(o), c(0.35, 0.6), used, weights = w, method = "penghuang")
  expect_values(quietly(plot(durations, naive = TRUE, taus = durations$tau, R = 5))$naive, expected)
})
