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
  expect_equal(vcov(fit), vcov(fit, "robust", kernel = "epanechnikov", bandwidth = "by-row"))
  expect_equal(vcov(one, bandwidth = "hs"), vcov(one, bandwidth = width))
})

test_that("a bandwidth by row follows the mean absolute residual of each group, and never exceeds the common one", {
  groups <- withr::with_seed(1, data.frame(g = gl(3, 61), y = rnorm(183) * rep(c(1, 0.3, 0.1), each = 61)))
  fit <- crq_fit(y ~ g - 1, 0.5, groups)
  r <- zapsmall(residuals(fit))
  off <- r != 0
  sizes <- pmin(abs(r), 5 * quantile(abs(r[off]), 0.5, type = 1))
  spreads <- ave(replace(sizes, !off, mean(sizes[off])), groups$g)
  scale_of <- function(r) min(sd(r), IQR(r) / 1.34)
  shares <- pmin(1, spreads * scale_of((r / spreads)[off]) / scale_of(r[off]))
  widths <- summary(fit)$bandwidth * shares
  expect_identical(shares[c(1, 183)] < 1, c(FALSE, TRUE))
  curvature <- tapply(0.75 * pmax(0, 1 - (r / widths)^2) / widths, groups$g, sum)
  expect_relative(errors_of(fit, "ker", bandwidth = "by-row"), sqrt(61 / 4) / curvature, 1e-4)
  expect_refusal(vcov(fit, "nid", bandwidth = "by-row"), "argument", "`bandwidth` must be")
})

test_that("a group with a tenth of the others' spread gets its own standard error, in every kind of fit", {
  skip_on_cran()
  withr::local_seed(1)
  ratios <- function(fit_to) {
    draws <- replicate(200, {
      rows <- data.frame(g = gl(4, 50), y = rnorm(200) * rep(c(1, 1, 1, 0.1), each = 50), x = rnorm(200))
      fit <- quietly(fit_to(rows))
      c(coef(fit)[4], quietly(c(errors_of(fit)[4], errors_of(fit, bandwidth = "hall-sheather")[4])))
    })
    apply(draws[-1, ], 1, median) / sd(draws[1, ])
  }
  for (fit_to in c(function(rows) crq_fit(y ~ g - 1, 0.5, rows, left = -0.5),
                   function(rows) crq_fit(y ~ g - 1, 0.5, rows, left = -0.5, method = "tail"),
                   function(rows) crq_fit(y ~ x:g | g, 0.5, rows),
                   function(rows) crq_fit(y ~ x:g | h + g, 0.5, transform(rows, h = gl(8, 1, 200))))) {
    found <- ratios(fit_to)
    expect_lt(abs(found[[1]] - 1.1), 0.3)
    expect_gt(found[[2]], 2)
  }
})

test_that("ties within one small group get the warning, if that has a coefficient of its own", {
  rows <- withr::with_seed(2, data.frame(g = gl(10, 300), y = rnorm(3000, 0.4) * rep(c(2, 60), c(300, 2700))))
  expect_caution(vcov(crq_fit(round(y) ~ g, 0.5, rows)), "ties", "lie exactly on the fit")
  # A wide group with the same median does not hide them.
  same <- rbind(rows, data.frame(g = factor(11), y = -1000:1000))
  expect_caution(vcov(crq_fit(round(y) ~ g, 0.5, same)), "ties", "lie exactly on the fit")
  expect_caution(vcov(crq_fit(round(y) ~ poly(as.integer(g), 9), 0.5, rows)), "ties", "lie exactly on the fit")
  expect_caution(vcov(crq_fit(I(round(y) + z) ~ g + offset(z), 0.5, cbind(rows, z = 1:3000))), "ties", "exactly on")
  expect_no_warning(vcov(crq_fit(round(y) ~ g, 0.5, rows, subset = g != 1)))
  expect_no_warning(vcov(crq_fit(round(y, 1) ~ g, 0.5, rows)))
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
