data <- coding_data()
pay <- data$pay
capped <- pmin(pay, 40)

test_that("a second heap beyond the limit is taken for a code, and a single one is not", {
  coded <- replace(capped, 1:150, 9999.99)
  expect_coding("code", coded, 40, strays = c(39.9, 45, 1e5))
  expect_coding("code", replace(coded, 1:120, 9995:9998), 40)
  expect_coding("code", replace(pmin(round(pay / 4) + 1, 8), 1:150, 99), 8)
  expect_coding("code", replace(ifelse(pay > 40, 60, pay), 1:150, 9999.99), 40, strays = 45)
  expect_coding("code", replace(round(pmin(pay, 30)), 1:400, 31), 30)
  expect_coding(NULL, ifelse(pay > 40, 9999.99, pay), 40, strays = c(40, 45))
  expect_coding(NULL, ifelse(pay > 40, 55 + 10 * data$b, pay), 40)
  expect_coding(NULL, pmin(pay, 60), 40)
  expect_caution(crq_fit(log(pay) ~ x, data = list(pay = coded, x = data$x), right = log(40)), "code",
                 "150 rows at 9.210339 (pay = 9999.99)")
})

test_that("a heap just inside the limit is named, whatever else lies beyond it", {
  low <- pmin(pay, 34.98)
  expect_coding("heap", low, 35, strays = c(34.99, 35, 36))
  expect_coding("heap", ifelse(pay > 35, 34.98, pay), 35)
  expect_coding("heap", replace(low, 1:150, 9999), 35)
  expect_coding("heap", ifelse(data$b == 1, low, pmin(pay, 35)), 35, strays = 36)
  expect_coding(NULL, pmin(pay, 35), 35, strays = 36)
})

test_that("a top code that was printed short is censored despite a stray row", {
  fit <- expect_silent(crq_fit(c(5, round(log(pmin(pay, 35)), 4)) ~ 1, right = log(35)))
  expect_identical(fit$censored[["right"]], sum(pay >= 35) + 1L)
})

test_that("a gap before the limit is named, unless the censored rows spread or the values thin out before zero", {
  top <- mean(pay[pay > 30])
  expect_coding("gap", ifelse(pay > 30, top, pay), top, strays = c(31, 38, 50))
  expect_coding("gap", ifelse(pay > 30, 60, ceiling(pay)), 60)
  expect_coding("gap", ifelse(pay > 30, top, round(pay)), top, strays = 38)
  expect_coding(NULL, pmin(signif(pay / 25, 2), 1.1), 1.1)
  expect_coding(NULL, ifelse(pay > 30, top, pay), 30, strays = 38)
  expect_coding(NULL, ifelse(pay > 30, pay + 20, pay), 50)
  at_zero <- function(y) cautions_of(crq_fit(y ~ 1, 0.8, left = 0))
  expect_identical(at_zero(ifelse(data$level < 0.7, 0, data$level)), "gap")
  expect_identical(at_zero(log1p(100 * pay * data$b)), character())
})

test_that("limits by row are judged one by one, or by distance if each row has its own", {
  ceiling <- 30 + 5 * data$b
  expect_coding(NULL, pmin(pay, ceiling), ceiling, strays = 36)
  expect_coding(NULL, ifelse(pay > ceiling, 1.5 * ceiling, pay), ceiling)
  expect_coding("heap", pmin(pay, ceiling - 0.02 * data$b), ceiling, strays = 36)
  expect_coding("code", replace(pmin(pay, ceiling), 1:150, 9999), ceiling)
  own <- 30 + 10 * pnorm(data$x)
  by_own <- function(y) crq_fit(y ~ 1, right = own)
  expect_silent(by_own(pmin(pay, own)))
  expect_caution(by_own(pmin(pay, own - 0.02)), "heap", "0.02 inside `right = own`")
  expect_caution(by_own(replace(pmin(pay, own), 1:150, 9999)), "code", "150 rows at 9999")
  expect_caution(by_own(ifelse(pay > own - 10, own, pay)), "gap", "a gap of 10.0")
})

