data <- example_data(800)
fit <- crq_fit(y ~ x + z, c(0.4, 0.7), data, weights = w, left = 0, right = 2.5)
kinds <- c("robust", "ker", "iid", "order", "nid", "hac", "sigma", "boot", "percentile")

test_that("the joint kernel covariance equals the sandwich worked by hand", {
  x <- model.matrix(fit)
  latent <- fitted(fit, type = "latent")
  inside <- latent > 1e-9 & latent < 2.5 - 1e-9
  bread <- function(j) {
    # Only uncensored rows count, and each kernel is scaled by the width that the limits leave it.
    width <- pmin(0.4, latent[, j]) + pmin(0.4, 2.5 - latent[, j])
    near <- inside[, j] & abs(fit$y - latent[, j]) <= 0.4 & fit$y > 0 & fit$y < 2.5
    solve(crossprod(x, x * ifelse(near, data$w / width, 0)))
  }
  block <- function(i, j) {
    meat <- crossprod(x, x * data$w^2 * inside[, i] * inside[, j]) * (min(fit$tau[c(i, j)]) - prod(fit$tau[c(i, j)]))
    bread(i) %*% meat %*% bread(j)
  }
  expected <- rbind(cbind(block(1, 1), block(1, 2)), cbind(block(2, 1), block(2, 2)))
  expect_values(vcov(fit, "ker", kernel = "uniform", bandwidth = 0.4), expected)
})

test_that("without a limit, nid and the gaussian kernel are those of quantreg", {
  skip_if_not_installed("quantreg")
  for (tau in c(0.25, 0.5, 0.9)) {
    ours <- crq_fit(latent ~ x + z, tau, data)
    peer <- function(...) summary(quantreg::rq(latent ~ x + z, tau, data), ...)$coefficients
    expect_equal(coef(summary(ours, se = "nid")), peer(se = "nid"), tolerance = 1e-5)
    expect_equal(coef(summary(ours, se = "nid", bandwidth = "bofinger")), peer(se = "nid", hs = FALSE),
                 tolerance = 1e-5)
    expect_equal(coef(summary(ours, "ker", kernel = "gaussian")), peer(se = "ker"), tolerance = 1e-5)
  }
})

test_that("every estimator approaches the asymptotic standard errors of a censored normal model", {
  large <- withr::with_seed(2, transform(data.frame(x = rnorm(20000)), y = pmin(pmax(x + rnorm(20000), -0.5), 1.5)))
  model <- crq_fit(y ~ x, 0.6, large, left = -0.5, right = 1.5)
  x <- model.matrix(model)[abs(large$x + qnorm(0.6) - 0.5) < 1, ]
  expected <- sqrt(diag(0.24 / dnorm(qnorm(0.6))^2 * solve(crossprod(x))))
  set.seed(1)
  for (se in kinds) {
    expect_lt(max(abs(log(errors_of(model, se = se) / expected))), 0.25, label = se)
  }
  for (bandwidth in list("bofinger", "cv", 0.2)) {
    expect_lt(max(abs(log(errors_of(model, bandwidth = bandwidth) / expected))), 0.15, label = bandwidth)
  }
})

test_that("standard errors ignore the scale of weights, and follow that of the response and its mirror image", {
  scaled <- update(fit, weights = 1000 * w)
  mirrored <- update(fit, I(-10 * y) ~ ., tau = c(0.3, 0.6), left = -25, right = 0)
  for (se in kinds) {
    errors <- function(fit) withr::with_seed(1, unname(errors_of(fit, se = se)))
    expect_equal(errors(scaled), errors(fit), tolerance = 1e-6, info = se)
    expect_equal(errors(mirrored)[c(4:6, 1:3)], 10 * errors(fit),
                 tolerance = if (se == "sigma") 0.2 else 1e-6, info = se)
  }
})

test_that("limits given by row equal the same limits given once", {
  by_row <- update(fit, left = rep(0, 800), right = rep(2.5, 800))
  for (se in kinds) {
    expect_equal(withr::with_seed(1, vcov(by_row, se = se)), withr::with_seed(1, vcov(fit, se = se)), info = se)
  }
})

