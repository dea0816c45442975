skip_if_not_installed("marginaleffects")

data <- example_data()
one <- crq_fit(y ~ x + g, 0.6, data, left = 0)
several <- update(one, tau = c(0.5, 0.75))

test_that("slopes are those of crq_effects(), on the latent scale unless asked", {
  slopes <- marginaleffects::avg_slopes(several, variables = "x", vcov = ~firm)
  expected <- crq_effects(several, "x", cluster = ~firm)
  expect_values(c(slopes$estimate, slopes$std.error), c(expected$estimate, expected$std.error), tolerance = 1e-3)
  expect_values(marginaleffects::predictions(one)$estimate, fitted(one, "latent"))
  expect_values(marginaleffects::predictions(one, type = "response")$estimate, fitted(one))
  expect_refusal(marginaleffects::avg_slopes(one, cluster = ~firm), "argument", "vcov = ~ id")
})

test_that("only the `type` given to marginaleffects chooses the scale", {
  latent <- fitted(one, "latent")
  expect_values((function(type) marginaleffects::predictions(one)$estimate)("response"), latent)
  # hypotheses() has no `type` of its own.
  tested <- expect_silent((function(type) marginaleffects::hypotheses(one))("response"))
  expect_values(tested$std.error, errors_of(one), tolerance = 1e-4)
  expect_silent((function(type) marginaleffects::hypotheses(one))(stop("evaluated")))
  expect_values(marginaleffects::avg_predictions(one, type = "response")$estimate, mean(fitted(one)))
  expect_values(marginaleffects::avg_predictions(one)$estimate, mean(latent))
})
