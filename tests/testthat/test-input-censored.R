expect_ends <- function(values, low, high = low) {
  testthat::expect_s3_class(values, "crq_censored")
  testthat::expect_equal(as.matrix(values), cbind(low = low, high = high), ignore_attr = "dimnames")
}

test_that("text, flags and ends say the same", {
  low <- c(0.8, -Inf, 200, -3, NA)
  high <- c(0.8, 0.5, Inf, -3, NA)
  for (text in list(c("0.8", "<0.5", ">200", "-3", NA), c(" .8 ", "<= 5e-1", ">=\u00a0200.", "-3.0", ""),
                    factor(c("+0.8", "\u2264 0.5", "\u2265200", "-3", "NA")))) {
    expect_ends(crq_censored(text), low, high)
  }
  expect_ends(crq_censored(c(0.8, 0.5, 200, -3, NA), below = c(0, 1, 0, 0, 0), above = 1:5 == 3), low, high)
  expect_ends(crq_censored(low = low, high = high), low, high)
  expect_ends(crq_censored(low = c(0.8, NA, 200, -3, NA), high = c(0.8, 0.5, NA, -3, NA)), low, high)
})

test_that("any other text is refused, and shown", {
  for (text in c("ND", "<", "1,5", "1 000", "0x1A", "Inf", "1e", "<<2", "=<2", "2<", "1-2", "5%", "\u22123", "<LOD")) {
    expect_refusal(crq_censored(c("1", text)), "censored", quoted(text), "row 2")
  }
  expect_refusal(crq_censored(">5", below = TRUE), "censored", "both below and above")
  expect_refusal(crq_censored(1:3, below = c(TRUE, FALSE)), "length", "`below`")
  expect_refusal(crq_censored(1:2, below = 1:2), "censored", "1 and 2")
})

values <- crq_censored(low = c(4, NA, 9, 1, 0, NA), high = c(4, 1, NA, 16, 4, NA))

test_that("it prints as people write it, and text of it reads back", {
  expect_identical(format(values), c("4", "<1", ">9", "1 to 16", "0 to 4", "NA"))
  expect_output(print(values[1:3]), "[1]  4 <1 >9", fixed = TRUE)
  expect_identical(crq_censored(as.character(values[-(4:5)] / 3)) |> format(), format(values[-(4:5)] / 3))
  expect_values(unclass(summary(values)), c(1, 1, 1, 2, 1))
})

test_that("it survives data frames, subsetting and combining", {
  frame <- data.frame(id = 1:6, values)
  expect_identical(rbind(frame[4:6, ], frame[1:3, ])$values, c(values[4:6], values[1:3]))
  expect_identical(merge(frame, data.frame(id = 2:3))$values, values[2:3])
  expect_identical(na.omit(frame)$values, values[-6])
  expect_identical(unique(rep(values, 2)), values)
  expect_identical(frame$values[order(frame$values)], values[c(2, 5, 4, 1, 3, 6)])
  values[c(1, 6)] <- c(">2", "7")
  expect_ends(values[c(1, 6)], c(2, 7), c(Inf, 7))
})

test_that("a number that is written past its methods is an exact value, and an end of zero stays one", {
  written <- structure(replace(unclass(values), 2:3, c(5.98, -2)), class = "crq_censored")
  expect_ends(written[2:3], c(5.98, -2))
  expect_identical(c(as.matrix(crq_censored(low = c(-2, NA, 0), high = 0))), c(-2, -Inf, 0, 0, 0, 0))
})

test_that("what rises or falls throughout moves both ends, and an open one stays open", {
  expect_ends(sqrt(values), c(2, -Inf, 3, 1, 0, NA), c(2, 1, Inf, 4, 2, NA))
  expect_ends(log(values, 2), c(2, -Inf, log2(9), 0, -Inf, NA), c(2, 0, Inf, 4, 2, NA))
  expect_ends(1 - 2 * values, c(-7, -1, -Inf, -31, -7, NA), c(-7, Inf, -17, -1, 1, NA))
  expect_ends(values[1:4] / c(2, -1, 3, -4), c(2, -1, 3, -4), c(2, Inf, Inf, -0.25))
  expect_ends(36 / values[1:4], c(9, 36, -Inf, 2.25), c(9, Inf, 4, 36))
  expect_equal(as.matrix(10^log10(values[1:4])), as.matrix(values[1:4]))
  expect_identical(values^0.5, sqrt(values))
  expect_identical(-(-values), values)
})

