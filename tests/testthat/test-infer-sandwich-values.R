data <- example_data(200)
fit <- crq_fit(latent ~ x + z, c(0.3, 0.6), data)

test_that("the default kernel is Epanechnikov's, with the bandwidth of Hall and Sheather", {
  one <- crq_select(fit, 0.6)
  residuals <- residuals(one)
  spread <- min(sd(residuals), IQR(residuals) / 1.34)
  z <- qnorm(0.6)
  step <- 200^(-1 / 3) * qnorm(0.975)^(2 / 3) * (1.5 * dnorm(z)^2 / (2 * z^2 + 1))^(1 / 3)
  width <- spread * (qnorm(0.6 + step) - qnorm(0.6 - step))
  expect_equal(summary(fit, "ker", kernel = "gaussian")[[2]]$bandwidth, width)
  width <- summary(fit, "ker")[[2]]$bandwidth
  x <- model.matrix(one)
  bread <- solve(crossprod(x, x * 0.75 * pmax(0, 1 - (residuals / width)^2) / width))
  expect_values(vcov(one, "ker"), 0.24 * bread %*% crossprod(x) %*% bread)
  expect_equal(vcov(fit), vcov(fit, "robust", kernel = "epanechnikov", bandwidth = "hs"))
})

test_that("the sigma bootstrap has 500 replicates by default, drawn from R's generator", {
  sigma <- function(seed, ...) withr::with_seed(seed, vcov(fit, "sigma", ...))
  expect_identical(sigma(1), sigma(1, R = 500))
  expect_false(identical(sigma(1), sigma(1, R = 499)))
  expect_false(identical(sigma(1), sigma(2)))
})

test_that("a collinear term leaves the others their covariance and degrees of freedom at each quantile", {
  aliased <- summary(rough_fit())
  expected <- summary(rough_fit(y ~ x + z + offset(o)))
  for (j in 1:2) {
    expect_equal(aliased[[j]]$cov[-3, -3], expected[[j]]$cov)
    expect_equal(aliased[[j]]$df[-3], expected[[j]]$df)
  }
})

test_that("a vector of clusters follows the subset and the dropped rows", {
  data <- rough_data()
  used <- subset(rough_rows(data), w > 0)
  expected <- vcov(rough_fit(data = used), "ker", cluster = used$firm)
  expect_equal(vcov(rough_fit(), "ker", cluster = data$firm), expected)
  expect_equal(vcov(rough_fit(), "ker", cluster = rough_rows(data)$firm), expected)
})
