test_that("a caller's variable is not stored because a list element or an argument has its name", {
  data <- example_data()
  settings <- list(degree = 2)
  formulas <- c("y ~ poly(x, settings$degree) + z", "y ~ x + z + I(sapply(x, function(degree) degree^2))")
  for (formula in formulas) {
    fit <- (function(degree) crq_fit(formula, 0.75, data, left = 0))(seq_len(nrow(data)))
    expect_false("degree" %in% names(fit$data))
    expect_equal(predict(fit, data[1:3, ]), fitted(fit)[1:3])
  }
})
