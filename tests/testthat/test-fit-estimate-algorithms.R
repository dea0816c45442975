tiny <- function(rows, side, ...) {
  arguments <- list(x = cbind(rows[, 3]), y = rows[, 1], ...)
  arguments[[side]] <- rows[, 2]
  quietly(do.call(crq_fit_matrix, arguments))
}

test_that("ipol and global equal brute force, with ties, weights and two-sided limits", {
  for (seed in 1:80) {
    k <- 1 + seed %/% 2 %% 4
    problem <- random_problem(seed, n = c(30, 25, 16, 12)[k], k = k)
    lowest <- brute_force(problem)
    for (method in c("ipol", "global")) {
      fit <- fit_problem(problem, method = method)
      expect_equal(fit$objective, lowest, tolerance = 1e-9, info = paste(seed, method))
      expect_true(fit$certified)
    }
  }
})

test_that("ILPA oscillates on Fitzenberger's first example, and says so", {
  rows <- rbind(c(0, 1, -1), c(1, 1, 2))
  for (method in c("ipol", "global", "brcens", "powell")) {
    fit <- tiny(rows, "right", method = method)
    expect_values(c(coef(fit), fit$objective), c(0.5, 0.25))
  }
  fit <- expect_caution(crq_fit_matrix(cbind(rows[, 3]), rows[, 1], right = 1, method = "ilpa"),
                        "convergence", "oscillating")
  expect_identical(fit$status, "oscillating")
  expect_equal(fit$objective, 0.25)
})

test_that("ILPA stays at a point that is no minimum on his second example", {
  rows <- rbind(c(-1, 1, -1), c(-0.5, 1, 0.5))
  exact <- tiny(rows, "right", method = "ipol")
  expect_values(c(coef(exact), exact$objective), c(1, 0.5))
  expect_values(coef(tiny(rows, "right", method = "ilpa", start = -1)), -1)
  expect_values(coef(tiny(rows, "right", method = "brcens", start = -1)), 1)
})

test_that("the example of Stengos and Wang has a flat global minimum and a local one", {
  rows <- rbind(c(1, 1, 3), c(3, 2, 4))
  for (method in c("ipol", "global", "critical")) {
    fit <- tiny(rows, "left", method = method, start = 0.7)
    expect_equal(fit$objective, 0.5)
    expect_lte(coef(fit), 1 / 3 + 1e-12)
  }
  local <- tiny(rows, "left", method = "brcens", start = 0.7)
  expect_values(c(coef(local), local$objective), c(0.75, 0.625))
})

test_that("every method reports its own objective, status and iterations, and is never below the exact minimum", {
  for (seed in 1:12) {
    problem <- random_problem(seed, n = 40, k = 1 + seed %% 3)
    lowest <- fit_problem(problem, method = "ipol")$objective
    for (method in all_methods) {
      fit <- withr::with_seed(seed, fit_problem(problem, method = method, control = brief_control(method)))
      expect_equal(fit$objective, powell_objective(problem, coef(fit)), tolerance = 1e-9, info = paste(seed, method))
      expect_gte(fit$objective, lowest - 1e-9)
      expect_true(fit$status %in% c("converged", "oscillating", "iteration limit") && fit$iterations >= 0)
      expect_true(!fit$certified || fit$objective < lowest + 1e-9)
    }
  }
})

test_that("every method treats weights as repeated rows, and left as the mirror image of right", {
  problem <- random_problem(5, n = 60, k = 3)
  repeated <- modifyList(take_rows(problem, rep(1:60, problem$weights)), list(weights = NULL))
  mirrored <- with(problem, list(x = x, y = -y, left = -right, right = -left, tau = 1 - tau, weights = weights))
  for (method in all_methods) {
    fit <- function(problem) withr::with_seed(1, fit_problem(problem, method = method, control = brief_control(method)))
    expect_equal(coef(fit(repeated)), coef(fit(problem)), tolerance = 1e-6, info = method)
    expect_equal(fit(mirrored)$objective, fit(problem)$objective, tolerance = 1e-3, info = method)
  }
})

