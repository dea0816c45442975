# Two large factors, which the core solves as a network, against quantreg and the model with dummies.

# Persons who change firms. Even seeds are heavily tied. The firms form a ring if moves are `local`.
job_data <- function(seed, firms = 110, persons = 400, local = FALSE) {
  withr::local_seed(seed)
  n <- 4 * persons
  grain <- if (seed %% 2 == 0) round else identity
  data <- data.frame(person = rep(seq_len(persons), each = 4), year = 1:4, x = grain(rnorm(n)), z = rbinom(n, 1, 0.5))
  moves <- (runif(n) < 0.4) * if (local) 1 else sample(firms, n, TRUE)
  data$firm <- (data$person + ave(moves, data$person, FUN = cumsum)) %% firms
  data$y <- grain(data$x + rnorm(persons)[data$person] + rnorm(firms)[data$firm + 1] + data$year / 4 + rnorm(n))
  transform(data, w = if (seed %% 3 == 0) sample(3, n, TRUE) else 1)
}

sparse_objective <- function(data, tau) {
  x <- model.matrix(~ factor(person) + factor(firm) + factor(year) + x + z, data) * data$w
  pivoted <- qr(crossprod(x))
  x <- SparseM::as.matrix.csr(x[, pivoted$pivot[seq_len(pivoted$rank)]])
  residuals <- quantreg::rq.fit.sfn(x, data$y * data$w, tau, control = list(tmpmax = 1e5, small = 1e-9))$residuals
  sum(residuals * (tau - (residuals < 0)))
}

fit_jobs <- function(data, tau = 0.5, ...) {
  quietly(crq_fit(y ~ x + z | person + firm + year, tau, data, weights = data$w, ...))
}

test_that("without a limit the objective is that of quantreg, on both sides of the size that is linked", {
  skip_if_not_installed("quantreg")
  for (seed in 1:6) {
    data <- job_data(seed, firms = if (seed > 4) 100 else 101, local = seed %in% 3:4)
    tau <- c(0.5, 0.3)[seed %/% 2 %% 2 + 1]
    fit <- fit_jobs(data, tau)
    expect_values(fit$objective, suppressWarnings(sparse_objective(data, tau)), tolerance = 1e-7)
    expect_true(fit$certified)
  }
})

test_that("with a limit the rows inside it are fitted as well as they can be", {
  for (seed in 1:6) {
    data <- job_data(seed)
    fit <- fit_jobs(data, right = 2)
    latent <- with(fit$fixed_effects, person[data$person] + firm[data$firm + 1] + year[data$year]) +
      drop(cbind(data$x, data$z) %*% coef(fit))
    losses <- data$w * abs(pmin(data$y, 2) - pmin(latent, 2)) / 2
    expect_values(fit$objective, sum(losses))
    # Without the rows that are fitted beyond a limit that they do not reach, and with no limit for the other uncensored
    # ones, the problem is convex and lies above the objective.
    kept <- data$y >= 2 | latent < 2 + 1e-9
    convex <- quietly(crq_fit(y ~ x + z | person + firm + year, data = data, subset = kept, weights = w,
                              right = ifelse(y >= 2, 2, Inf)))
    expect_values(convex$objective, sum(losses[kept]))
  }
})

test_that("the fit ignores threads, labels, the order of rows and the units, and mirrors", {
  for (seed in 1:2) {
    data <- job_data(seed)
    fit <- fit_jobs(data, 0.4, right = 2, control = crq_control(threads = 2))
    alone <- fit_jobs(data, 0.4, right = 2, control = crq_control(threads = 1))
    expect_identical(alone$fixed_effects, fit$fixed_effects)
    other <- transform(data[rev(seq_len(nrow(data))), ], firm = paste0("f", firm), y = -3 * y, x = 10 * x + 1)
    expect_values(coef(fit_jobs(other, 0.6, left = -6)), coef(fit) * c(-0.3, -3))
  }
})

test_that("standard errors are those of the dummies, and the bootstrap agrees with them", {
  data <- job_data(1, persons = 1500, firms = 120)
  data$person <- data$person %% 130
  fit <- quietly(crq_fit(y ~ x + z | person + firm, data = data))
  dummies <- quietly(crq_fit(y ~ x + z + factor(person) + factor(firm), data = data))
  expect_values(fit$objective, dummies$objective)
  errors <- function(fit, ...) sqrt(diag(quietly(vcov(fit, ...))))[c("x", "z")]
  expect_values(errors(fit, se = "ker"), errors(dummies, se = "ker"), tolerance = 0.02)
  expect_values(apply(withr::with_seed(1, crq_boot(fit, 40))$draws, 2, sd), errors(fit), tolerance = 0.3)
})

test_that("disconnected sets are counted, and a regressor that both factors absorb together is NA", {
  data <- transform(job_data(1, firms = 60), firm = firm + 60 * (person %% 3))
  fit <- quietly(crq_fit(y ~ x + I(sin(person) + cos(firm)) | person + firm, data = data, right = 2))
  expect_identical(unname(is.na(coef(fit))), c(FALSE, TRUE))
  dummies <- model.matrix(~ 0 + factor(person) + factor(firm), data)
  expect_equal(sum(fit$effect_counts$levels - fit$effect_counts$redundant), qr(crossprod(dummies))$rank)
})

test_that("the second factor may have more levels than there can be coefficients", {
  data <- job_data(1, firms = 1600, persons = 5000)
  fit <- fit_jobs(data)
  expect_true(fit$certified)
  expect_lt(abs(coef(fit)[["x"]] - 1), 3 * sqrt(quietly(vcov(fit))[1, 1]))
})

test_that("tied and heavily censored fits converge, and end no higher than the three-step estimate", {
  for (seed in 1:60) {
    data <- job_data(2 * seed, persons = 150, local = seed %% 2 == 0)
    data$y <- data$y * withr::with_seed(seed, runif(600) < 0.6)
    fit <- fit_jobs(data, c(0.25, 0.5, 0.999)[seed %% 3 + 1], left = 0)
    expect_identical(fit$status, "converged")
    expect_lte(fit$objective, fit_jobs(data, fit$tau, left = 0, method = "threestep")$objective + 1e-8)
  }
})

test_that("a row on the plane can get any larger weight without moving the fit", {
  heavy <- function(weight) fit_jobs(transform(job_data(1), w = replace(w, 1, weight)), 0.37)
  expect_values(heavy(1e10)$objective, heavy(1e3)$objective, tolerance = 1e-5)
})
