data <- transform(example_data(1000), nd = y == 0, lod = exp(-z))
data <- transform(data, level = pmax(exp(latent), lod), below = exp(latent) <= lod)

# Expects the same of a limit on the left and of its mirror image, from a formula and from a matrix.
on_both_sides <- function(expectation, y, limit, ...) {
  mirrored <- if (is.logical(limit)) limit else -limit
  expectation(crq_fit(y ~ data$x, left = limit), ...)
  expectation(crq_fit(I(-y) ~ data$x, right = mirrored), ...)
  expectation(crq_fit_matrix(cbind(1, data$x), y, left = limit), ...)
}

test_that("a limit that only censored rows have points to crq_censored()", {
  on_both_sides(expect_caution, data$y, ifelse(data$nd, data$y, -Inf), "limit", "crq_censored(")
  on_both_sides(expect_caution, data$level, ifelse(data$below, data$level, 0), "limit", "crq_censored(")
  on_both_sides(expect_silent, log(data$level), log(data$lod))
  on_both_sides(expect_silent, data$y, ifelse(data$g == "a", -Inf, 0))
})

test_that("a flag in place of a limit is refused if logical, and else questioned", {
  on_both_sides(expect_refusal, data$y, data$nd, "limit", "TRUE or FALSE")
  on_both_sides(expect_refusal, data$y, TRUE, "limit", "TRUE or FALSE")
  expect_caution(crq_fit(y ~ x, data = data, left = as.numeric(nd)), "flag", "looks like a flag")
  expect_caution(crq_fit(I(-y) ~ x, data = data, right = 1 - nd), "limit", "looks like a flag")
  expect_caution(crq_fit(level ~ x, data = data, left = as.numeric(below)), "limit", "flag")
  expect_silent(crq_fit(pmax(y, z > 0.5) ~ x, data = data, left = as.numeric(z > 0.5)))
  data$b <- data$z > 0.5
  data$split <- pmax(data$b, data$b + plogis(data$latent) - 0.3)
  expect_equal(coef(expect_silent(crq_fit(split ~ x + b, data = data, left = b))),
               coef(expect_silent(crq_fit(split ~ x + b, data = data, left = as.numeric(b)))))
})

test_that("censored responses that were left blank are missed", {
  data$y[data$nd] <- NA
  blank <- function(code) expect_message(code, "set their response to the limit", class = "cqrrs_message_blank")
  blank(crq_fit(y ~ x, data = data, left = 0))
  blank(crq_fit(I(-y) ~ x, data = data, right = 0))
  blank(crq_fit(replace(y, which(nd)[1], 0) ~ x, data = data, left = 0))
  missing <- function(count) crq_fit(replace(exp(latent), seq_len(count), NA) ~ x, data = data, left = 0)
  expect_threshold(missing(10), missing(9), "blank")
  expect_silent(crq_fit(replace(latent, 1:9, NA) ~ x, data = data, left = 0))
})

test_that("a heap is named on the side without a limit, and at the log of the limit", {
  expect_message(crq_fit(pmin(y, 2) ~ x, data = data, left = 0), "right = 2", class = "cqrrs_message_heap")
  expect_message(crq_fit(pmin(y, 2) ~ x, data = data, right = 2), "left = 0", class = "cqrrs_message_heap")
  expect_silent(crq_fit(pmin(y, 2) ~ x, data = data, left = 0, right = Inf))
  expect_caution(crq_fit(log(level) ~ x, data = data, left = lod), "limit", "log() of `left = lod`")
  expect_caution(crq_fit(log10(pmax(exp(latent), 0.5)) ~ x, data = data, left = 0.5), "limit", "log10()")
  expect_silent(crq_fit(y ~ x, 0.8, data, left = 1))
})

test_that("log(0) beyond a finite limit is a censored row", {
  data$zeroed <- ifelse(data$below, 0, data$level)
  expected <- crq_fit(log(level) ~ x, data = data, left = log(lod))
  fit <- expect_silent(crq_fit(log(zeroed) ~ x, data = data, left = log(lod)))
  expect_equal(list(coef(fit), vcov(fit)), list(coef(expected), vcov(expected)))
  expect_equal(coef(crq_fit(I(-log(zeroed)) ~ x, data = data, right = -log(lod))), -coef(expected))
  expect_refusal(crq_fit(log(zeroed) ~ x, data = data), "nonfinite", "give their limit")
})

test_that("a top code on the wrong scale, or stored as a multiple of itself, is pointed out", {
  wages <- cps1988[1:3000, ]
  expect_caution(crq_fit(wage ~ education, data = wages, right = 55), "limit", "Almost every row")
  expect_message(crq_fit(log(ifelse(wage < 985, wage, 1.5 * 985)) ~ education, data = wages), "stored as another value")
  plain <- capture_messages(crq_fit(log(pmin(wage, 985)) ~ education, data = wages))
  expect_false(grepl("stored as another value", plain))
})
