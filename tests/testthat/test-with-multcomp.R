skip_if_not_installed("multcomp")

data <- example_data()
one <- crq_fit(y ~ x + g, 0.6, data, left = 0)
several <- update(one, tau = c(0.5, 0.75))

test_that("a hypothesis can span quantiles, and mcp() takes one", {
  contrast <- rbind(c(0, 1, 0, 0, 0, -1, 0, 0))
  test <- multcomp::glht(several, contrast, cluster = ~firm)
  expect_values(vcov(test), contrast %*% vcov(several, cluster = ~firm) %*% t(contrast))
  expect_identical(test$df, 39)
  expect_values(coef(multcomp::glht(one, multcomp::mcp(g = "Dunnett"))), coef(one)[3:4])
  expect_error(capture.output(multcomp::glht(several, multcomp::mcp(g = "Tukey")), type = "message"))
})

test_that("without a hypothesis each coefficient is tested, also beside a collinear term", {
  expect_equal(coef(multcomp::glht(one)), coef(one))
  expect_equal(vcov(multcomp::glht(several)), vcov(several))
  collinear <- update(one, . ~ . + I(2 * x))
  expect_equal(coef(multcomp::glht(collinear)), coef(one))
  expect_values(coef(multcomp::glht(collinear, "x - gb = 0")), coef(one)[["x"]] - coef(one)[["gb"]])
})
