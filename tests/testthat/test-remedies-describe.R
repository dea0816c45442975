data <- transform(example_data(), pay = exp(latent / 2), small = rank(-latent) %% 50 == 1)
medians <- tapply(data$pay, data$g, quantile, 0.5, type = 1)
gini <- function(y) mean(abs(outer(y, y, "-"))) / 2 / mean(y)
estimates <- function(...) crq_describe(...)$estimate

test_that("groups and quantiles are given as the messages say", {
  expect_remedy("the quantiles are `probs`", estimates(pay ~ g, data, tau = 0.5), estimates(pay ~ g, data, 0.5),
                medians)
  expect_remedy("must be named one by one", estimates(pay ~ ., data), estimates(pay ~ g, data, 0.5), medians)
  expect_remedy("crq_describe() needs the rows in memory", estimates(pay ~ g, crq_chunks(list(data), identity)),
                estimates(pay ~ g, data[c("pay", "g")], 0.5), medians)
  expect_remedy("Take fewer `probs`", estimates(pay ~ g, data, 1:1001 / 1002), estimates(pay ~ g, data, 0.5), medians)
  lacking <- transform(data, g = factor(g, c("a", "b")))
  expect_remedy("use addNA()", estimates(pay ~ g, lacking), estimates(pay ~ addNA(g), lacking, 0.5), medians)
})

test_that("a statistic that is NA has another way", {
  expect_remedy("to say what a limit or a bracket hides", estimates(pay ~ small, data, NULL, "mean", right = 5),
                estimates(pay ~ 1, data, NULL, "mean", right = 5), mean(data$pay), 0.05)
  expect_remedy("the response is a logarithm", estimates(log(pay) ~ 1, data, NULL, "gini", right = log(5)),
                estimates(pay ~ 1, data, NULL, "gini", right = 5), gini(data$pay), 0.02)
  expect_remedy("values of zero or less", estimates(y ~ 1, data, NULL, "gini", left = 0),
                estimates(y ~ 1, data, NULL, "gini", left = -Inf), gini(data$y))
  expect_caution(estimates(latent ~ 1, data, NULL, "p90/p10"), "unidentified", "zero or less")
  skip_if_not_installed("survival")
  expect_caution(estimates(survival::Surv(latent - 1, latent, z > 0.2) ~ 1, data, 0.5, "mean"), "unidentified",
                 "late entry")
})

test_that("a group that is mostly hidden has its quantiles beside its statistics", {
  limit <- quantile(data$pay, 0.6)
  expect_remedy("over half of the values are hidden",
                print(crq_describe(pay ~ 1, data, NULL, "mean", left = limit)),
                estimates(pay ~ 1, data, 0.75, "mean", left = limit)[1], quantile(data$pay, 0.75, type = 1))
  expect_no_match(capture.output(crq_describe(pay ~ 1, data, NULL, "mean", left = quantile(data$pay, 0.4))), "Caution")
})

test_that("a quantile that is too extreme for its sample needs more rows, or must be more central", {
  fit <- function(rows, tau) crq_fit(latent ~ 1, tau, data[seq_len(rows), ])
  expect_remedy(c("can easily lie on one side", "72 rows or more"), fit(20, 0.95),
                list(fit(72, 0.95), fit(21, 0.8)),
                c(quantile(data$latent[1:72], 0.95, type = 1), quantile(data$latent[1:21], 0.8, type = 1)))
  expect_caution(fit(71, c(0.05, 0.5)), "extreme", "At tau = 0.05 the quantile is too extreme for 71 rows")
})

test_that("numbers from imputed data are pooled as their print says", {
  imputed <- withr::with_seed(1, crq_impute(crq_fit(latent ~ x, data = data, right = 2), 5))
  means <- with(imputed, tapply(.y, g, mean))
  expect_output(print(means), "summary() combines", fixed = TRUE)
  by_hand <- apply(imputed, 2, tapply, data$g, mean)
  expect_equal(summary(means), data.frame(term = c("a", "b", "c"), estimate = unname(rowMeans(by_hand)),
                                          imputation.sd = unname(apply(by_hand, 1, sd))))
  expect_identical(summary(with(imputed, tapply(.y, list(g, z > 0.5), mean)))$term[3:4], c("c:FALSE", "a:TRUE"))
  skip_if_not_installed("survey")
  skip_if_not_installed("mice")
  design <- survey::svydesign(~firm, weights = ~w, data = data)
  imputed <- withr::with_seed(1, crq_impute(crq_fit(latent ~ x, data = design, right = 2), 5))
  pooled <- summary(mice::pool(with(imputed, survey::svyglm(.y ~ 1, .design)), dfcom = 39))
  expect_equal(summary(with(imputed, survey::svymean(~.y, .design)))[c("estimate", "std.error")],
               pooled[c("estimate", "std.error")], ignore_attr = TRUE, tolerance = 1e-6)
})
