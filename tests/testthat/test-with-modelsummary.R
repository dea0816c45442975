skip_if_not_installed("modelsummary")

data <- example_data()
one <- crq_fit(y ~ x + g, 0.6, data, left = 0)
several <- update(one, tau = c(0.5, 0.75))

test_that("clustered errors are the package's, and several quantiles keep the sample size", {
  cells <- function(...) modelsummary::modelsummary(..., output = "data.frame", fmt = 8)
  errors <- function(table) as.numeric(gsub("[()]", "", table[table$statistic == "std.error", ncol(table)]))
  expect_values(errors(cells(one, vcov = ~firm)), errors_of(one, cluster = ~firm), tolerance = 1e-6)
  table <- expect_silent(cells(several, vcov = ~firm))
  expect_values(errors(table), errors_of(several, cluster = ~firm), tolerance = 1e-6)
  expect_identical(table[table$term == "Num.Obs.", 4], "400")
  expect_values(errors(cells(several, shape = term ~ model + tau)), errors_of(several)[5:8], tolerance = 1e-6)
})

test_that("a caller's `shape` is not taken for that of modelsummary", {
  expected <- parameters::model_parameters(several)
  checked <- function(shape) {
    expect_identical(parameters::model_parameters(several), expected)
    one
  }
  # The argument is evaluated only once modelsummary runs.
  modelsummary::modelsummary(checked("wide"), output = "data.frame")
})

test_that("a callback of modelsummary gets the ordinary table of parameters", {
  seen <- NULL
  covariance <- function(model) {
    seen <<- parameters::model_parameters(model)
    vcov(model)
  }
  modelsummary::modelsummary(several, vcov = covariance, output = "data.frame")
  expect_identical(seen, parameters::model_parameters(several))
})
