data <- example_data(600)
several <- crq_fit(y ~ x + g, c(0.5, 0.75), data, weights = w, left = 0)
one <- crq_select(several, 0.5)

test_that("sandwich reproduces the package's clustered and serial covariances", {
  skip_if_not_installed("sandwich")
  for (fit in list(one, several)) {
    expect_equal(sandwich::vcovCL(fit, data$firm), vcov(fit, "ker", cluster = ~firm))
    expect_equal(sandwich::NeweyWest(fit, lag = 4, prewhite = FALSE), vcov(fit, se = "hac", lag = 4))
    expect_equal(sqrt(diag(sandwich::vcovHAC(fit))), errors_of(fit, "ker"), tolerance = 0.1)
  }
  data$x[1:3] <- NA
  for (action in c(na.omit, na.exclude)) {
    gaps <- crq_fit(y ~ x, data = data, left = 0, na.action = action)
    expect_equal(sandwich::vcovCL(gaps, ~firm), vcov(gaps, "ker", cluster = ~firm))
  }
})

test_that("a coefficient without a standard error leaves sandwich the others", {
  skip_if_not_installed("sandwich")
  open <- quietly(crq_fit(I(y * (g != "c")) ~ x + g, data = data, left = 0))
  covariance <- quietly(sandwich::vcovCL(open, data$firm))
  expect_equal(names(which(is.na(diag(covariance)))), "gc")
  expect_equal(covariance, quietly(vcov(open, "ker", cluster = ~firm)))
})

test_that("vcovHC() takes one quantile, and refuses several", {
  skip_if_not_installed("sandwich")
  expect_equal(sandwich::vcovHC(one), sandwich::sandwich(one))
  expect_refusal(sandwich::vcovHC(one, "HC3"), "argument", "HC0")
  expect_refusal(sandwich::vcovHC(several), "tau", "crq_select(")
})
