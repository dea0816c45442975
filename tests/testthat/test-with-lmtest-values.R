skip_if_not_installed("lmtest")

rows <- rough_rows()
fit <- crq_fit(y ~ x + z + g, 0.6, rows, weights = w, left = floor, right = cap, cluster = ~firm)

test_that("degrees of freedom that are given replace the package's, and zero means the normal", {
  errors <- errors_of(fit)
  for (case in list(c(4, 4), c(0, Inf))) {
    table <- lmtest::coeftest(fit, df = case[1])
    expect_values(table[, 4], 2 * pt(-abs(coef(fit) / errors), case[2]))
    expect_values(confint(table, 2:3, 0.8), t_interval(coef(fit), errors, 0.8, case[2])[2:3, ])
    expect_values(lmtest::coefci(fit, level = 0.8, df = case[1]), t_interval(coef(fit), errors, 0.8, case[2]))
  }
  expect_identical(colnames(lmtest::coefci(fit, level = 0.8)), c("10 %", "90 %"))
  expect_identical(nobs(table), sum(rows$w > 0))
})

test_that("each step of waldtest() has the p-value of anova(), from either statistic", {
  middle <- update(fit, . ~ x + z)
  small <- update(fit, . ~ x)
  expected <- c(anova(fit, middle)$p.value, anova(middle, small)$p.value)
  for (test in c("Chisq", "F")) {
    expect_equal(lmtest::waldtest(fit, middle, small, test = test)[2:3, 4], expected)
  }
  expect_equal(lmtest::waldtest(small, middle, fit)[3:2, 4], expected)
})

test_that("rows without a cluster leave both the estimates and their errors", {
  rows$firm[rows$z > 0.7] <- NA
  whole <- crq_fit(y ~ x + z, 0.6, rows, left = floor, right = cap)
  expected <- crq_fit(y ~ x + z, 0.6, rows[!is.na(rows$firm), ], left = floor, right = cap, cluster = ~firm)
  expect_gt(max(abs(coef(whole) - coef(expected))), 0.01)
  expect_values(quietly(lmtest::coeftest(whole, cluster = ~firm))[, 1:2], cbind(coef(expected), errors_of(expected)))
})
