data <- example_data(600)
fit <- crq_fit(y ~ x + z, c(0.5, 0.75), data, weights = w, left = 0)
schemes <- c("bcy", "xy", "wxy", "pwy", "error", "block")
draws_of <- function(object = fit, ...) withr::with_seed(7, crq_boot(object, ...)$draws)

# How far the spread of `draws` is from the kernel standard errors, on average and as a log ratio.
spread_gap <- function(draws) abs(mean(log(apply(draws, 2, sd) / errors_of(fit, "ker"))))

test_that("every scheme scatters around the estimate as the kernel says it should", {
  for (bsmethod in schemes) {
    draws <- draws_of(R = 400, bsmethod = bsmethod)
    expect_lt(spread_gap(draws), 0.25, label = bsmethod)
    expect_lt(max(abs(colMeans(draws) - c(coef(fit))) / errors_of(fit)), 0.8, label = bsmethod)
    # The quantiles share each resample.
    expect_gt(cor(draws[, 3], draws[, 6]), 0.2)
  }
})

test_that("the bootstrap of a median has the exact binomial distribution", {
  draws <- draws_of(crq_fit_matrix(cbind(rep(1, 15)), 1:15), R = 4000, bsmethod = "xy")
  expect_lt(max(abs(ecdf(draws)(1:15 + 0.5) - pbinom(7, 15, 1:15 / 15, lower.tail = FALSE))), 0.03)
})

test_that("a modified replicate never uses a row that the fit found uninformative", {
  one <- crq_select(fit, 0.5)
  moved <- one
  moved$y[fitted(one) == 0] <- 5
  expect_equal(draws_of(moved, R = 20, bsmethod = "bcy"), draws_of(one, R = 20, bsmethod = "bcy"))
})

test_that("the convex schemes have the asymptotic spread where fitted quantiles cross the limit", {
  large <- withr::with_seed(1, transform(data.frame(x = rnorm(40000)), y = pmax(x + rnorm(40000), 0)))
  model <- crq_fit(y ~ x, data = large, left = 0)
  expected <- sqrt(pi / 2 * solve(crossprod(model.matrix(model)[large$x > 0, ]))[2, 2])
  for (bsmethod in c("bcy", "pwy")) {
    spread <- function(...) sd(draws_of(model, R = 400, bsmethod = bsmethod, ...)[, 2])
    expect_equal(spread() / expected, 1, tolerance = 0.15)
    expect_lt(spread(beyond = 0) / spread(), 0.9)
  }
})

test_that("m of n draws are rescaled, and clusters are resampled whole", {
  expect_lt(spread_gap(draws_of(R = 400, mofn = 200)), 0.25)
  copies <- update(fit, data = data[rep(1:600, each = 9), ])
  expect_gt(spread_gap(draws_of(copies, R = 200)), 0.7)
  expect_lt(spread_gap(draws_of(copies, R = 200, cluster = rep(1:600, each = 9))), 0.25)
  expect_lt(spread_gap(draws_of(copies, R = 200, bsmethod = "block", block = 45)), 0.25)
})

test_that("every method uses the draws", {
  b <- withr::with_seed(7, crq_boot(fit, 200, "xy"))
  expect_s3_class(b, c("crq_boot", "crq_fit"), exact = TRUE)
  expect_equal(vcov(b), cov(b$draws))
  expect_equal(vcov(b, se = "ker"), vcov(fit, se = "ker"))
  expect_equal(withr::with_seed(7, coef(summary(fit, se = "boot", R = 200, bsmethod = "xy"))), coef(summary(b)))
  ends <- t(apply(b$draws, 2, quantile, c(0.025, 0.975)))
  expect_values(confint(b, type = "percentile"), ends)
  expect_values(confint(b, type = "basic"), 2 * c(coef(b)) - ends[, 2:1])
  expect_values(confint(b, type = "normal"), c(coef(b)) + outer(errors_of(b), qnorm(c(0.025, 0.975))))
  expect_values(errors_of(b, se = "percentile"), (ends[, 2] - ends[, 1]) / (2 * qnorm(0.975)))
})

test_that("without a method, the bootstrap is the first that reads the options given", {
  method <- function(...) crq_boot(fit, 5, ...)$boot$bsmethod
  expect_identical(c(method(), method(mofn = 300), method(beyond = 0), method(block = 4)),
                   c("xy", "xy", "bcy", "block"))
  expect_refusal(method(beyond = 0, block = 4), "argument", "`block`")
})

test_that("R = \"auto\" tops the draws up as Andrews and Buchinsky say", {
  draws <- draws_of(R = "auto", accuracy = 10)
  centred <- scale(draws[1:193, ], scale = FALSE)
  kurtosis <- max(colMeans(centred^4) / colMeans(centred^2)^2 - 3)
  expect_equal(nrow(draws), max(193, ceiling(10000 * qnorm(0.975)^2 * (2 + kurtosis) / 400)))
  expect_equal(draws, draws_of(R = nrow(draws)))
})

test_that("replicates that lose rank are counted and reported", {
  data$rare <- seq_len(600) %in% which(data$y > 2)[1]
  b <- expect_caution(withr::with_seed(1, crq_boot(crq_fit(y ~ x + rare, data = data, left = 0), 300)),
                      "replicates", "`rareTRUE`")
  expect_identical(b$boot$incomplete, sum(is.na(b$draws[, 3])))
  expect_equal(b$boot$incomplete / 300, exp(-1), tolerance = 0.2)
  expect_false(anyNA(b$draws[, 1:2]))
  expect_output(print(b), "failed or lost rank")
})

test_that("a progress bar shows only where it is asked for", {
  skip_on_cran()
  expect_silent(crq_boot(fit, 20))
  slow <- crq_fit(affairs ~ ., 0.8, redbook, left = 0)
  for_a_while <- function() {
    setTimeLimit(elapsed = 3)
    on.exit(setTimeLimit())
    crq_boot(slow, 1e6, progress = TRUE)
  }
  output <- utils::capture.output(expect_error(for_a_while()), type = "message")
  expect_match(paste(output, collapse = ""), "Bootstrap .*/1000000")
})

test_that("the draws are the same on any number of threads, and inside mclapply()", {
  skip_on_os("windows")
  for (bsmethod in schemes) {
    single <- draws_of(update(fit, control = crq_control(threads = 1)), R = 30, bsmethod = bsmethod)
    expect_identical(draws_of(R = 30, bsmethod = bsmethod), single)
  }
  forked <- parallel::mclapply(1:2, function(i) draws_of(R = 30, bsmethod = "block"), mc.cores = 2)
  expect_identical(forked, list(single, single))
})
