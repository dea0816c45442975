skip_if_not_installed("performance")

test_that("each measure stands under its own name and quantile", {
  fit <- rough_fit()
  r1 <- 1 - fit$objective / rough_fit(y ~ 1 + offset(o), data = rough_rows())$objective
  expect_equal(unlist(performance::model_performance(fit)), c(`R1 (tau = 0.35)` = r1[1], `R1 (tau = 0.6)` = r1[2]))
  expect_equal(unlist(performance::model_performance(fit, tau = 0.6)),
               c(AIC = AIC(fit)[2], BIC = BIC(fit)[2], R1 = r1[2]))
  expect_equal(printed_numbers(performance::r2(fit, tau = 0.6), "  R1:"), round(r1[2], 3))
})
