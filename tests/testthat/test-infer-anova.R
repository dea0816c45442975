large <- rough_fit(y ~ x + twice + z + g + offset(o))
small <- rough_fit(y ~ x + offset(o))
df <- sum(rough_rows()$w > 0) - 5

statistic_of <- function(fit, contrasts, ...) wald_statistic(contrasts, coef(fit, FALSE), vcov(fit, "ker", FALSE, ...))

# At each quantile of `fit`, the Wald statistic of `contrasts` among its estimated coefficients.
by_quantile <- function(fit, contrasts, ...) {
  vapply(fit$tau, function(tau) statistic_of(crq_select(fit, tau), contrasts, ...), 0)
}

test_that("each smaller model is tested against the largest at each quantile", {
  tied <- rough_fit(y ~ I(x + z) + g + offset(o))
  tests <- anova(small, large, tied, se = "ker")
  statistics <- c(by_quantile(large, diag(5)[3:5, ]), by_quantile(large, rbind(c(0, 1, -1, 0, 0))))
  counts <- c(3, 3, 1, 1)
  expect_equal(as.list(tests[2:4]), list(tau = rep(c(0.35, 0.6), 2), statistic = statistics, df = counts))
  expect_equal(tests$p.value, pf(statistics / counts, counts, df, lower.tail = FALSE))
})

test_that("the clusters of any of the fits give Hotelling's test", {
  statistics <- by_quantile(large, diag(5)[3:5, ], cluster = ~firm)
  tests <- anova(rough_fit(y ~ x + offset(o), cluster = ~firm), large, se = "ker")
  expect_equal(tests$statistic, statistics)
  expect_equal(tests$p.value, hotelling_p_value(statistics, 3, 12))
})

test_that("a restriction has the degrees of freedom of its own contrast", {
  # Without a limit, the estimates cannot depend on how the terms are coded.
  fit <- function(formula) crq_fit(formula, c(0.35, 0.6), rough_rows(), weights = w)
  expected <- sapply(summary(fit(latent ~ I(x + z) + z + g)), function(table) table$coefficients["z", 4])
  expect_values(anova(fit(latent ~ x + z + g), fit(latent ~ I(x + z) + g))$p.value, expected, tolerance = 1e-6)
})

test_that("under fixed effects, the test is that of the dropped slopes", {
  absorbed <- rough_fit(y ~ x + z + o | id)
  tests <- anova(rough_fit(y ~ z | id, data = rough_rows()), absorbed, se = "ker")
  statistics <- by_quantile(absorbed, diag(3)[-2, ])
  expect_equal(tests$statistic, statistics)
  expect_equal(log(tests$p.value), pf(statistics / 2, 2, df - 3, lower.tail = FALSE, log.p = TRUE))
})

test_that("a test across the quantiles of several fits does not depend on their order", {
  data <- example_data()
  low <- crq_fit(y ~ x + z, 0.5, data, left = 0, cluster = ~firm)
  high <- crq_fit(y ~ x + z, 0.75, data, left = 0, cluster = ~ I(firm %% 20), control = crq_control(shakes = 0))
  expect_identical(anova(high, low), anova(low, high))
  expect_equal(anova(high, low), anova(update(low, tau = c(0.5, 0.75))))
  moved <- transform(data, z = rev(z))
  others <- list(update(high, method = "portnoy"), update(high, method = "threestep"), update(high, data = moved))
  for (other in others) {
    expect_refusal(anova(low, other), "test", "same method and the same regressors")
    expect_refusal(anova(other, low), "test", "same method and the same regressors")
    expect_refusal(anova(update(low, tau = c(0.5, 0.75)), other), "test", "same method and the same regressors")
  }
})
