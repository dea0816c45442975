test_that("glance() counts each response at or beyond a limit once", {
  skip_if_not_installed("generics")
  data <- example_data()
  censored <- function(...) {
    fit <- quietly(crq_fit(latent ~ x, c(0.4, 0.6), data, ...))
    generics::glance(fit)$censored
  }
  # Some responses lie at a limit, and the others stay beyond it.
  data$latent[1:30] <- pmin(pmax(data$latent[1:30], -0.5), 2)
  below <- sum(data$latent <= -0.5)
  above <- sum(data$latent >= 2)

  expect_equal(censored(left = -0.5), rep(below, 2))
  expect_equal(censored(right = 2), rep(above, 2))
  expect_equal(censored(left = -0.5, right = 2), rep(below + above, 2))
})