test_that("a Surv() response with its flag reversed, its side forgotten or its limit moved is named", {
  skip_if_not_installed("survival")
  floored <- pmax(data$level, data$lod)
  detected <- data$level >= data$lod
  expect_coding("reversed", floored, event = !detected, strays = c(0.1, 5))
  expect_coding("reversed", capped, event = pay >= 40, strays = 20)
  expect_coding("side", floored, event = detected, strays = c(0.1, 5))
  expect_coding("gap", ifelse(pay > 30, 30 * sqrt(2), pay), event = pay <= 30, strays = c(35, 50))
  expect_coding(NULL, 1 / floored, event = detected, strays = 5)
  expect_coding(NULL, capped, event = pay < 40, strays = 50)
  expect_coding(NULL, ceiling(pmin(pay, 20 + 20 * data$b) / 10), event = pay < 20 + 20 * data$b)
  expect_silent(crq_fit(Surv(ifelse(b == 1, 500, pay), b == 0) ~ 1, 0.2, data))
})

test_that("many detection limits are judged like a few, and visits or dropout are no slips", {
  skip_if_not_installed("survival")
  lod <- rep_len(withr::with_seed(2, runif(20, 0.4, 1.4)), nrow(data))
  expect_coding("side", pmax(data$level, lod), event = data$level >= lod)
  expect_coding("reversed", pmax(data$level, lod), event = data$level < lod)
  withr::local_seed(1)
  sound <- function(time, end) {
    for (scale in c(identity, log)) expect_silent(crq_fit(Surv(scale(pmin(time, end)), time <= end) ~ 1, 0.3))
  }
  sound(180 * ceiling(rexp(1000, 1 / 400) / 180), rexp(1000, 1 / 500))
  sound(round(runif(1000, 50, 80)), runif(1000, 50, 90))
  sound(rweibull(1000, 4, 10), rexp(1000, 0.03))
})

test_that("values that differ only by the error of arithmetic are one, and round answers are no limits", {
  withr::local_seed(1)
  before <- sample(300, 5000, TRUE) / 10
  fell <- rbinom(5000, 1, 0.75) * ceiling(100 * rgamma(5000, 0.7)) / 10
  expect_silent(crq_fit(sqrt(before + fell - before) ~ 1, 0.5, left = 0))
  pay <- rlnorm(5000, 3, 0.5)
  expect_coding(NULL, pmin(ifelse(runif(5000) < 0.5, 10 * ceiling(pay / 10 - 0.5) + 1, pay), 45), 45)
})

test_that("sound samples, rounded and skewed, get none of these", {
  responses <- list(function(n) round(rnorm(n, 30, 5)), function(n) rlnorm(n, 0, 2), function(n) signif(rlnorm(n), 2),
                    function(n) sample(cps1988$wage, n), function(n) 1 + rnbinom(n, 1.5, mu = 8))
  withr::local_seed(1)
  alarms <- 0
  for (response in responses) {
    for (n in rep(c(50, 200, 2000), 4)) {
      y <- response(n)
      limit <- quantile(y, runif(1, 0.5, 0.95), type = 1, names = FALSE)
      alarms <- alarms + any(lengths(cautions_by_variant(pmin(y, limit), limit)) > 0)
    }
  }
  expect_lte(alarms, 1)
})

test_that("each guess can be silenced as it says, or with the other doubts about a limit", {
  fit <- function() crq_fit(pmin(pay, 34.98) ~ 1, right = 35)
  expect_caution(fit(), "heap", "suppressWarnings(classes = \"cqrrs_warning_heap\")")
  expect_silent(suppressWarnings(fit(), classes = "cqrrs_warning_heap"))
  expect_silent(summary(suppressWarnings(fit(), classes = "cqrrs_warning_limit"), taus = 0.25))
})
