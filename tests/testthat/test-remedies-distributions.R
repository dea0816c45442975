data <- example_data(1000)
data$side <- data$z > 0.5
fit <- crq_fit(latent ~ x, data = data, right = 2.5)
gap_at <- function(prob, rows = TRUE) diff(tapply(data$latent[rows], data$side[rows], quantile, prob))
total <- function(fit, group, ...) crq_decompose(fit, group, 0.5, R = 0, ...)$estimate[1]
seeded <- function(code) withr::with_seed(1, code)

test_that("the groups of a decomposition are given as the message says", {
  expect_remedy("`group` must name one variable", total(fit, ~ side + g), total(fit, ~side), gap_at(0.5), 0.1)
  expect_remedy("Give its values as a vector", total(fit, ~half), total(fit, data$side), gap_at(0.5), 0.1)
  raw <- function(rows, marked) diff(tapply(data$latent[rows], marked[rows], median))
  expect_remedy("but a gap needs", total(fit, ~g), c(total(update(fit, subset = g != "c"), ~g), total(fit, ~ g == "b")),
                c(raw(data$g != "c", data$g == "b"), raw(TRUE, data$g == "b")), 0.12)
  expect_remedy("out of the formula, and merge", total(update(fit, . ~ . + side), ~side), total(fit, ~side),
                gap_at(0.5), 0.1)
  data$level <- ifelse(data$side & data$g == "c", "own", as.character(data$g))
  expect_remedy("levels that only one group has", total(crq_fit(latent ~ x + level, data = data, right = 2.5), ~side),
                total(update(fit, . ~ . + g), ~side), gap_at(0.5), 0.1)
  expect_remedy("A whole distribution needs at least ten", total(update(fit, . ~ . + g + w + z, subset = 1:100), ~side),
                total(update(fit, subset = 1:100), ~side), gap_at(0.5, 1:100), 0.3)
})

test_that("a group that is one cluster gets its error from finer clusters or none", {
  error <- function(cluster) seeded(crq_decompose(fit, ~side, 0.5, R = 30, cluster = cluster))$std.error[1]
  # Two medians of 500 rows with a standard deviation of 1.4, of which the model saves a little.
  expect_remedy("Use finer clusters", error(~side), c(error(~firm), error(FALSE)), 0.1, 0.035)
})

test_that("a more flexible model finds the censored share, and the quantiles near the limit", {
  data$bent <- data$latent - data$x + 1.5 * data$x^2
  bent <- function(formula) crq_decompose(crq_fit(formula, data = data, right = 2), ~side, 0.45, R = 0)
  expect_remedy("It fits badly there", bent(bent ~ abs(x + 0.6)), attr(bent(bent ~ x + I(x^2)), "quantiles")[c(2, 4)],
                tapply(data$bent, data$side, quantile, 0.45), 0.1)
  withr::local_pdf(NULL)
  expect_remedy("Choose other `probs`", plot(crq_decompose(fit, ~side, 0.99, R = 0)),
                plot(crq_decompose(fit, ~side, 0.5, R = 0))$estimate[1], gap_at(0.5), 0.1)
})

tail_mean <- function(fit, rows, ...) mean(seeded(crq_impute(fit, 5, ...))[rows, ])
top <- data$latent > 2.5

test_that("an imputation gets its limit, bounds and size as the message says", {
  truth <- mean(data$latent[top])
  expect_remedy("No row is censored", crq_impute(quietly(crq_fit(pmin(latent, 2.5) ~ x, data = data))),
                tail_mean(fit, top), truth, 0.12)
  expect_remedy("Lower `m`", crq_impute(fit, 1e7), tail_mean(fit, top), truth, 0.12)
  data$size <- exp(data$latent / 4)
  logged <- crq_fit(log(size) ~ x, data = data, right = 2.5 / 4)
  expect_remedy("Give them on the scale of", crq_impute(logged, bounds = c(0.1, 10)),
                tail_mean(logged, top, bounds = log(c(0.1, 10))), truth / 4, 0.03)
  imputed <- seeded(crq_impute(fit, 3))
  expect_remedy("Write `.y` in place of", with(imputed, lm(pmin(latent, 2.5) ~ x)),
                lapply(with(imputed, lm(.y ~ x))$analyses, coef), coef(lm(latent ~ x, data)), 0.04)
})

test_that("where too much is censored to impute, a quantile is still identified", {
  expect_remedy("Report quantiles that the data do identify", crq_impute(crq_fit(latent ~ x, 0.2, data, right = 0)),
                crq_fit(latent ~ x, 0.2, data, right = 0), c(0.65 + qnorm(0.2), 1), 0.2)
})

test_that("the rows off a heap give the tail", {
  data <- seeded(data.frame(x = runif(3000), hours = rnorm(3000, 36, 10), usual = runif(3000) < 0.6))
  data$hours[data$usual] <- 40
  heaped <- crq_fit(hours ~ x, data = data, right = 45)
  top <- data$hours > 45
  expect_remedy("leave it out with `subset`", crq_impute(heaped, 2),
                tail_mean(update(heaped, subset = hours != 40), top), mean(data$hours[top]), 1)
})

test_that("a bound gives a heavy tail its mean", {
  data <- seeded(data.frame(x = runif(4000), e = rnorm(4000)))
  data <- subset(transform(data, wealth = exp(x + 1.5 * e)), wealth < 15)
  logged <- crq_fit(log(wealth) ~ x, data = data, right = log(4.5))
  top <- data$wealth > 4.5
  expect_remedy("`bounds = c(-Inf, largest)`", seeded(crq_impute(logged, 5)),
                mean(exp(seeded(crq_impute(logged, 5, bounds = c(-Inf, log(15))))[top, ])), mean(data$wealth[top]), 0.4)
})

test_that("regressors in place of short panels' effects restore the tail", {
  withr::local_seed(2)
  data <- data.frame(id = rep(1:1500, each = 4), x = rnorm(6000))
  latent <- 0.5 * data$x + rnorm(1500)[data$id] + rnorm(6000)
  data$y <- pmin(latent, 1.5)
  others <- function(values) (ave(values, data$id, FUN = sum) - values) / 3
  data <- transform(data, share = others(y == 1.5), mean = others(y))
  reach <- function(formula) {
    imputed <- unclass(crq_impute(quietly(crq_fit(formula, data = data, right = 1.5)), 2))
    mean(imputed[latent > 1.5, ] - 1.5) / mean(latent[latent > 1.5] - 1.5)
  }
  expect_remedy("both among the level's other rows", expect_lt(reach(y ~ x | id), 0.85), reach(y ~ x + share + mean),
                1, 0.1)
})
