# The median is a curve for the heavy rows, and a line for the light ones.
mixed_data <- function(n = 1200) {
  withr::local_seed(1)
  x <- rnorm(n)
  heavy <- runif(n) < 0.3
  latent <- ifelse(heavy, exp(x), 1 + x) + rnorm(n)
  data.frame(x, y = pmin(latent, 2.5), w = ifelse(heavy, 20, 1))
}

# The largest difference to the tail method's estimate, in robust standard errors.
gap_between <- function(data, weights = NULL, cluster = NULL) {
  fit_by <- function(method) {
    quietly(crq_fit(y ~ x, 0.5, data, weights = weights, right = 2.5, method = method))
  }
  powell <- fit_by("powell")
  differences <- coef(powell) - coef(fit_by("tail"))
  max(abs(differences) / errors_of(powell, cluster = cluster))
}

test_that("the second opinion keeps the weights of the rows that it samples", {
  data <- mixed_data()
  weighted <- gap_between(data, data$w)
  expect_gt(weighted, 1.5 * gap_between(data))

  # A sample of all rows but one gives nearly the gap of all.
  fit <- crq_fit(y ~ x, 0.5, data, weights = w, right = 2.5)
  sampled <- with_replaced("opinion_rows", nrow(data) - 1, summary(fit))
  expect_equal(sampled$gap, weighted, tolerance = 0.03)
})

test_that("the second opinion takes blocks of a time series as clusters", {
  withr::local_seed(1)
  data <- mixed_data()
  fit <- crq_fit(y ~ x, 0.5, data, right = 2.5)
  for (size in c(2, 5)) {
    blocks <- rep(seq_len(nrow(data) / size), each = size)
    expected <- gap_between(data, cluster = blocks)
    expect_equal(summary(fit, se = "hac", lag = size - 1)$gap, expected)
    resampled <- quietly(crq_boot(fit, 20, block = size))
    expect_equal(quietly(summary(resampled))$gap, expected)
  }
})
