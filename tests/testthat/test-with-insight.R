skip_if_not_installed("insight")

data <- example_data()
one <- crq_fit(y ~ x + g, 0.6, data, left = 0)
several <- update(one, tau = c(0.5, 0.75))

test_that("the accessors give the parts of the fit, without looking the data up again", {
  fit <- local({
    gone <- data
    on.exit(rm(gone))
    crq_fit(log1p(y) ~ x + factor(firm %% 2) | g, data = gone, left = 0, subset = z > 0.1)
  })
  expect_identical(insight::get_data(fit)$x, data$x[data$z > 0.1])
  expect_identical(insight::find_response(fit), "y")
  expect_identical(insight::find_predictors(fit)$cluster, "g")
  expect_identical(insight::n_obs(fit), sum(data$z > 0.1))
  expect_values(insight::get_parameters(several)$Estimate, coef(several))
  expect_values(insight::get_varcov(several, vcov = "vcovCL", vcov_args = list(cluster = ~firm)),
                vcov(several, cluster = ~firm))
  expect_refusal(insight::get_varcov(one, vcov = "nonsense"), "argument", "no covariance")
})

test_that("predictions ignore the caller's variables that have the names of ggeffects' arguments", {
  expected <- insight::get_predicted(one)
  expect_identical((function(ci.lvl) insight::get_predicted(one))(0.5), expected) # nolint: object_name_linter.
  expect_identical((function(vcov.fun) insight::get_predicted(one))("HC0"), expected) # nolint: object_name_linter.
})
