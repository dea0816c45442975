# Terms that depend on other rows give new rows their right values, or are refused.

data <- example_data()
data$year <- rep(2001:2010, each = 40)
new <- data.frame(x = c(1, 3), z = 0.5, year = c(2005, 2009), firm = 1)

test_that("a term that is computed from a statistic of the sample is refused at other rows", {
  terms <- expression(
    I(x - mean(x)), I(year - min(year)), I(year / max(year)), I(x > median(x)), cut(x, 3, labels = 1:3), rank(x),
    pmin(x, quantile(x, 0.99)), I(scale(x)^2), as.numeric(factor(year)), offset(x / sd(x)), ave(x, firm)
  )
  for (term in terms) {
    fit <- quietly(crq_fit(eval(bquote(y ~ z + .(term))), 0.7, data, left = 0))
    expect_refusal(predict(fit, new), "variable", deparse1(term), "whole sample")
    expect_refusal(model.matrix(fit, new), "variable", "whole sample")
    expect_equal(predict(fit, data), fitted(fit))
  }
})

test_that("an effect is refused where it would move such a statistic, and only there", {
  fit <- crq_fit(y ~ z + I(year - min(year)), 0.7, data, left = 0)
  expect_refusal(crq_effects(fit, "year"), "variable", "whole sample")
  expect_refusal(crq_effects(fit, "z", at = list(year = 2005)), "variable", "whole sample")
  expect_values(crq_effects(fit, "z")$estimate, coef(fit)[["z"]])
})

test_that("new rows are predicted where their statistics are the right ones", {
  fit <- crq_fit(y ~ x + ave(x, firm), 0.7, data, subset = z > 0.1, left = 0)
  firms <- data.frame(x = c(1, 2, 3, 5), firm = c(100, 100, 101, 101))
  expect_values(predict(fit, firms, "latent"), cbind(1, firms$x, c(1.5, 1.5, 4, 4)) %*% coef(fit))
  trend <- crq_fit(y ~ I(year - min(year)), 0.7, data, left = 0)
  expect_values(predict(trend, data.frame(year = c(2001, 2020)), "latent"), cbind(1, c(0, 19)) %*% coef(trend))
})

test_that("the same holds for a limit and for a fixed effect", {
  capped <- crq_fit(y ~ x, 0.7, data, left = 0, right = 2 + (year - min(year)) / 10)
  expect_refusal(predict(capped, new), "limit", "cannot be found row by row")
  expect_values(predict(capped, data.frame(x = 9, year = c(2001, 2006))), c(2, 2.5))
  absorbed <- quietly(crq_fit(y ~ x | I(year - min(year)), 0.7, data, left = 0))
  expect_refusal(predict(absorbed, new), "variable", "whole sample")
  expect_equal(predict(absorbed, data), fitted(absorbed))
})

test_that("no run of the fit's own rows gets other values than it had", {
  data$t <- rep(1:10, 40)
  formulas <- c(y ~ I(t - ave(t, year, FUN = min)), y ~ I(x > mean(x)), y ~ x | I(z > median(z)),
                y ~ I(replace(x, t == 3, mean(x))), y ~ cumsum(x))
  for (formula in formulas) {
    fit <- quietly(crq_fit(formula, 0.7, data, left = 0))
    is_right <- function(rows) {
      tryCatch(isTRUE(all.equal(predict(fit, data[rows, ]), fitted(fit)[rows])), cqrrs_error_variable = function(e) NA)
    }
    right <- vapply(c(list(308), lapply(seq(1, 331, 15), `+`, 0:60)), is_right, TRUE)
    expect_true(anyNA(right) && all(right, na.rm = TRUE), label = deparse1(formula))
  }
})

test_that("the fit's own rows are predicted wherever the term keeps its values", {
  data$x[c(20, 30)] <- NA
  cases <- list(list(y ~ I(x / sd(x, na.rm = TRUE)), which(!is.na(data$x))), list(y ~ rank(z), order(data$z)),
                list(y ~ cumsum(year), 1:10))
  for (case in cases) {
    fit <- crq_fit(case[[1]], 0.7, data, left = 0, na.action = na.exclude)
    expect_equal(predict(fit, data[case[[2]], ]), fitted(fit)[case[[2]]])
  }
})

test_that("a term that needs only its own row takes new values of any type that it can read", {
  data$day <- format(as.Date("2020-01-01") + data$firm)
  data$time <- as.POSIXct("2020-01-01", "America/New_York") + 3600 * data$firm
  data$wait <- as.difftime(data$z, units = "days")
  cases <- list(
    list(y ~ as.numeric(as.Date(day)), data.frame(day = as.Date("2020-01-05")), 18266),
    list(y ~ as.numeric(format(time, "%H")), data.frame(time = as.POSIXct("2020-05-01 12:00", "UTC")), 12),
    list(y ~ I(z * x), list(z = 1:3, x = 2), c(2, 4, 6)),
    list(y ~ wait, data.frame(wait = as.difftime(48, units = "hours")), 2),
    list(y ~ as.numeric(wait), data.frame(wait = as.difftime(48, units = "hours")), 2)
  )
  for (case in cases) {
    fit <- crq_fit(case[[1]], 0.7, data, left = 0)
    expect_values(predict(fit, case[[2]], "latent"), cbind(1, case[[3]]) %*% coef(fit))
  }
})

test_that("a stored basis is no statistic of the sample, however it rounds", {
  fit <- crq_fit(y ~ poly(x, 2), 0.7, data, left = 0)
  expected <- predict(fit, new)
  fit$model[[2]] <- fit$model[[2]] * (1 + 1e-6)
  expect_identical(predict(fit, new), expected)
})
