model <- log(wage) ~ education + experience + parttime
wages <- withr::with_seed(1, transform(cps1988, wage = wage * exp(rnorm(28155, sd = 0.03))))
fit_to <- function(rows, ...) quietly(crq_fit(model, c(0.5, 0.8), rows, right = log(800), ...))
field <- function(fit, name, ...) sapply(summary(fit, ...), `[[`, name)
allowance_in <- function(rows, ...) {
  tail <- fit_to(rows, method = "tail", ...)
  sqrt(diag(vcov(tail) - vcov(tail, allowance = 0)))
}

test_that("few rows get the second opinion and the allowance that they get in memory", {
  rows <- wages[1:8000, ]
  fit <- fit_to(in_parts(rows), weights = education + 1, cluster = ~experience)
  expect_equal(field(fit, "gap"), field(fit_to(rows, weights = education + 1, cluster = ~experience), "gap"))
  expect_relative(c(field(fit, "tail_allowance")), allowance_in(rows, weights = education + 1), 1e-4)
})

test_that("many rows get them from the sample, and the summary says what they are", {
  withr::local_options(cqrrs.collected_rows = 25000)
  fit <- fit_to(in_parts(wages))
  expect_relative(c(field(fit, "tail_allowance")), allowance_in(wages), 0.35)
  expect_identical(summary(fit, taus = 0.8)$tail_allowance, summary(fit)[[2]]$tail_allowance)
  printed <- gsub(" +", " ", paste(capture.output(summary(fit)), collapse = " "))
  expect_match(printed, "Std. Error Tail allowance.*on a sample of the rows.*More rows do not shrink it")
  expect_no_match(capture.output(summary(fit, second_opinion = FALSE)), "[Tt]ail")
  expect_no_match(capture.output(summary(quietly(crq_fit(model, 0.5, in_parts(wages))))), "[Tt]ail")
})

test_that("a baseline that the sample lacks does not move the allowances to other coefficients", {
  rows <- withr::with_seed(1, data.frame(x = rnorm(9000), e = rnorm(9000), g = c("a", rep_len(letters[2:4], 8999))))
  rows$y <- rows$x / 2 + 2 * (rows$g == "d") + rows$e
  fit <- with_replaced("opinion_rows", 2000, quietly(crq_fit(y ~ x + g, 0.5, in_parts(rows), right = 2)))
  tail <- quietly(crq_fit(y ~ x + g, 0.5, rows, right = 2, method = "tail"))
  expected <- quietly(sqrt(diag(vcov(tail) - vcov(tail, allowance = 0))))
  expect_lt(max(abs(quietly(summary(fit))$tail_allowance - expected)), 0.2 * expected[["gd"]])
})
