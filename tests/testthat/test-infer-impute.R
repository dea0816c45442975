capped <- function(n = 4000, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(x = runif(n), id = sample(25, n, TRUE), w = sample(3, n, TRUE), cap = sample(c(1.6, 2), n, TRUE))
  data$latent <- data$x + data$id / 25 + (0.3 + 0.5 * data$x) * rnorm(n)
  transform(data, y = pmin(data$latent, data$cap))
}

data <- capped()
impute <- function(fit, ...) withr::with_seed(1, crq_impute(fit, ...))

test_that("observed responses stay, imputed ones lie beyond their limit, and unused rows are NA", {
  data$x[2] <- NA
  data$w[3] <- 0
  imputed <- impute(crq_fit(y ~ x + offset(id / 25), data = data, subset = -1, weights = w, right = cap, left = 0.2), 4)
  expect_identical(dim(imputed), c(4000L, 4L))
  expect_identical(which(is.na(imputed[, 1])), 1:3)
  own <- data[-(1:3), ]
  values <- imputed[-(1:3), ]
  inside <- own$y > 0.2 & own$y < own$cap
  expect_true(all(values[inside, ] == own$y[inside]))
  expect_true(all(values[own$y == own$cap, ] > own$cap[own$y == own$cap]) && all(values[own$y <= 0.2, ] < 0.2))
  expect_output(print(imputed), "Trusted quantiles")
})

test_that("the completed data have the moments of the latent ones, also with fixed effects and from below", {
  fits <- list(crq_fit(y ~ x + id, data = data, right = cap), crq_fit(y ~ x | id, data = data, right = cap))
  completed <- c(lapply(fits, impute), list(-impute(crq_fit(-y ~ x + id, data = data, left = -cap))))
  censored <- data$y == data$cap
  for (values in completed) {
    expect_equal(mean(values[censored, ] - data$cap[censored]), mean((data$latent - data$cap)[censored]),
                 tolerance = 0.12)
    expect_equal(mean(cov(values[, ], data$x)), cov(data$latent, data$x), tolerance = 0.04)
  }
  expect_gt(mean(impute(fits[[1]], tail = "logistic")), mean(completed[[1]]))
})

test_that("a group keeps its own spread, also where its upper quantiles are beyond the limit", {
  withr::local_seed(3)
  wide <- rbinom(5000, 1, 0.3)
  latent <- rnorm(5000, 0, 0.5 + wide)
  excess <- rowMeans(impute(crq_fit(pmin(latent, 0.6) ~ wide, right = 0.6)))[latent > 0.6] - 0.6
  truth <- sapply(c(0.5, 1.5), function(sd) sd * dnorm(0.6 / sd) / pnorm(-0.6 / sd) - 0.6)
  expect_lt(max(abs(tapply(excess, wide[latent > 0.6], mean) / truth - 1)), 0.15)
})

test_that("a model that overshoots near the limit is corrected by what is seen there", {
  cap <- quantile(log(cps1988$wage), 0.9, names = FALSE)
  fit <- crq_fit(log(wage) ~ education + experience + I(experience^2), data = cps1988, right = cap)
  expect_equal(mean(exp(impute(fit, 3))), mean(cps1988$wage), tolerance = 0.015)
})

test_that("imputations differ by the uncertainty of the fit, and not with threads or workers", {
  fit <- crq_fit(y ~ x + id, data = data[1:600, ], right = cap, cluster = ~id)
  imputed <- impute(fit, 60)
  draws <- imputed[data$y[1:600] == data$cap[1:600], ]
  expect_gt(var(colMeans(draws)), 1.5 * mean(apply(draws, 1, var)) / nrow(draws))
  expect_identical(c(impute(update(fit, control = crq_control(1)), 60)), c(imputed))
  skip_on_cran()
  cl <- parallel::makeCluster(2)
  on.exit(parallel::stopCluster(cl))
  parallel::clusterCall(cl, eval, bquote(.libPaths(.(.libPaths()))))
  expect_identical(c(impute(fit, 60, cl = cl)), c(imputed))
  gap <- function(...) withr::with_seed(1, crq_decompose(update(fit, . ~ x), ~ w > 1, 0.5, R = 4, ...))$std.error
  expect_identical(gap(cl = cl), gap())
  draws <- function(fit, ...) withr::with_seed(1, crq_boot(fit, 4, ...))$draws
  instrumented <- crq_fit(y ~ latent, data = data[1:300, ], instruments = latent ~ x, right = cap)
  expect_identical(draws(instrumented, cl = cl), draws(instrumented))
  skip_if_not_installed("survival")
  durations <- crq_fit(Surv(y, y < cap) ~ x, 0.5, data[1:300, ])
  expect_identical(draws(durations, cl = cl), draws(durations))
})

test_that("with() and mice finish the analysis, and the plot is a density", {
  imputed <- impute(crq_fit(pmin(y, 1.6) ~ x + id, data = data, subset = w > 1, right = 1.6), 5)
  analyses <- with(imputed, lm(.y ~ x))
  expect_equal(coef(analyses$analyses[[2]]), coef(lm(imputed[, 2] ~ x, data)))
  expect_caution(with(imputed, lm(y ~ x)), "argument", "does not use `.y`")
  withr::local_pdf(NULL)
  bars <- plot(imputed)
  expect_equal(sum((bars$observed + bars$imputed) * (bars$to - bars$from)), 1, tolerance = 0.003)
  expect_true(all(bars$imputed[bars$to < 1.6 + 1e-9] == 0))
  skip_if_not_installed("mice")
  expect_values(summary(mice::pool(analyses))$estimate, rowMeans(sapply(analyses$analyses, coef)))
})

test_that("too much censoring, or none, is refused", {
  expect_refusal(crq_impute(quietly(crq_fit(y ~ x, 0.1, data, right = 0.6))), "imputation", "too heavy")
  expect_refusal(crq_impute(crq_fit(latent ~ x, data = data)), "imputation", "No row is censored")
  expect_refusal(crq_impute(crq_fit(y ~ x, data = data, right = cap), tail = "pareto"), "argument", "\"logistic\"")
})