test_that("every method estimates the coefficients of a large sample, around a collinear column", {
  data <- transform(example_data(3000), twice = 2 * x)
  for (method in setdiff(all_methods, "ipol")) {
    control <- if (method == "ta") crq_control(max_iterations = 5000) else brief_control(method)
    fit <- withr::with_seed(1, quietly(crq_fit(y ~ x + twice, 0.5, data, left = 0, method = method, control = control)))
    expect_true(is.na(coef(fit)[["twice"]]), info = method)
    expect_lt(max(abs(coef(fit)[1:2] - c(0.65, 1))), 0.12, label = method)
  }
})

test_that("BRCENS ends where no direction descends, and MBRCENS is never above it", {
  for (seed in 1:60) {
    problem <- random_problem(seed, n = 40)
    fit <- fit_problem(problem, method = "brcens")
    expect_true(steepest_slope(problem, coef(fit)) > -1e-4, info = seed)
    expect_lte(fit_problem(problem, method = "mbrcens")$objective, fit$objective + 1e-9)
  }
})

test_that("ILPA's fixed point is the quantile regression of its informative rows", {
  skip_if_not_installed("quantreg")
  data <- example_data(500, seed = 3)
  fit <- crq_fit(y ~ x + z, 0.75, data, left = 0, method = "ilpa")
  expect_identical(fit$status, "converged")
  expect_equal(coef(fit), coef(quantreg::rq(y ~ x + z, 0.75, data[fitted(fit) > 1e-9, ])))
})

test_that("the interior point methods solve an uncensored problem", {
  problem <- modifyList(random_problem(7, n = 150, k = 3), list(left = -Inf, right = Inf))
  for (method in c("nlrq", "mnlrq")) {
    expect_equal(fit_problem(problem, method = method)$objective, fit_problem(problem)$objective, tolerance = 1e-6)
  }
})

test_that("no change of one coefficient improves on the critical-point search", {
  problem <- random_problem(11, n = 50, k = 3)
  fit <- fit_problem(problem, method = "critical")
  residuals <- drop(problem$y - problem$x %*% coef(fit))
  for (j in 1:3) {
    candidates <- coef(fit) + outer(1:3 == j, residuals / problem$x[, j])
    expect_gte(min(powell_objective(problem, candidates)), fit$objective - 1e-9)
  }
  expect_equal(fit$details[[1]]$points_checked, fit$iterations * 50 * 3)
})

test_that("a search that stops far from a minimum says so", {
  data <- transform(example_data(120), year = 2020 + x)
  expect_caution(crq_fit(y ~ year, data = data, left = 0, method = "critical"), "convergence", "Centre")
  expect_silent(crq_fit(y ~ x, data = data, left = 0, method = "critical"))
})

test_that("the two-step estimate follows its definition", {
  data <- example_data(150)
  chance <- fitted(glm(y > 0 ~ x, binomial("probit"), data))
  kept <- data$y > 0 & chance > 0.4
  problem <- list(
    x = cbind(1, data$x[kept]), y = data$y[kept], tau = (1 - 0.4 / chance)[kept], left = -Inf, right = Inf, weights = 1
  )
  fit <- crq_fit(y ~ x, 0.6, data, left = 0, method = "twostep")
  expect_equal(powell_objective(problem, coef(fit)), brute_force(problem), tolerance = 1e-6)
  kernel <- update(fit, data = example_data(1500), control = crq_control(first_stage = "kernel"))
  expect_lt(max(abs(coef(kernel) - c(0.65 + qnorm(0.6), 1))), 0.15)
})

test_that("density weights gain precision under heteroskedasticity", {
  data <- withr::with_seed(1, transform(data.frame(x = runif(4000)), y = pmax(1 + x + (0.1 + 2 * x) * rnorm(4000), 0)))
  fit <- crq_fit(y ~ x, data = data, left = 0)
  efficient <- update(fit, method = "efficient")
  expect_lt(max(abs(coef(efficient) - 1) / errors_of(efficient)), 3)
  expect_lt(max(errors_of(efficient) / errors_of(fit)), 0.95)
})

