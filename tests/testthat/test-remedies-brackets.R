# A rounded or discrete response is given as brackets, by the call that the warning prints.

n <- 20000
data <- withr::with_seed(1, data.frame(z = sample(-2:1, n, TRUE), e = rnorm(n), cap = sample(-1:1, n, TRUE)))
data$whole <- round(1 + data$z + 2 * data$e)
data$count <- round(exp(1.3 + 0.5 * data$z + data$e))

# The coefficients with the advised response, and without the arguments that the advice names.
as_brackets <- function(fit) {
  advice <- advised_code("give it as brackets: use ", if (is_randomly_censored(fit)) vcov(fit, R = 2) else vcov(fit))
  call <- stats::getCall(fit)
  call$formula[[2]] <- advice[[1]]
  call[as.character(advice[-1])] <- NULL
  fit <- testthat::expect_silent(eval(call, parent.frame()))
  testthat::expect_silent(summary(fit))
  testthat::expect_equal(fit$n, n)
  unname(coef(fit))
}

test_that("whole numbers give the slope, under any limits", {
  data$floored <- pmax(0, data$whole)
  rounded <- crq_fit(floored ~ z, 0.6, data, left = 0)
  truth <- c(1 + 2 * qnorm(0.6), 1)
  expect_gt(max(abs(coef(rounded) - truth)), 0.3)
  expect_near(as_brackets(rounded), truth, 0.06)
  expect_near(as_brackets(crq_fit(I(100 - 5 * floored) ~ z, 0.5, data, right = 100)), c(95, -5), 0.3)
  fits <- list(
    as_brackets(crq_fit(whole ~ z, 0.5, data, method = "powell")),
    as_brackets(crq_fit(whole ~ z, 0.5, data, left = -1, right = 2)),
    as_brackets(crq_fit(pmax(whole, cap) ~ z, 0.5, data, left = cap)),
    as_brackets(crq_fit(whole ~ z, 0.5, data, left = ifelse(cap > 0, Inf, cap))),
    as_brackets(crq_fit(as.difftime(whole, units = "days") ~ z, 0.5, data,
                        left = as.difftime(24 * cap, units = "hours"))),
    as_brackets(crq_fit(crq_censored(pmax(whole, -1), below = whole <= -1) ~ z, 0.5, data))
  )
  expect_near(fits, 1, 0.06)
})

test_that("a logged response is rounded before the log, and keeps its zeros", {
  data$logged <- log(pmin(pmax(data$count, 1), 9))
  fits <- list(
    as_brackets(crq_fit(log(count) ~ z, 0.5, data, left = 0)),
    as_brackets(crq_fit(logged ~ z, 0.5, data, left = 0, right = log(9))),
    as_brackets(crq_fit(log1p(pmax(count - 1, 0)) ~ z, 0.5, data, left = 0))
  )
  expect_near(fits, c(1.3, 0.5), 0.04)
})

test_that("a fit from a matrix is told in terms of its own arguments", {
  y <- pmax(data$whole, data$cap)
  left <- data$cap
  advice <- advised_code("It is rounded to steps of", vcov(crq_fit_matrix(cbind(1, data$z), y, left = left)))
  expect_near(crq_fit_matrix(cbind(1, data$z), eval(advice[[1]]), 0.5), 1, 0.06)
})

test_that("flagged responses become brackets however they were written", {
  skip_if_not_installed("survival")
  data <- transform(data, whole = whole + 12, cap = 12 + cap + c(0, 2), end = 9 + 2 * cap,
                    days = pmax(1, round(exp(2.3 + 0.5 * z + 0.6 * e))))
  data <- transform(data, time = pmin(whole, cap), status = 1 + (whole <= cap), seen = pmin(days, end))
  data$stored <- with(data, survival::Surv(time, status))
  data$logged <- with(data, survival::Surv(log(seen), days <= end))
  slope <- function(response) abs(as_brackets(eval(bquote(crq_fit(.(response) ~ z, 0.4, data))))[2])
  responses <- alist(Surv(time, status), stored, Surv(pmin(whole, 14), whole < 14),
                     Surv(-time, status == 2, type = "left"), crq_censored(time, above = status == 1))
  expect_near(sapply(responses, slope), 1, 0.05)
  responses <- alist(Surv(log(seen), days <= end), logged, log(crq_censored(seen, above = days > end)))
  expect_near(sapply(responses, slope), 0.5, 0.03)
  # The first step reaches below zero, which has no logarithm.
  expect_near(slope(quote(Surv(log(seen - 0.75), days <= end))), 0.55, 0.05)
})

