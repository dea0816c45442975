seeds <- seq_len(as.integer(Sys.getenv("CQRRS_PROPERTY_SEEDS", "60")))

test_that("the default reaches the reference minima on real data", {
  skip_if_not_installed("AER")
  for (model in real_models()) {
    fit <- quietly(do.call(crq_fit, model$arguments))
    expect_lt(max(abs(fit$objective / model$objective - 1)), 5e-4)
    expect_lt(max(abs(fit$informative / model$informative - 1)), 0.06)
    expect_true(all(fit$objective <= model$quantreg + 5e-5, na.rm = TRUE))
    expect_setequal(fit$status, "converged")
  }
})

test_that("no direction descends from the result, and the objective is the one reported", {
  for (seed in seeds) {
    problem <- random_problem(seed)
    fit <- fit_problem(problem)
    expect_identical(fit$status, "converged", info = seed)
    expect_equal(fit$objective, powell_objective(problem, coef(fit)), tolerance = 1e-10, info = seed)
    expect_true(steepest_slope(problem, coef(fit)) > -1e-4, info = seed)
  }
})

test_that("the check of directions does fail away from a minimum", {
  problem <- random_problem(1)
  expect_lt(steepest_slope(problem, coef(fit_problem(problem)) + 0.2), -0.1)
})

test_that("the default is never above the three-step estimate", {
  for (seed in seeds) {
    problem <- random_problem(seed)
    expect_lte(fit_problem(problem)$objective, fit_problem(problem, method = "threestep")$objective + 1e-9)
  }
})

test_that("without limits the objective is that of rq()", {
  skip_if_not_installed("quantreg")
  for (seed in seeds) {
    problem <- modifyList(random_problem(seed), list(left = -Inf, right = Inf))
    peer <- suppressWarnings(quantreg::rq.wfit(problem$x, problem$y, problem$tau, problem$weights))
    fit <- fit_problem(problem)
    expect_equal(fit$objective, powell_objective(problem, peer$coefficients), tolerance = 1e-9, info = seed)
    expect_true(fit$certified)
  }
})

# Expects that `change`, applied to each problem, multiplies the objective by `factor`.
expect_invariant <- function(change, factor = 1, tolerance = 1e-8) {
  for (seed in seeds) {
    problem <- random_problem(seed)
    changed <- withr::with_seed(seed, change(problem))
    for (method in c("powell", "threestep")) {
      expected <- fit_problem(problem, method = method)$objective
      actual <- fit_problem(changed, method = method)$objective / factor
      testthat::expect_equal(actual, expected, tolerance = tolerance, info = paste(seed, method))
    }
  }
}

move_response <- function(problem, move) {
  modifyList(problem, lapply(problem[c("y", "left", "right")], move))
}

test_that("integer weights equal repeated rows", {
  expect_invariant(function(p) modifyList(take_rows(p, rep(seq_along(p$y), p$weights)), list(weights = NULL)))
})

test_that("the order of rows and the scale of weights do not matter", {
  expect_invariant(function(p) take_rows(p, sample(length(p$y))))
  expect_invariant(function(p) modifyList(p, list(weights = p$weights * 1e-7)), 1e-7)
})

test_that("left censoring mirrors right censoring", {
  expect_invariant(function(p) modifyList(p, list(y = -p$y, left = -p$right, right = -p$left, tau = 1 - p$tau)))
})

test_that("rescaling the response or the columns rescales the objective", {
  expect_invariant(function(p) move_response(p, function(y) y * 1e8), 1e8)
  expect_invariant(function(p) move_response(p, function(y) y * 1e-8), 1e-8)
  expect_invariant(function(p) modifyList(p, list(x = t(t(p$x) * sample(c(1e8, 1e-8, -3), ncol(p$x), TRUE)))))
})

test_that("shifting the response or the columns leaves the objective alone", {
  expect_invariant(function(p) move_response(p, function(y) y + 1e8), tolerance = 1e-6)
  expect_invariant(function(p) modifyList(p, list(x = p$x + 1e8 * (col(p$x) > 1))), tolerance = 1e-6)
})

