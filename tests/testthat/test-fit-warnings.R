constant <- function(y, ...) crq_fit_matrix(cbind(rep(1, length(y))), y, ...)

test_that("a fit is flagged once it is worse than every row at its limit, with weights and on either side", {
  y <- c(rep(0, 20), 1:40)
  weights <- c(0, rep(3, 19), rep(1:2, 20))
  at_limit <- check_loss(y, 0.7, weights)
  # The constant that is exactly as bad as the limit.
  even <- uniroot(function(level) check_loss(y - level, 0.7, weights) - at_limit, c(20, 100))$root
  boxed <- function(bounds, ...) {
    control <- crq_control(bounds = bounds, max_iterations = 2)
    withr::with_seed(1, quietly(constant(..., weights = weights, method = "vns", control = control)))$thin
  }
  for (gap in c(-0.1, 0.1)) {
    bounds <- even + gap + c(0, 0.01)
    expect_identical(boxed(bounds, y, 0.7, left = 0), gap > 0)
    expect_identical(boxed(5 - rev(bounds), 5 - y, 0.3, right = 5), gap > 0)
  }
})

test_that("a thin fit names its own rows, and the way to more of them", {
  data <- example_data()
  low <- quietly(crq_fit(latent ~ x, c(0.5, 0.95), data, left = 2.6))
  text <- paste("tau = 0.5 the fit rests on only", low$informative[1], "of 400 rows for 2 coefficients. Try a higher")
  expect_caution(update(low), "thin", text)
  expect_caution(crq_fit(-latent ~ x, 0.5, data, right = -2.6), "thin", "Try a lower")
})

test_that("a quantile that leaves a term undetermined is marked in print and plots", {
  data <- transform(example_data(), y = pmax(0, latent - x - 1.5 * (g == "c")))
  fit <- quietly(crq_fit(y ~ g, c(0.5, 0.9), data, left = 0))
  withr::local_pdf(NULL)
  expect_identical(plot(fit, "informative")$weak, c(TRUE, FALSE))
  expect_output(print(fit), "every coefficient at tau = 0.5.", fixed = TRUE)
})
