data <- rough_data()
data$d <- withr::with_seed(2, data$o + (data$g == "b") + data$z + (1 + data$z) * rnorm(300) / 2)
data$y <- clamp_to(data$latent + data$d / 2 - 0.5, data)
rows <- rough_rows(data)
used <- rows[rows$w > 0, ]

model <- y ~ d + x + twice + z + d:z
instrumented <- function(..., instruments = d ~ o + g) rough_fit(model, data = data, instruments = instruments, ...)

test_that("the first-stage F is a weighted robust Wald statistic over the number of instruments", {
  skip_if_not_installed("sandwich")
  first <- lm(d ~ x + z + o + g, used, weights = w)
  by_hand <- function(covariance) wald_statistic(diag(6)[4:6, ], coef(first), covariance) / 3
  fit <- instrumented(instruments = d ~ o + I(2 * o) + g)
  expect_equal(fit$first_stage[c("statistic", "df")], list(statistic = by_hand(sandwich::vcovHC(first, "HC1")), df = 3))
  expect_equal(printed_numbers(fit, "First-stage F"), c(signif(fit$first_stage$statistic, 3), 3))
  expect_equal(instrumented(cluster = ~firm)$first_stage$statistic, by_hand(sandwich::vcovCL(first, used$firm, "HC0")))
})

test_that("instruments are weak below an F of ten", {
  skip_if_not_installed("sandwich")
  first <- lm(x ~ z, used)
  error <- sqrt(sandwich::vcovHC(first, "HC1")["z", "z"])
  with_f <- function(statistic) {
    used$d <- residuals(first) + sqrt(statistic) * error * used$z
    crq_fit(latent ~ d, data = used, instruments = d ~ z, control = crq_control(control_stage = "ols"))
  }
  expect_threshold(with_f(9.9), with_f(10.1), "weak")
  expect_output(print(quietly(with_f(9.9))), "9.9 for 1 excluded instrument, which is weak")
  expect_output(print(with_f(10.1)), "10.1 for 1 excluded instrument\n")
})

test_that("the control of each row with weight is its residual, in a first stage with an intercept", {
  control <- crq_control(control_stage = "ols")
  fit <- rough_fit(y ~ 0 + d + x + I(d^2) + offset(o), data = data, instruments = d ~ g, control = control)
  residuals <- residuals(lm(d ~ x + g, rows, weights = w))
  expect_values(fit$first_stage$control, replace(residuals, rows$w == 0, NA))
  latent <- cbind(rows$d, rows$x, rows$d^2, residuals) %*% coef(fit) + rows$o
  expect_values(fit$fitted.values[rows$w > 0, ], clamp_to(latent, rows)[rows$w > 0, ])
  expect_values(predict(fit, cbind(rows, `(control)` = residuals), "latent"), latent)
})

test_that("intervals have the residual degrees of freedom, and the test of exogeneity is that of the control", {
  boot <- withr::with_seed(1, crq_boot(instrumented(tau = 0.5, control = crq_control(control_stage = "ols")), 30))
  errors <- apply(boot$draws, 2, sd)
  df <- nrow(used) - 6
  expect_identical(boot$boot$bsmethod, "wxy")
  expect_values(confint(boot, level = 0.8), t_interval(coef(boot), errors, 0.8, df))
  p_value <- 2 * pt(-abs(coef(boot) / errors)[["(control)"]], df)
  expect_values(log(summary(boot)$tests), log(p_value))
  expect_equal(printed_numbers(summary(boot), "Test of exogeneity"), signif(p_value, 2))
  smaller <- rough_fit(y ~ d + x, 0.5, data, instruments = d ~ o + g, control = boot$control)
  dropped <- c("z", "d:z")
  expect_equal(anova(smaller, boot)$statistic, wald_statistic(diag(2), coef(boot)[dropped], cov(boot$draws[, dropped])))
})

test_that("an effect on the observed scale keeps each row's control", {
  boot <- withr::with_seed(1, crq_boot(instrumented(tau = 0.5, control = crq_control(control_stage = "ols")), 10))
  b <- coef(boot)
  at_d <- b[1] + b[["d"]] + b[["x"]] * used$x + (b[["z"]] + b[["d:z"]]) * used$z
  latent <- at_d + b[["(control)"]] * boot$first_stage$control[rows$w > 0]
  slopes <- (b[["d"]] + b[["d:z"]] * used$z) * (latent > used$floor & latent < used$cap)
  expect_values(crq_effects(boot, "d", list(d = 1), scale = "observed")$estimate, weighted.mean(slopes, used$w))
})
