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
  is_as_matrix <- function(n, levels) {
    data <- transform(example_data(n), id = factor(rep_len(seq_len(levels), n)))
    fit <- crq_fit(y ~ x + id, 0.6, data, left = 0)
    isTRUE(all.equal(vcov(fit), vcov(crq_fit_matrix(model.matrix(fit), data$y, 0.6, left = 0))))
  }
  expect_true(is_as_matrix(400, 4))
  expect_false(is_as_matrix(400, 5))
  expect_false(is_as_matrix(2500, 5))
  expect_true(is_as_matrix(2505, 5))
})

test_that("a regressor that the dummies absorb keeps its standard error", {
  panel$female <- panel$id %% 2
  fit <- quietly(crq_fit(y ~ x + female + factor(id), 0.75, panel, weights = w, left = 0))
  as_matrix <- quietly(crq_fit_matrix(model.matrix(fit), panel$y, 0.75, left = 0, weights = panel$w))
  ratios <- quietly(errors_of(fit) / errors_of(as_matrix))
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
