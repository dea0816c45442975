used <- subset(rough_rows(), w > 0)

test_that("the heading counts the rows with weight, and the censored ones on each side", {
  fit <- crq_fit(latent ~ x, data = rough_data(), subset = keep, weights = w, left = -0.31234, right = 2.5)
  counts <- c(sum(used$latent <= -0.31234), sum(used$latent >= 2.5))
  shares <- round(100 * counts / nrow(used), 1)
  expect_output(print(fit), fixed = TRUE, paste0(
    nrow(used), " rows, ", counts[1], " (", shares[1], "%) censored from below at -0.3123, ", counts[2], " (",
    shares[2], "%) censored from above at 2.5\n", sum(counts), " responses beyond the limit, censored at it\n2 obs"
  ))
  expect_output(print(update(fit, left = NULL, right = 9)), "rows, 0 (0%) censored from above at 9\n", fixed = TRUE)
  expect_output(print(rough_fit()), "from below at limits that vary by row")
})

test_that("the table has the coefficients, informative rows and objective of each quantile", {
  fit <- rough_fit()
  for (term in c("(Intercept)", "x", "z")) {
    expect_values(printed_numbers(fit, paste0(term, " ")), coef(fit)[term, ], tolerance = 5e-4)
  }
  expect_values(printed_numbers(fit, "Informative rows"), fit$informative)
  expect_values(printed_numbers(fit, "Objective"), fit$objective, tolerance = 1e-6)
  expect_values(printed_numbers(fit, "z ", digits = 9), coef(fit)["z", ], tolerance = 1e-8)
})
