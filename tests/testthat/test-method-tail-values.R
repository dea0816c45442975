# The tail method against its formulas, which helper-tail.R computes by other means.

skip_if_not_installed("MASS")
problems <- tail_problems()
models <- lapply(problems, model_by_hand)
tau <- c(0.3, 0.7)

test_that("the estimate solves the equation under the likelier working model", {
  for (name in names(problems)) {
    fit <- fit_tail(problems[[name]], c(0.1, tau, 0.9))
    ends <- fit$working_model$ends
    for (field in c("cut", "logged")) {
      expect_values(sapply(ends, `[[`, field), sapply(models[[name]], `[[`, field), label = name)
    }
    error <- function(j) equation_error(problems[[name]], models[[name]], fit$tau[j], coef(fit)[, j])
    expect_lt(max(sapply(1:4, error)), 1e-3, label = name)
  }
  expect_true(models$skewed[[1]]$logged && models$detected[[1]]$logged)
  # The measure can fail: Powell's estimate does not solve that equation.
  powell <- with(problems$right, crq_fit_matrix(x, y, 0.7, right = right))
  expect_gt(equation_error(problems$right, models$right, 0.7, coef(powell)), 0.3)
})

test_that("rows with an extreme regressor do not carry an unlogged fit away", {
  for (seed in 1:5) {
    withr::local_seed(seed)
    size <- rlnorm(2000, sdlog = 1.2)
    sales <- size * rlnorm(2000, sdlog = 0.4)
    fit <- quietly(crq_fit(sales ~ size, right = 2.5, method = "tail"))
    # The true slope is 1.
    expect_lt(abs(log(coef(fit)[[2]])), log(2))
  }
})

test_that("many rows, whose search starts from samples, solve it too", {
  skip_on_cran()
  for (n in c(3000, 4000, 70000)) {
    problem <- tail_problems(n)$right
    model <- model_by_hand(problem)
    fit <- fit_tail(problem, 0.7)
    expect_lt(equation_error(problem, model, 0.7, coef(fit)), 2e-3)
    reversed <- with(problem, tail_problem(x[n:1, ], y[n:1], right = right))
    expect_equal(coef(fit_tail(reversed, 0.7)), coef(fit), tolerance = 1e-7)
  }
})

parts_of_fit <- function(name, fit, width = 0.4) {
  one <- function(j) parts_by_hand(problems[[name]], models[[name]], fit$tau[j], coef(fit)[, j], width)
  lapply(seq_along(fit$tau), one)
}

# Each row's influence through one `field` of the parts of all quantiles.
influence_of <- function(parts, field) {
  do.call(cbind, lapply(parts, function(part) part[[field]] %*% solve(part$curvature)))
}

test_that("the covariance is the sandwich plus the allowance, across quantiles too", {
  for (name in names(problems)) {
    fit <- fit_tail(problems[[name]], tau)
    parts <- parts_of_fit(name, fit)
    quantile <- rep(1:2, each = fit$rank)
    sampling <- crossprod(influence_of(parts, "scores")) +
      crossprod(influence_of(parts, "coin")) * outer(quantile, quantile, "==")
    allowance <- crossprod(influence_of(parts, "stretches"))
    found <- function(times) quietly(vcov(fit, bandwidth = 0.4, allowance = times))
    expect_relative(found(0), sampling, 0.01, label = name)
    expect_relative(found(NULL) - found(0), allowance, 0.01, label = name)
    expect_values(found(2) - found(0), 4 * (found(1) - found(0)), label = name)
  }
})

test_that("clusters are jackknifed, and two sets of them combine", {
  fit <- fit_tail(problems$both, tau)
  parts <- parts_of_fit("both", fit)
  x <- problems$both$x
  jackknife <- function(cluster) {
    leave_out <- function(rows, part) {
      own <- crossprod(x[rows, , drop = FALSE], part$densities[rows] * x[rows, , drop = FALSE])
      solve(part$curvature - own, colSums(part$scores[rows, , drop = FALSE]))
    }
    members <- split(seq_along(cluster), cluster, drop = TRUE)
    tcrossprod(do.call(rbind, lapply(parts, function(part) sapply(members, leave_out, part))))
  }
  first <- rep(1:40, 10)
  second <- ceiling(rank(problems$both$y, ties.method = "first") / 20)
  found <- function(cluster) vcov(fit, bandwidth = 0.4, allowance = 0, cluster = cluster)
  expect_relative(found(first), jackknife(first), 0.01)
  both <- jackknife(first) + jackknife(second) - jackknife(interaction(first, second))
  expect_relative(found(data.frame(first, second))[1, 1], both[1, 1], 0.02)
})

