skip_if_not_installed("car")

fit <- rough_fit(y ~ x + z + g + offset(o), 0.6, cluster = ~firm)
b <- coef(fit)
covariance <- vcov(fit, "ker")

test_that("joint hypotheses under clusters have Hotelling's p-value, from either statistic", {
  contrasts <- rbind(c(0, 1, -1, 0, 0), c(0, 0, 0, 1, 0))
  statistic <- wald_statistic(contrasts, b - c(0, 0.2, 0, 0, 0), covariance)
  written <- car::linearHypothesis(fit, c("x - z = 0.2", "gb"), se = "ker")
  given <- car::linearHypothesis(fit, contrasts, c(0.2, 0), se = "ker", test = "F")
  expect_values(unlist(written[2, 3:4]), c(statistic, hotelling_p_value(statistic, 2, 12)))
  for (table in list(written, car::Anova(fit))) expect_length(grep("an F distribution", capture.output(table)), 1)
  expect_values(unlist(given[2, 3:4]), c(statistic / 2, hotelling_p_value(statistic, 2, 12)))
  statistic <- wald_statistic(diag(5)[4:5, ], b, covariance)
  expect_values(unlist(car::Anova(fit, se = "ker")["g", ]), c(2, statistic, hotelling_p_value(statistic, 2, 12)))
})

test_that("the delta method has a t interval at its level, with the degrees of freedom of its gradient", {
  gradient <- c(0, 1 / b[["z"]], -b[["x"]] / b[["z"]]^2, 0, 0)
  error <- sqrt(sum(covariance * outer(gradient, gradient)))
  ratio <- b[["x"]] / b[["z"]]
  expect_values(unlist(car::deltaMethod(fit, "x / z", level = 0.8, se = "ker")),
                c(ratio, error, t_interval(ratio, error, 0.8, 11)))
  expect_equal(car::deltaMethod(fit, "x / z", rhs = 2, se = "ker")[["Pr(>|z|)"]], 2 * pt(-abs(ratio - 2) / error, 11))
  plain <- rough_fit(y ~ x + z, 0.6)
  expect_values(unlist(car::deltaMethod(plain, "(Intercept) + 2 * x - z")[c(1, 3, 4)]),
                predict(plain, data.frame(x = 2, z = -1), "latent", "confidence"), tolerance = 1e-6)
})
