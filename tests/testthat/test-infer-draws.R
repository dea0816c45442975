fit <- rough_fit()
boot <- withr::with_seed(1, crq_boot(fit, 80))
estimated <- !is.na(c(coef(fit)))
draws <- boot$draws[, estimated]

test_that("percentile errors rescale the covariance of the draws and keep their correlations", {
  errors <- apply(draws, 2, function(values) diff(quantile(values, c(0.025, 0.975)))) / diff(qnorm(c(0.025, 0.975)))
  expect_equal(vcov(boot, "percentile", FALSE), cor(draws) * outer(errors, errors))
  expect_values(summary(boot, "percentile")[[2]]$cov[-3, -3], (cor(draws) * outer(errors, errors))[4:6, 4:6])
  expect_values(summary(boot)[[2]]$cov[-3, -3], cov(draws[, 4:6]))
})

test_that("a coefficient has a standard error while over half of its draws are there", {
  errors <- function(lost) {
    boot$draws[seq_len(lost), 2] <- NA
    quietly(errors_of(boot))[[2]]
  }
  expect_equal(errors(39), sd(draws[40:80, 2]))
  expect_identical(errors(41), NA_real_)
})

test_that("new options replace only what they name, and a new method keeps the number of replicates", {
  blocks <- crq_boot(fit, 12, block = 7, mofn = 150)
  expected <- function(...) cov(withr::with_seed(2, crq_boot(fit, ...))$draws)
  expect_equal(withr::with_seed(2, vcov(blocks, R = 9)), expected(9, block = 7, mofn = 150))
  expect_equal(withr::with_seed(2, vcov(blocks, bsmethod = "wxy")), expected(12, "wxy"))
})

test_that("other quantiles of a bootstrap share its resamples and settings", {
  at <- function(tau) withr::with_seed(3, crq_boot(rough_fit(tau = tau), 15, mofn = 150))
  expect_equal(coef(summary(at(0.6), taus = 0.5)), coef(summary(at(0.5))))
})
