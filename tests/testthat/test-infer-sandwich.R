data <- transform(example_data(900), y = pmin(pmax(latent + 0.4 * x^2, 0), 2.5), year = rep(1:15, 60))
fit <- crq_fit(y ~ x + z, c(0.4, 0.7), data, weights = w, left = 0, right = 2.5)

# The pieces of the robust sandwich at quantile `j`, for a uniform kernel of half-width 0.5.
by_hand <- function(j) {
  x <- model.matrix(fit)
  latent <- fitted(fit, type = "latent")[, j]
  tau <- fit$tau[j]
  inside <- latent > 1e-9 & latent < 2.5 - 1e-9
  free <- fit$y > 0 & fit$y < 2.5
  on_plane <- free & abs(fit$y - latent) < 1e-9
  width <- pmin(0.5, latent) + pmin(0.5, 2.5 - latent)
  density <- ifelse(inside & free & abs(fit$y - latent) <= 0.5, data$w / width, 0)
  density[on_plane] <- density[on_plane] / 4
  kernel_part <- crossprod(x, x * density)
  bends <- (abs(latent - 2.5) <= 0.25) * (tau - (fit$y < 2.5)) + (abs(latent) <= 0.25) * (1 - tau - (fit$y > 0))
  # A function of the eigenvalues of solve(base, other).
  relative <- function(base, other, change) {
    spectrum <- eigen(solve(base, other))
    spectrum$vectors %*% (change(spectrum$values) * solve(spectrum$vectors))
  }
  crossing <- crossprod(x, x * data$w * bends / 0.5)
  widening <- relative(kernel_part, crossing, function(size) 1 / (1 + pmin(0, pmax(-0.6, size))))
  scores <- x * data$w * inside * (tau - ifelse(on_plane, 0.5, fit$y < latent))
  expected <- crossprod(x * data$w * inside) * tau * (1 - tau)
  chance <- 2 * abs(1 - 2 * tau) * sqrt(3 / (tau * (1 - tau)) * sum(data$w[inside]^2)) / sum(data$w[inside])
  stretch <- t(relative(expected, crossprod(scores), function(size) sqrt(pmax(1, size - chance))))
  left_out <- function(rows) {
    widening %*% solve(kernel_part - crossprod(x[rows, ], x[rows, ] * density[rows]), colSums(scores[rows, ]))
  }
  shares <- (x %*% solve(kernel_part))^2 * density
  list(
    influence = (x * data$w * inside) %*% t(widening %*% solve(kernel_part, stretch)), widening = widening,
    jackknife = vapply(split(seq_len(900), data$firm), left_out, numeric(3)),
    df = 2 * colSums(shares)^2 / colSums(shares^2)
  )
}
robust <- function(...) vcov(fit, kernel = "uniform", bandwidth = 0.5, ...)

test_that("the robust covariance, its jackknife and its degrees of freedom equal those worked by hand", {
  parts <- lapply(1:2, by_hand)
  expect_gt(max(abs(parts[[1]]$widening - diag(3))), 0.05)
  levels <- kronecker(outer(fit$tau, fit$tau, pmin) - outer(fit$tau, fit$tau), matrix(1, 3, 3))
  expect_values(robust(), crossprod(cbind(parts[[1]]$influence, parts[[2]]$influence)) * levels)
  expect_values(robust(cluster = ~firm), tcrossprod(rbind(parts[[1]]$jackknife, parts[[2]]$jackknife)))
  # Rows with a leverage under 1% are left out of the degrees of freedom.
  expect_values(1 / summary(fit, kernel = "uniform", bandwidth = 0.5)[[2]]$df, 1 / parts[[2]]$df, tolerance = 0.15)
})

test_that("a quantile's robust covariance does not depend on the other quantiles", {
  for (cluster in list(NULL, ~firm, ~ firm + year)) {
    expect_values(vcov(fit, cluster = cluster)[4:6, 4:6], vcov(crq_select(fit, 0.7), cluster = cluster))
    expect_values(vcov(fit, cluster = cluster)[4:6, 4:6], summary(fit, cluster = cluster)[[2]]$cov)
  }
})

test_that("default intervals cover on real wages, where the kernel's do not", {
  skip_on_cran()
  model <- log(wage) ~ education + experience + I(experience^2)
  truth <- coef(crq_fit(model, 0.9, cps1988, right = log(985)))
  covers <- function(seed) {
    sample <- quietly(crq_fit(model, 0.9, cps1988[withr::with_seed(seed, sample(28155, 1000)), ], right = log(985)))
    ends <- quietly(rbind(confint(sample), confint(sample, se = "ker")))
    ends[, 1] <= truth & truth <= ends[, 2]
  }
  coverage <- rowMeans(vapply(1:200, covers, logical(8)))
  expect_gt(min(coverage[1:4]), 0.87)
  expect_lt(min(coverage[5:8]), 0.84)
})

test_that("a dummy for one cluster is named, and leaves the other standard errors alone", {
  with_dummy <- crq_fit(latent ~ x + I(year == 1), data = data, cluster = ~year)
  errors <- expect_caution(errors_of(with_dummy), "cluster", "`I(year == 1)TRUE` is too small")
  expect_equal(errors[["x"]], errors_of(update(with_dummy, . ~ x))[["x"]], tolerance = 0.2)
})

test_that("under a wrong model, the robust standard error is that of the observed scores", {
  wrong <- withr::with_seed(1, transform(data.frame(x = runif(1e5, -1, 1)), y = rnorm(1e5) - 3 * cos(3 * x)))
  dipped <- crq_fit(y ~ x, 0.9, wrong)
  x <- model.matrix(dipped)
  gaps <- fitted(dipped) + 3 * cos(3 * wrong$x)
  bread <- solve(crossprod(x, x * dnorm(gaps)))
  expected <- sqrt((bread %*% crossprod(x, x * (0.81 - 0.8 * pnorm(gaps))) %*% bread)[2, 2])
  expect_equal(errors_of(dipped)[["x"]] / expected, 1, tolerance = 0.1)
  expect_lt(errors_of(dipped, "ker")[["x"]] / expected, 0.8)
})
