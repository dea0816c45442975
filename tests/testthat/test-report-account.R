lines_of <- function(...) quietly(summary(crq_fit(...)))$censoring

test_that("a summary counts the rows at and beyond each limit, and names heaps and gaps", {
  y <- c(rep(0, 7), 1:200 / 10, rep(40, 30), rep(99, 12), 50, 1000)
  weights <- c(rep(1, 250), 0)
  expect_identical(lines_of(y ~ 1, weights = weights, left = 0, right = 40), c(
    "Left limit: 7 rows at it, 0 beyond; the nearest inside is 0.1",
    "Right limit: 30 rows at it, 13 beyond (12 at 99); the nearest inside is 20, after a gap"
  ))
  expect_identical(lines_of(pmin(y, 19.95) ~ 1, right = 20),
                   "Right limit: 0 rows at it, 0 beyond; the nearest inside is 19.95, with a heap of 45 at 19.95")
  expect_identical(lines_of(y ~ 1, right = rep_len(c(15.05, 16.02), 251)),
                   "Right limit: 0 rows at it, 89 beyond (30 at 40, 12 at 99); the nearest is 0.05 inside")
  expect_identical(lines_of(y ~ 1), character())
  expect_output(print(quietly(summary(crq_fit(y ~ 1, 1:2 / 4, left = 0)))), "\nLeft limit: 7 rows at it")
})

test_that("for a Surv() response it shows where events and censored rows heap", {
  skip_if_not_installed("survival")
  y <- c(rep(0.25, 30), 1 + 1:100 / 100)
  expect_identical(lines_of(survival::Surv(y, y > 1, type = "left") ~ 1, 0.5),
                   "100 exact values, 30 censored rows (30 at 0.25); a gap from 1.01 to 0.25")
})

test_that("a fit without an account has no such lines", {
  saved <- readRDS(test_path("fixtures", "format-3.rds"))$objects$fit
  expect_identical(quietly(summary(saved))[[1]]$censoring, character())
  data <- transform(example_data(), firm = replace(firm, 1:50, NA))
  expect_identical(quietly(summary(crq_fit(y ~ x, data = data, left = 0), cluster = ~firm))$censoring, character())
})
