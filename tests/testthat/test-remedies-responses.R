# Responses as people have them, and the slips in reading them.

data <- coding_data(6000)
slope <- function(formula, tau = 0.5, ...) coef(crq_fit(formula, tau, data, ...))[["x"]]
ends <- function(...) pmin(pmax(as.matrix(crq_censored(...)), -99), 99)

test_that("text is corrected as told", {
  right <- c(1.5, -99, 1.5, 0.5)
  commas <- c("1,5", "<0,5")
  expect_remedy("Turn a decimal comma into a point", ends(commas), ends(chartr(",", ".", commas)), right)
  expect_remedy("Replace a word for a non-detect", ends(c("1.5", "ND")), ends(c("1.5", "<0.5")), right)
  expect_remedy("Turn a note such as U", ends(c("1.5 mg", "0-0.5")), ends(low = c(1.5, NA), high = c(1.5, 0.5)), right)
  expect_remedy(c("The text is not a number", "\"<,5\""), ends(c("1.5", "<,5")), ends(c("1.5", "<.5")), right)
  data$result <- ifelse(data$level < data$lod, paste0("<", data$lod), data$level)
  fit <- function(formula) coef(crq_fit(formula, 0.6, data))[["x"]]
  expect_remedy("write crq_censored() around the column", fit(log(result) ~ x), fit(log(crq_censored(result)) ~ x), 0.5,
                0.05)
})

test_that("flags and ends are corrected as told", {
  values <- c(1.5, 0.5)
  right <- c(1.5, -99, 1.5, 0.5)
  flagged <- function() ends(values, below = c(FALSE, TRUE))
  expect_remedy("Name the flag", ends(values, c(FALSE, TRUE)), flagged(), right)
  expect_remedy("either a `value`, with any flags", ends(values, high = 3), flagged(), right)
  remark <- c("", " <")
  expect_remedy("Compare it with the code", ends(values, below = remark),
                ends(values, below = trimws(remark) == "<"), right)
  expect_remedy("Give such a row its limit", ends(c(1.5, NA), below = c(FALSE, TRUE)), flagged(), right)
  expect_remedy("Set it to FALSE if those", expect_true(is.na(crq_censored(1, below = NA))), flagged(), right)
  expect_remedy("Keep one of the two marks", ends(values, below = 0:1, above = 0:1), flagged(), right)
  expect_remedy("Swap the two, or set a code", ends(low = c(1.5, 9), high = values),
                ends(low = c(1.5, NA), high = values),
                right)
  result <- crq_censored(c("<1", 2:6))
  expect_remedy("has no single answer", median(result),
                c(median(as.matrix(result)[-1, "high"]), quietly(coef(crq_fit(result ~ 1, 0.6)))), 4)
})

test_that("a code beyond values that run on, or at an end without a limit, is set to NA", {
  coded <- function(code) replace(data$pay, data$x < -0.7, code)
  for (sign in c(1, -1)) {
    fit <- function(code, limit = 40) {
      do.call(slope, c(list(I(sign * log(coded(code))) ~ x),
                       setNames(list(sign * log(limit)), c("left", "", "right")[sign + 2])))
    }
    expect_remedy("apart from the other censored rows", expect_lt(sign * fit(99999), 0.1), fit(NA), 0.3 * sign, 0.04)
  }
  expect_said("999999999", slope(coded(999999999) ~ x, right = 40))
  said <- expect_said("after a gap. If that is a code for a missing value", slope(coded(999999999) ~ x))
  expect_no_match(said, "right = 1e+09", fixed = TRUE)
})

test_that("a second limit, and limits that differ by row, are given by row", {
  top <- ifelse(data$b == 1, 18, 32)
  y <- pmin(data$pay, top)
  expect_remedy("It looks like a second limit", expect_lt(slope(log(y) ~ x, right = log(32)), 0.25),
                slope(log(y) ~ x, right = log(top)), 0.3, 0.04)
  expect_said("It looks like a second limit", slope(-y ~ x, left = -32))
  hours <- rep_len(c(35, 38, 40, 40, 45), nrow(data))
  hourly <- log(pmin(data$pay, 30) / hours)
  expect_remedy("give each row its own", slope(hourly ~ x, right = log(30 / 40)),
                slope(hourly ~ x, right = log(30 / hours)), 0.3, 0.04)
  fit <- quietly(crq_fit(log(y) ~ x, 0.5, data, right = log(32)))
  withr::local_pdf(NULL)
  expect_remedy("shows what was read", update(fit), attr(plot(fit, "response"), "heaps")$value, log(c(18, 32)))
})

test_that("losses under a log are raised to the limit", {
  data$profit <- withr::with_seed(2, 10 + 8 * data$x + 15 * rnorm(nrow(data)))
  fit <- function(formula) suppressWarnings(crq_fit(formula, 0.5, data, left = 0), classes = "simpleWarning")
  expect_remedy(c("is undefined in", paste(big(sum(data$profit < 0)), "rows")), fit(log(profit) ~ x),
                nobs(fit(log(pmax(profit, 1)) ~ x)), nrow(data))
})

test_that("blanks are told where some measured values round to the limit", {
  rounded <- function(blank) log(ifelse(data$level < 0.45, blank, round(data$level, 1)))
  expect_remedy("No heap lies at", expect_lt(slope(rounded(NA) ~ x, left = log(0.5)), 0.4),
                slope(rounded(0.5) ~ x, left = log(0.5)), 0.5, 0.05)
})

