# The slope of d is one, and its error v is part of that of y.
endogenous_data <- function(n = 500, seed = 1, strength = 1) {
  withr::local_seed(seed)
  data <- data.frame(z = rnorm(n), x = runif(n), v = rnorm(n), w = sample(3, n, TRUE), firm = sample(50, n, TRUE))
  data$d <- strength * data$z + data$x + (1 + data$x) * data$v
  transform(data, y = pmax(0, data$d + data$x + 0.9 * data$v + 0.4 * rnorm(n)))
}

data <- endogenous_data()
fit <- crq_fit(y ~ d + x, c(0.5, 0.7), data, left = 0, instruments = d ~ z)

test_that("the control is the rank among 50 quantile regressions, or the least-squares residual", {
  skip_if_not_installed("quantreg")
  weighted <- update(fit, . ~ . + I(d^2) + d:x, weights = w, control = crq_control(control_stage = "quantile"))
  gaps <- data$d - predict(quantreg::rq(d ~ x + z, 1:50 / 51, data, weights = w), data)
  expect_values(weighted$first_stage$control, qnorm((rowSums(gaps > 1e-9) + rowSums(abs(gaps) <= 1e-9) / 2 + 0.5) / 51))
  ols <- update(fit, weights = w, control = crq_control(control_stage = "ols"))
  data$control <- residuals(lm(d ~ x + z, data, weights = w))
  expect_values(coef(ols), coef(crq_fit(y ~ d + x + control, fit$tau, data, weights = w, left = 0)), tolerance = 1e-7)
  expect_identical(rownames(coef(ols)), c("(Intercept)", "d", "x", "(control)"))
})

test_that("it recovers the slope that ignoring endogeneity misses, on either side", {
  large <- endogenous_data(70000)
  expect_values(coef(update(fit, data = large, tau = 0.5))[1:4], c(0, 1, 1, 0.9), tolerance = 0.04)
  expect_gt(coef(update(fit, data = large, tau = 0.5, instruments = NULL))[["d"]], 1.3)
  mirrored <- crq_fit(-y ~ d + x, 1 - fit$tau, data, right = 0, instruments = d ~ z)
  expect_values(-coef(mirrored)[, 2:1], coef(fit), tolerance = 1e-7)
})

test_that("the standard errors allow for the first stage, with the same draws on any number of threads", {
  data <- endogenous_data(1500)
  fit <- update(fit, data = data, tau = 0.6)
  spread <- apply(sapply(1:150, function(seed) coef(update(fit, data = endogenous_data(1500, seed + 1)))), 1, sd)
  expect_lt(abs(log(errors_of(fit) / spread)[["d"]]), 0.3)
  data$control <- fit$first_stage$control
  expect_lt(errors_of(crq_fit(y ~ d + x + control, 0.6, data, left = 0))[["d"]], 0.85 * errors_of(fit)[["d"]])
  draws <- function(threads) {
    withr::with_seed(1, crq_boot(update(fit, control = crq_control(threads)), 6, cluster = ~firm))
  }
  expect_identical(draws(1)$draws, draws(2)$draws)
})

test_that("the summary tests exogeneity and gives the strength of the first stage", {
  draws <- withr::with_seed(1, crq_boot(fit, 60))
  expect_output(print(summary(draws)), "F statistic: .*Test of exogeneity.*<1e-04")
  skip_if_not_installed("sandwich")
  first <- lm(d ~ x + z, data)
  expect_equal(fit$first_stage$statistic, coef(first)[["z"]]^2 / sandwich::vcovHC(first, "HC1")["z", "z"])
  expect_equal(update(fit, cluster = ~firm)$first_stage$statistic,
               coef(first)[["z"]]^2 / sandwich::vcovCL(first, data$firm, "HC0")["z", "z"])
})

