# Data as people bring them give the result of the clean data.

data <- transform(example_data(), count = as.double(rank(z) %/% 40), flag = as.double(x > 0))
clean <- crq_fit(y ~ x + g + count + flag, data = data, weights = w, left = 0)

expect_clean <- function(fit, reference = clean) {
  testthat::expect_equal(unname(coef(fit)), unname(coef(reference)))
  testthat::expect_equal(unname(vcov(fit)), unname(vcov(reference)))
  draws <- function(fit) unname(withr::with_seed(1, crq_boot(fit, 5, "xy"))$draws)
  testthat::expect_equal(draws(fit), draws(reference))
}

refit <- function(messy, ...) {
  crq_fit(y ~ x + g + count + flag, data = messy, weights = messy$w, left = 0, ...)
}

test_that("tibbles and data.tables are data frames", {
  skip_if_not_installed("tibble")
  skip_if_not_installed("data.table")
  for (messy in list(tibble::as_tibble(data), data.table::as.data.table(data))) {
    expect_clean(refit(messy))
    expect_equal(predict(clean, messy), fitted(clean))
  }
})

test_that("variables may live in the calling environment, in a function or in lapply()", {
  expect_clean(with(data, crq_fit(y ~ x + g + count + flag, weights = w, left = 0)))
  model <- y ~ x + g + count + flag
  inside <- function(rows, floor) {
    local_weights <- rows$w
    crq_fit(model, data = rows, weights = local_weights, left = floor)
  }
  expect_clean(inside(data, 0))
  expect_clean(lapply(list(model), crq_fit, data = data, weights = w, left = 0)[[1]])
  expect_clean(lapply(0.5, function(level) crq_fit(model, level, data, weights = w, left = 0))[[1]])
  expect_clean(do.call(crq_fit, list(model, data = data, weights = data$w, left = 0)))
})

test_that("an argument that comes through `...` sees the variables of the place where it was written", {
  k <- -9
  pass <- function(...) lapply(list(y ~ x), function(formula) crq_fit(formula, data = data, ...))[[1]]
  expected <- crq_fit(y ~ x, data = data[data$z > 0.5, ], left = z - 0.5)
  fits <- list(
    (function(k) lapply(list(y ~ x), crq_fit, data = data, subset = z > k, left = z - k)[[1]])(0.5),
    (function(k) pass(subset = z > k, left = z - k))(0.5)
  )
  for (fit in fits) {
    expect_equal(coef(fit), coef(expected))
    expect_equal(predict(fit, data), predict(expected, data))
  }
  applied <- lapply(list(y ~ x), crq_fit, data = data, left = 0)[[1]]
  expect_equal(coef(update(applied, taus = 0.7)), coef(crq_fit(y ~ x, 0.7, data, left = 0)))
})

test_that("a dot, and names with spaces, accents or %s, are fine", {
  skip_if_not(l10n_info()[["UTF-8"]])
  odd <- setNames(data[c("y", "x", "g", "count", "flag")], c("my y", "ann\u00e9es", "g %s", "100%d", "%n %s"))
  fit <- crq_fit(`my y` ~ ., data = odd, weights = data$w, left = 0)
  expect_clean(fit)
  expect_equal(predict(fit, odd), fitted(clean))
  expect_equal(crq_effects(fit, "100%d")$estimate, coef(clean)[["count"]])
  odd[1, 5] <- Inf
  expect_refusal(crq_fit(`my y` ~ ., data = odd, left = 0), "nonfinite", "%n %s")
})

test_that("integer, logical, date and text columns, and unused levels, are read as lm() reads them", {
  expect_clean(refit(transform(data, count = as.integer(count), flag = flag == 1)))
  expect_clean(refit(transform(data, count = as.Date("1970-01-01") + count)))
  expect_clean(refit(transform(data, g = as.character(g))))
  expect_clean(refit(transform(data, g = factor(g, c("unused", "a", "b", "c", "other")))))
  whole <- transform(data, y = round(10 * y))
  expect_clean(refit(transform(whole, y = as.integer(y))), refit(whole))
})

test_that("integer64 columns are numbers", {
  skip_if_not_installed("bit64")
  whole <- transform(data, y = round(10 * y), w = ceiling(w))
  messy <- whole
  messy[c("y", "count", "w")] <- lapply(whole[c("y", "count", "w")], bit64::as.integer64)
  expect_clean(refit(messy), refit(whole))
  expect_equal(predict(clean, messy), fitted(clean))
  expect_clean(crq_fit(y ~ log(count + 1), data = messy, left = bit64::as.integer64(0)),
               crq_fit(y ~ log(count + 1), data = whole, left = 0))
})

test_that("labelled columns of a Stata file are numbers", {
  skip_if_not_installed("haven")
  file <- withr::local_tempfile(fileext = ".dta")
  labelled <- data
  labelled$y <- haven::labelled(data$y, c(none = 0), label = "Hours")
  labelled$flag <- haven::labelled(data$flag, c(no = 0, yes = 1))
  haven::write_dta(labelled, file)
  stata <- haven::read_dta(file)
  expect_clean(crq_fit(y ~ x + factor(g) + count + flag, data = stata, weights = w, left = 0))
  expect_clean(crq_fit(y ~ x + haven::as_factor(g) + count + flag, data = stata, weights = w, left = 0))
})

