test_that("starting values are matched to their quantile and to their term", {
  data <- example_data(60)
  # One pivot leaves the result close to its start.
  stopped <- function(tau, start) {
    quietly(coef(crq_fit(y ~ x + z, tau, data, left = 0, method = "brcens", start = start, maxit = 1)))
  }
  start <- cbind(c(3, -1, 2), c(0.5, 2, 0))
  expected <- cbind(stopped(0.4, start[, 2]), stopped(0.7, start[, 1]))
  expect_gt(max(abs(stopped(0.4, start[, 1]) - expected[, 1])), 0.1)
  expect_values(stopped(c(0.7, 0.4), start), expected)
  expect_values(stopped(0.7, c(z = 2, `(Intercept)` = 3, x = -1)), expected[, 2])
  expect_values(stopped(0.4, c(0.5, 2, NA)), expected[, 1])
})

test_that("a matrix fit reads its weights and both limits", {
  rows <- rough_rows()
  x <- cbind(1, rows$x, rows$z)
  fit <- crq_fit_matrix(x, rows$latent, 0.4, rows$floor, rows$cap, rows$w)
  fitted <- clamp_to(x %*% coef(fit), rows)
  expect_values(fitted(fit), fitted)
  expect_values(fit$objective, check_loss(rows$y - fitted, 0.4, rows$w))
  expect_identical(nobs(fit), sum(rows$w > 0))
  expect_values(coef(fit), coef(rough_fit(y ~ x + z, 0.4)))
  expect_identical(crq_fit_matrix(x, rows$latent)$tau, 0.5)
})

test_that("as many usable rows as coefficients are enough", {
  x <- cbind(1, 1:4)
  expect_values(coef(quietly(crq_fit_matrix(x, c(3, 9, 7, 0), weights = c(1, 0, 2, 0)))), c(1, 2))
  expect_refusal(crq_fit_matrix(x, c(3, 9, 7, 0), weights = c(1, 0, 0, 0)), "rows", "1 usable row for 2")
})

test_that("each column of `start` belongs to the quantile that is written in its place", {
  # Unlike a swap of two, this order differs from its inverse.
  start <- matrix(as.double(1:6), 2)
  expect_identical(cqrrs:::check_start(start, c("a", "b"), c(0.7, 0.3, 0.5)), start[, c(2, 3, 1)])
})
