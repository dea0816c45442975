skip_if_not_installed("generics")

fit <- rough_fit(tau = 0.6)
df <- sum(rough_rows()$w > 0) - 3
errors <- function(...) quietly(generics::tidy(fit, ...))$std.error

test_that("a given covariance is spread around collinear terms, and has the residual degrees of freedom", {
  table <- generics::tidy(fit, TRUE, 0.8, vcov = diag(c(1, 4, 9)))
  expect_equal(table$std.error, c(1, 2, NA, 3))
  expect_values(cbind(table$conf.low, table$conf.high), t_interval(coef(fit), c(1, 2, NA, 3), 0.8, df))
})

test_that("a covariance may be named, with its options", {
  expect_values(errors(vcov = "nid", vcov_args = list(bandwidth = 0.1)), errors_of(fit, "nid", bandwidth = 0.1))
  expect_values(errors(vcov = function(...) 4 * vcov(...), se = "ker", bandwidth = 0.4),
                2 * errors_of(fit, "ker", bandwidth = 0.4))
  skip_if_not_installed("sandwich")
  expect_values(errors(vcov = "HC1")[-3], sqrt(diag(sandwich::vcovHC(fit, "HC1"))))
})
