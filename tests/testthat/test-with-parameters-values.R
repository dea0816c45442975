skip_if_not_installed("parameters")

fit <- rough_fit()
estimated <- !is.na(c(coef(fit)))
estimate <- c(coef(fit))[estimated]

test_that("exponentiated parameters have the delta method's error, and the summary's degrees of freedom", {
  table <- parameters::model_parameters(fit, exponentiate = TRUE)
  expect_values(unlist(table[c("Coefficient", "CI_low", "CI_high")]), exp(c(estimate, confint(fit)[estimated, ])))
  expect_values(table$SE, exp(estimate) * errors_of(fit)[estimated])
  expect_values(parameters::standard_error(fit)$SE, errors_of(fit)[estimated])
  expect_values(table$df_error, sapply(summary(fit), `[[`, "df")[estimated])
  expect_identical(table$Component, rep(c("tau = 0.35", "tau = 0.6"), each = 3))
})

test_that("ci() has the level asked for, and 95% by default", {
  skip_if_not_installed("bayestestR")
  columns <- function(...) unlist(bayestestR::ci(fit, ...)[c("CI", "CI_low", "CI_high")])
  expect_values(columns(ci = 0.8), c(rep(0.8, 6), confint(fit, level = 0.8)[estimated, ]))
  expect_values(columns(), c(rep(0.95, 6), confint(fit)[estimated, ]))
})
