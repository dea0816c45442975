seeded_boot <- function(...) withr::with_seed(1, quietly(crq_boot(...)))

# Rows whose errors follow their neighbours'.
series <- withr::with_seed(1, data.frame(x = c(arima.sim(list(ar = 0.7), 200)), e = c(arima.sim(list(ar = 0.7), 200))))

test_that("the draws of a method that ends off a minimum are those of the default, moved to its estimate", {
  rows <- rough_rows(rough_data(100))
  # Without a limit there is one minimum, in which every replicate ends whatever its start.
  fit <- function(...) {
    withr::with_seed(1, quietly(crq_fit(latent ~ x + twice + z, c(0.35, 0.6), rows, weights = w, ...)))
  }
  deviations <- function(fit, ...) sweep(seeded_boot(fit, 6, ...)$draws, 2, c(coef(fit)))
  exact <- fit()
  for (method in c("nlrq", "mnlrq", "critical", "vns", "ta")) {
    stopped <- fit(method = method, maxit = 1, control = crq_control(simplex_iterations = 5))
    expect_gt(max(abs(coef(stopped) - coef(exact)), na.rm = TRUE), 1e-3, label = method)
    expect_equal(deviations(stopped), deviations(exact), label = method)
  }
  expect_equal(deviations(stopped, mofn = 40), deviations(exact, mofn = 40))
})

test_that("the draws of the estimators in steps are centred on their own estimates", {
  data <- example_data(500)
  fit <- function(...) quietly(crq_fit(y ~ x + z, 0.6, data, left = 0, ...))
  exact <- fit()
  draws <- seeded_boot(exact, 21)$draws
  for (method in c("threestep", "twostep", "ilpa", "milpa")) {
    own <- fit(method = method, maxit = 1, control = crq_control(trim = c(0.5, 0.5)))
    shift <- coef(own) - coef(exact)
    expect_gt(max(abs(shift)), 0.01, label = method)
    # A few replicates may end in a neighbouring minimum.
    expect_equal(apply(seeded_boot(own, 21)$draws - draws, 2, median), shift, label = method)
  }
})

test_that("m of n draws are medians of m rows, shrunk towards the estimate by the root of m / n", {
  y <- (1:45)^2
  fit <- crq_fit_matrix(cbind(rep(1, 48)), c(y, 1:3), weights = rep(1:0, c(45, 3)))
  is_response <- function(draws, share) {
    medians <- y[23] + (draws - y[23]) / sqrt(share)
    sd(draws) > 0 && all(round(medians, 6) %in% y)
  }
  expect_true(is_response(seeded_boot(fit, 30, mofn = 11)$draws, 11 / 45))
  clustered <- seeded_boot(fit, 30, mofn = 7, cluster = c(rep(1:15, each = 3), 16:18))
  expect_true(is_response(clustered$draws, 7 / 15))
  expect_output(print(clustered), "30 replicates, 15 clusters, 7 of 15 drawn")
})

test_that("the default block is one row longer than the lag of se = \"hac\"", {
  fit <- crq_fit(x + e ~ x, data = series)
  lag <- as.numeric(sub(".*lag ", "", summary(fit, "hac")$label))
  expect_gt(lag, 3)
  expect_equal(vcov(fit, "hac"), vcov(fit, "hac", lag = lag))
  boot <- seeded_boot(fit, 5, "block")
  expect_identical(boot$draws, seeded_boot(fit, 5, block = lag + 1)$draws)
  expect_output(print(boot), paste0("blocks of ", lag + 1, ")"), fixed = TRUE)
  trend <- crq_fit_matrix(cbind(rep(1, 21)), 1:21)
  expect_identical(seeded_boot(trend, 2, "block")$boot$block, 11)
  expect_identical(seeded_boot(fit, 2, block = 100)$boot$block, 100)
  expect_refusal(crq_boot(fit, 2, block = 101), "argument", "from 1 to 100")
})

test_that("the defaults are 500 replicates of all rows, and responses a quarter beyond their limit", {
  fit <- crq_fit(y ~ x, 0.6, example_data(80), left = 0)
  expect_equal(seeded_boot(fit)$boot[c("R", "bsmethod", "mofn")], list(R = 500, bsmethod = "xy", mofn = 80))
  expect_match(quietly(summary(fit, "boot"))$label, "500 replicates")
  draws <- function(...) seeded_boot(fit, 40, "bcy", ...)$draws
  expect_identical(draws(), draws(beyond = 0.25))
  expect_false(identical(draws(), draws(beyond = 0.3)))
  expect_false(identical(crq_boot(fit, 5)$draws, crq_boot(fit, 5)$draws))
})

test_that("the automatic number of replicates follows the accuracy and the heaviest tail", {
  needed <- function(kurtosis, accuracy) ceiling((100 * qnorm(0.975) / accuracy)^2 * (2 + kurtosis) / 4)
  fit <- crq_fit(latent^3 ~ x, data = example_data(25))
  for (case in list(list(10), list(20, accuracy = 20))) {
    draws <- do.call(seeded_boot, c(list(fit, "auto"), case[-1]))$draws
    first <- scale(draws[seq_len(needed(0, case[[1]])), ], scale = FALSE)
    kurtosis <- max(colMeans(first^4) / colMeans(first^2)^2) - 3
    expect_gt(kurtosis, 0.1)
    expect_equal(nrow(draws), needed(kurtosis, case[[1]]))
  }
  expect_identical(nrow(seeded_boot(crq_fit_matrix(cbind(rep(1, 9)), 1:9), "auto", accuracy = 1)$draws), 10000L)
})

test_that("incomplete replicates are counted per quantile, and the other draws of their rows still count", {
  data <- example_data(150)
  data$rare <- seq_len(150) %in% c(which(data$y > 1)[1:2], which(data$y == 0)[1])
  boot <- seeded_boot(quietly(crq_fit(y ~ x + rare, c(0.45, 0.8), data, left = 0)), 60)
  incomplete <- c(sum(!complete.cases(boot$draws[, 1:3])), sum(!complete.cases(boot$draws[, 4:6])))
  expect_gt(abs(diff(incomplete)), 0)
  expect_identical(boot$boot$incomplete, incomplete)
  expect_identical(crq_select(boot, 0.8)$boot$incomplete, incomplete[2])
  expect_identical(quietly(summary(boot))[[2]]$incomplete, incomplete[2])
  expect_output(print(boot), paste(incomplete[1], "and", incomplete[2], "failed"))
  expect_output(print(quietly(summary(boot))), paste(incomplete[2], "replicates? failed"))
  expect_caution(withr::with_seed(1, crq_boot(boot, 60)), "replicates", paste(incomplete[2], "of 60 replicates"))
  expect_equal(quietly(vcov(boot)), cov(boot$draws, use = "pairwise.complete.obs"))
})