test_that("a large problem gives a true minimum, the same on any number of threads", {
  for (seed in 1:2) {
    problem <- random_problem(seed, n = 3e5, k = 4)
    fits <- lapply(1:3, function(threads) fit_problem(problem, control = crq_control(threads)))
    expect_identical(coef(fits[[1]]), coef(fits[[2]]))
    expect_identical(coef(fits[[1]]), coef(fits[[3]]))
    nearby <- coef(fits[[1]]) + 1e-7 * cbind(diag(4), -diag(4))
    expect_gte(min(powell_objective(problem, nearby)), powell_objective(problem, coef(fits[[1]])) - 1e-9)
  }
})

test_that("the default leaves R's random state alone", {
  data <- example_data()
  set.seed(1)
  before <- .Random.seed
  crq_fit(y ~ x, data = data, left = 0)
  expect_identical(.Random.seed, before)
})

test_that("a quantile's estimate does not depend on the other quantiles", {
  data <- example_data()
  several <- crq_fit(y ~ x + g, c(0.75, 0.4, 0.5, 0.4, 0.7 - 0.2), data, left = 0)
  expect_identical(colnames(coef(several)), c("tau= 0.40", "tau= 0.50", "tau= 0.75"))
  expect_identical(coef(several)[, 3], coef(crq_fit(y ~ x + g, 0.75, data, left = 0)))
})

test_that("the three-step estimate follows its definition", {
  skip_if_not_installed("quantreg")
  data <- example_data(1500)
  trimmed <- function(margin, share) margin >= quantile(margin[margin > 0], share, type = 1)
  chance <- fitted(glm(y > 0 ~ x + z, binomial("probit"), data))
  second <- quantreg::rq(y ~ x + z, 0.6, data[trimmed(chance - 0.4, 0.1), ])
  third <- quantreg::rq(y ~ x + z, 0.6, data[trimmed(predict(second, data), 0.03), ])
  problem <- list(x = cbind(1, data$x, data$z), y = data$y, tau = 0.6, left = 0, right = Inf, weights = 1)
  steps <- cbind(coef(second), coef(third))
  fit <- crq_fit(y ~ x + z, 0.6, data, left = 0, method = "threestep")
  expect_equal(coef(fit), steps[, which.min(powell_objective(problem, steps))])
  expect_equal(fit$details[[1]]$selected, c(length(second$y), length(third$y)) / 1500)
})

test_that("a start is where the descent begins", {
  tiny <- function(start) quietly(crq_fit_matrix(cbind(3:4), c(1, 3), left = 1:2, start = start))
  expect_equal(c(coef(tiny(0.7)), tiny(0.7)$objective), c(x1 = 0.75, 0.625))
  expect_equal(tiny(0)$objective, 0.5)
  expect_error(tiny(1:2), class = "cqrrs_error_argument")
})

test_that("the first step keeps nine tenths of its rows at any quantile, on either side", {
  data <- transform(example_data(2000), y = pmax(latent, -1.5))
  chance <- fitted(glm(y > -1.5 ~ x + z, binomial("probit"), data))
  for (fit in list(crq_fit(y ~ x + z, 0.9, data, left = -1.5, method = "threestep"),
                   crq_fit(I(-y) ~ x + z, 0.1, data, right = 1.5, method = "threestep"))) {
    expect_equal(fit$details[[1]]$selected[1], 0.9 * mean(chance > 0.1), tolerance = 0.002)
  }
})

test_that("where rows are few, further starts find a clearly lower minimum that is well supported", {
  skip_if_not_installed("MASS")
  fit <- quietly(crq_fit(medv ~ ., 0.01, MASS::Boston, left = 17, right = 25))
  expect_lt(fit$objective, 8.93)
  expect_gt(fit$informative, 10 * fit$rank)
})

test_that("a descent that leaves its start far behind says so", {
  withr::local_seed(376)
  x <- matrix(qnorm(runif(2000, pnorm(-2), pnorm(2))), 400)
  y <- drop(1 + x %*% c(1, 0.5, -1, -0.5, 0.25)) + rnorm(400, sd = 5) * (1 + rowSums(0.5 * x + 0.5 * x^2))
  expect_caution(crq_fit(y ~ x, left = -0.75), "far", "\"threestep\"")
  expect_silent(crq_fit(y ~ x, left = -0.75, method = "threestep"))
  expect_silent(crq_fit(affairs ~ ., 5:9 / 10, redbook, left = 0))
})
