data <- example_data()

test_that("other packages' special terms are refused, with what to write instead", {
  fit <- function(formula) crq_fit(formula, data = data, left = 0)
  expect_refusal(fit(y ~ x + (1 | firm)), "formula", "y ~ x | id", "cluster = ~ id")
  expect_refusal(fit(y ~ z + (x || g)), "formula", "random effect")
  expect_refusal(fit(y ~ x + cluster(firm)), "formula", "cluster = ~ id")
  expect_refusal(fit(y ~ s(x)), "formula", "ns(")
  expect_refusal(fit(y ~ lag(x)), "formula", "lagged")
  skip_if_not_installed("survival")
  expect_refusal(fit(y ~ x + survival::strata(g)), "formula", "y ~ x | id")
})

test_that("the user's own functions, and a logical OR, stay what they are", {
  s <- function(x) x^2
  expect_values(coef(crq_fit(y ~ s(x), data = data, left = 0)), coef(crq_fit(y ~ I(x^2), data = data, left = 0)))
  expect_values(coef(crq_fit(y ~ (x > 0 | z > 0.5), 0.8, data, left = 0)),
                coef(crq_fit(y ~ I(x > 0 | z > 0.5), 0.8, data, left = 0)))
})

test_that("a formula that is far too large is refused before it is expanded", {
  wide <- as.data.frame(matrix(0, 2, 20000))
  expect_refusal(crq_fit(V1 ~ ., data = wide), "size", "19,999")
  expect_refusal(crq_fit(V1 ~ .^2, data = wide[1:301]), "size", "45,150")
})

test_that("a code for missing values does not turn numbers into dummies unannounced", {
  for (blank in c(".", "", "n/a", ".a")) {
    years <- replace(as.character(8 + data$firm %% 9), 1:3, blank)
    expect_caution(crq_fit(y ~ years, data = data, left = 0), "type", "na.strings")
  }
  years <- factor(years)
  expect_caution(crq_fit(y ~ years, data = data, left = 0), "type", "`years`")
  expect_length(coef(quietly(crq_fit(y ~ factor(years), 0.8, data, left = 0))), 10)
})

test_that("up to twelve numbered stages may have one that is unknown", {
  staged <- function(stages) crq_fit(latent ~ stage, data = cbind(data, stage = rep_len(c(stages, "Unknown"), 400)))
  expect_length(coef(expect_silent(staged(1:3))), 4)
  expect_threshold(staged(1:13), staged(1:12), "type")
  expect_caution(staged(1:3 / 2), "type", "Unknown")
  expect_refusal(staged(1:60 / 2), "type", "na.strings")
})

test_that("a limit read as text is explained", {
  data$cap <- "1,500"
  expect_refusal(crq_fit(y ~ x, data = data, right = log(cap)), "type", "`cap`", "1,500")
})

test_that("a column that holds a Curv() is a response with its limit", {
  skip_if_not_installed("quantreg")
  loadNamespace("survival")
  expected <- coef(crq_fit(y ~ x, data = data[-1, ], left = 0))
  data$response <- quantreg::Curv(data$y, 0 * data$y)
  rest <- data[-1, ]
  expect_equal(coef(crq_fit(response ~ x, data = rest)), expected)
  expect_values(coef(crq_fit(rest$response ~ rest$x)), expected)
})
