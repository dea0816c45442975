data <- example_data()
fit <- crq_fit(y ~ x + z + g, 0.6, data, left = 0)
small <- update(fit, . ~ x + g)

test_that("drop1() gives the Wald tests of the fit's own covariance", {
  set.seed(1)
  for (one in list(fit, update(fit, cluster = ~firm), crq_boot(fit, R = 50, cluster = ~firm))) {
    table <- drop1(one, test = "Chisq")
    expect_named(table, c("Df", "AIC", "Wald", "Pr(>Chi)"))
    expect_identical(table$AIC, drop1(one)$AIC)
    expect_values(table[c("x", "z"), "Pr(>Chi)"], coef(summary(one))[c("x", "z"), 4])
    expect_values(table["g", "Wald"], wald_statistic(diag(5)[4:5, ], coef(one), vcov(one)))
  }
  expect_output(print(table), "with Wald tests")
  expect_values(drop1(fit, ~z, 0, "Chi", se = "nid")$Wald[2], coef(summary(fit, se = "nid"))["z", 3]^2)
})

test_that("add1() tests in the larger model, with the clusters and draws of the smaller", {
  expect_values(add1(update(small, cluster = ~firm), ~ . + z, test = "Wald")[2, 4],
                coef(summary(fit, cluster = ~firm))["z", 4])
  drawn <- crq_boot(small, R = 50, cluster = ~firm)
  larger <- withr::with_seed(1, crq_boot(update(small, . ~ . + z), R = 50, cluster = ~firm))
  expect_values(withr::with_seed(1, add1(drawn, ~ . + z, test = "Wald"))$Wald[2],
                coef(summary(larger))["z", 3]^2)
})

test_that("a term that adds nothing has no test, and the last one beside fixed effects has", {
  expect_identical(quietly(add1(fit, ~ . + I(2 * x), test = "Wald"))$Wald, c(NA_real_, NA))
  within <- crq_fit(y ~ g | I(firm %% 4), 0.6, data, left = 0)
  table <- quietly(drop1(within, test = "Wald"))
  expect_identical(rownames(table), c("<none>", "g"))
  expect_values(table$Wald[2], wald_statistic(diag(2), coef(within), vcov(within)))
})

test_that("a test does not change what step() selects", {
  printed <- capture.output(selected <- step(small, ~ . + z + w, test = "Chisq"))
  expect_identical(coef(selected), coef(step(small, ~ . + z + w, trace = 0)))
  expect_match(printed, "Wald", all = FALSE)
  expect_false(any(grepl("LRT", printed)))
})

test_that("a regressor of pure noise is rarely significant", {
  skip_on_cran()
  set.seed(1)
  p_values <- replicate(200, {
    noise <- transform(data.frame(x = rnorm(400), noise = rnorm(400)), y = x + rnorm(400))
    drop1(crq_fit(y ~ x + noise, 0.9, noise, left = -1), ~noise, test = "Chisq")[2, "Pr(>Chi)"]
  })
  expect_lt(mean(p_values < 0.05), 0.1)
})

test_that("MASS gives the same tests", {
  skip_if_not_installed("MASS")
  dropped <- MASS::dropterm(fit, test = "Chisq", sorted = TRUE)
  expect_values(dropped[c("x", "z"), "Pr(Chi)"], coef(summary(fit))[c("x", "z"), 4])
  expect_values(MASS::addterm(small, ~ . + z, test = "Chisq")["z", "Pr(Chi)"], coef(summary(fit))["z", 4])
  expect_output(MASS::stepAIC(fit, test = "Chisq"), "Wald")
  within <- crq_fit(y ~ x + w | g, 0.6, data, left = 0)
  expect_equal(coef(MASS::stepAIC(within, trace = 0, k = 40)), coef(update(within, . ~ x)))
})

test_that("every request for a likelihood-ratio test is refused, with a remedy that works", {
  expected <- coef(summary(fit))["z", 4]
  expect_refusal(drop1(fit, test = "LRT"), "test", "test = \"Wald\"")
  expect_refusal(anova(small, fit, test = "LRT"), "test", "Leave out `test`")
  expect_refusal(anova(fit, test = "Chisq"), "test", "true likelihood")
  expect_values(anova(small, fit)$p.value, expected)
  skip_if_not_installed("lmtest")
  expect_refusal(lmtest::lrtest(small, fit), "test", "waldtest()")
  expect_values(lmtest::waldtest(small, fit)[2, 4], expected)
  skip_if_not_installed("car")
  expect_refusal(car::Anova(fit, test.statistic = "LR"), "test", "Leave it out")
  expect_values(car::Anova(fit)["z", 3], expected)
  skip_if_not_installed("performance")
  for (name in c("test_lrt", "test_likelihoodratio", "test_performance", "test_vuong", "test_wald", "test_bf")) {
    expect_refusal(getExportedValue("performance", name)(small, fit), "test", "anova(")
  }
  expect_refusal(bayestestR::bayesfactor_models(small, fit), "test", "anova(")
})
