# Designs of many dummies are stored sparse. They must give what the dense route gives.

grouped_data <- function(seed, groups = 50, size = 30) {
  withr::local_seed(seed)
  data <- data.frame(x = rnorm(groups * size), g = factor(sample(rep(seq_len(groups), size))))
  data$latent <- 1.2 + 0.5 * data$x + runif(groups, -0.3, 0.3)[data$g] + rnorm(nrow(data))
  transform(data, y = pmax(data$latent, 0), w = rexp(nrow(data)) + 0.2)
}

grouped_problem <- function(seed, tau = 0.5) {
  data <- grouped_data(seed)
  list(x = model.matrix(~ x + g, data), y = data$y, tau = tau, left = 0, right = Inf, weights = data$w)
}

test_that("without limits, many dummies give the objective of quantreg", {
  skip_if_not_installed("quantreg")
  for (formula in c(latent ~ x + g, latent ~ 0 + g + x, latent ~ g + g:x)) {
    data <- grouped_data(1, size = 120)
    peer <- suppressWarnings(quantreg::rq(formula, 0.3, data, weights = w))
    residual <- data$latent - drop(model.matrix(formula, data) %*% coef(peer))
    expect_values(crq_fit(formula, 0.3, data, weights = w)$objective, sum(data$w * residual * (0.3 - (residual < 0))))
  }
})

test_that("a rotation that fills the design changes neither the fit nor its covariance", {
  for (seed in 1:3) {
    problem <- modifyList(grouped_problem(seed, 0.6), list(left = -Inf, y = grouped_data(seed)$latent))
    # Doubled, the dummies stay sparse but do not count as fixed effects in the covariance.
    problem$x <- 2 * problem$x
    rotation <- withr::with_seed(seed, qr.Q(qr(matrix(rnorm(ncol(problem$x)^2), ncol(problem$x)))))
    sparse <- fit_problem(problem)
    dense <- fit_problem(modifyList(problem, list(x = problem$x %*% rotation)))
    expect_values(coef(sparse), rotation %*% coef(dense), tolerance = 1e-7)
    expect_values(quietly(vcov(sparse)), rotation %*% quietly(vcov(dense)) %*% t(rotation), tolerance = 1e-6)
  }
})

test_that("the default ends in a local minimum that does not depend on the units", {
  for (seed in 1:8) {
    problem <- grouped_problem(seed, 0.35)
    fit <- fit_problem(problem)
    expect_gt(steepest_slope(problem, coef(fit)), -1e-5)
    units <- withr::with_seed(seed, exp(rnorm(ncol(problem$x))))
    rescaled <- fit_problem(modifyList(problem, list(x = t(t(problem$x) * units), y = 7 * problem$y)))
    expect_values(rescaled$objective / 7, fit$objective, tolerance = 1e-9)
  }
})

test_that("each method reports the objective of its coefficients", {
  problem <- grouped_problem(4)
  problem$left <- withr::with_seed(1, runif(length(problem$y), 0, 0.2))
  problem$right <- 3
  problem$y <- pmin(pmax(problem$y, problem$left), problem$right)
  for (method in c("powell", "brcens", "ilpa", "milpa", "nlrq", "threestep", "twostep", "efficient")) {
    fit <- fit_problem(problem, method = method)
    expect_values(fit$objective, powell_objective(problem, coef(fit)), tolerance = 1e-9, label = method)
  }
})

test_that("nested effects get NA as in lm(), and a wholly censored group is named", {
  data <- transform(grouped_data(5), region = factor(as.integer(g) %% 5))
  nested <- crq_fit(y ~ x + region + g, data = data, left = 0)
  expect_identical(is.na(coef(nested)), is.na(coef(lm(y ~ x + region + g, data))))
  data$y[data$g == 17] <- 0
  expect_caution(crq_fit(y ~ x + g, data = data, left = 0), "undetermined", "g17")
})

test_that("the bootstrap agrees with the kernel, on any number of threads", {
  data <- grouped_data(6, groups = 40, size = 100)
  draws <- lapply(1:2, function(threads) {
    fit <- crq_fit(y ~ x + g, data = data, left = 0, control = crq_control(threads))
    withr::with_seed(1, crq_boot(fit, 100))
  })
  expect_identical(vcov(draws[[1]]), vcov(draws[[2]]))
  kernel <- errors_of(crq_fit(y ~ x + g, data = data, left = 0))
  expect_lt(abs(log(errors_of(draws[[1]])[["x"]] / kernel[["x"]])), 0.25)
})
