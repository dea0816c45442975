# The checks of the input see all rows of the files, and say what they say in memory.

local_passes()
data <- register_data(40000)[c("x", "g", "z", "w", "year", "latent", "y")]
last <- 39701:40000

expect_same_checks <- function(data, ..., formula = y ~ x + g, says = TRUE) {
  results <- lapply(list(in_parts(data), data), function(rows) overheard(crq_fit(formula, 0.3, rows, ...)))
  expect_identical(results[[1]]$texts, without_plot(results[[2]]$texts))
  expect_identical(length(results[[1]]$conditions) > 0, says)
  fits <- lapply(results, `[[`, "value")
  if (inherits(fits[[2]], "crq_fit")) {
    expect_identical(describe_account(fits[[1]]), describe_account(fits[[2]]))
    expect_equal(fits[[1]]$censored, fits[[2]]$censored)
  }
}

test_that("a code beyond values that run on is found, and so is a second limit", {
  expect_same_checks(transform(data, y = replace(latent, last, 999)), right = 2)
  pooled <- in_parts(transform(data, y = pmin(latent, ifelse(year <= 2003, 1, 2.5))))
  expect_said("It looks like a second limit", crq_fit(y ~ x + g, 0.3, pooled, right = 2.5))
})

test_that("sound data get the same account and no warning", {
  expect_same_checks(data, right = 2, says = FALSE)
  expect_same_checks(transform(data, y = latent), left = -1, right = year - 1999, says = FALSE)
  expect_same_checks(transform(data, y = pmin(latent, 1 + z)), right = 1 + z, says = FALSE)
})

test_that("a code for missing values is found, also if only the last file has it and all its rows are equal", {
  coded <- transform(data, y = replace(y, last, 99), x = replace(x, last, 0), g = replace(g, last, "a"))
  expect_same_checks(coded, right = 2)
  expect_same_checks(transform(coded, pay = exp(y / 10)), right = 0.2, formula = log(pay) ~ x)
})

test_that("heaps, gaps and limits on the wrong scale or side are found", {
  expect_same_checks(data, right = 2.5)
  expect_same_checks(data)
  expect_same_checks(data, left = -20)
  expect_same_checks(data, right = exp(2))
  expect_same_checks(transform(data, y = replace(y, y == 2, 3)), right = 3)
  expect_same_checks(transform(data, y = replace(y, y == 2 & year == 2002, 3)), right = 2 + (year == 2002))
  expect_same_checks(transform(data, y = replace(y, y == 2, NA)), right = 2)
  expect_same_checks(data, right = y == 2)
})

test_that("a response that falls short of its limit by rounding is censored", {
  expect_same_checks(transform(data, y = y * (1 - 1e-7 * z)), right = 2, says = FALSE)
  expect_same_checks(transform(data, y = pmin(latent, 1.9999)), right = 2, says = FALSE)
})

test_that("one bad row in the last file stops the fit", {
  spoil <- function(name, value) replace(data, name, list(replace(data[[name]], 39999, value)))
  expect_same_checks(spoil("w", -3), right = 2, weights = w)
  expect_same_checks(spoil("z", 7), left = z - 4, right = 2)
  fit_to <- function(rows) crq_fit(y ~ x, 0.5, in_parts(rows), right = 2)
  expect_refusal(fit_to(spoil("x", Inf)), "nonfinite", "The regressor `x` is infinite in 1 row")
  expect_refusal(fit_to(spoil("y", -Inf)), "nonfinite", "The response `y` is infinite in 1 row")
  expect_identical(fit_to(spoil("y", Inf))$censored[["beyond"]], 1L)
})

test_that("labels are checked among those of all rows", {
  expect_same_checks(transform(data, g = replace(g, 39999, "a ")), right = 2, formula = latent ~ g)
  expect_same_checks(transform(data, id = replace(as.character(year + seq_along(x) %% 50), last, "")), right = 2,
                     cluster = ~id)
})