test_that("a midpoint between two limits becomes their bracket, on any scale", {
  data <- transform(data, z = as.numeric(z >= 0))
  data$level <- exp(1.5 * data$z - 0.8 + data$e)
  data$y <- with(data, round(ifelse(level < 0.3, 0.3, ifelse(level < 1.2, 0.75, level)), 2))
  data$mirrored <- -log(data$y)
  truth <- c(qnorm(0.4) - 0.8, 1.5)
  expect_near(as_brackets(quietly(crq_fit(log(y) ~ z, 0.5, data, left = log(0.3)))), c(-0.8, 1.5), 0.05)
  expect_near(as_brackets(quietly(crq_fit(mirrored ~ z, 0.5, data, right = -log(0.3)))), c(0.8, -1.5), 0.05)
  ends <- function() {
    with(data, crq_censored(low = ifelse(y > 0.75, y, 0.3 * (y > 0.3)), high = pmax(y, 1.2 * (y > 0.3))))
  }
  data$y[data$level >= 1.2] <- data$level[data$level >= 1.2]
  expect_remedy("If it stands for a range", crq_fit(log(y) ~ z, 0.4, data, left = log(0.3)),
                crq_fit(log(ends()) ~ z, 0.4, data), truth, 0.05)
})

test_that("the midpoints of unequal brackets are not taken for rounding", {
  edges <- c(0, 10, 15, 25, 50, 100, Inf)
  data$z <- as.numeric(data$z >= 0)
  place <- findInterval(exp(3.3 + 0.12 * data$z + 0.6 * data$e), edges)
  data <- transform(data, from = edges[place], to = edges[place + 1])
  data$middle <- ifelse(is.finite(data$to), (data$from + data$to) / 2, 150)
  expect_remedy("If its values stand for ranges", vcov(crq_fit(log(middle) ~ z, 0.5, data, left = -Inf, right = Inf)),
                crq_fit(log(crq_censored(low = from, high = to)) ~ z, 0.5, data), c(3.3, 0.12), 0.02)
})

test_that("rounded values between flags on both sides become brackets too", {
  flagged <- with(data, crq_censored(pmin(pmax(whole, -2), 3), below = whole <= -2, above = whole >= 3))
  ends <- as.matrix(flagged)
  widened <- crq_censored(low = ends[, "low"] - 0.5, high = ends[, "high"] + 0.5)
  expect_remedy("If those exact values are rounded", vcov(crq_fit(flagged ~ z, 0.5, data)),
                crq_fit(widened ~ z, 0.5, data), 1, 0.05)
})

test_that("with late entry, rounded durations still get noise, and its call runs on any scale", {
  skip_if_not_installed("survival")
  data <- transform(data[1:8000, ], days = count + 3, entry = 1 + (cap > 0))
  data <- transform(data, time = pmin(days, 12), event = days <= 12)
  data$uneven <- withr::with_seed(2, runif(8000, 0, 2.9))
  fit <- function(response) crq_fit(eval(bquote(.(response) ~ z)), 0.4, data)
  responses <- alist(Surv(entry, time, event), Surv(log(entry), log(time), event),
                     Surv(log(uneven), log(time), event))
  for (response in responses) {
    advice <- advised_code("Spread it over its steps of", vcov(fit(response), R = 2))
    spread <- withr::with_seed(2, expect_silent(fit(advice[[1]])))
    expect_equal(spread$n, 8000)
    expect_silent(vcov(spread, R = 2))
  }
})

test_that("a group that lies in one bracket is merged", {
  rows <- transform(data[1:2000, ], g = ifelse(abs(e) < 0.05, "c", c("a", "b")), low = floor(e + 0.5) - 0.5)
  fit <- function(rows) crq_fit(crq_censored(low = low, high = low + 1) ~ g, 0.5, rows)
  expect_remedy("all share one bracket", fit(rows), fit(transform(rows, g = sub("c", "b", g))), 0, 0.1)
})

test_that("what needs other methods or known limits is refused", {
  skip_if_not_installed("survival")
  fit <- crq_fit(crq_censored(low = whole - 0.5, high = whole + 0.5) ~ z, 0.5, data[1:2000, ])
  expect_remedy("Only the tail method fits it", crq_compare(fit), update(fit, method = "tail"), 1, 0.1)
  durations <- duration_data()
  flagged <- crq_fit(Surv(y, event) ~ x, 0.5, durations)
  expect_remedy("Use update(fit, method = \"tail\").", crq_impute(flagged),
                mean(withr::with_seed(1, crq_impute(update(flagged, method = "tail")))), mean(durations$latent), 0.05)
})
