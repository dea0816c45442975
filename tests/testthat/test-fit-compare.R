test_that("each row of a comparison is that method's own fit, under the settings of the fit or those given", {
  methods <- c("nlrq", "powell", "threestep")
  control <- crq_control(max_iterations = 3, trim = c(0.3, 0.2))
  fits <- lapply(methods, function(method) quietly(rough_fit(method = method, control = control)))
  each <- function(field) do.call(rbind, lapply(fits, `[[`, field))
  tables <- list(crq_compare(fits[[2]], methods = methods),
                 crq_compare(rough_fit(), methods = methods, control = control))
  for (table in tables) {
    for (field in c("tau", "objective", "informative", "iterations", "status")) {
      expect_values(table[[field]], each(field))
    }
    expect_values(table$gap, sweep(each("objective"), 2, apply(each("objective"), 2, min)))
  }
})

test_that("a small gap is shown as it is", {
  data <- example_data(150)
  table <- crq_compare(latent ~ x + z, data = data, methods = c("powell", "nlrq"),
                       control = crq_control(max_iterations = 4))
  expect_gt(diff(table$objective), 1e-9 * table$objective[1])
  expect_lt(diff(table$objective), 1e-3 * table$objective[1])
  expect_identical(table$gap, c(0, diff(table$objective)))
})
