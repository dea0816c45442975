tau <- c(0.3, 0.4, 0.5, 0.6, 0.7)
fit <- rough_fit(tau = tau)
estimate <- c(coef(fit)[-3, ])
df <- sum(rough_rows()$w > 0) - 3
slopes <- kronecker(diff(diag(5)), diag(3)[-1, ])
mirrored <- kronecker(rbind(c(1, 0, -2, 0, 1), c(0, 1, -2, 1, 0)), diag(3))

test_that("tests of five quantiles around a collinear term are Wald tests, and Hotelling's under clusters", {
  statistics <- function(...) {
    vapply(list(slopes, mirrored), wald_statistic, 0, estimate, vcov(fit, "ker", complete = FALSE, ...))
  }
  tests <- quietly(crq_tests(fit, c("slopes", "symmetry"), se = "ker"))
  expect_equal(tests$statistic, statistics())
  expect_equal(tests$df, c(8, 6))
  expect_equal(tests$p.value, pf(statistics() / c(8, 6), c(8, 6), df, lower.tail = FALSE))
  many <- seq_len(300) %% 23
  clustered <- quietly(crq_tests(fit, se = "ker", cluster = many))
  expect_equal(clustered$statistic[1:2], statistics(cluster = many))
  expect_equal(clustered$p.value, hotelling_p_value(clustered$statistic, c(8, 6, 6), 23))
  expect_values(printed_numbers(clustered, "       symmetry"), unlist(clustered[2, -1]), tolerance = 2e-3)
})

test_that("a test on draws uses the complete ones, with their clusters and their kind of standard error", {
  boot <- withr::with_seed(1, crq_boot(crq_select(fit, c(0.3, 0.7)), 40, cluster = ~firm))
  contrasts <- cbind(diag(2), -diag(2))
  own <- c(2, 4, 6, 8)
  statistic <- function(covariance) wald_statistic(contrasts, c(coef(boot))[own], covariance)
  expect_equal(anova(boot, se = "percentile")$statistic, statistic(vcov(boot, "percentile")[own, own]))
  boot$draws[1:6, 2] <- NA
  expected <- statistic(cov(boot$draws[-(1:6), own]))
  expect_values(unlist(anova(boot)[-1]), c(expected, 2, hotelling_p_value(expected, 2, 12)))
})

test_that("a test warns with fewer than five draws per restriction", {
  tested <- function(count) withr::with_seed(1, anova(crq_select(fit, c(0.3, 0.7)), R = count))
  expect_threshold(tested(9), tested(10), "draws")
})

test_that("estimates under symmetry are generalised least squares for the lower quantiles and the median", {
  covariance <- vcov(fit, "ker", complete = FALSE)
  gain <- covariance %*% t(mirrored) %*% solve(mirrored %*% covariance %*% t(mirrored), mirrored)
  restricted <- attr(quietly(crq_tests(fit, "symmetry", se = "ker")), "restricted")$symmetry
  expect_identical(restricted$term, rownames(covariance)[1:9])
  expect_values(restricted$estimate, (estimate - gain %*% estimate)[1:9])
  expect_values(restricted$std.error, sqrt(diag(covariance - gain %*% covariance))[1:9])
})

test_that("the multiplicative model has its zero at the quantile nearest the median, wherever the intercept is", {
  rows <- rough_rows()
  moved <- crq_fit_matrix(cbind(z = rows$z, one = 1), rows$latent - rows$x, c(0.15, 0.3, 0.55, 0.8), weights = rows$w)
  test <- crq_tests(moved, "multiplicative", se = "ker")
  restricted <- attr(test, "restricted")$multiplicative
  p <- setNames(restricted$estimate, restricted$term)
  errors <- c(p[c("quantile:0.15", "quantile:0.3")], 0, p["quantile:0.8"])
  implied <- p[c("location:z", "location:one")] + outer(c(p["scale:z"], 1), errors)
  expect_values(c(test$statistic, test$df), c(wald_statistic(diag(8), c(coef(moved) - implied), vcov(moved, "ker")), 2))
  expect_equal(crq_tests(moved, "slopes", se = "ker")$statistic,
               wald_statistic(kronecker(diff(diag(4)), t(1:0)), c(coef(moved)), vcov(moved, "ker")))
})

test_that("the GMM test of a bootstrap takes the kernel, with the clusters or blocks of the draws", {
  pair <- crq_select(fit, c(0.3, 0.7))
  gmm <- function(object, ...) unlist(quietly(crq_tests(object, "slopes", "gmm", ...))[-1])
  expect_equal(gmm(crq_boot(pair, 5)), gmm(pair, se = "ker"))
  expect_equal(gmm(crq_boot(pair, 5, cluster = ~firm)), gmm(pair, se = "ker", cluster = ~firm))
  expect_equal(gmm(crq_boot(pair, 5, block = 6)), gmm(pair, se = "hac", lag = 5))
  expect_false(isTRUE(all.equal(gmm(pair, se = "ker")[[1]], anova(pair, se = "ker")$statistic)))
})