test_that("the searches obey set.seed() on any number of threads, and find the exact minimum", {
  problem <- random_problem(3, n = 50, k = 2)
  for (method in c("global", "vns", "ta")) {
    search <- function(threads) {
      control <- crq_control(threads, exact = FALSE, max_iterations = if (method == "vns") 200)
      withr::with_seed(4, fit_problem(problem, method = method, control = control))
    }
    expect_identical(search(1)[c("coefficients", "minima")], search(2)[c("coefficients", "minima")])
    expect_equal(search(1)$objective, brute_force(problem), tolerance = 1e-5, info = method)
    expect_false(search(1)$certified)
  }
})

test_that("a thin global minimum is found, and its warning points to a supported one", {
  skip_if_not_installed("AER")
  arguments <- replace(real_models()$affairs$arguments, 2, 0.5)
  set.seed(1)
  fit <- expect_caution(do.call(crq_fit, c(arguments, start = "global")), "thin", "best well-supported minimum")
  expect_equal(fit$objective, 413.5)
  minima <- fit$minima[[1]]
  expect_false(is.unsorted(minima$objective + 1e-9 * seq_len(nrow(minima))))
  expect_equal(minima$coefficients[1, ], coef(fit))
  expect_lte(minima$objective[!minima$thin][1], 423.2141)
})

test_that("a time limit ends a search, and ipol refuses what it cannot finish", {
  fit <- function(...) quietly(crq_fit(affairs ~ ., 0.7, redbook, left = 0, ...))
  timed <- fit(method = "global", control = crq_control(time_limit = 0.2))
  expect_identical(timed$status, "time limit")
  expect_lte(timed$objective, fit()$objective)
  expect_identical(fit(method = "nlrq", control = crq_control(max_iterations = 2))$status, "iteration limit")
  expect_refusal(fit(method = "ipol"), "size", "global")
})

test_that("crq_compare() lists each method's gap to the best", {
  data <- example_data(60)
  table <- crq_compare(y ~ x, data = data, tau = c(0.5, 0.7), left = 0, methods = c("ipol", "threestep", "nlrq"))
  fit <- function(method) quietly(crq_fit(y ~ x, c(0.5, 0.7), data, left = 0, method = method))$objective
  expect_equal(table$gap[table$method == "threestep"], fit("threestep") - fit("ipol"))
  expect_true(all(c("objective", "informative", "status", "seconds") %in% names(table)))
  large <- crq_compare(crq_fit(affairs ~ ., 0.8, redbook, left = 0), methods = c("powell", "ipol"))
  expect_identical(large$status, c("converged", "refused"))
})

test_that("no minimum that is worse than censoring every row counts as well supported", {
  spots <- data.frame(count = pmax(c(sunspot.year), 40), year = c(time(sunspot.year)))
  set.seed(1)
  fit <- quietly(crq_fit(count ~ splines::bs(year, 40), 0.25, spots, left = 40, method = "global",
                         control = crq_control(max_iterations = 40)))
  minima <- fit$minima[[1]]
  expect_true(all(minima$thin[minima$objective > 0.25 * sum(spots$count - 40) + 1e-6]))
  expect_caution(crq_fit(y ~ 1, 0.1, example_data(), left = 0, method = "vns", control = crq_control(bounds = 3:4)),
                 "thin", "worse than putting every row at its limit")
})

test_that("a method says when it stops at its iteration limit, or ignores a start", {
  fit <- function(...) crq_fit(y ~ x, data = example_data(100), left = 0, ...)
  expect_identical(quietly(fit(method = "vns", maxit = 2))$status, "iteration limit")
  for (method in c("ipol", "threestep", "twostep")) {
    expect_caution(fit(method = method, start = c(0, 1)), "argument", "`start`")
  }
})
