data <- example_data(1500)
fit <- crq_fit(y ~ x + z, 1:3 / 4, data, left = 0)

wald <- function(contrast, estimate, covariance) {
  difference <- contrast %*% estimate
  drop(crossprod(difference, solve(contrast %*% covariance %*% t(contrast), difference)))
}
slope_contrast <- kronecker(diff(diag(3)), diag(3)[-1, ])

test_that("degrees of freedom are those of Buchinsky's tables", {
  x <- withr::with_seed(1, cbind(1, matrix(rnorm(21 * 3000), 3000)))
  wide <- crq_fit_matrix(x, withr::with_seed(2, rnorm(3000)), c(0.1, 0.25, 0.5, 0.75, 0.9))
  tests <- crq_tests(wide)
  expect_identical(tests$test, c("slopes", "symmetry", "multiplicative"))
  expect_equal(tests$df, c(84, 44, 63))
  kernel <- crq_tests(wide, se = "ker")
  expect_equal(kernel$p.value, pf(kernel$statistic / kernel$df, kernel$df, 3000 - 22, lower.tail = FALSE))
})

test_that("the linear tests equal Wald statistics worked by hand, under any covariance", {
  b <- withr::with_seed(1, crq_boot(fit, 200))
  for (options in list(list(fit), list(fit, se = "nid"), list(fit, cluster = ~firm), list(b))) {
    covariance <- do.call(vcov, options)
    expected <- vapply(list(slope_contrast, kronecker(t(c(1, -2, 1)), diag(3))), wald, 0, c(coef(fit)), covariance)
    expect_equal(do.call(crq_tests, options)$statistic[1:2], expected)
  }
  by_term <- c(wald(slope_contrast[c(1, 3), ], c(coef(fit)), vcov(fit)),
               wald(slope_contrast[c(2, 4), ], c(coef(fit)), vcov(fit)))
  expect_equal(crq_tests(fit, joint = FALSE)$statistic, by_term)
  expect_equal(crq_tests(fit, terms = "z")$statistic, by_term[2])
})

test_that("restricted estimates are generalised least squares", {
  design <- cbind(kronecker(diag(3), c(1, 0, 0)), kronecker(rep(1, 3), diag(3)[, -1]))
  covariance <- solve(crossprod(design, solve(vcov(fit), design)))
  restricted <- attr(crq_tests(fit, "slopes"), "restricted")$slopes
  expect_values(restricted$estimate, covariance %*% crossprod(design, solve(vcov(fit), c(coef(fit)))))
  expect_equal(restricted$std.error, sqrt(diag(covariance)))
  expect_identical(restricted$term[4:5], c("x", "z"))
})

test_that("the multiplicative test finds the minimum that optim() finds, and the true scale", {
  scaled <- withr::with_seed(3, transform(data, y = pmax(1 + x + (1 + 2 * z) * rnorm(1500), 0)))
  model <- update(fit, data = scaled)
  precision <- solve(vcov(model))
  distance <- function(p) {
    gap <- c(coef(model)) - c(p[1:3] + outer(c(1, p[4:5]), c(p[6], 0, p[7])))
    drop(gap %*% precision %*% gap)
  }
  best <- optim(c(1, 1, 0, 0, 2, -0.7, 0.7), distance, method = "BFGS", control = list(reltol = 1e-14, maxit = 5000))
  test <- crq_tests(model, "multiplicative")
  restricted <- attr(test, "restricted")$multiplicative
  expect_equal(test$statistic, best$value, tolerance = 1e-5)
  expect_equal(restricted$estimate, best$par, tolerance = 1e-2)
  expect_lt(max(abs(restricted$estimate - c(1, 1, 0, 0, 2, qnorm(c(0.25, 0.75)))) / restricted$std.error), 3)
  for (type in c("md", "gmm")) {
    expect_lt(crq_tests(model, "slopes", type)$p.value, 0.01)
    expect_gt(min(crq_tests(fit, c("slopes", "symmetry"), type)$p.value), 0.01)
  }
})

test_that("anova() agrees with quantreg's, whose F is the statistic over its degrees of freedom", {
  skip_if_not_installed("quantreg")
  ours <- crq_fit(latent ~ x + z, 1:3 / 4, data)
  peer <- anova(quantreg::rq(latent ~ x + z, 1:3 / 4, data), se = "nid")$table
  expect_equal(anova(ours, se = "nid")$statistic, peer$Tn * peer$ndf, tolerance = 1e-5)
  median <- crq_select(ours, 0.5)
  peer <- anova(quantreg::rq(latent ~ x + z + g, data = data), quantreg::rq(latent ~ x + z, data = data),
                se = "nid")$table
  nested <- anova(median, update(median, . ~ . + g), se = "nid")
  expect_equal(c(nested$statistic, nested$df), c(peer$Tn * peer$ndf, peer$ndf), tolerance = 1e-5)
  expect_equal(anova(median, crq_select(ours, 0.25), crq_select(ours, 0.75))$statistic, anova(ours)$statistic)
})

test_that("a test that cannot run is left out with the reason, or refused if asked for", {
  lopsided <- update(fit, tau = c(0.4, 0.5, 0.8))
  expect_message(tests <- crq_tests(lopsided), "mirrored", class = "cqrrs_message_test")
  expect_identical(tests$test, c("slopes", "multiplicative"))
  expect_refusal(crq_tests(lopsided, "symmetry"), "test", "Add tau = 0.2 and 0.6")
  expect_refusal(crq_tests(fit, "symmetry", se = "iid"), "test", "independence", "\"ker\"")
  expect_refusal(crq_tests(fit, "multiplicative", "gmm"), "test", "\"md\"")
  expect_refusal(crq_tests(crq_boot(fit, 8)), "draws", "R = 90")
  expect_refusal(crq_tests(crq_select(fit, 0.5)), "test", "only one")
  expect_refusal(anova(update(fit, . ~ x), update(fit, . ~ z + g)) |> quietly(), "test", "not nested")
  expect_refusal(anova(fit, update(fit, . ~ x, data = data[-1, ])), "test", "share their rows")
})

test_that("anova() keeps the bootstrap of the fits that it is given", {
  b <- crq_boot(crq_select(fit, 0.5), 50, cluster = ~firm)
  expect_output(print(anova(b, update(b, . ~ . + g), test = "Wald")), "50 replicates, 40 clusters")
  expect_output(print(anova(b, crq_select(fit, 0.75))), "50 replicates, 40 clusters")
})

test_that("a test on few clusters holds its size", {
  rejects <- function(seed) {
    x <- withr::with_seed(seed, cbind(1, matrix(rnorm(5 * 1000), 1000)))
    model <- crq_fit_matrix(x[, -6], x[, 6], 1:3 / 4, control = crq_control(1))
    crq_tests(model, "slopes", cluster = rep(1:20, 50))$p.value < 0.05
  }
  expect_lt(mean(vapply(1:100, rejects, TRUE)), 0.13)
})
