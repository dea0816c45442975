skip_if_not_installed("generics")

fit <- rough_fit(tau = 0.6)
df <- sum(rough_rows()$w > 0) - 3
errors <- function(...) quietly(generics::tidy(fit, ...))$std.error

test_that("a given covariance is spread around collinear terms, and has the residual degrees of freedom", {
  table <- generics::tidy(fit, TRUE, 0.8, vcov = diag(c(1, 4, 9)))
  expect_equal(table$std.error, c(1, 2, NA, 3))
  expect_values(cbind(table$conf.low, table$conf.high), t_interval(coef(fit), c(1, 2, NA, 3), 0.8, df))
})

test_that("a covariance may be named, with its options", {
  expect_values(errors(vcov = "nid", vcov_args = list(bandwidth = 0.1)), errors_of(fit, "nid", bandwidth = 0.1))
  expect_values(errors(vcov = function(...) 4 * vcov(...), se = "ker", bandwidth = 0.4),
                2 * errors_of(fit, "ker", bandwidth = 0.4))
  skip_if_not_installed("sandwich")
  expect_values(errors(vcov = "HC1")[-3], sqrt(diag(sandwich::vcovHC(fit, "HC1"))))
})

test_that("a bootstrap by another name is the package's, and estimators for other models stop", {
  expect_values(withr::with_seed(1, errors(vcov = "BS", vcov_args = list(R = 20))),
                withr::with_seed(1, quietly(errors_of(fit, "boot", R = 20))))
  expect_refusal(errors(vcov = "HC3"), "argument", "Leave out `vcov`")
  expect_refusal(errors(vcov = "iid", se = "ker"), "argument", "only one")
  skip_if_not_installed("sandwich")
  expect_refusal(errors(vcov = "OPG"), "test", "true likelihood")
})

test_that("other packages test what a fit with a lost group still determines", {
  for (package in c("survival", "car", "lmtest", "multcomp", "emmeans", "effects")) {
    skip_if_not_installed(package)
  }
  for (levels in list(1:4, c(2, 1, 3, 4))) {
    lost <- lost_group_fit(levels)
    expected <- (coef(lost)[["age"]] / sd(lost$draws[, "age"], na.rm = TRUE))^2
    expect_values(quietly(car::Anova(lost))$Chisq, c(NA, expected))
    expect_values(quietly(lmtest::waldtest(lost, . ~ . - age))$Chisq[2], expected)
    expect_values(summary(quietly(multcomp::glht(lost, "age = 0")))$test$tstat^2, expected)
    expect_refusal(effects::Effect("age", lost), "undetermined", "emmeans()")
    means <- summary(quietly(emmeans::emmeans(lost, ~extent, at = list(age = 60))))
    predicted <- quietly(predict(lost, data.frame(extent = levels, age = 60), "latent", se.fit = TRUE))
    expect_values(c(means$emmean, means$SE), unlist(predicted))
  }
})
