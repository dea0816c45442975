data <- transform(example_data(900), a = rep(1:3, 300), b = rep(1:5, 180), c = rep(1:2, 450))
slope <- function(formula) coef(crq_fit(formula, 0.75, data, left = 0))

test_that("parentheses after the bar group factors, as in any formula", {
  expect_identical(slope(y ~ x | (a + b)), slope(y ~ x | a + b))
  expect_identical(expect_silent(slope(y ~ x | ((a) + (factor(b) + c)))), slope(y ~ x | a + b + c))
  expect_identical(slope(y ~ x | (a:b)), slope(y ~ x | a:b))
  expect_identical(slope(y ~ x | (a + b):c), slope(y ~ x | a:c + b:c))
  expect_identical(slope(y ~ x | c:(a:g + b)), slope(y ~ x | c:a:g + c:b))
  fit <- crq_fit(y ~ x | (a + b), 0.75, data, left = 0)
  expect_named(fit$fixed_effects, c("a", "b"))
  expect_equal(predict(fit, data), fitted(fit))
  expect_identical(coef(update(fit, . ~ . | . - b)), slope(y ~ x | a))
})

test_that("arithmetic in parentheses is computed, with a warning where it could be a formula", {
  data$product <- data$a * data$b
  expected <- coef(crq_fit(y ~ x | product, 0.75, data, left = 0))
  expect_identical(expect_caution(slope(y ~ x | (a * b)), "formula", "I(a * b)"), expected)
  expect_identical(expect_silent(slope(y ~ x | I(a * b))), expected)
  expect_identical(expect_silent(slope(y ~ x | (b + 2000))), slope(y ~ x | b))
  expect_identical(quietly(slope(y ~ x | (10 * a + b))), slope(y ~ x | a:b))
})

test_that("clusters and groups read parentheses in the same way", {
  fit <- crq_fit(y ~ x, 0.75, data, left = 0)
  expect_identical(quietly(vcov(fit, cluster = ~ (firm + b))), quietly(vcov(fit, cluster = ~ firm + b)))
  expect_refusal(vcov(fit, cluster = ~ (firm * b)), "cluster", "interaction(a, b)")
  expect_refusal(crq_decompose(fit, ~ (c + a)), "group", "one variable")
})
