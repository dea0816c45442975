data <- example_data(600)
several <- crq_fit(y ~ x + g, c(0.5, 0.75), data, weights = w, left = 0)
one <- crq_select(several, 0.5)

test_that("linearHypothesis() spans quantiles, and asks which is meant", {
  skip_if_not_installed("car")
  expect_equal(car::linearHypothesis(one, "x = 1")$Chisq[2], ((coef(one) - 1) / errors_of(one))[["x"]]^2)
  expect_equal(car::linearHypothesis(several, "tau0.50:x = tau0.75:x")$Chisq[2],
               crq_tests(several, terms = "x")$statistic)
  expect_refusal(car::linearHypothesis(several, "x = 1"), "tau", "crq_select()")
  expect_equal(car::Anova(one)["g", "Chisq"], anova(one, update(one, . ~ x))$statistic)
  expect_refusal(car::Anova(several), "tau", "crq_select(")
  open <- quietly(crq_fit(I(y * (g != "c")) ~ x + g, data = data, left = 0))
  expect_equal(quietly(car::linearHypothesis(open, "x")$Chisq[2]), quietly(coef(summary(open))["x", 3]^2))
})

test_that("car's tools for one coefficient vector take one quantile, and refuse several", {
  skip_if_not_installed("car")
  factor <- 3
  expect_equal(car::deltaMethod(one, "factor * x")$SE, 3 * errors_of(one)[["x"]])
  expect_equal(car::vif(one)["x", "GVIF"], solve(cov2cor(vcov(one)[-1, -1]))["x", "x"])
  expect_refusal(car::deltaMethod(several, "x"), "tau", "crq_select(")
  expect_refusal(car::vif(several), "tau", "crq_select(")
})

test_that("the heading of a test does not spell out a fit that has no formula", {
  rows <- example_data()
  table <- car::linearHypothesis(crq_fit_matrix(cbind(one = 1, x = rows$x), rows$y, left = 0), "x = 1")
  expect_lt(sum(nchar(attr(table, "heading"))), 300)
})
