wages <- transform(cps1988[1:3000, ], y = pmin(log(wage), log(985)))
clean <- crq_fit(y ~ education + experience, 0.75, wages, right = log(985))
single <- function(x) readBin(writeBin(x, raw(), size = 4), "double", length(x), size = 4)

test_that("a top code that went through single precision or printing still censors", {
  expect_same_rows <- function(values, limit) {
    wages$y <- values
    fit <- crq_fit(y ~ education + experience, 0.75, wages, right = limit)
    expect_identical(fit$censored[["right"]], clean$censored[["right"]])
    expect_equal(coef(fit), coef(clean), tolerance = 1e-3)
  }
  expect_same_rows(single(wages$y), log(985))
  expect_same_rows(wages$y, single(log(985)))
  expect_same_rows(single(wages$y + 1e-7) - 1e-7, log(985))
  for (digits in 4:6) {
    expect_same_rows(round(wages$y, digits), log(985))
    expect_same_rows(wages$y, round(log(985), digits))
  }
})

test_that("values that are merely near a limit stay uncensored", {
  fit <- quietly(crq_fit_matrix(cbind(rep(1, 9)), c(1:5, 9.99, 9.9999, 10, 10), right = 10))
  expect_identical(fit$censored[["right"]], 2L)
  shifted <- quietly(crq_fit_matrix(cbind(rep(1, 9)), 1e9 + 1:9, right = 1e9 + 9))
  expect_identical(shifted$censored[["right"]], 1L)
})

test_that("an infinite limit means none for that row", {
  fit <- function(none) crq_fit(log(wage) ~ education, 0.75, wages, right = ifelse(smsa == "yes", log(985), none))
  expect_equal(coef(fit(Inf)), coef(fit(100)))
  expect_equal(vcov(fit(Inf)), vcov(fit(100)))
})

test_that("a limit on the wrong scale or side is named", {
  expect_caution(crq_fit(log(wage) ~ education, data = wages, right = 800), "limit", "right = 800")
  expect_caution(crq_fit(y ~ education, data = wages, left = log(100), right = 985), "limit", "right = 985")
  suppressMessages(expect_caution(crq_fit(y ~ education, data = wages, left = log(985)), "limit", "side"))
  expect_caution(crq_fit(wage ~ education, data = wages, right = log(985)), "limit", "scale")
  suppressMessages(expect_caution(crq_fit(affairs ~ age, data = redbook, right = 0), "limit", "side"))
  expect_refusal(crq_fit(y ~ education, data = wages, left = 7, right = 5), "limit", "left = 7", "right = 5")
  expect_refusal(crq_fit(y ~ education, data = wages, left = 5, right = 5), "limit")
  expect_refusal(crq_fit(y ~ education, data = wages, right = NA), "limit")
})

test_that("a heap at an extreme gets a message, which an infinite limit silences", {
  expect_message(crq_fit(y ~ education, data = wages), "right = 6.89", class = "cqrrs_message_heap")
  expect_message(crq_fit(affairs ~ age, 0.9, redbook), "left = 0", class = "cqrrs_message_heap")
  expect_silent(crq_fit(y ~ education, data = wages, right = Inf))
  expect_silent(crq_fit(log(wage) ~ education, data = cps1988))
})
