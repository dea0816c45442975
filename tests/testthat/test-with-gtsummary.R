skip_if_not_installed("gtsummary")
skip_if_not_installed("broom.helpers")

data <- example_data()
one <- crq_fit(y ~ x + g, 0.6, data, left = 0)
several <- update(one, tau = c(0.5, 0.75))

test_that("quantiles get a heading each, and univariable tables work", {
  body <- gtsummary::tbl_regression(several, cluster = ~firm)$table_body
  expect_identical(unique(body$groupname_col), c("tau = 0.5", "tau = 0.75"))
  expect_values(na.omit(body$std.error), errors_of(several, cluster = ~firm)[-c(1, 5)])
  table <- gtsummary::tbl_uvregression(data, y = "y", method = crq_fit, include = "x", method.args = list(left = 0))
  expect_values(table$table_body$estimate, coef(crq_fit(y ~ x, data = data, left = 0))[2])
})
