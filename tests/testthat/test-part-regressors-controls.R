# Skewed first-stage errors whose spread grows with a covariate and with the instruments.
scaled_data <- function(n = 400, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(z = runif(n), g = sample(c("a", "b", "c"), n, TRUE), x = runif(n), w = sample(0:3, n, TRUE))
  raw <- (rexp(n) - 1) * (0.3 + data$x + data$z)
  data$d <- 3 * data$z + (data$g == "b") + raw
  transform(data, y = pmax(1, data$d + data$x + raw + 0.3 * rnorm(n)))
}

data <- scaled_data()
fit <- crq_fit(y ~ d + x, c(0.5, 0.7), data, weights = w, left = 1, instruments = d ~ poly(z, 2) + g)
used <- data[data$w > 0, ]

by_hand <- local({
  raw <- residuals(lm(d ~ x + poly(z, 2) + g, used, weights = w))
  spread <- lm(abs(raw) ~ x + poly(z, 2) + g, used, weights = w)
  floor <- weighted.mean(abs(raw), used$w) / 5
  scaled <- raw / pmax(fitted(spread), floor)
  score <- qnorm(vapply(scaled, function(u) weighted.mean((scaled < u) + (scaled == u) / 2, used$w), 0))
  list(rows = data.frame(used, score, scaled, raw), spread = function(new) pmax(predict(spread, new), floor))
})
plain <- crq_fit(y ~ d + x + score + scaled + raw, fit$tau, by_hand$rows, weights = w, left = 1)

test_that("the default controls are the normal score, and what the scaled and the raw residual add to it", {
  expect_identical(rownames(coef(fit))[4:6], c("(control)", "(control scaled)", "(control residual)"))
  added <- cbind(residuals(lm(scaled ~ score, by_hand$rows, weights = w)),
                 residuals(lm(raw ~ score + scaled, by_hand$rows, weights = w)))
  expect_values(model.matrix(fit)[data$w > 0, 4:6], cbind(by_hand$rows$score, added))
  expect_values(fitted(fit)[data$w > 0, ], fitted(plain), tolerance = 1e-7)
  expect_values(coef(fit)[2:3, ], coef(plain)[2:3, ], tolerance = 1e-7)
})

test_that("a new row gets the residual of its rank, at its own spread or else at the mean one", {
  ranked <- by_hand$rows[c(5, 9, 11), c("score", "scaled")]
  new <- data.frame(d = 1:3, x = 0.4, z = c(0.1, 0.5, 0.9), g = "b", `(control)` = ranked$score, check.names = FALSE)
  expected <- function(spread) predict(plain, cbind(new, ranked, raw = ranked$scaled * spread), "latent")
  expect_values(predict(fit, new, "latent"), expected(by_hand$spread(new)), tolerance = 1e-7)
  expect_values(predict(fit, new[-3], "latent"), expected(weighted.mean(by_hand$spread(used), used$w)),
                tolerance = 1e-7)
  given <- cbind(new, `(control scaled)` = 2, `(control residual)` = 3)
  expect_values(predict(fit, given, "latent"), cbind(1, new$d, 0.4, ranked$score, 2, 3) %*% coef(fit))
})

test_that("an effect holds all controls, also that of a covariate which moves the spread", {
  expect_values(crq_effects(fit, "x", R = 10)$estimate, coef(fit)["x", ])
})

test_that("a control that the others determine is left out, also of the replicates", {
  errors <- qexp(ppoints(60))
  twins <- data.frame(z = rep(0:1, each = 60), d = c(errors, errors + 2), noise = sin(1:120))
  twin_fit <- crq_fit(I(d + noise) ~ d, data = twins, instruments = d ~ z)
  expect_named(coef(twin_fit), c("(Intercept)", "d", "(control)", "(control scaled)"))
  expect_false(anyNA(vcov(twin_fit, R = 10)))
})

test_that("exogeneity is tested on all controls together", {
  boot <- withr::with_seed(1, crq_boot(crq_select(fit, 0.5), 40))
  statistic <- wald_statistic(diag(3), coef(boot)[4:6], cov(boot$draws[, 4:6]))
  expect_values(log(summary(boot)$tests), pf(statistic / 3, 3, nrow(used) - 6, lower.tail = FALSE, log.p = TRUE))
})

test_that("first-stage errors as skewed as real incomes do not bias the slope", {
  skip_if_not_installed("AER")
  wives <- get(utils::data("PSID1976", package = "AER", envir = environment()))
  errors <- residuals(lm(I((fincome - hours * wage) / 1000) ~ heducation, wives))
  slopes <- withr::with_seed(1, replicate(6, {
    rows <- data.frame(z = sample(wives$heducation, 5000, TRUE), v = sample(errors, 5000, TRUE))
    rows$other <- 4 + 1.3 * rows$z + rows$v
    rows$hours <- pmax(0, 1000 - 20 * rows$other + 40 * rows$v + rnorm(5000, sd = 600))
    coef(crq_fit(hours ~ other, 0.5, rows, left = 0, instruments = other ~ z))[["other"]]
  }))
  expect_lt(abs(mean(slopes) + 20), 3)
})

test_that("instruments that new data cannot give leave the mean spread", {
  new <- cbind(used[1:3, ], `(control)` = 1)
  expect_identical(dim(predict(fit, new[0, ])), c(0L, 2L))
  expect_equal(predict(fit, replace(new, "z", NA_real_)), predict(fit, new[-1]))
  for (instruments in c(d ~ cut(z, 4), d ~ I(z - mean(z)), d ~ data$z)) {
    other <- crq_fit(y ~ d + x, data = data, left = 1, instruments = instruments)
    expect_equal(predict(other, new), predict(other, new[-1]))
  }
})