test_that("a code in a flagged response is set to NA, among brackets too", {
  text <- function(code) ifelse(data$x < -1.3, code, ifelse(data$level < 0.5, "<0.5", data$level))
  expect_remedy("far from its other values", expect_lt(slope(log(crq_censored(text("9999"))) ~ x), 0.4),
                slope(log(crq_censored(text(NA))) ~ x), 0.5, 0.05)
  expect_said("far from its other values", slope(crq_censored(text("-999")) ~ x))
  edges <- c(0, 10, 15, 20, 30, NA)
  place <- findInterval(data$pay, edges[-6])
  coded <- function(code) {
    crq_censored(low = ifelse(data$x < -1.3, code, edges[place]), high = ifelse(data$x < -1.3, NA, edges[place + 1]))
  }
  expect_remedy("far from its other values", slope(log(coded(999999)) ~ x), slope(log(coded(NA)) ~ x), 0.3, 0.04)
})

test_that("flags on both sides are checked as those on one are", {
  y <- pmin(pmax(data$level, 0.5), 4)
  flagged <- function(y, ...) slope(log(crq_censored(y, ...)) ~ x)
  expect_caution(flagged(y, below = y == 4, above = y == 0.5), "side", "have the highest responses")
  expect_caution(flagged(replace(y, y == 0.5, 0.25), below = y == 0.5, above = y == 4), "gap", "has a gap")
})

test_that("one edge alone gives a chance, and no quantile", {
  is_high <- data$pay > 20
  for (top in c(NA, 1000)) {
    halves <- crq_censored(low = 20 * is_high, high = ifelse(is_high, top, 20))
    expect_remedy("with glm() instead", slope(halves ~ x), coef(glm(is_high ~ x, binomial("probit"), data))[2], 0.6,
                  0.05)
  }
  expect_said("with glm() instead", slope(crq_censored(lod, below = level < lod, above = level > lod) ~ x))
})

test_that("rows of such a vector are assigned to, in place of ifelse()", {
  result <- crq_censored(data$level, below = data$level < 0.5)
  assigned <- replace(result, data$b == 1, 2 * result[data$b == 1])
  expect_remedy("assign to its rows instead", slope(ifelse(b == 1, 2 * result, result) ~ x),
                as.matrix(assigned)[, "high"], data$level * (1 + data$b))
})

skip_if_not_installed("survival")

test_that("values under and over the range get a flag each", {
  y <- log(pmin(pmax(data$level, 0.4), 3))
  under <- data$level < 0.4
  over <- data$level > 3
  both <- function() slope(crq_censored(y, below = under, above = over) ~ x)
  expect_remedy("heap at both ends", slope(Surv(y, !under & !over, type = "left") ~ x), both(), 0.5, 0.05)
  expect_said("lie below the range", slope(Surv(-exp(y), !under & !over) ~ x))
  flag <- under + 2 * over
  advice <- advised_code("from those over it, write", slope(Surv(y, flag, type = "left") ~ x))
  expect_equal(slope(eval(bquote(.(advice[[length(advice)]]) ~ x))), both())
})

test_that("a quantile on a limit that exact values share is moved", {
  y <- log(pmax(1, round(data$level / 2)))
  response <- crq_censored(y, below = data$level < 1)
  expect_remedy("which exact values share", slope(response ~ x), slope(response ~ x, 0.95), 0.5, 0.15)
  expect_said("which exact values share", slope(-response ~ x))
})

test_that("durations whose flag marks the end of the study are called reversed", {
  end <- rep_len(70:81, nrow(data))
  months <- ceiling(90 * data$level)
  expect_identical(intersect(cautions_of(slope(Surv(log(pmin(months, end)), months >= end) ~ x, 0.25)),
                             c("reversed", "side")),
                   "reversed")
})

test_that("units are made the same", {
  data$spell <- as.difftime(10 * log(data$pay), units = "days")
  fit <- function(limit, rows = data) coef(do.call(crq_fit, list(spell ~ x, 0.5, rows, right = limit)))[["x"]]
  right <- function(...) fit(as.difftime(35, units = "days"), ...)
  expect_remedy("Give both in one unit", fit(as.Date("2020-01-01")), right(), 3, 0.3)
  data$shift <- as.difftime(24 * data$x, units = "hours")
  shifted <- function(formula) coef(crq_fit(formula, 0.5, data))[["x"]]
  expect_remedy("Give the offset as numbers too", shifted(Surv(spell) ~ x + offset(shift)),
                shifted(Surv(spell) ~ x + offset(as.numeric(shift, units = "days"))), 2, 0.3)
  files <- in_parts(data[c("spell", "x")])
  expect_remedy("Give both as plain numbers of one unit", fit(as.difftime(5, units = "weeks"), files),
                fit(35, in_parts(transform(data, spell = as.numeric(spell)))), 3, 0.3)
  withr::local_timezone("UTC")
  skip_if_not_installed("lubridate")
  data$span <- lubridate::days(ceiling(100 * data$pay))
  logged <- function(formula) coef(crq_fit(formula, 0.5, data))[["x"]]
  expect_remedy("Turn each such variable into numbers", logged(log(span) ~ x),
                logged(log(as.numeric(span, "days")) ~ x),
                0.3, 0.03)
})