test_that("predictions and effects say what they do with the control", {
  draws <- withr::with_seed(1, crq_boot(fit, 60))
  expect_message(new <- predict(fit, data[1:3, ], "latent"), "set to zero")
  expect_equal(new, predict(fit, cbind(data[1:3, ], `(control)` = 0), "latent"))
  expect_values(expect_silent(predict(fit, cbind(data, `(control)` = fit$first_stage$control))), fitted(fit))
  effects <- expect_silent(crq_effects(draws, "d", scale = "observed"))
  expect_values(effects$estimate, coef(fit)["d", ] * fit$informative / 500, tolerance = 0.02)
  expect_output(print(effects), "keeps its control")
  expect_identical(crq_tests(draws, "slopes")$df, 5)
  expect_identical(anova(draws, update(fit, . ~ d))$df, c(1L, 1L))
  expect_output(print(crq_table(draws)), "(control)", fixed = TRUE)
  expect_refusal(vcov(fit, "ker"), "unsupported", "\"boot\"")
  expect_refusal(crq_check(fit), "unsupported", "first stage")
})

test_that("missing instruments and rows without weight drop out of both stages", {
  data$z[1:4] <- NA
  data$w[5:9] <- 0
  expect_equal(coef(update(fit, data = data, weights = w)), coef(update(fit, data = data[-(1:9), ], weights = w)))
  expect_false(anyNA(crq_effects(update(fit, data = data, weights = w), "d", R = 10)))
})

test_that("bad instruments get an error or a warning", {
  try_with <- function(instruments, formula = y ~ d + x) {
    crq_fit(formula, data = data, left = 0, instruments = instruments)
  }
  expect_refusal(try_with(d ~ x), "instruments", "no excluded instrument")
  expect_refusal(try_with(d ~ I(2 * x)), "instruments", "no excluded instrument")
  expect_refusal(try_with(w ~ z, y ~ w + x), "instruments", "3 distinct values", "continuous")
  expect_refusal(try_with(v ~ z), "instruments", "not in the formula")
  expect_refusal(try_with(~z), "instruments", "on its left")
  expect_refusal(try_with(d + x ~ z), "instruments", "only one")
  expect_refusal(try_with(d ~ z + I(d^2)), "instruments", "cannot be an instrument")
  expect_refusal(try_with(NULL, y ~ x | d ~ z), "formula", "instruments = d ~ z")
  expect_caution(update(fit, data = endogenous_data(strength = 0.05)), "weak", "F statistic")
})

test_that("instruments hold neither a dot nor an offset", {
  for (instruments in c(x ~ ., x ~ z + offset(firm))) {
    expect_refusal(crq_fit(y ~ x, data = example_data(), instruments = instruments), "instruments", "Name each")
  }
})

test_that("a regressor in four or more steps is fitted with a note, unless nearly all rows share one", {
  stepped <- function(shares) {
    data$d <- findInterval(data$d, quantile(data$d, cumsum(shares)[-length(shares)]))
    crq_fit(y ~ d + x, data = data, left = 0, instruments = d ~ z)
  }
  expect_message(stepped(rep(1 / 4, 4)), "only 4 distinct values", class = "cqrrs_message_instruments")
  expect_message(stepped(rep(1 / 9, 9)), "only 9")
  expect_silent(stepped(rep(1 / 10, 10)))
  expect_message(stepped(c(rep(0.05, 6), 0.4, rep(0.05, 6))), "only 13")
  expect_caution(stepped(c(0.7, 0.1, 0.1, 0.1)), "instruments", "70% of the rows")
  expect_caution(stepped(c(0.4, rep(0.02, 30))), "instruments", "40% of the rows")
  data$grade <- cut(data$d, 5, ordered_result = TRUE)
  expect_refusal(crq_fit(y ~ grade, data = data, instruments = grade ~ z), "instruments", "as.integer()")
  expect_refusal(stepped(c(0.5, 0.5)), "instruments", "2 distinct values", "binary")
})

test_that("a fit keeps its first stage when it is updated, and is not tested against one with another", {
  saved <- readRDS(test_path("fixtures", "format-2.rds"))$objects$instrumented
  women <- saved$data
  expect_equal(coef(update(saved)), coef(saved))
  settings <- crq_control()
  saved$call$control <- quote(settings)
  expect_equal(coef(update(saved)), coef(saved))
  expect_refusal(anova(fit, update(fit, . ~ d, control = crq_control(control_stage = "ols"))), "test", "one kind")
})
