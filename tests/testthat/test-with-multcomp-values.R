skip_if_not_installed("multcomp")

test_that("a hypothesis has the residual degrees of freedom unless others are given", {
  fit <- rough_fit(y ~ x + z, 0.6)
  test <- function(...) multcomp::glht(fit, rbind(c(0, 1, -1)), se = "ker", ...)
  expect_equal(c(test()$df, test(df = 7)$df), c(sum(rough_rows()$w > 0) - 3, 7))
  expect_values(coef(test()), coef(fit)[["x"]] - coef(fit)[["z"]])
  expect_values(vcov(test()), sum(vcov(fit, "ker")[2:3, 2:3] * c(1, -1, -1, 1)))
})
