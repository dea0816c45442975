# Fixed effects against the same model written with dummies.

# Even seeds are heavily tied. Some levels have a single row, and some are wholly censored.
panel_data <- function(seed, n = 240, levels = 14) {
  withr::local_seed(seed)
  grain <- if (seed %% 2 == 0) round else identity
  data <- data.frame(
    x = grain(rnorm(n)), z = grain(2 * runif(n)), id = sample(levels, n, TRUE, prob = seq_len(levels)^1.5),
    year = sample(4, n, TRUE), w = if (seed %% 5 < 2) sample(3, n, TRUE) else 1
  )
  data$latent <- grain(data$x + 0.5 * data$z + rnorm(levels)[data$id] + data$year / 4 + rt(n, 4))
  side <- seed %/% 2 %% 3
  data$left <- if (side == 1) -Inf else grain(if (seed %% 3 == 0) runif(n, -0.5, 0.5) else 0)
  data$right <- if (side == 0) Inf else 3
  data$y <- pmin(pmax(data$latent, data$left), data$right)
  data
}

fit_panel <- function(data, formula = y ~ x + z | id + year, tau = 0.5, ...) {
  quietly(crq_fit(formula, tau, data, weights = data$w, left = data$left, right = data$right, ...))
}

dummy_coefficients <- function(fit) {
  c(fit$fixed_effects$id, coef(fit), fit$fixed_effects$year[-1])
}

test_that("an absorbed fit is a local minimum of the problem with dummies", {
  for (seed in seq_len(as.integer(Sys.getenv("CQRRS_PROPERTY_SEEDS", 60)))) {
    data <- panel_data(seed)
    tau <- c(0.25, 0.5, 0.8)[seed %% 3 + 1]
    fit <- fit_panel(data, tau = tau)
    x <- model.matrix(~ 0 + factor(id) + x + z + factor(year), data)
    problem <- list(x = x, y = data$y, tau = tau, left = data$left, right = data$right, weights = data$w)
    beta <- dummy_coefficients(fit)
    expect_values(fit$objective, powell_objective(problem, beta), tolerance = 1e-9)
    expect_values(quietly(fitted(fit, "latent")), x %*% beta, tolerance = 1e-9)
    expect_lt(convex_gain(problem, beta), 1e-7, label = paste("the gain for seed", seed))
    expect_gt(steepest_slope(problem, beta), -1e-5)
  }
})

test_that("without a limit the objective is that of quantreg, on both sides of the size of a working set", {
  skip_if_not_installed("quantreg")
  for (seed in 1:12) {
    data <- panel_data(seed, n = if (seed > 8) 6000 else 200, levels = if (seed > 8) 80 else 14)
    fit <- quietly(crq_fit(latent ~ x + z | id + year, 0.3, data, weights = w))
    peer <- suppressWarnings(quantreg::rq(latent ~ x + z + factor(id) + factor(year), 0.3, data, weights = w))
    residual <- data$latent - predict(peer, data)
    expect_values(fit$objective, sum(data$w * residual * (0.3 - (residual < 0))), tolerance = 1e-9)
    expect_true(fit$certified)
    expect_identical(df.residual(fit), nrow(data) - length(coef(peer)))
  }
})

test_that("at the same coefficients, the kernel covariance of the slopes is that of the dummies", {
  data <- transform(panel_data(7, n = 3000), firm = seq_along(x) %% 37)
  fit <- fit_panel(data, tau = c(0.5, 0.7))
  dummies <- fit_panel(data, y ~ 0 + factor(id) + x + z + factor(year), c(0.5, 0.7))
  dummies$coefficients[] <- sapply(fit$tau, function(tau) dummy_coefficients(crq_select(fit, tau)))
  for (cluster in list(NULL, ~firm)) {
    own <- quietly(vcov(fit, "ker", cluster = cluster))
    expect_equal(own, quietly(vcov(dummies, "ker", cluster = cluster))[rownames(own), rownames(own)], tolerance = 1e-6)
  }
  ratios <- errors_of(fit) / quietly(errors_of(dummies))[rownames(own)]
  expect_true(all(ratios > 0.8 & ratios < 1.1))
  skip_if_not_installed("sandwich")
  expect_equal(sandwich::vcovCL(fit, data$firm), own, tolerance = 1e-8)
})

test_that("neither the order of the rows, the threads nor the other quantiles change a fit", {
  for (seed in 1:4) {
    data <- panel_data(seed, n = 40000, levels = 300)
    fit <- fit_panel(data, tau = c(0.4, 0.7), control = crq_control(2))
    other <- fit_panel(data[rev(seq_len(nrow(data))), ], tau = 0.7, control = crq_control(1))
    expect_equal(coef(other), coef(fit)[, 2], tolerance = 1e-9)
    expect_identical(fit_panel(data, tau = 0.7, control = crq_control(1))$fixed_effects,
                     crq_select(fit, 0.7)$fixed_effects)
  }
})