test_that("a single group's allowance is half the distance of its quantile from the limit", {
  y <- pmin(qnorm(ppoints(20000)), 0.3)
  fit <- crq_fit(y ~ 1, 0.85, right = 0.3, method = "tail")
  expect_values(coef(fit), qnorm(0.85), tolerance = 1e-3)
  expect_values(sqrt(vcov(fit) - vcov(fit, allowance = 0)), (qnorm(0.85) - 0.3) / 2, tolerance = 0.01)
})

test_that("a contrast's allowance does not grow with groups that play no part in it", {
  latent <- outer(qnorm(ppoints(500)), c(0, 0.6, 0.5, 0.7, 0.9), "+")
  rows <- data.frame(y = pmin(c(latent), 0.8), g = factor(col(latent)))
  allowance <- function(groups) {
    fit <- crq_fit(y ~ g, 0.8, rows, g %in% groups, right = 0.8, method = "tail")
    sqrt(vcov(fit)[2, 2] - vcov(fit, allowance = 0)[2, 2])
  }
  expect_values(allowance(1:5), allowance(1:2), tolerance = 0.03)
  expect_values(allowance(1:2), sqrt(sum((qnorm(0.8) + c(0, 0.6) - 0.8)^2)) / 2, tolerance = 0.05)
})

test_that("where no censored row is passed, it is the ordinary regression and has no allowance", {
  skip_if_not_installed("quantreg")
  problem <- problems$right
  # One uncensored row lies so far out that its own quantile is beyond the limit.
  problem$x[which.min(problem$y), "x"] <- 4
  fit <- fit_tail(problem, 0.15)
  ordinary <- quantreg::rq.fit(problem$x, problem$y, 0.15)
  expect_identical(c(hidden_rows(fit), fit$n - fit$informative), c(0, 1))
  expect_values(coef(fit), coef(ordinary))
  expect_values(fit$objective, check_loss(ordinary$residuals, 0.15))
  expect_identical(vcov(fit), vcov(fit, allowance = 0))
  unlimited <- with(problem, crq_fit_matrix(x, y, 0.6, method = "tail"))
  expect_values(coef(unlimited), coef(quantreg::rq.fit(problem$x, problem$y, 0.6)))
  expect_identical(vcov(unlimited), vcov(unlimited, allowance = 0))
})

test_that("a replicate is the whole fit under other weights, working model included", {
  fit <- fit_tail(problems$skewed, tau)
  drawn <- withr::with_seed(1, crq_boot(fit, 3))
  request <- boot_request(fit, NULL, seed = drawn$boot$seed)
  task <- list(statistic = "multipliers", data = list(rows = as.double(fit$n)), request = request)
  multipliers <- run_replicates(task, 1, 3, NULL, FALSE)$values
  refit <- function(factors) coef(fit_tail(modifyList(problems$skewed, list(weights = factors * fit$weights)), tau))
  expect_values(t(drawn$draws), apply(multipliers, 2, refit), tolerance = 1e-6)
})

test_that("imputations are draws from the working model", {
  problem <- problems$both
  imputed <- withr::with_seed(1, crq_impute(fit_tail(problem, 0.5), 60))
  for (end in models$both) {
    own <- problem$side == end$sign
    ranks <- apply(imputed, 2, end$beyond, end$p)[own, ]
    expect_lt(max(abs(quantile(ranks, 1:9 / 10) - 1:9 / 10)), 0.03)
  }
  expect_values(imputed[problem$side == 0, 7], problem$y[problem$side == 0])
})

test_that("a decomposition pools the tail method's quantiles", {
  rows <- with(problems$right, data.frame(y, x))
  fit <- crq_fit(y ~ x, data = rows, right = 0.9, method = "tail")
  pooled <- function(own, coefficients) {
    process <- quietly(update(fit, tau = (1:100 - 0.5) / 100, data = rows[rows$dummy == coefficients, ]))
    quantile(predict(process, rows[rows$dummy == own, ], "latent"), c(0.21, 0.47), type = 1)
  }
  found <- function(fit) unlist(attr(quietly(crq_decompose(fit, ~dummy, c(0.21, 0.47), R = 0)), "quantiles")[-1])
  expected <- c(pooled(0, 0), pooled(1, 0), pooled(1, 1))
  expect_values(found(fit), expected, tolerance = 1e-3)
  expect_gt(max(abs(found(update(fit, method = "powell")) - expected), na.rm = TRUE), 0.005)
})
