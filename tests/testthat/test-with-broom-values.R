skip_if_not_installed("generics")

data <- rough_data()
rows <- rough_rows(data)
fit <- rough_fit()

test_that("tidy() takes the level, and exponentiates only the estimates and their intervals", {
  table <- generics::tidy(fit, TRUE, 0.8, exponentiate = TRUE)
  expect_values(unlist(table[c("estimate", "conf.low", "conf.high")]), exp(c(coef(fit), confint(fit, level = 0.8))))
  expect_values(unlist(table[c("std.error", "statistic")]), c(errors_of(fit), coef(fit) / errors_of(fit)))
})

test_that("augment() puts each quantile's values beside the rows of the fit", {
  table <- generics::augment(fit, data, se_fit = TRUE, se = "ker")
  x <- cbind(1, rows$x, rows$z)
  latent <- x %*% coef(fit)[-3, ] + rows$o
  both <- kronecker(diag(2), x)
  errors <- sqrt(rowSums(both %*% vcov(fit, "ker", complete = FALSE) * both))
  expect_values(unlist(table[c("z", ".tau", ".latent", ".fitted", ".resid", ".se.fit")]),
                c(rows$z, rows$z, fit$tau[col(latent)], latent, clamp_to(latent, rows),
                  rows$y - clamp_to(latent, rows), errors))
})
