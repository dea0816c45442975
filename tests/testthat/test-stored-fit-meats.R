local_passes()
local_common_bandwidth()
data <- register_data(6000)
# So many quantiles of so few rows cross, and some rows lie beyond each limit.
fit_to <- function(rows, ...) {
  arguments <- list(left = 0, right = 2, weights = quote(w), cluster = ~firm, ...)
  quietly(do.call(crq_fit, c(list(latent ~ x * g + z, 4:23 / 30, rows), arguments)))
}
fit <- fit_to(in_parts(data))

test_that("the joint covariance of several batches of quantiles is that in memory", {
  held <- fit_to(data, start = coef(fit), control = crq_control(shakes = 0))
  expect_equal(held$objective, fit$objective, tolerance = 1e-10)
  held$coefficients <- fit$coefficients
  for (cluster in list(NULL, FALSE)) {
    expected <- quietly(vcov(held, cluster = cluster))
    expect_lt(max(abs(quietly(vcov(fit, cluster = cluster)) - expected) / tcrossprod(sqrt(diag(expected)))), 0.02)
  }
  at_once <- with_replaced("batch_size", 20, fit_to(in_parts(data)))
  expect_equal(vcov(at_once, cluster = FALSE), vcov(fit, cluster = FALSE))
})

test_that("without room for it, each quantile keeps its own", {
  apart <- with_replaced("joint_copies", 1e7, fit_to(in_parts(data)))
  for (cluster in list(NULL, FALSE)) {
    expect_equal(confint(apart, cluster = cluster), confint(fit, cluster = cluster))
    expect_equal(vcov(crq_select(apart, 0.5), cluster = cluster), vcov(crq_select(fit, 0.5), cluster = cluster))
  }
  expect_refusal(crq_tests(apart, "slopes"), "memory", "covariance of each quantile")
})
