data <- example_data(600)
several <- crq_fit(y ~ x + g, c(0.5, 0.75), data, weights = w, left = 0)
one <- crq_select(several, 0.5)

test_that("coeftest() agrees with summary()", {
  skip_if_not_installed("lmtest")
  expect_values(lmtest::coeftest(one), coef(summary(one)))
  expect_values(lmtest::coeftest(several, se = "nid"), do.call(rbind, coef(summary(several, se = "nid"))))
  expect_values(lmtest::coeftest(one, 4 * vcov(one))[, 2], 2 * errors_of(one))
  expect_values(lmtest::coeftest(one, vcov, se = "iid")[, 2], errors_of(one, se = "iid"))
  expect_equal(lmtest::coefci(several), confint(several))
})

test_that("waldtest() takes one quantile, and refuses several", {
  skip_if_not_installed("lmtest")
  expect_equal(lmtest::waldtest(one, . ~ x)$Chisq[2], anova(one, update(one, . ~ x))$statistic)
  expect_refusal(lmtest::waldtest(several, . ~ x), "tau", "crq_select(")
})

test_that("waldtest() drops a term from a bootstrap, and uses its draws", {
  withr::local_seed(1)
  data <- example_data()
  boot <- quietly(crq_boot(crq_fit(y ~ x + z, 0.7, data, left = 0), 50))
  expect_values(quietly(lmtest::waldtest(boot, "z"))$Chisq[2], coef(boot)[["z"]]^2 / var(boot$draws[, 3]))
})
