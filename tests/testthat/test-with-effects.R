skip_if_not_installed("effects")
skip_if_not_installed("survey")

data <- example_data()
one <- crq_fit(y ~ x + g, 0.6, data, left = 0)
several <- update(one, tau = c(0.5, 0.75))

test_that("effects and survey take one quantile", {
  effect <- effects::Effect("g", one)
  expected <- predict(one, data.frame(x = mean(data$x), g = c("a", "b", "c")), "latent", se.fit = TRUE)
  expect_values(cbind(effect$fit, effect$se), unlist(expected))
  expect_refusal(effects::allEffects(several), "tau", "crq_select")
  expect_values(2 * survey::regTermTest(one, ~g)$Ftest, anova(one, update(one, . ~ x))$statistic)
  expect_refusal(survey::regTermTest(several, ~g), "tau", "crq_select")
})
