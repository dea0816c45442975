data <- example_data(1500)
tail_fit <- function(formula = y ~ x + g, tau = 0.25, rows = data, ...) {
  crq_fit(formula, tau, rows, left = 0, method = "tail", ...)
}
fit <- crq_fit(y ~ x + z, c(0.25, 0.5), data, left = 0, method = "tail")

test_that("what the tail method refuses is done as the message says", {
  powell <- crq_fit(y ~ x + z, c(0.25, 0.5), data, left = 0)
  expect_remedy("whose result shows both methods", crq_check(fit), attr(crq_check(powell), "path")$tail[1:3],
                coef(fit)[, 1])
  larger <- update(fit, . ~ . + w)
  expect_remedy("It has no likelihood", AIC(larger), anova(fit, larger)$statistic,
                (coef(larger)["w", ] / errors_of(larger)[c(4, 8)])^2)
  expect_remedy("would lack the allowance", bread.crq_fit(fit), errors_of(fit, cluster = ~firm), errors_of(fit), 0.04)
  expect_remedy("There is no `allowance`", vcov(powell, allowance = 1),
                c(coef(summary(powell))[[2]]["x", 1], coef(summary(fit, allowance = 1))[[2]]["x", 1]), 1, 0.1)
})

test_that("a wholly censored group is dropped or merged", {
  lost <- transform(data, g = replace(as.character(g), which(y == 0)[1:8], "few"))
  merged <- transform(lost, g = data$g)
  remedied <- function(use) list(use(tail_fit(rows = lost[lost$g != "few", ])), use(tail_fit(rows = merged)))
  expect_remedy("Predictions for the other rows hold. Drop that group, or merge", tail_fit(rows = lost),
                remedied(function(fit) coef(fit)[["x"]]), 1, 0.1)
  hidden_mean <- function(fit) mean(withr::with_seed(1, crq_impute(fit, 5))[fit$y == 0, ])
  expect_remedy("their imputed values are a guess", crq_impute(quietly(tail_fit(rows = lost))), remedied(hidden_mean),
                mean(data$latent[data$y == 0]), 0.1)
})

test_that("a group without values near the limit is merged, or seen at another quantile", {
  apart <- transform(data, g = as.character(g))
  apart$g[c(which(data$y == 0)[1:12], which(data$y > 2)[1:12])] <- "apart"
  expect_remedy("none of them is uncensored and near it", tail_fit(y ~ g, rows = apart),
                c(coef(tail_fit(y ~ g))[[1]], coef(tail_fit(y ~ g, 0.8, apart))[[1]]),
                quantile(data$latent[data$g == "a"], c(0.25, 0.8)), 0.15)
})

test_that("with too few values near the limit, a quantile further from it is what was seen", {
  few <- data[1:31, ]
  expect_remedy(c("which needs it less", "limit to go by"), tail_fit(y ~ 1, 0.1, few),
                tail_fit(y ~ 1, 0.7, few), quantile(few$y, 0.7, type = 1))
  sparse <- quietly(tail_fit(y ~ 1, 0.7, few))
  expect_remedy("that lie inside the limit instead", crq_impute(sparse, 2), sparse, quantile(few$latent, 0.7, type = 1))
})

test_that("without a working model, a quantile that needs none is fitted", {
  # The rows that are censored from below lie above every uncensored one, and so the upper end has none near it.
  rows <- data.frame(y = c(1:20, rep(25, 50), rep(30, 10)), left = rep(c(0, 25, 0), c(20, 50, 10)))
  fit_at <- function(tau) {
    suppressWarnings(crq_fit(y ~ 1, tau, rows, left = left, right = 30, method = "tail"),
                     classes = "cqrrs_warning_limit")
  }
  expect_identical(unname(coef(quietly(fit_at(0.95)))), NA_real_)
  # Six in seven of the rows under 30 are under 25, so that is where the quantile 0.8 is.
  expect_remedy("or too unevenly spread", fit_at(0.95), fit_at(0.8), 19, 6)
})

test_that("the remedies for a disagreement come nearer to the uncensored fit", {
  data <- withr::with_seed(1, transform(data.frame(x = rnorm(3000)), y = x + x^2 / 4 + rnorm(3000)))
  linear <- crq_fit(y ~ x, 0.6, data, right = 1)
  truth <- by_rq(y ~ x, 0.6, data)
  expect_remedy("it is more often the nearer", print(summary(linear)), update(linear, method = "tail"),
                truth, max(abs(coef(linear) - truth)) * 0.9)
  expect_remedy("or a more flexible model; see ?crq_tail", print(summary(linear)),
                summary(update(linear, . ~ . + I(x^2)))$coefficients[, 1], c(qnorm(0.6), 1, 0.25), 0.1)
})

test_that("with the limit on the scale of the response, not every row is censored", {
  logged <- function(limit) crq_fit(log(exp(latent)) ~ x, data = data, left = limit, method = "tail")
  expect_remedy("are censored, so no quantile", quietly(logged(100)), coef(logged(log(1)))[["x"]], 1, 0.1)
})

test_that("without the allowance, a test finds slopes that differ", {
  uneven <- transform(data, y = pmax(0, x + (1 + 0.6 * z) * (latent - 0.3 - x - 0.5 * z)))
  slopes <- function(...) crq_tests(tail_fit(y ~ x + z, c(0.15, 0.4), uneven), terms = "z", ...)
  expect_remedy("can cost most of its power", print(slopes()), slopes(allowance = 0)$p.value, 0, 0.05)
  expect_gt(slopes()$p.value, 2 * slopes(allowance = 0)$p.value)
})
