used <- subset(rough_rows(), w > 0)
fit <- rough_fit(y ~ I(-x) + twice + z + offset(o))

test_that("each quantile's table and fields are its own", {
  tables <- summary(fit, "ker", alpha = 0.2)
  df <- nrow(used) - 3
  for (j in 1:2) {
    estimate <- coef(fit)[, j]
    errors <- errors_of(fit, "ker")[1:4 + 4 * (j - 1)]
    expected <- cbind(estimate, errors, estimate / errors, 2 * pt(-abs(estimate / errors), df),
                      t_interval(estimate, errors, 0.8, df))
    expect_values(coef(tables[[j]]), expected)
    expect_values(log(coef(tables[[j]])[, 4]), log(expected[, 4]))
    expect_values(unlist(tables[[j]][c("tau", "n", "rdf", "informative", "objective")]),
                  c(fit$tau[j], nrow(used), df, fit$informative[j], fit$objective[j]))
    expect_values(printed_numbers(tables[[j]], "z ", digits = 7), expected["z", c(1, 5, 6, 2:4)], tolerance = 1e-3)
    expect_values(printed_numbers(tables, paste0("tau = ", fit$tau[j], ":")),
                  c(fit$informative[j], round(100 * fit$informative[j] / nrow(used))))
  }
  expect_equal(coef(summary(fit, 0.6, alpha = 0.2)), coef(summary(fit, alpha = 0.2))[[2]])
})

test_that("each p-value has the degrees of freedom of its own coefficient and quantile", {
  for (table in summary(fit)) {
    expect_values(log(coef(table)[, 4]), log(2 * pt(-abs(coef(table)[, 3]), table$df)))
  }
})

test_that("degrees of freedom are printed if any is below 30", {
  lines <- function(count) capture.output(print(summary(fit, "ker", cluster = seq_len(300) %% count)))
  expect_match(lines(30), "has 29 degrees of freedom", all = FALSE)
  expect_false(any(grepl("degrees of freedom", lines(31))))
  table <- summary(fit, bandwidth = 0.25)[[1]]
  expect_values(printed_numbers(table, "The t distribution"), round(range(table$df[-3])))
})

test_that("the mean quantile is that of the fitted values", {
  even <- crq_fit(latent ~ x + offset(o), c(0.35, 0.6), used)
  expected <- c(1, mean(used$x)) %*% coef(even) + mean(used$o)
  expect_values(sapply(summary(even), `[[`, "mean_quantile"), expected)
})

test_that("a coefficient lacks its standard error only at the quantile that does not determine it", {
  data <- transform(example_data(), y = pmax(0, latent - x - 1.5 * (g == "c")))
  partly <- quietly(crq_fit(y ~ g, c(0.5, 0.9), data, left = 0))
  new <- data.frame(g = c("b", "c"))
  for (object in list(partly, withr::with_seed(1, quietly(crq_boot(partly, 20))))) {
    tables <- quietly(summary(object))
    expect_values(is.na(sapply(coef(tables), function(table) table[, 2])), 1:6 == 3)
    expect_values(is.na(sapply(tables, `[[`, "reason")), c(FALSE, TRUE))
    expect_values(is.na(quietly(predict(object, new, se.fit = TRUE))$se.fit), 1:4 == 2)
  }
  reversed <- quietly(crq_fit(-y ~ g, c(0.1, 0.5), data, right = 0))
  expect_values(is.na(quietly(predict(reversed, new, se.fit = TRUE))$se.fit), 1:4 == 4)
})