test_that("the three-step estimate is that of the dummies", {
  data <- panel_data(1, n = 4000, levels = 8)
  dummies <- fit_panel(data, y ~ x + z + factor(id) + factor(year), method = "threestep")
  expect_equal(coef(fit_panel(data, method = "threestep")), coef(dummies)[c("x", "z")], tolerance = 0.01)
})

test_that("special levels are counted in one line", {
  data <- panel_data(1, n = 2000, levels = 20)
  data$id <- pmax(data$id, 5)
  data$id[1:2] <- 1:2
  data$y[1:2] <- 1
  data$y[data$id == 7] <- 0
  data$region <- data$id %% 3
  fit <- fit_panel(data, y ~ x | id + region + year, cluster = ~region)
  expect_output(print(fit), "Fixed effects: id, 18 levels\nFixed effects: region, 3 levels")
  expect_output(print(quietly(summary(fit))), "1 wholly censored, 2 with a single row, 2 redundant .*, 21 nested in")
  expect_equal(fit$objective, fit_panel(data, y ~ x | id + year)$objective, tolerance = 1e-3)
  expect_identical(df.residual(fit), 2000L - 1L - 18L - 3L)
})

test_that("predictions are NA for a new level, across disconnected sets, and where an absorbed term differs", {
  data <- transform(panel_data(3, n = 1500), size = id^2)
  data$year <- data$year + 10 * (data$id > 9)
  expect_message(fit <- crq_fit(y ~ x + size | id + year, data = data, left = left, right = right), "`size` is NA")
  expect_identical(is.na(coef(fit)), c(x = FALSE, size = TRUE))
  expect_output(print(fit), "1 redundant")
  expect_equal(expect_silent(predict(fit, data)), fitted(fit))
  new <- data.frame(x = 0, id = c(9, 99, 9), year = c(1, 1, 11), size = 81)
  expect_identical(unname(is.na(expect_caution(predict(fit, new, "latent"), "level", "\"99\""))), c(FALSE, TRUE, TRUE))
  expect_true(is.na(expect_caution(predict(fit, transform(new[1, ], size = 5), "latent"), "undetermined", "size")))
  expect_true(is.na(quietly(crq_effects(fit, "size"))$estimate))
  expect_refusal(predict(fit, new[-2]), "variable", "`id`")
})

test_that("state effects with a bootstrap over states give errors without a warning", {
  data <- panel_data(1, n = 6000, levels = 30)
  fit <- crq_fit(y ~ x + z | id + year, 0.6, data[data$id > 5, ], left = 0, cluster = ~id)
  draws <- lapply(1:2, function(threads) {
    expect_silent(withr::with_seed(1, crq_boot(update(fit, control = crq_control(threads)), 100)))
  })
  expect_identical(draws[[1]]$draws, draws[[2]]$draws)
  expect_lt(max(abs(log(errors_of(draws[[1]]) / errors_of(fit)))), 0.35)
})

test_that("the other functions work, or say what to use", {
  data <- panel_data(1, n = 3000)
  fit <- crq_fit(y ~ x + z | id + year, c(0.4, 0.5, 0.6), data, left = 0)
  expect_values(crq_effects(fit, "x")$std.error, errors_of(fit)[c(1, 3, 5)])
  expect_values(crq_effects(fit, "x", scale = "observed")$estimate, coef(fit)[1, ] * fit$informative / 3000,
                tolerance = 0.01)
  expect_identical(quietly(crq_tests(fit))$df, c(4, 2))
  expect_false(anyNA(crq_check(fit)$p.value))
  expect_identical(anova(fit, update(fit, . ~ . - z))$df, rep(1L, 3))
  expect_identical(deparse(formula(update(fit, . ~ . - z | . - year))), "y ~ x | id")
  expect_identical(deparse(formula(update(fit, . ~ . | 0))), "y ~ x + z")
  expect_identical(dim(update(fit, . ~ . | id:year, subset = id > 6)$fixed_effects$`id:year`), c(32L, 3L))
  expect_identical(rownames(coef(crq_fit(y ~ . | id, fit$tau, data[c("y", "x", "id")], left = 0))), "x")
  expect_refusal(predict(fit, interval = "confidence"), "unsupported", "crq_effects()")
  expect_refusal(summary(fit, "nid"), "unsupported", "\"robust\"")
  expect_refusal(crq_boot(fit, bsmethod = "bcy"), "unsupported", "\"xy\"")
  expect_refusal(update(fit, method = "global"), "unsupported", "\"threestep\"")
  expect_refusal(anova(fit, update(fit, . ~ . | id)), "test", "same fixed effects")
  skip_if_not_installed("nlme")
  expect_identical(nlme::fixef(fit), fit$fixed_effects)
})