test_that("copies of each row gain no precision once they are clustered", {
  data$id <- seq_len(800)
  copies <- update(fit, data = data[rep(1:800, each = 4), ])
  once <- update(fit, data = data)
  expect_equal(vcov(copies, "ker", cluster = ~id, bandwidth = 0.5),
               vcov(once, "ker", cluster = data$id, bandwidth = 0.5))
  expect_equal(errors_of(copies, "ker", bandwidth = 0.5), errors_of(once, "ker", bandwidth = 0.5) / 2)
  expect_equal(errors_of(copies, se = "hac", lag = 30, bandwidth = 0.5), errors_of(once, "ker", bandwidth = 0.5),
               tolerance = 0.15)
  expect_refusal(vcov(fit, cluster = rep(1, 800)), "cluster", "single cluster")
  expect_refusal(vcov(fit, cluster = ~ firm * z), "cluster", "interaction")
  expect_refusal(vcov(fit, cluster = ~plant), "cluster", "`plant`")
  expect_caution(vcov(fit, cluster = ~g), "cluster", "3 clusters")
})

test_that("summary(), confint() and vcov() agree", {
  tables <- do.call(rbind, coef(summary(fit)))
  expect_identical(colnames(tables), c("Value", "Std. Error", "t value", "Pr(>|t|)"))
  expect_values(tables[, 2], errors_of(fit))
  expect_values(confint(fit, level = 0.9, se = "ker"),
                c(coef(fit)) + outer(errors_of(fit, "ker"), qt(c(0.05, 0.95), 797)))
  expect_identical(rownames(confint(fit, "z")), c("tau0.4:z", "tau0.7:z"))
  expect_identical(confint(fit, "tau0.7:z"), confint(fit)[6, , drop = FALSE])
  expect_output(print(summary(fit)), "tau = 0.7: .* informative rows")
})

test_that("a uniform band lies between the pointwise and the Bonferroni interval", {
  several <- update(fit, tau = 4:7 / 10)
  width <- function(...) apply(confint(...), 1, diff)
  expect_true(all(width(several, uniform = TRUE) > 1.05 * width(several)))
  expect_true(all(width(several, uniform = TRUE) < width(several, level = 1 - 0.05 / 4)))
  draws <- withr::with_seed(1, crq_boot(several, 400))
  band <- confint(draws, "x", uniform = TRUE)
  paths <- t(draws$draws[, rownames(band)])
  expect_equal(mean(colSums(paths > band[, 2] | paths < band[, 1]) == 0), 0.95, tolerance = 0.005)
})

test_that("kernel standard errors on heaped real data are near the design-matrix bootstrap's", {
  skip_on_cran()
  set.seed(1)
  cps <- crq_fit(cps_model, c(0.25, 0.5, 0.75), cps1988, right = log(800))
  affairs <- crq_fit(affairs ~ ., 6:9 / 10, redbook, left = 0)
  for (model in list(cps, affairs)) {
    ratio <- errors_of(model, "ker") / errors_of(model, bsmethod = "xy", R = 300)
    expect_true(all(is.finite(ratio)))
    expect_gt(mean(abs(ratio - 1) < 0.25), 0.5)
  }
})

test_that("a quantile with too few informative rows gets NA and the reason", {
  thin <- quietly(crq_fit(y ~ z, c(0.05, 0.7), data, left = 0))
  for (se in kinds) {
    tables <- expect_caution(summary(thin, se = se), "se", "too few informative rows")
    expect_true(all(is.na(tables[[1]]$coefficients[, 2])) && all(is.finite(tables[[2]]$coefficients)), info = se)
  }
  expect_output(print(tables), "too few informative rows")
})

test_that("a standard error that rests on a few rows, or on a discrete response, says so", {
  data$lone <- seq_len(800) == 1
  data$small <- factor(pmin(seq_len(800) %/% 6, 8))
  expect_output(print(expect_caution(summary(crq_fit(latent ~ x + lone, data = data)), "sparse", "`loneTRUE`")), "Note")
  expect_caution(anova(crq_fit(latent ~ x, data = data), crq_fit(latent ~ x + small, data = data), se = "ker"),
                 "sparse", "rejects too often")
  expect_caution(vcov(crq_fit(round(y) ~ g, 0.7, data, left = 0)), "ties", "discrete")
  expect_null(expect_silent(summary(crq_fit(y ~ x + g, data = data, left = 0)))$caution)
})

test_that("the bandwidth follows the rows that carry the weight", {
  heavy <- seq_len(800) <= 300
  model <- crq_fit(I(ifelse(heavy, 1, 20) * latent) ~ 1, data = data, weights = ifelse(heavy, 1e4, 1))
  expect_equal(errors_of(model), errors_of(crq_fit(latent ~ 1, data = data[heavy, ])), tolerance = 0.05)
})
