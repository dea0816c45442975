# What an estimator gets from giving nothing but its coefficients.

data <- example_data()
data$w[1:5] <- 0
fit_to <- function(formula, ...) crq_fit(formula, c(0.5, 0.8), data, weights = w, method = "shifted", ...)
mean_fit <- lm(y ~ x + g + offset(z), data, weights = w)

test_that("it is fitted, printed and predicted", {
  with_shifted_mean({
    fit <- fit_to(y ~ x + g + offset(z), left = 0)
    expect_equal(coef(fit)[, 1], coef(mean_fit))
    expect_equal(predict(fit, data[1:9, ])[, 1], pmax(predict(mean_fit, data[1:9, ]), 0))
    expect_identical(fit$informative[1], sum(fitted(mean_fit)[data$w > 0] > 0))
    expect_equal(fit$objective[1], sum(data$w * abs(data$y - pmax(fitted(mean_fit), 0))) / 2)
    expect_output(print(fit), "method \"shifted\".*Informative rows")
    expect_equal(coef(fit, taus = 0.3)[-1], coef(mean_fit)[-1])
  })
})

test_that("its bootstrap refits it under weights, with clusters, and serves every verb", {
  skip_if_not_installed("sandwich")
  with_shifted_mean({
    rows <- transform(data[data$w > 0, ], y = y + sin(firm))
    fit <- crq_fit(y ~ x, c(0.5, 0.8), rows, weights = w, method = "shifted", cluster = ~firm)
    expected <- sqrt(diag(sandwich::vcovCL(lm(y ~ x, rows, weights = w), ~firm)))
    expect_equal(coef(summary(fit))[[1]][, "Std. Error"], expected, tolerance = 0.1)
    draws <- withr::with_seed(1, crq_boot(fit, 200, "wxy"))
    expect_values(errors_of(draws)[1:2], expected, tolerance = 0.1)
    expect_lt(errors_of(fit, cluster = FALSE)[1], 0.7 * expected[1])
    expect_values(crq_effects(draws, "x")$std.error, errors_of(draws)[c(2, 4)], tolerance = 1e-6)
    expect_values(predict(draws, data.frame(x = 0), se.fit = TRUE)$se.fit, errors_of(draws)[c(1, 3)])
  })
})

test_that("with instruments, each replicate redoes the first stage", {
  skip_if_not_installed("AER")
  rows <- instrumented_data(500)
  with_shifted_mean({
    fit <- crq_fit(latent ~ d + x, 0.5, rows, method = "shifted", instruments = d ~ z,
                   control = crq_control(control_stage = "ols"))
    two_stage <- AER::ivreg(latent ~ d + x | z + x, data = rows)
    expect_equal(coef(fit)[1:3], coef(two_stage))
    expect_equal(errors_of(fit)[1:3], errors_of(two_stage), tolerance = 0.15)
  })
})

test_that("all that it does not state is refused", {
  with_shifted_mean({
    fit <- fit_to(y ~ x, left = 0)
    for (verb in list(crq_check, crq_impute, crq_compare, logLik, function(fit) crq_tests(fit, type = "gmm"))) {
      expect_refusal(verb(fit), "unsupported", "is not available for method = \"shifted\"", "Leave out `method`")
    }
    expect_refusal(vcov(fit, "robust"), "unsupported", "Use \"boot\" or \"percentile\"")
    expect_refusal(crq_boot(fit, 5, "bcy"), "unsupported", "Use \"xy\" or \"wxy\"")
    expect_refusal(fit_to(y ~ x | g), "unsupported", "cannot be combined with fixed effects")
    expect_refusal(fit_to(y ~ x, left = 0, right = 3), "unsupported", "limits on both sides")
    expect_refusal(fit_to(Surv(y, y > 0, type = "left") ~ x), "unsupported", "a Surv() or crq_censored()")
    expect_refusal(crq_fit(y ~ x, 0.5, in_parts(data), method = "shifted"), "unsupported", "files or a database")
    expect_caution(fit_to(y ~ x, start = c(0, 1)), "argument", "no use for `start`")
  })
})

test_that("its bootstrap drops a replicate that lost a baseline, and tells columns of one name apart", {
  rows <- transform(data, rare = ifelse(seq_along(y) > 2, "v", "u"), y = y + 50 * (seq_along(y) <= 2), gb = 100 * z)
  with_shifted_mean({
    draws <- function(formula) {
      withr::with_seed(1, quietly(crq_boot(crq_fit(formula, 0.5, rows, method = "shifted"), 60)))$draws
    }
    expect_gt(min(draws(y ~ rare)[, 1], na.rm = TRUE), 45)
    expect_values(draws(y ~ g + gb), draws(y ~ g + I(gb)))
  })
})
