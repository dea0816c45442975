panel <- withr::with_seed(1, {
  data <- data.frame(id = rep(1:30, each = 24), year = 1:6, law = rbinom(720, 1, 0.4), w = sample(0:3, 720, TRUE))
  data$x <- rnorm(30)[data$id] + rnorm(720)
  transform(data, y = pmax(0, 1.5 + x + 0.5 * law + rnorm(30, sd = 0.3)[id] + rnorm(720)))
})

# The model with dummies, at the very coefficients of the one with fixed effects.
same_minimum <- function(absorbed, formula, ...) {
  dummies <- quietly(crq_fit(formula, absorbed$tau, panel, left = 0, ...))
  dummies$coefficients[] <- qr.coef(qr(model.matrix(dummies)), fitted(absorbed, "latent"))
  dummies
}

# The standard errors of the same columns, doubled so that they cannot be known for dummies.
disguised_errors <- function(fit) {
  2 * errors_of(crq_fit_matrix(2 * model.matrix(fit), fit$y, fit$tau, left = 0, weights = weights(fit)))
}

test_that("dummies of many small levels give the slopes the robust covariance of fixed effects", {
  slopes <- c("tau0.50:x", "tau0.50:law", "tau0.75:x", "tau0.75:law")
  for (options in list(list(), list(cluster = ~id), list(weights = panel$w + 1))) {
    absorbed <- quietly(do.call(crq_fit, c(list(y ~ x + law | id + year, 2:3 / 4, panel, left = 0), options)))
    dummies <- do.call(same_minimum, c(list(absorbed, y ~ x + factor(year) + law + factor(id)), options))
    covariance <- quietly(vcov(dummies))
    expect_equal(covariance[slopes, slopes], vcov(absorbed), tolerance = 1e-6)
    expect_equal(quietly(summary(dummies))[[2]]$cov["x", "x"], covariance["tau0.75:x", "tau0.75:x"])
    known <- !is.na(diag(covariance))
    expect_gt(min(eigen(cov2cor(covariance[known, known]))$values), -1e-8)
  }
})

test_that("it does not matter how the dummies are written", {
  panel <- transform(panel, id = factor(id), a = factor(id %% 5), b = factor(id %% 6), id2 = law)
  dummies <- model.matrix(~id, panel)[, -1]
  absorbed <- crq_fit(y ~ x + law | id, 0.75, panel, left = 0)
  expected <- errors_of(absorbed)
  at_same_minimum <- function(fit) {
    kept <- !is.na(coef(fit))
    fit$coefficients[kept] <- qr.coef(qr(model.matrix(fit)[, kept]), fitted(absorbed, "latent"))
    quietly(errors_of(fit))[["x"]]
  }
  # The column `id2` has the name of a dummy.
  formulas <- c(y ~ x + id2 + id, y ~ x + law + a:b, y ~ x + law + a * b, y ~ 0 + x + law + id,
                y ~ 0 + x + law + a + id, y ~ x + law + ordered(id), y ~ x + law + dummies)
  for (formula in formulas) {
    fit <- quietly(crq_fit(formula, 0.75, panel, left = 0))
    expect_equal(at_same_minimum(fit), expected[["x"]], tolerance = 0.02, label = deparse1(formula))
  }
  columns <- crq_fit_matrix(cbind(1, dummies, law = panel$law, x = panel$x), panel$y, 0.75, left = 0)
  expect_equal(at_same_minimum(columns), expected[["x"]], tolerance = 1e-6)
  wide <- crq_fit(y ~ ., 0.75, data.frame(panel[c("y", "x", "law")], dummies), left = 0)
  expect_equal(at_same_minimum(wide), expected[["x"]], tolerance = 1e-6)
})

test_that("a smaller factor has the same standard errors beside the dummies of a larger as beside its effects", {
  absorbed <- quietly(crq_fit(y ~ x + factor(year) | id, 0.75, panel, left = 0))
  dummies <- same_minimum(absorbed, y ~ x + factor(year) + factor(id))
  terms <- names(coef(absorbed))
  expect_equal(quietly(vcov(dummies))[terms, terms], vcov(absorbed), tolerance = 1e-6)
})

test_that("the errors of predictions do not depend on the origin of a regressor", {
  errors <- function(shift) {
    fit <- crq_fit(y ~ I(x + shift) + factor(id), 0.75, panel, left = 0)
    quietly(predict(fit, data.frame(x = 0:1, id = 1:2), se.fit = TRUE))$se.fit
  }
  expect_equal(errors(1000), errors(0), tolerance = 1e-5)
})

test_that("factors of few or large levels are left as they are", {
  is_left_alone <- function(n, levels) {
    data <- transform(example_data(n), id = factor(rep_len(seq_len(levels), n)))
    fit <- crq_fit(y ~ x + id, 0.6, data, left = 0)
    isTRUE(all.equal(errors_of(fit), disguised_errors(fit)))
  }
  expect_true(is_left_alone(400, 4))
  expect_false(is_left_alone(400, 5))
  expect_false(is_left_alone(2500, 5))
  expect_true(is_left_alone(2505, 5))
})

test_that("a regressor that the dummies absorb keeps its standard error", {
  panel$female <- panel$id %% 2
  fit <- quietly(crq_fit(y ~ x + female + factor(id), 0.75, panel, weights = w, left = 0))
  ratios <- quietly(errors_of(fit) / disguised_errors(fit))
  expect_equal(ratios[["female"]], 1, tolerance = 0.05)
  expect_lt(ratios[["x"]], 1)
})

test_that("the automatic lag and block length are the same with a bar as with dummies", {
  for (seed in 1:4) {
    persistent <- function() c(arima.sim(list(ar = 0.8), 800))
    series <- withr::with_seed(seed, data.frame(x = persistent(), e = persistent()))
    series <- transform(series, y = x + e, season = if (seed %% 2 == 0) 1:4 else rep(1:8, each = 100))
    fits <- lapply(c(y ~ x | season, y ~ x + factor(season)), function(model) crq_fit(model, 0.5, series, left = -3))
    blocks <- vapply(fits, function(fit) quietly(crq_boot(fit, 2, "block"))$boot$block, 0)
    expect_gt(blocks[2], 10)
    expect_equal(blocks[1], blocks[2], tolerance = 0.15)
    dummies <- fits[[2]]
    dummies$coefficients[] <- qr.coef(qr(model.matrix(dummies)), fitted(fits[[1]], "latent"))
    serial <- function(fit) errors_of(fit, se = "hac", lag = 12)[["x"]]
    expect_equal(serial(fits[[1]]), serial(dummies), tolerance = 1e-6)
  }
})

test_that("a factor that has lost a dummy to earlier columns does not hold the constant", {
  rows <- transform(example_data(), h = factor(firm %% 8), k = factor(seq_len(400) %% 8))
  rows$D <- outer(rows$h, levels(rows$h), "==") + 0
  apart <- crq_fit(latent ~ 0 + x + D + k, 0.473, rows)
  expect_equal(errors_of(apart)[["x"]], errors_of(crq_fit(latent ~ x + h + k, 0.473, rows))[["x"]], tolerance = 0.02)
})
