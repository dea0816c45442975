skip_if_not_installed("insight")

rows <- rough_rows()
n <- sum(rows$w > 0)
fit <- rough_fit()

test_that("statistics and degrees of freedom are those of the coefficients that were estimated", {
  expect_values(insight::get_statistic(fit, se = "ker")$Statistic, na.omit(c(coef(fit)) / errors_of(fit, "ker")))
  expect_values(insight::get_varcov(fit), vcov(fit, complete = FALSE))
  df <- function(fit) vapply(c("residual", "model", "normal", "wald"), insight::get_df, 0, x = fit)
  expect_values(df(fit), c(n - 3, 3, Inf, n - 3))
  expect_values(df(rough_fit(y ~ x | id, cluster = ~firm)), c(n - 6, 6, Inf, 11))
  expect_values(df(crq_boot(fit, 2, cluster = ~firm))[4], 11)
  expect_equal(c(insight::get_df(fit), insight::n_obs(fit), insight::model_info(fit)$n_obs), c(n - 3, n, n))
  expect_equal(c(insight::link_function(fit)(2), insight::link_inverse(fit)(2)), c(2, 2))
})

test_that("predictions are latent, with the interval asked for", {
  new <- data.frame(x = c(-3, 3), twice = c(-6, 6), z = 0.5, o = 1)
  expected <- predict(fit, new, "latent", "confidence", 0.8, se = "ker", taus = 0.6, se.fit = TRUE)
  predicted <- insight::get_predicted(fit, new, ci = 0.8, se = "ker", tau = 0.6)
  expect_values(c(unclass(predicted), unlist(attr(predicted, "ci_data"))),
                c(expected$fit[, 1], expected$se.fit, expected$fit[, 2:3]))
})
