# Every function that takes `se` takes `allowance`, and agrees with vcov().

data <- example_data(600)
fit <- crq_fit(y ~ x + z, c(0.15, 0.5), data, left = 0, method = "tail")
drawn <- withr::with_seed(1, crq_boot(fit, 200))
added <- function(object, ...) vcov(object, ...) - vcov(object, ..., allowance = 0)

test_that("a bootstrap gets the sandwich's allowance, and keeps its draws", {
  expect_equal(vcov(drawn, allowance = 0), cov(drawn$draws))
  expect_equal(added(drawn), added(fit))
  expect_equal(added(drawn, se = "percentile"), added(fit))
  expect_values(errors_of(drawn, allowance = 0), errors_of(fit, allowance = 0), tolerance = 0.15)
  expect_gt(added(fit)[2, 2], vcov(fit, allowance = 0)[2, 2])
})

test_that("a summary gives the share of each variance that is allowance, and says what it is", {
  for (object in list(fit, drawn)) {
    summaries <- summary(object)
    expect_values(sapply(summaries, `[[`, "allowance"), diag(added(object)) / diag(vcov(object)))
    expect_values(printed_numbers(summaries[[1]], "x   ")[3], round(100 * summaries[[1]]$allowance[["x"]]))
    expect_output(print(summaries), "plus the allowance.*Allowance: the share of the variance")
  }
  expect_output(print(summary(fit, allowance = 2, alpha = 0.1)),
                "plus 2 times the allowance.*Upper Bd +Std. Error +Allowance")
  printed <- capture.output(print(summary(fit, allowance = 0)))
  expect_true(any(grepl("without the allowance", printed)) && !any(grepl("Allowance", printed)))
})

test_that("tables, intervals, predictions, effects, plots and tests agree with vcov()", {
  withr::local_pdf(NULL)
  for (case in list(list(fit), list(fit, allowance = 0), list(drawn), list(drawn, allowance = 2))) {
    run <- function(verb, ...) do.call(verb, c(case[1], list(...), case[-1]))
    covariance <- run(vcov)
    errors <- sqrt(diag(covariance))
    summaries <- run(summary)
    df <- c(sapply(summaries, `[[`, "df"))
    expect_values(sapply(summaries, function(one) coef(one)[, 4]), 2 * pt(-abs(c(coef(fit)) / errors), df))
    ends <- c(coef(fit)) + outer(qt(0.975, df) * errors, c(-1, 1))
    expect_values(run(confint), ends)
    expect_values(sort(run(plot)$conf.low), sort(ends[, 1]))
    expect_values(run(crq_effects, "x")$std.error, errors[c(2, 5)])
    expect_values(run(predict, data.frame(x = 0, z = 0), "latent", se.fit = TRUE)$se.fit, errors[c(1, 4)])
    expect_values(as.numeric(gsub("[()]", "", unlist(run(crq_table)[c(2, 4, 6), -1]))), errors, tolerance = 0.04)
    tests <- run(crq_tests, "slopes")
    expect_values(tests$statistic, wald_statistic(cbind(0, diag(2), 0, -diag(2)), c(coef(fit)), covariance))
    expect_output(print(tests), if (identical(case$allowance, 0)) "without the allowance" else "plus .*the allowance")
  }
})

test_that("percentile intervals and uniform bands of a bootstrap widen with it", {
  widths <- function(...) apply(confint(drawn, ...), 1, diff)
  for (type in c("percentile", "basic")) {
    expect_equal(widths(type = type) / widths(type = type, allowance = 0),
                 errors_of(drawn) / errors_of(drawn, allowance = 0))
  }
  ratios <- widths(uniform = TRUE) / widths()
  # Two quantiles need at most Bonferroni's level.
  expect_true(all(ratios > 1.03 & ratios < 1.2))
})

test_that("other packages get it too", {
  one <- crq_select(fit, 0.15)
  smaller <- update(one, . ~ z)
  for (times in list(NULL, 0)) {
    errors <- errors_of(one, allowance = times)
    statistic <- (coef(one)[["x"]] / errors[["x"]])^2
    expect_values(anova(smaller, one, allowance = times)$statistic, statistic)
    for (package in c("generics", "lmtest", "car", "emmeans")) skip_if_not_installed(package)
    expect_values(generics::tidy(one, allowance = times)$std.error, errors)
    expect_values(lmtest::coeftest(one, allowance = times)[, 2], errors)
    expect_values(car::linearHypothesis(one, "x = 0", allowance = times)[2, 3], statistic)
    expect_values(summary(emmeans::emtrends(one, ~1, "x", allowance = times))$SE, errors[["x"]], tolerance = 1e-6)
  }
  skip_if_not_installed("sandwich")
  expect_refusal(sandwich::vcovHC(one), "unsupported", "lack the allowance")
})

test_that("it must be a number, and is refused by the methods that have none", {
  for (bad in list(-1, "1", NA, 1:2, TRUE)) {
    expect_refusal(vcov(fit, allowance = bad), "argument", "`allowance` must be a number")
  }
  expect_refusal(summary(update(fit, method = "powell"), allowance = 0), "argument", "method = \"tail\"")
})

test_that("a bootstrap's degrees of freedom count the uncensored rows, wherever the quantile lies", {
  y <- pmin(qnorm(ppoints(500)), 0.25)
  beyond <- withr::with_seed(1, crq_boot(crq_fit(y ~ 1, 0.75, right = 0.25, method = "tail"), 20))
  expect_near(summary(beyond)$df, 4 + sqrt(sum(y < 0.25)) / 2, 0.7)
})

test_that("draws that do not vary have no share of allowance", {
  counts <- pmin(qpois(ppoints(400), 2), 5)
  tied <- withr::with_seed(1, quietly(crq_boot(crq_fit(counts ~ 1, 0.55, right = 5, method = "tail"), 20)))
  expect_values(quietly(confint(tied, type = "percentile")), c(2, 2))
})
