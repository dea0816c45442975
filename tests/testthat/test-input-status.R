skip_if_not_installed("survival")
data <- transform(duration_data(300), status = ifelse(event, 2, seq_along(y) %% 2))
fit <- function(formula, ...) crq_fit(formula, 0.3, data, ...)
right <- coef(fit(Surv(y, event) ~ x))

test_that("a status of 0, 1 and 2 is refused, however it is passed", {
  expect_refusal(fit(Surv(y, status) ~ x), "survival", "the values 0, 1 and 2", "`status == 1` or `status == 2`")
  expect_refusal(fit(survival::Surv(event = status, time = y, type = "left") ~ x), "survival", "0, 1 and 2")
  expect_refusal(fit(Surv(y, replace(event + 1, 1, 9)) ~ x), "survival", "1, 2 and 9")
  expect_refusal(fit(Surv(y, status) ~ x, subset = status < 2), "survival", "0, 1 and 2")
})

test_that("the codings of Surv() stay, and so do rows that are left out on purpose", {
  expect_equal(coef(expect_silent(fit(Surv(y, event + 1) ~ x))), right)
  expect_equal(coef(expect_silent(fit(Surv(y, status) ~ x, subset = status > 0))),
               coef(fit(Surv(y, event) ~ x, subset = status > 0)))
  expect_identical(nobs(expect_silent(fit(Surv(y, replace(event, 1:5, NA)) ~ x))), 295L)
  expect_equal(coef(expect_silent(fit(Surv(y, ifelse(event, y, NA), type = "interval2") ~ x))), right)
})

test_that("any other value drops its rows, with one warning that counts them", {
  coded <- function() fit(Surv(y, replace(event + 0, 1:5, 9)) ~ x)
  expect_identical(nobs(expect_caution(coded(), "status", "is 9 in 5 rows")), 295L)
  expect_length(capture_warnings(coded()), 1)
})
