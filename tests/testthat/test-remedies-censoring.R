data <- coding_data()
slope <- function(formula, tau = 0.5, ...) coef(crq_fit(formula, tau, data, ...))[["x"]]
by_limit <- function(fragment, wrong, formula, tau) {
  limit <- Find(function(part) identical(part[[1]], quote(`=`)), rev(Filter(is.call, advised_code(fragment, wrong))))
  do.call(slope, c(list(formula, tau), setNames(list(eval(limit[[3]])), as.character(limit[[2]]))))
}

test_that("a code for missing is set to NA", {
  data$pay <- replace(pmin(data$pay, 40), data$x < -0.5 & data$b == 1, 9999.99)
  fit <- function(data) coef(crq_fit(log(pay) ~ x, data = data, right = log(40)))[["x"]]
  expect_remedy("apart from the other censored rows. If that is a code", expect_lt(fit(data), 0.2),
                fit(transform(data, pay = replace(pay, pay == 9999.99, NA))), 0.3, 0.04)
})

test_that("the limit that a heap or gap suggests gives the true slope", {
  low <- log(pmin(data$pay, 34.98))
  wrong <- function() slope(low ~ x, 0.8, right = log(35))
  expect_remedy("The heap counts as uncensored", wrong(), by_limit("The heap counts", wrong(), low ~ x, 0.8), 0.3, 0.04)
  top <- mean(data$pay[data$pay > 30])
  y <- log(ifelse(data$pay > 30, top, data$pay))
  wrong <- function() slope(y ~ x, 0.75, right = log(top))
  expect_remedy("such as their mean or half the limit", expect_gt(wrong(), 0.38),
                by_limit("their mean", wrong(), y ~ x, 0.75), 0.3, 0.04)
  expect_remedy(" sit at its ", slope(low ~ x, 0.8), list(slope(low ~ x, 0.8, right = 3.5547765)), 0.3, 0.04)
  expect_remedy("` silences this.", slope(low ~ x, 0.2), slope(low ~ x, 0.2, right = Inf), 0.3, 0.04)
  expect_remedy(", but ", slope(low ~ x, 0.8, left = 0), slope(low ~ x, 0.8, right = 3.5547765), 0.3, 0.04)
})

test_that("a guess is silenced, which changes no result", {
  y <- pmin(log(data$pay), 3.5)
  silenced <- function() suppressWarnings(slope(y ~ x, 0.2, right = 3.51), classes = "cqrrs_warning_heap")
  expect_remedy("If the data are right, use suppressWarnings(", slope(y ~ x, 0.2, right = 3.51), silenced(), 0.3, 0.04)
})

test_that("limits by row are changed or moved as told", {
  ceiling <- log(30 + 5 * data$b)
  y <- pmin(log(data$pay), ceiling - 0.01 * data$b)
  expect_said("change that limit to 3.5453481", slope(y ~ x, 0.75, right = ceiling))
  expect_near(expect_silent(slope(y ~ x, 0.75, right = ifelse(b == 1, 3.5453481, ceiling))), 0.3, 0.04)
  own <- 3.4 + data$level / (3 + 3 * data$level)
  y <- pmin(log(data$pay), own - 0.01)
  expect_said(c("0.01 inside", "move the limits inward by that"), slope(y ~ x, 0.75, right = own))
  expect_near(expect_silent(slope(y ~ x, 0.75, right = own - 0.01)), 0.3, 0.04)
})

test_that("a limit goes on the right scale and side, and blank responses are set to it", {
  y <- log(pmin(data$pay, 35))
  right <- function() slope(y ~ x, 0.75, right = log(35))
  expect_remedy("so take its log if the response is a log", slope(y ~ x, 0.75, right = 35), right(), 0.3, 0.04)
  expect_remedy(c("No row reaches ", " runs from "), slope(log(pay) ~ x, right = 500),
                slope(log(pay) ~ x, right = log(500)),
                0.3, 0.04)
  expect_remedy("Check the side (`left` is a floor", slope(y ~ x, left = log(35), right = Inf), right(), 0.3, 0.04)
  expect_remedy("is the floor of the response and", slope(y ~ x, left = log(35), right = 0), right(), 0.3, 0.04)
  blank <- replace(y, data$pay >= 35, NA)
  expect_remedy("If those are the censored rows, set their", expect_lt(slope(blank ~ x, 0.75, right = log(35)), 0.22),
                right(), 0.3, 0.04)
  expect_remedy("For no limit, leave it out", slope(log(pay) ~ x, right = NA),
                c(slope(log(pay) ~ x), slope(log(pay) ~ x, right = Inf)), 0.3, 0.04)
  zeroed <- data$level * (data$level > 0.7)
  expect_remedy("as log(0) for a non-detect is", slope(log(zeroed) ~ x), slope(log(zeroed) ~ x, left = log(0.7)), 0.5,
                0.08)
})

skip_if_not_installed("survival")
floored <- log(pmax(data$level, data$lod))
nondetect <- data$level < data$lod
known <- function() slope(floored ~ x, 0.6, left = log(lod))
left_censored <- function() slope(crq_censored(floored, below = nondetect) ~ x, 0.6)

