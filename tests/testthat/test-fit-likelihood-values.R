data <- rough_data()
used <- subset(rough_rows(data), w > 0)
n <- nrow(used)

# The log-likelihood of an asymmetric Laplace distribution at its best scale.
laplace <- function(fit) {
  scale <- fit$objective / n
  n * log(fit$tau * (1 - fit$tau) / scale) - fit$objective / scale
}

test_that("the criteria count the rows with weight, and the coefficients and effects that were estimated", {
  for (case in list(list(rough_fit(), 3), list(rough_fit(y ~ x + twice + z | id + g), 2 + 5 + 2))) {
    fit <- case[[1]]
    count <- case[[2]]
    expect_values(logLik(fit), laplace(fit))
    expect_equal(attributes(logLik(fit))[c("df", "nobs")], list(df = count, nobs = n))
    expect_values(AIC(fit), 2 * count - 2 * laplace(fit))
    expect_values(AIC(fit, k = 0.5), 0.5 * count - 2 * laplace(fit))
    expect_values(BIC(fit), log(n) * count - 2 * laplace(fit))
    expect_values(BIC(fit, tau = 0.6), BIC(fit)[2])
    expect_values(extractAIC(crq_select(fit, 0.6)), c(count, 2 * count - 2 * laplace(fit)[2]))
    expect_values(extractAIC(crq_select(fit, 0.6), k = 5), c(count, 5 * count - 2 * laplace(fit)[2]))
  }
})

test_that("a table of criteria has those of each fit", {
  small <- rough_fit(y ~ x, 0.6)
  large <- rough_fit(tau = 0.6)
  deviances <- -2 * c(laplace(small), laplace(large))
  expect_values(AIC(small, large, k = 3)$AIC, deviances + 3 * 2:3)
  expect_values(AIC(small, large, k = 0)$AIC, deviances + log(n) * 2:3)
  expect_values(BIC(small, large)$BIC, deviances + log(n) * 2:3)
})

test_that("R1 compares with a constant under the same weights, offset and limits", {
  skip_if_not_installed("generics")
  fit <- rough_fit()
  lowest <- function(tau) {
    loss <- function(level) check_loss(used$y - clamp_to(level + used$o, used), tau, used$w)
    min(vapply(used$y - used$o, loss, 0))
  }
  table <- generics::glance(fit)
  expect_values(table$r1, 1 - fit$objective / vapply(fit$tau, lowest, 0))
  expect_values(unlist(table[c("logLik", "AIC", "BIC")]), c(laplace(fit), AIC(fit), BIC(fit)))
  censored <- sum(used$y != used$latent)
  expect_values(unlist(table[2, c("tau", "censored", "df.residual", "nobs", "informative")]),
                c(0.6, censored, n - 3, n, fit$informative[2]))
})

test_that("the last regressor beside fixed effects keeps its degrees of freedom in drop1()", {
  fit <- crq_fit(y ~ g | id, data = used, left = floor, right = cap)
  expect_equal(quietly(drop1(fit))["g", "Df"], 2)
})
