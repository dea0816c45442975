test_that("the default settings are the documented ones", {
  withr::local_options(cqrrs.threads = NULL)
  documented <- list(
    threads = 2, time_limit = NULL, max_iterations = NULL, shakes = 15, exact = TRUE, max_work = 2e9,
    trim = c(0.1, 0.03), first_stage = "probit", restarts = c(0.25, 0.4, 0.8), neighbourhoods = 10, bounds = NULL,
    simplex_tolerance = 1e-6, simplex_iterations = 500, grid = 1:99 / 100, control_stage = "scaled"
  )
  expect_equal(unclass(crq_control())[names(documented)], documented, tolerance = 1e-12)
})

test_that("every setting is kept as it was given", {
  given <- list(
    threads = 1, time_limit = 7, max_iterations = 9, shakes = 3, exact = FALSE, max_work = 1e5, trim = c(0.2, 0.3),
    first_stage = "kernel", restarts = c(0.5, 0.1, 0.3), neighbourhoods = 4, bounds = c(-2, 5),
    simplex_tolerance = 0.01, simplex_iterations = 20, grid = c(0.1234567, 0.5), control_stage = "ols"
  )
  control <- do.call(crq_control, given)
  expect_equal(unclass(control)[names(given)], given, tolerance = 1e-12)
  expect_identical(crq_control(grid = c(1, 0.7, 0, 0.2, 0.7))$grid, c(0.2, 0.7))
})

test_that("settings reach the solver", {
  data <- example_data(300)
  fit <- function(...) quietly(crq_fit(y ~ x + z, 0.6, data, left = 0, ...))
  chance <- fitted(glm(y > 0 ~ x + z, binomial("probit"), data))
  trimmed <- fit(method = "threestep", control = crq_control(trim = c(0.4, 0.03)))
  expect_equal(trimmed$details[[1]]$selected[1], 0.6 * mean(chance > 0.4), tolerance = 0.01)
  expect_identical(fit(method = "nlrq", maxit = 3)$iterations, 3)
})