test_that("a flag becomes the limit itself, or a Surv() response", {
  both <- function() c(known(), left_censored())
  expect_remedy("A limit is the value at which the response is cut off", slope(floored ~ x, left = nondetect), both(),
                0.5, 0.07)
  expect_remedy("is TRUE or FALSE, which is no limit", slope(floored ~ x, left = nondetect), both(), 0.5, 0.07)
  expect_remedy("looks like a flag", slope(floored ~ x, left = 0 + nondetect), both(), 0.5, 0.07)
  only <- ifelse(nondetect, floored, -Inf)
  expect_remedy("a limit that no other row has", slope(floored ~ x, left = only), both(), 0.5, 0.07)
  expect_remedy("The limit is missing in", slope(floored ~ x, left = replace(only, !nondetect, NA)), both(), 0.5, 0.07)
  some <- replace(log(data$lod), data$level > 1.2 & data$b == 1, NA)
  expect_remedy("If they have no limit, set it to Inf", slope(floored ~ x, 0.6, left = some),
                slope(floored ~ x, 0.6, left = replace(some, is.na(some), Inf)), 0.5, 0.07)
})

test_that("the flag and side of a Surv() response are set right", {
  expect_remedy("The flag may be reversed", expect_gt(slope(Surv(floored, nondetect) ~ x), 0.9), left_censored(), 0.5,
                0.07)
  capped <- data$pay > 35
  y <- log(pmin(data$pay, 35))
  expect_remedy("is TRUE where the value is exact, and those", slope(Surv(y, capped) ~ x), slope(Surv(y, !capped) ~ x),
                0.3, 0.04)
  expect_remedy("responses, which is unusual", expect_lt(slope(Surv(floored, !nondetect) ~ x), 0.3), left_censored(),
                0.5, 0.07)
  flagged <- function() slope(crq_censored(y, above = capped) ~ x)
  expect_remedy("top codes crq_censored(y, above", slope(Surv(y, !capped, type = "left") ~ x), flagged(), 0.3, 0.04)
  expect_remedy("has no exact value, so no quantile", slope(Surv(y, 0 * capped) ~ x), flagged(), 0.3, 0.04)
})

test_that("non-detects of a Surv() response are set to their limit", {
  stored <- function(value) slope(Surv(log(ifelse(nondetect, value, level)), !nondetect, type = "left") ~ x, 0.6)
  expect_remedy("set them to the limit itself", stored(data$lod / 2), stored(data$lod), 0.5, 0.07)
  coded <- function(code) replace(log(pmin(data$pay, 40)), data$x < -1, code)
  expect_remedy(c("which end at", "set it to NA"), slope(Surv(coded(9), pay < 40 & x >= -1) ~ x),
                slope(Surv(coded(NA), pay < 40) ~ x), 0.3, 0.05)
  expect_remedy("Set each non-detect to its detection limit.", stored(0), stored(data$lod), 0.5, 0.07)
  expect_remedy("Set their response to the limit at which", stored(NA), stored(data$lod), 0.5, 0.07)
})

durations <- duration_data()
lasting <- function(formula, ...) coef(crq_fit(formula, 0.5, durations, ...))[["x"]]

test_that("a status is turned into TRUE and FALSE by the code that the message shows", {
  follow <- function(fragment, status, observed) {
    durations$status <- status
    fit <- function(status) coef(crq_fit(eval(bquote(Surv(y, .(status)) ~ x)), 0.5, durations))[["x"]]
    options <- Filter(is.call, advised_code(fragment, fit(quote(status))))
    fit(Find(function(option) option[[3]] == observed, options))
  }
  right <- lasting(Surv(y, event) ~ x)
  expect_near(right, 1, 0.1)
  words <- c("no", "yes")[durations$event + 1]
  for (status in list(words, factor(words, c("yes", "no")), c("alive", "Dead")[durations$event + 1])) {
    expect_remedy(c(" holds the labels ", "It must say whether the value"), lasting(Surv(y, status) ~ x),
                  follow("holds the labels", status, as.character(status[durations$event][1])), right)
  }
  competing <- ifelse(durations$event, 2, seq_along(words) %% 2)
  expect_remedy("takes only 0 and 1, or 1 and 2", lasting(Surv(y, competing) ~ x), follow("would drop", competing, 2),
                right)
  other <- ifelse(durations$event, 1, 9 * seq_along(words) %% 2)
  expect_remedy("which are dropped as missing", lasting(Surv(y, other) ~ x), follow("as missing", other, 1), right)
})

test_that("other forms of Surv() become ones that can be fitted", {
  right <- lasting(Surv(y, event) ~ x)
  kinds <- survival::Surv(durations$y, factor(durations$event * (1 + (durations$g == "a"))))
  expect_remedy("For several kinds of event", lasting(kinds ~ x), lasting(Surv(y, kinds[, 2] > 0) ~ x), right)
  expect_remedy("which says itself which rows are censored", lasting(Surv(y, event) ~ x, right = limit),
                c(lasting(y ~ x, right = limit), lasting(Surv(y, event) ~ x)), 1, 0.1)
  time <- replace(exp(durations$y), which.min(durations$y), 0)
  expect_remedy("Replace zeros by a small time", lasting(Surv(log(time), event) ~ x),
                lasting(Surv(log(pmax(time, 0.01)), event) ~ x), right)
  gappy <- survival::Surv(durations$y, replace(durations$event, 1, NA))
  x <- cbind(1, x = durations$x)
  expect_remedy(" has a missing status", crq_fit_matrix(x, gappy, 0.5),
                coef(crq_fit_matrix(x[-1, ], gappy[-1], 0.5))[2], 1, 0.1)
})