test_that("rows without weight or with a missing level are left out", {
  data <- panel_data(1, n = 1500)
  data$w[data$id == 9] <- 0
  data$year[1:5] <- NA
  fit <- fit_panel(data, na.action = na.exclude)
  expect_equal(coef(fit), coef(fit_panel(subset(data, w > 0 & !is.na(year)))))
  expect_identical(unname(is.na(fitted(fit))), data$id == 9 | is.na(data$year))
  expect_true(all(is.finite(quietly(crq_effects(fit, "x", scale = "observed"))$std.error)))
})

test_that("few rows per level are a warning, and misuse of the bar an error", {
  data <- panel_data(1, n = 600, levels = 150)
  expect_caution(crq_fit(y ~ x | id, data = data, left = 0), "effects", "informative rows per fixed effect")
  expect_refusal(crq_fit(y ~ x | z, data = data, left = 0), "level", "instruments")
  expect_refusal(crq_fit(y ~ x | id^year, data = data, left = 0), "formula", "state:year")
  expect_refusal(crq_fit(y ~ x | id | year, data = data, left = 0), "formula", "second bar")
  expect_refusal(crq_fit(y ~ 1 | id, data = data, left = 0), "argument", "a regressor")
  expect_refusal(crq_fit(y ~ id | id, data = data, left = 0), "argument", "absorb every regressor")
  many <- data.frame(y = 1:4000, g = factor(1:2000))
  expect_refusal(crq_fit(y ~ g, data = many), "size", "y ~ x | g")
  flags <- transform(data, a = x > 0, b = z > 1)
  expect_named(coef(crq_fit(y ~ a | b, 0.7, flags, left = 0)), c("(Intercept)", "a | bTRUE"))
})

test_that("stepwise selection keeps the fixed effects, whichever way it goes", {
  data <- transform(panel_data(3, n = 900), noise = cos(seq_along(x)), more = sin(seq_along(x)))
  fit <- quietly(crq_fit(y ~ x + z | id + year, data = data, right = 3, left = -0.5))
  unmoved <- quietly(step(fit, k = 10, trace = 0))
  expect_equal(quietly(coef(update(unmoved, tau = 0.4))), quietly(coef(fit, taus = 0.4)))
  expect_output(print(unmoved), "x + z | id + year", fixed = TRUE)
  small <- quietly(update(fit, . ~ x))
  grown <- quietly(step(small, ~ . + z + noise, k = 10, trace = 0))
  expect_equal(coef(grown), coef(fit))
  expect_equal(quietly(add1(small, ~ . + z))$AIC, c(AIC(small), AIC(fit)))
  last <- quietly(step(update(fit, . ~ noise + more), k = 50, trace = 0))
  expect_length(coef(last), 1)
  expect_named(last$fixed_effects, c("id", "year"))
})

test_that("models with fixed effects are nested whatever the origin of their columns", {
  data <- panel_data(3, n = 900)
  line <- fit_panel(data)
  test <- function(formula) quietly(anova(line, fit_panel(data, formula)))$statistic
  expect_equal(test(y ~ x + poly(z, 2) | id + year), test(y ~ x + z + I(z^2) | id + year), tolerance = 1e-4)
  skip_if_not_installed("lmtest")
  expect_refusal(lmtest::waldtest(line, fit_panel(data, y ~ x | id)), "test", "same fixed effects")
  expect_refusal(lmtest::waldtest(line, . ~ . | id), "test", "must stay")
})

test_that("values that a level does not determine never come back silently", {
  data <- transform(example_data(600), id = seq_along(x) %% 6)
  data$y <- ifelse(data$id == 0, 2.5, pmin(data$x + sin(seq_along(data$x)), 2.5))
  fit <- quietly(crq_fit(y ~ x | id, data = data, right = 2.5))
  expect_caution(predict(fit, data.frame(x = 0, id = 0:1), "latent"), "level", "of 1 row are a guess")
  expect_silent(predict(fit, data.frame(x = 0, id = 1), "latent"))
  expect_caution(crq_impute(fit, 2), "level", "of 100 rows are a guess")
  split <- quietly(crq_fit(y ~ x | I(z > median(z)), data = data, right = 2.5))
  expect_refusal(predict(split, data[1:4, ]), "variable", "whole sample")
  fixed <- quietly(crq_fit(y ~ x | I(z > 0.5), data = data, right = 2.5))
  expect_values(predict(fixed, data[1:4, ]), fitted(fixed)[1:4])
  expect_refusal(crq_fit(y ~ x | id + offset(z), data = data), "formula", "offset goes before")
})
