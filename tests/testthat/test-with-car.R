data <- example_data(600)
several <- crq_fit(y ~ x + g, c(0.5, 0.75), data, weights = w, left = 0)
one <- crq_select(several, 0.5)

test_that("coeftest() agrees with summary()", {
  skip_if_not_installed("lmtest")
  expect_values(lmtest::coeftest(one), coef(summary(one)))
  expect_values(lmtest::coeftest(several, se = "nid"), do.call(rbind, coef(summary(several, se = "nid"))))
  expect_values(lmtest::coeftest(one, 4 * vcov(one))[, 2], 2 * errors_of(one))
  expect_values(lmtest::coeftest(one, vcov, se = "iid")[, 2], errors_of(one, se = "iid"))
  expect_equal(lmtest::coefci(several, df = Inf), confint(several))
})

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

test_that("sandwich reproduces the package's clustered and serial covariances", {
  skip_if_not_installed("sandwich")
  for (fit in list(one, several)) {
    expect_equal(sandwich::vcovCL(fit, data$firm), vcov(fit, cluster = ~firm))
    expect_equal(sandwich::NeweyWest(fit, lag = 4, prewhite = FALSE), vcov(fit, se = "hac", lag = 4))
    expect_equal(sqrt(diag(sandwich::vcovHAC(fit))), errors_of(fit), tolerance = 0.1)
  }
  data$x[1:3] <- NA
  for (action in c(na.omit, na.exclude)) {
    gaps <- crq_fit(y ~ x, data = data, left = 0, na.action = action)
    expect_equal(sandwich::vcovCL(gaps, ~firm), vcov(gaps, cluster = ~firm))
  }
})

test_that("a coefficient without a standard error leaves sandwich the others", {
  skip_if_not_installed("sandwich")
  open <- quietly(crq_fit(I(y * (g != "c")) ~ x + g, data = data, left = 0))
  covariance <- quietly(sandwich::vcovCL(open, data$firm))
  expect_equal(names(which(is.na(diag(covariance)))), "gc")
  expect_equal(covariance, quietly(vcov(open, cluster = ~firm)))
})

test_that("tools for one coefficient vector take one quantile, and refuse several", {
  for (package in c("car", "lmtest", "sandwich")) skip_if_not_installed(package)
  expect_equal(lmtest::waldtest(one, . ~ x)$Chisq[2], anova(one, update(one, . ~ x))$statistic)
  factor <- 3
  expect_equal(car::deltaMethod(one, "factor * x")$SE, 3 * errors_of(one)[["x"]])
  expect_equal(car::vif(one)["x", "GVIF"], solve(cov2cor(vcov(one)[-1, -1]))["x", "x"])
  expect_equal(sandwich::vcovHC(one), sandwich::sandwich(one))
  expect_refusal(sandwich::vcovHC(one, "HC3"), "argument", "HC0")
  expect_refusal(lmtest::waldtest(several, . ~ x), "tau", "crq_select(")
  expect_refusal(car::deltaMethod(several, "x"), "tau", "crq_select(")
  expect_refusal(car::vif(several), "tau", "crq_select(")
  expect_refusal(sandwich::vcovHC(several), "tau", "crq_select(")
})

test_that("emmeans has tau as a factor, with the covariance across quantiles", {
  skip_if_not_installed("emmeans")
  means <- emmeans::emmeans(several, ~ g | tau, at = list(x = 1))
  new <- data.frame(x = 1, g = c("a", "b", "c"))
  expect_values(summary(means)$emmean, predict(several, new, type = "latent"))
  change <- summary(pairs(means, by = "g"))
  expect_equal(change$SE[1], sqrt(sum(vcov(several) * tcrossprod(c(1, 1, 0, 0, -1, -1, 0, 0)))))
  expect_output(print(emmeans::emmeans(several, ~g)), "averaged over the levels of: tau")
  expect_equal(summary(emmeans::emtrends(one, ~1, "x", se = "nid"))$SE, errors_of(one, se = "nid")[["x"]])
})

test_that("emmeans transforms a log response back", {
  skip_if_not_installed("emmeans")
  fit <- crq_fit(log(wage) ~ smsa, data = cps1988, right = log(985))
  expect_values(summary(emmeans::emmeans(fit, ~smsa), type = "response")$response, exp(cumsum(coef(fit))))
})
