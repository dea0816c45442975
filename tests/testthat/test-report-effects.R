data <- example_data(800)

test_that("returns to education are those of the reference for Buchinsky's Table 9", {
  tau <- c(0.1, 0.25, 0.5, 0.75, 0.9)
  men <- prime_age()
  returns <- function(fit) {
    100 * crq_effects(fit, "education", list(education = c(16, 12), experience = 15, ethnicity = "cauc"))$estimate
  }
  censored <- quietly(crq_fit(cps_model, tau, men, right = log(985)))
  ignored <- crq_fit(cps_model, tau, transform(men, wage = pmin(wage, 985)), right = Inf)
  expect_lt(max(abs(censored$objective / c(851.6491, 1356.3365, 1473.0345, 985.5841, 445.1669) - 1)), 5e-4)
  expect_true(all(abs(censored$informative / 9298 - c(1, 1, 0.93, 0.67, 0.29)) < c(rep(0.005, 4), 0.02)))
  expect_lt(max(abs(returns(crq_fit(cps_model, tau, men)) - c(11, 9.7, 8.4, 9.1, 11.1, 12.7, 10, 8.4, 7.8, 8.6))), 0.07)
  expect_lt(max(abs(quietly(returns(ignored)) - c(11, 9.7, 7.4, 2.8, 0.3, 12.7, 10, 9.8, 7.1, 2.2))), 0.07)
  gaps <- abs(returns(censored) - c(11, 9.7, 8.4, 8.6, 13.8, 12.7, 10, 8.6, 6.7, 4.3))
  expect_lt(max(gaps[-c(5, 10)]), 0.07)
  # Several minima lie close together at the last quantile, and differ by up to a standard error of 5.
  expect_lt(max(gaps[c(5, 10)]), 5)
})

test_that("an effect and its standard error are the linear combination worked by hand", {
  fit <- crq_fit(y ~ x * z + I(x^2) + log(w), data = data, weights = w, left = 0)
  by_hand <- function(a) c(sum(a * coef(fit)), sqrt(sum(vcov(fit) * outer(a, a))))
  effect <- function(...) unlist(crq_effects(fit, ...)[c("estimate", "std.error")])
  expect_values(effect("x", list(x = 2, z = 0.5)), by_hand(c(0, 1, 0, 4, 0, 0.5)))
  expect_values(effect("x", list(x = 2)), by_hand(c(0, 1, 0, 4, 0, weighted.mean(data$z, data$w))))
  expect_values(effect("w"), by_hand(c(0, 0, 0, 0, 1 / mean(data$w), 0)), tolerance = 1e-7)
  expect_output(print(crq_effects(fit, "x", list(x = 2))), "Averaged over the sample values of z and w")
  expect_named(crq_effects(fit, "x", list(z = 0:1)),
               c("tau", "z", "estimate", "std.error", "conf.low", "conf.high", "beyond"))
})

test_that("poly() and splines give the effects of the polynomial that they span", {
  effects <- function(formula) as.matrix(crq_effects(crq_fit(formula, c(0.5, 0.7), data), "x", list(x = -1:1)))
  expected <- effects(latent ~ x + I(x^2) + I(x^3))
  expect_equal(effects(latent ~ poly(x, 3)), expected, tolerance = 1e-6)
  expect_equal(effects(latent ~ splines::bs(x, degree = 3)), expected, tolerance = 1e-6)
})

test_that("a factor gives contrasts with its first level", {
  fit <- crq_fit(y ~ g * x, data = data, left = 0)
  effects <- crq_effects(fit, "g", list(x = 2))
  expect_identical(effects$contrast, c("b - a", "c - a"))
  expect_values(effects$estimate, coef(fit)[c("gb", "gc")] + 2 * coef(fit)[c("gb:x", "gc:x")])
})

test_that("on the observed scale, censored rows have no effect", {
  fit <- crq_fit(y ~ x + z, data = data, left = 0)
  expect_equal(crq_effects(fit, "x", scale = "observed")$estimate, coef(fit)[["x"]] * fit$informative / 800,
               tolerance = 2e-3)
  expect_equal(crq_effects(fit, "x", list(x = -4), scale = "observed")$estimate, 0)
  expect_equal(as.matrix(crq_effects(fit, "x", list(x = 4), scale = "observed")),
               as.matrix(crq_effects(fit, "x", list(x = 4))))
})

test_that("unknown variables and terms that depend on the whole sample are refused", {
  fit <- crq_fit(y ~ I(x - mean(x)) + z, data = data, left = 0)
  expect_refusal(crq_effects(fit, "age"), "variable", "\"x\" and \"z\"")
  expect_refusal(crq_effects(fit, "z", list(age = 1)), "variable", "`age`")
  expect_refusal(crq_effects(fit, "x"), "variable", "whole sample")
})

test_that("on the observed scale, a limit moves with the covariates that it depends on", {
  data$top <- rep(1:2, 400)
  fit <- crq_fit(latent ~ x + top, data = data, right = top)
  expect_equal(crq_effects(fit, "x", list(x = 1, top = 1:2), scale = "observed")$estimate, c(0, coef(fit)[["x"]]))
})

test_that("a step is held fixed however it is written", {
  data$years <- round(4 * data$x)
  effect <- function(formula) crq_effects(crq_fit(formula, data = data), "years")$estimate
  expect_equal(effect(latent ~ years + ifelse(years >= 2, 1, 0)), effect(latent ~ years + I(years >= 2)))
  expect_equal(effect(latent ~ years + as.numeric(years == 2)), effect(latent ~ years + I(years == 2)))
  expect_equal(effect(latent ~ years + I(years * (years > 2))), effect(latent ~ years + years:I(years > 2)))
})

test_that("several variables are stacked, and an effect plots against a variable of `at`", {
  fit <- crq_fit(y ~ poly(x, 2) + g, c(0.5, 0.7), example_data(), left = 0)
  both <- crq_effects(fit, c("x", "g"))
  expect_identical(both$variable, rep(c("x", "g"), c(2, 4)))
  expect_identical(both$estimate, c(crq_effects(fit, "x")$estimate, crq_effects(fit, "g")$estimate))
  withr::local_pdf(NULL)
  plot(crq_effects(crq_select(fit, 0.5), "x", at = list(x = seq(-2, 2, 0.5))))
  expect_equal(par("usr")[1:2], c(-2.16, 2.16))
  expect_refusal(plot(both, along = "z"), "argument", "\"tau\"")
})
