data <- withr::with_seed(2, transform(example_data(1200), year = rep(1:30, 40)))
data <- withr::with_seed(3, transform(data, x = x + rnorm(30)[year] + rnorm(40)[firm]))
data <- withr::with_seed(4, transform(data, y = pmax(0, 1 + latent + x + rnorm(30)[year] + rnorm(40)[firm])))
plain <- crq_fit(y ~ x, c(0.5, 0.75), data, left = 0)
clustered <- update(plain, cluster = ~firm)

test_that("every later method remembers the clusters of the fit", {
  seeded <- function(code) withr::with_seed(1, code)
  uses <- list(
    vcov, confint, crq_tests, anova, crq_table, crq_check, function(...) coef(summary(...)),
    function(...) crq_effects(variable = "x", ...), function(...) predict(interval = "confidence", ...),
    function(...) seeded(crq_boot(R = 20, ...))$draws, function(...) seeded(vcov(se = "boot", R = 20, ...))
  )
  for (use in uses) {
    expect_equal(quietly(use(clustered)), quietly(use(plain, cluster = ~firm)))
    expect_equal(quietly(use(clustered, cluster = FALSE)), quietly(use(plain)))
    expect_false(isTRUE(all.equal(quietly(use(clustered)), quietly(use(plain)))))
  }
  expect_equal(vcov(crq_select(update(clustered, . ~ . + z), 0.5)),
               vcov(update(plain, . ~ . + z, tau = 0.5), cluster = ~firm))
  expect_equal(vcov(update(plain, cluster = firm)), vcov(clustered))
  expect_values(vcov(crq_fit_matrix(model.matrix(plain), data$y, plain$tau, 0, cluster = data$firm)), vcov(clustered))
})

test_that("a standard error that cannot allow for the fit's clusters says so", {
  expect_refusal(vcov(clustered, se = "iid"), "cluster", "`firm`", "cluster = FALSE")
  expect_refusal(crq_boot(clustered, 5, "pwy"), "cluster", "cluster = FALSE")
  expect_equal(vcov(clustered, se = "iid", cluster = FALSE), vcov(plain, se = "iid"))
})

test_that("the clusters of a fit follow subset and na.action", {
  data$firm[1:5] <- NA
  fit <- crq_fit(y ~ x, data = data, subset = z > 0.1, left = 0, cluster = ~firm)
  expect_equal(vcov(fit), vcov(crq_fit(y ~ x, data = na.omit(data[data$z > 0.1, ]), left = 0), cluster = ~firm))
})

test_that("two-way clusters add the dimensions and take off their cells", {
  for (se in c("ker", "robust")) {
    by <- function(cluster) vcov(plain, se, cluster = cluster)
    expect_equal(by(~ firm + year), by(~firm) + by(~year) - by(~ interaction(firm, year)))
    expect_equal(by(data[c("year", "firm")]), by(~ firm + year))
  }
  both <- update(plain, cluster = ~ firm + year)
  expect_output(print(summary(both)), "30 and 40 clusters")
  expect_lte(max(summary(both)[[1]]$df), 29)
  draws <- withr::with_seed(1, crq_boot(both, 300))
  # Drawing both dimensions counts the variance of single rows three times.
  ratios <- errors_of(draws) / errors_of(both)
  expect_true(all(ratios > 0.9 & ratios < sqrt(3)))
  expect_refusal(vcov(plain, cluster = ~ firm + year + g), "cluster", "one or two")
  skip_if_not_installed("sandwich")
  expect_equal(sandwich::vcovCL(plain, data[c("firm", "year")]), vcov(both, "ker"))
})

test_that("two-way variances are never negative", {
  for (seed in 1:30) {
    cells <- withr::with_seed(seed, data.frame(a = sample(3, 1200, TRUE), b = sample(3, 1200, TRUE)))
    by <- function(...) quietly(diag(vcov(plain, ...)))
    expect_true(all(by(cluster = cells) >= (by(cluster = cells$a) + by(cluster = cells$b)) / 2 - 1e-12))
    expect_true(all(by("ker", cluster = cells) >= 0))
  }
})

test_that("a two-way covariance is positive semidefinite across quantiles, and keeps each quantile's own", {
  process <- update(plain, tau = 4:9 / 10)
  for (seed in 1:6) {
    cells <- withr::with_seed(seed, data.frame(a = sample(10, 1200, TRUE), b = sample(12, 1200, TRUE)))
    for (se in c("robust", "ker")) {
      joint <- quietly(vcov(process, se, cluster = cells))
      expect_gt(min(eigen(joint)$values), -1e-12 * max(joint))
      expect_values(joint[3:4, 3:4], quietly(vcov(crq_select(process, 0.5), se, cluster = cells)))
    }
    expect_gt(quietly(crq_tests(process, "slopes", cluster = cells))$p.value, 0.001)
  }
})
