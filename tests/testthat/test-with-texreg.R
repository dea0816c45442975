skip_if_not_installed("texreg")

data <- example_data()
one <- crq_fit(y ~ x + g, 0.6, data, left = 0)
several <- update(one, tau = c(0.5, 0.75))

test_that("each quantile is a model, with the clusters asked for", {
  models <- texreg::extract(several, cluster = ~firm)
  expect_values(sapply(models, function(model) model@se), errors_of(several, cluster = ~firm))
  expect_match(texreg::screenreg(list(several, crq_boot(one, 20))), "tau = 0.75")
})
