test_that("a fit in passes has the covariance across quantiles of one in memory", {
  local_passes()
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
