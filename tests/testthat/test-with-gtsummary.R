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

instrumented <- crq_fit(y ~ d + g, 0.6, endogenous_data(), left = 0, instruments = d ~ instrument)
instrumented <- withr::with_seed(1, crq_boot(instrumented, R = 40))

test_that("the controls are rows of the table", {
  body <- gtsummary::tbl_regression(instrumented)$table_body
  expect_identical(tail(body$label, 3), c("(control)", "(control scaled)", "(control residual)"), ignore_attr = TRUE)
  expect_values(na.omit(body$estimate), coef(instrumented)[-1])
})

test_that("global p-values are those of anova()", {
  skip_if_not_installed("car")
  skip_if(!nzchar(system.file(package = "cardx")), "gtsummary needs cardx for this")
  for (fit in list(update(one, cluster = ~firm), instrumented)) {
    body <- gtsummary::add_global_p(gtsummary::tbl_regression(fit))$table_body
    expect_values(body$p.value[body$label == "g"], anova(fit, update(fit, . ~ . - g, data = fit$data))$p.value)
  }
  expect_values(tail(body$p.value, 3), tail(coef(summary(instrumented))[, 4], 3))
  for (options in list(list(cluster = ~firm), list(se = "iid"))) {
    body <- gtsummary::add_global_p(do.call(gtsummary::tbl_regression, c(list(one), options)))$table_body
    expect_values(body$p.value[1], coef(do.call(summary, c(list(one), options)))["x", 4])
  }
})
