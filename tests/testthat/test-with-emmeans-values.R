skip_if_not_installed("emmeans")

rows <- rough_rows()

test_that("means have the intervals of predictions at each quantile, also beside a collinear term", {
  fit <- rough_fit(y ~ x + I(2 * x) + g)
  means <- summary(emmeans::emmeans(fit, ~ g | tau, at = list(x = 1)), level = 0.8)
  new <- data.frame(x = 1, g = c("a", "b", "c"))
  expected <- predict(fit, new, "latent", "confidence", 0.8, se.fit = TRUE, long = TRUE)
  expect_values(unlist(means[c("emmean", "SE", "lower.CL", "upper.CL")]),
                unlist(expected[c("fit", "se.fit", "lower", "higher")]))
})

test_that("proportional weights are those of lm(), and an offset is added once", {
  fit <- rough_fit(y ~ g + offset(o), 0.6, rows)
  shares <- proportions(emmeans::ref_grid(lm(y ~ g, rows, weights = w))@grid$.wgt.)
  mean <- summary(emmeans::emmeans(fit, ~1, weights = "proportional", at = list(o = 2)))$emmean
  expect_equal(mean, sum(coef(fit) * c(1, shares[-1])) + 2)
})
