# The thresholds of the checks, each from both sides.
constant <- function(y, ...) crq_fit_matrix(cbind(rep(1, length(y))), y, ...)

test_that("a heap is five rows, half a percent of all, and over three times each of the next five values'", {
  heaped <- function(count, others) constant(c(rep(0, count), others))
  expect_threshold(heaped(5, 1:50), heaped(4, 1:50), "heap")
  expect_threshold(heaped(10, 1:1989), heaped(10, 1:1991), "heap")
  expect_threshold(heaped(10, c(5, 5, 1:50)), heaped(9, c(5, 5, 1:50)), "heap")
  expect_threshold(heaped(9, c(6, 6, 1:50)), heaped(9, c(5, 5, 1:50)), "heap")
  expect_threshold(heaped(20, c(-1, -2, 1:50)), heaped(19, c(-1, -2, 1:50)), "heap")
  expect_message(constant(c(1:50, rep(51.25, 8), 60)), "^8 rows .* maximum, but for 1 stray row.*`right = 51.25`")
})

test_that("a limit is suspect five ranges away from the response, or with over 98% of the rows beyond it", {
  expect_threshold(constant(0:20, right = 121), constant(0:20, right = 119), "scale")
  expect_threshold(constant(0:20, left = -101), constant(0:20, left = -99), "scale")
  expect_threshold(constant(1:200, right = 3.5), constant(1:200, right = 4.5), "limit")
})

test_that("five rows make a limit that only they have suspect, or a heap at its logarithm", {
  own_limit <- function(count) constant(1:40, right = ifelse(1:40 > 40 - count, 1:40, Inf))
  expect_threshold(own_limit(5), own_limit(4), "unequal")
  logged <- function(count) constant(c(rep(log(3), count), 2 + 1:40 / 7.5), left = 3)
  expect_threshold(logged(5), logged(4), "scale")
  expect_caution(logged(6), "limit", "6 rows of")
})

test_that("an endogenous regressor needs four values, and if it has many, no more than 30% of its rows at one", {
  data <- example_data(100)
  instrumented <- function(d) crq_fit(latent ~ d, data = cbind(data, d), instruments = d ~ z)
  ranks <- rank(data$z + data$x / 5)
  expect_length(coef(quietly(instrumented(ceiling(ranks / 25)))), 5)
  expect_refusal(instrumented(ceiling(ranks / 34)), "instruments", "3 distinct values")
  expect_threshold(instrumented(pmax(ranks, 31)), instrumented(pmax(ranks, 30)), "instruments")
  expect_caution(instrumented(pmin(ranks, 61)), "instruments", "the value 61 in 40% of the rows")
})

test_that("censored durations are suspect if ten lie at the wrong end, or most are blank", {
  skip_if_not_installed("survival")
  durations <- function(censored, time = 1:120) constant(survival::Surv(time, !1:120 %in% censored), 0.3)
  expect_threshold(durations(1:10), durations(1:9), "side")
  expect_threshold(durations(5:24), durations(6:25), "side")
  blank <- function(count) {
    time <- replace(1:120, 6 * seq_len(count), NA)
    crq_fit(Surv(time, 1:120 %% 6 != 0) ~ 1, 0.3)
  }
  expect_threshold(blank(11), blank(10), "blank")
})
