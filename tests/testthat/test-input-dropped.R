data <- transform(coding_data(600), y = replace(log(pay), 1:30, NA), top = replace(rep(3.5, 600), 26:40, NA))

test_that("every print counts the rows without a response or a limit", {
  expect_message(fit <- crq_fit(y ~ x, 0.5, data, right = top), "missing in 10 rows", class = "cqrrs_message_dropped")
  expect_equal(fit$dropped, c(response = 30, limit = 10))
  line <- "Dropped: 30 rows without a response and 10 rows without a limit"
  expect_output(print(fit), line)
  expect_output(print(summary(fit)), line)
  expect_output(print(crq_fit(crq_censored(y, above = y > 3.5 & !is.na(y)) ~ x, 0.5, data)),
                "Dropped: 30 rows without a response\n")
  expect_null(crq_fit(y ~ x, 0.5, data, subset = -(1:40), right = top)$dropped)
})

test_that("a response that a function leaves undefined is a warning, however it is written", {
  loss <- sum(data$x < 0)
  for (formula in c(log(x) ~ b, log(crq_censored(x, above = x > 1)) ~ b)) {
    suppressWarnings(expect_caution(crq_fit(formula, 0.5, data), "dropped", paste("undefined in", loss, "rows")))
  }
})

test_that("a message comes once in a call, and not again from any refit", {
  count <- function(code) max(0, table(overheard(code)$conditions))
  data$y <- pmin(data$y, 3.49)
  expect_equal(count(crq_fit(y ~ x, 1:3 / 4, data, right = top)), 1)
  data$pair <- data$b
  fits <- quietly(list(crq_fit(y ~ x, 1:3 / 4, data, right = top),
                       crq_fit(y ~ x + pair | b, 1:3 / 4, data, right = top),
                       crq_fit(y ~ x + pair | b, 1:3 / 4, data, right = top, instruments = x ~ level)))
  verbs <- alist(crq_boot(fit, 20), summary(fit, "boot", R = 20), crq_check(fit), crq_impute(fit, 3), crq_compare(fit),
                 crq_decompose(fit, ~lod, R = 5), drop1(fit), coef(fit, taus = c(0.3, 0.4)), crq_effects(fit, "x"))
  for (fit in fits) {
    for (verb in verbs) {
      expect_lte(count(eval(verb)), 1, label = deparse1(verb))
    }
  }
})