test_that("a missing response, regressor, weight or limit follows na.action", {
  messy <- transform(data, floor = 0)
  messy[cbind(c(3, 50, 51, 200), match(c("y", "x", "w", "floor"), names(messy)))] <- NA
  fit <- function(...) crq_fit(y ~ x + g + count + flag, data = messy, weights = w, left = floor, ...)
  expect_clean(fit(), refit(data[-c(3, 50, 51, 200), ]))
  padded <- fit(na.action = na.exclude)
  lower <- predict(padded, interval = "confidence")[, "lower"]
  for (values in list(residuals(padded), fitted(padded), predict(padded), lower)) {
    expect_identical(unname(which(is.na(values))), c(3L, 50L, 51L, 200L))
  }
  expect_refusal(fit(na.action = na.fail), "missing", "`x`")
  expect_refusal(fit(na.action = na.pass), "missing", "na.omit")
})

test_that("a missing cluster follows na.action", {
  data$firm[c(2, 9)] <- NA
  covariance <- expect_caution(vcov(refit(data), cluster = ~firm), "missing", "`firm`")
  expect_equal(covariance, vcov(refit(data[-c(2, 9), ]), cluster = ~firm))
  padded <- quietly(crq_boot(refit(data, na.action = na.exclude), 5, cluster = ~firm))
  expect_identical(unname(which(is.na(residuals(padded)))), c(2L, 9L))
  expect_refusal(vcov(refit(data, na.action = na.fail), cluster = ~firm), "missing", "`firm`")
})

test_that("zero weights equal dropped rows", {
  zeroed <- refit(transform(data, w = replace(w, 1:50, 0)))
  expect_clean(zeroed, refit(data[-(1:50), ]))
  expect_identical(nobs(zeroed), 350L)
  expect_clean(crq_fit(log(y) ~ x, data = data, weights = y > 0), crq_fit(log(y) ~ x, data = data, subset = y > 0))
  expect_equal(vcov(zeroed, cluster = ~firm), vcov(refit(data[-(1:50), ]), cluster = ~firm))
})

test_that("text where numbers belong is refused with an example", {
  commas <- transform(data, y = chartr(".", ",", format(y + 0.5)))
  expect_refusal(refit(commas), "type", "`y`", commas$y[1], "dec =")
  expect_refusal(refit(transform(data, y = ifelse(y < 0.5, "<0.5", y))), "type", "`y`", "\"<0.5\"", "crq_censored()")
  expect_refusal(refit(transform(data, y = factor(round(y)))), "type", "`y`", "factor")
  expect_refusal(crq_fit(log(y) ~ x, data = commas), "type", "`y`")
  expect_refusal(crq_fit(y ~ x, data = data, left = "0,5"), "type", "left", "0,5")
  expect_refusal(crq_fit(y ~ x, data = data, left = g), "type", "left = g")
  expect_refusal(refit(transform(data, x = format(x))), "type", "`x`", "dummies", "factor(x)")
  data$id <- as.character(1:400)
  expect_clean(crq_fit(y ~ . - id, data = data[c("y", "x", "id")], left = 0), crq_fit(y ~ x, data = data, left = 0))
  expect_length(coef(crq_fit(latent ~ interaction(firm, flag), data = example_data(3000) |> transform(flag = 0:1))), 80)
})

test_that("infinite values are traced to their variable", {
  expect_refusal(crq_fit(log(y) ~ x, data = data), "nonfinite", "`log(y)`", "log(0)")
  expect_refusal(crq_fit(y ~ x + log(count), data = data, left = 0), "nonfinite", "`log(count)`")
  expect_refusal(crq_fit(y ~ x, data = data, weights = 1 / count, left = 0), "nonfinite", "weights")
  expect_refusal(crq_fit_matrix(cbind(1, a = c(NA, 2:9)), 1:9), "nonfinite", "`a`")
})

test_that("too few rows, negative weights and wrong lengths are refused", {
  expect_refusal(crq_fit(y ~ x + z, data = data[1:2, ], left = 0), "rows", "2 usable rows", "3 coefficients")
  expect_refusal(refit(data[0, ]), "rows", "no rows")
  expect_refusal(crq_fit(y ~ x, data = data, subset = x > 99), "rows", "`subset`")
  expect_refusal(refit(transform(data, x = NA)), "rows", "`x`")
  expect_refusal(crq_fit(y ~ x, data = data, weights = x, left = 0), "weights", "weights = x")
  expect_refusal(crq_fit(y ~ x, data = data, left = c(0, 0)), "length", "2 values", "400 rows")
  expect_refusal(crq_fit(y ~ wage, data = data), "variable", "wage")
})

test_that("quantreg's spelling of Portnoy's method needs no Surv() response", {
  expect_identical(crq_fit(y ~ x, data = data, left = 0, method = "Portnoy")$method, "portnoy")
})
