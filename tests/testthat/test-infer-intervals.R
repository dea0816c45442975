fit <- rough_fit()
boot <- withr::with_seed(1, crq_boot(fit, 120))
estimate <- c(coef(fit))
df <- sum(rough_rows()$w > 0) - 3

test_that("every type of interval has the level asked for, and 95% by default", {
  errors <- errors_of(fit, "ker")
  expect_values(confint(fit, se = "ker"), t_interval(estimate, errors, 0.95, df))
  expect_values(confint(fit, level = 0.8, se = "ker"), t_interval(estimate, errors, 0.8, df))
  expect_values(confint(fit, level = 0.8, se = "ker", type = "normal"), t_interval(estimate, errors, 0.8, Inf))
  ends <- t(apply(boot$draws, 2, quantile, c(0.1, 0.9), na.rm = TRUE))
  expect_values(confint(boot, level = 0.8, type = "percentile"), ends)
  expect_values(confint(boot, level = 0.8, type = "basic"), 2 * estimate - ends[, 2:1])
  expect_identical(colnames(confint(fit, level = 0.975)), c("1.25 %", "98.75 %"))
  expect_identical(confint(fit, c(4, 1)), confint(fit)[c(4, 1, 8, 5), ])
})

test_that("clusters give one degree of freedom less than there are clusters with weight", {
  data <- rough_data()
  data$firm[data$w == 0] <- 99
  clustered <- rough_fit(data = data, cluster = ~firm)
  expect_values(confint(clustered, level = 0.8, se = "ker"), t_interval(estimate, errors_of(clustered, "ker"), 0.8, 11))
})

test_that("a band from draws reaches the quantile of their largest deviation over tau", {
  own <- c(4, 8)
  errors <- errors_of(boot)[own]
  largest <- quantile(apply(abs(scale(boot$draws[, own], estimate[own], errors)), 1, max), 0.8, names = FALSE)
  band <- function(...) confint(boot, "z", 0.8, uniform = TRUE, ...)
  expect_values(band(type = "normal"), estimate[own] + outer(largest * errors, c(-1, 1)))
  expect_values(band(), t_interval(estimate[own], errors, 2 * pnorm(largest) - 1, df))
})

test_that("a band from a sandwich holds two correlated normals with the probability asked for", {
  for (tau in list(c(0.3, 0.8), c(0.5, 0.55))) {
    pair <- rough_fit(tau = tau, cluster = ~firm)
    covariance <- vcov(pair, "ker")[c(2, 6), c(2, 6)]
    rho <- cov2cor(covariance)[1, 2]
    coverage <- function(reach) {
      second <- function(first) pnorm(reach, rho * first, sqrt(1 - rho^2)) - pnorm(-reach, rho * first, sqrt(1 - rho^2))
      integrate(function(first) dnorm(first) * second(first), -reach, reach)$value
    }
    reach <- function(...) {
      (confint(pair, "x", 0.8, "ker", uniform = TRUE, ...)[, 2] - coef(pair)["x", ]) / sqrt(diag(covariance))
    }
    # The package simulates 10,000 normals.
    expect_lt(abs(coverage(reach(type = "normal")[1]) - 0.8), 0.01)
    expect_values(reach(), rep(qt(pnorm(reach(type = "normal")[1]), 11), 2))
  }
})

test_that("a band is never narrower than the interval, which it is at one quantile", {
  boot$draws[, c(2, 6)] <- rep(estimate[c(2, 6)], each = 120) + c(-1, 1)
  expect_equal(confint(boot, "x", 0.8, uniform = TRUE), confint(boot, "x", 0.8))
  one <- crq_select(boot, 0.6)
  expect_equal(confint(one, level = 0.8, uniform = TRUE), confint(one, level = 0.8))
})
