data <- example_data(100)
fit <- crq_fit(latent ~ x, data = data)

test_that("each size limit is the documented one, and its message counts what was asked for", {
  expect_refusal(crq_fit(latent ~ x, 1:1001 / 1002, data), "size", "needs 1,001 quantiles", "limit is 1,000.")
  expect_refusal(crq_boot(fit, 1e6 + 1), "size", "needs 1,000,001 replicates", "limit is 1,000,000.")
  expect_refusal(crq_control(grid = 0:100002 / 100002), "size", "needs 100,001 steps", "limit is 100,000.")
  expect_refusal(crq_impute(fit, 1e7 + 1), "size", "needs 1,000,000,100 imputed", "limit is 1,000,000,000.")
  many <- quietly(crq_fit(latent ~ poly(x, 5), 1:834 / 835, data[1:12, ]))
  expect_refusal(vcov(many), "size", "needs 5,004 jointly", "limit is 5,000.")
  expect_refusal(crq_boot(many, 4e4), "size", "needs 200,160,000 bootstrap draws", "limit is 200,000,000.")
  cells <- data.frame(y = 1:1600, a = gl(40, 40), b = gl(40, 1))
  expect_refusal(crq_fit(y ~ a * b, data = cells), "size", "needs 1,600 coefficients", "limit is 1,500.")
})

test_that("quantiles keep their digits, and their labels have as many as tell them apart", {
  tau <- c(0.4123456, 0.5, 0.5000001)
  expect_identical(crq_fit(latent ~ x, rev(tau), data)$tau, tau)
  labels <- function(tau) colnames(coef(crq_fit(latent ~ x, tau, data)))
  expect_identical(labels(tau[1:2]), c("tau= 0.412", "tau= 0.500"))
  expect_identical(labels(c(0.4121, 0.4123)), c("tau= 0.4121", "tau= 0.4123"))
  expect_output(print(summary(update(fit, tau = tau[1]))), "tau = 0.4123456:")
})

test_that("messages count the rows and the items that they leave out", {
  expect_refusal(crq_fit(latent ~ x, 2:10, data), "tau", "2, 3, 4, 5, 6 and 4 more", "tau = 0.02")
  expect_refusal(crq_fit(replace(latent, 1:3, Inf) ~ x, data = data), "nonfinite", "in 3 rows")
  expect_refusal(update(fit, weights = c(-1, -4, rep(0:1, 49))), "weights", "negative in 2 rows, down to -4")
})
