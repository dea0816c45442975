test_that("a fit in passes has the covariance across quantiles of one in memory", {
  local_passes()
  local_common_bandwidth()
  data <- register_data(4000)
  for (cluster in list(NULL, ~firm)) {
    fit_to <- function(rows, ...) {
      quietly(crq_fit(
        y ~ x + z, c(0.2, 0.5, 0.8), rows, weights = w, right = 2,
        cluster = cluster, ...
      ))
    }
    streamed <- fit_to(in_parts(data))
    start <- unname(coef(streamed))
    held <- fit_to(data, start = start, control = crq_control(shakes = 0))
    expect_equal(coef(streamed), coef(held))

    expected <- vcov(held)
    scale <- tcrossprod(errors_of(held))
    expect_lt(max(abs(vcov(streamed) - expected) / scale), 0.005)

    # The limit cuts off the upper quantile alone, so their roles differ.
    across <- cov2cor(expected)[4:6, 7:9]
    expect_gt(max(abs(across - t(across))), 0.02)
  }
})

test_that("with a sample of the usual size, rows of small spread get the bandwidth that they get in memory", {
  skip_on_cran()
  data <- register_data(120000)
  data$y <- withr::with_seed(2, pmin(2, data$x + rnorm(nrow(data)) * ifelse(data$g == "a", 0.02, 1)))
  streamed <- crq_fit(y ~ x + g, 0.5, in_parts(data), right = 2)
  held <- crq_fit(y ~ x + g, 0.5, data, right = 2, start = coef(streamed), control = crq_control(shakes = 0))
  expect_relative(errors_of(streamed), errors_of(held), 0.01)
  expect_gt(errors_of(held, bandwidth = "hall-sheather")[[1]] / errors_of(held)[[1]], 1.5)
})