test_that("all else is refused", {
  calls <- alist(values + values, values > 1, abs(values), round(values), max(values), sum(values), mean(values),
                 quantile(values), as.numeric(values), as.integer(values), (values - 5)^2, 1 / (values - 5),
                 cumsum(values),
                 diff(values))
  for (call in calls) {
    expect_refusal(eval(call), "censored", "no single answer")
  }
  rows <- data.frame(y = 1:5, values = values[1:5])
  expect_refusal(crq_fit(y ~ values, data = rows), "type", "can only be the response")
})

skip_if_not_installed("survival")
data <- coding_data(600)
data <- transform(data, nondetect = level < lod, value = round(pmax(level, lod), 3), over = level > 4)
data$text <- paste0(ifelse(data$nondetect, "<", ""), data$value)

test_that("with one side, each way to write it gives the fit of Surv()", {
  fit <- function(response, ...) {
    fit <- quietly(crq_fit(eval(bquote(.(response) ~ x)), data = data, ...))
    list(fit[c("coefficients", "y", "event", "side", "censored", "method", "kind", "process")],
         vcov(crq_select(fit, 0.8)))
  }
  forms <- alist(log(crq_censored(text)), crq_censored(log(value), below = nondetect),
                 log(crq_censored(low = value * !nondetect, high = value)),
                 Surv(ifelse(nondetect, NA, log(value)), log(value), type = "interval2"))
  for (form in forms) {
    expect_identical(fit(form), fit(quote(Surv(log(value), !nondetect, type = "left"))))
    expect_identical(fit(bquote(-log(crq_censored(text))), method = "tail"),
                     fit(quote(Surv(-log(value), !nondetect)), method = "tail"))
  }
  matrix <- crq_fit_matrix(cbind(1, data$x), log(crq_censored(data$text)), 0.8)
  expect_values(coef(matrix), coef(crq_fit(log(crq_censored(text)) ~ x, 0.8, data)))
})

test_that("the rows that are used decide the method", {
  data$both <- with(data, crq_censored(pmin(value, 4), below = nondetect, above = over))
  expect_identical(crq_fit(both ~ x, 0.6, data)[c("method", "kind")], list(method = "tail", kind = "interval"))
  expect_identical(crq_fit(both ~ x, 0.6, data, subset = !over)$method, "portnoy")
  expect_identical(crq_fit(both ~ x, 0.6, data, weights = 1 - over)$method, "portnoy")
  expect_refusal(crq_fit(both ~ x | b, 0.6, data), "unsupported", "brackets or flags on both sides")
  expect_refusal(crq_fit(crq_censored(text) ~ x, 0.6, in_parts(data[c("text", "x")])), "unsupported", "crq_censored()")
})

test_that("a print says what the rows were taken to mean, and not a word of events", {
  counts <- table(data$nondetect)
  fits <- list(crq_fit(log(crq_censored(text)) ~ x, 0.7, data),
               quietly(crq_fit(Surv(log(value), nondetect) ~ x, 0.7, data)))
  words <- c(paste(counts[["TRUE"]], "rows are at most their value"),
             paste(counts[["FALSE"]], "rows are at least their value"))
  for (j in 1:2) {
    for (shown in list(fits[[j]], quietly(summary(fits[[j]], R = 20)))) {
      text <- gsub("\\s+", " ", paste(capture.output(shown), collapse = " "))
      expect_match(text, words[j], fixed = TRUE)
      expect_no_match(text, "event", ignore.case = TRUE)
    }
  }
})

test_that("augment() shows the response as it was written", {
  rows <- augment.crq_fit(crq_fit(crq_censored(text) ~ x, 0.7, data))
  expect_identical(rows[[1]], crq_censored(data$text))
  expect_false(any(startsWith(names(rows), "(")))
})

test_that("emmeans undoes the log of any such response", {
  skip_if_not_installed("emmeans")
  for (formula in c(log(crq_censored(text)) ~ x, log(crq_censored(low = floor(level), high = ceiling(level))) ~ x)) {
    fit <- crq_fit(formula, 0.7, data)
    means <- expect_silent(summary(emmeans::emmeans(fit, ~x, at = list(x = 0)), type = "response"))
    expect_values(means[[2]], exp(coef(fit)[[1]]))
  }
})
