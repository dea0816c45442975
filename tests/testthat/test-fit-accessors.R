data <- rough_data()
rows <- rough_rows(data)
fit <- rough_fit()
latent <- cbind(1, rows$x, 0, rows$z) %*% known_coefficients(fit) + rows$o

# `values` with a row of NA for each that na.exclude dropped.
padded <- function(values) {
  values[match(row.names(data)[data$keep], row.names(rows)), ]
}

test_that("fitted values and residuals hold the offset and each row's limits, on both scales", {
  expect_values(fitted(fit, "latent"), padded(latent))
  expect_values(fitted(fit), padded(clamp_to(latent, rows)))
  expect_values(residuals(fit, "latent"), padded(rows$y - latent))
  expect_values(residuals(fit), padded(rows$y - clamp_to(latent, rows)))
  expect_values(fit$residuals, rows$y - clamp_to(latent, rows))
  expect_values(residuals(fit, "latent", taus = 0.6), padded(rows$y - latent)[, 2])
})

test_that("the objective, the informative rows and the degrees of freedom count only rows with weight", {
  residuals <- rows$y - clamp_to(latent, rows)
  expect_values(fit$objective, c(check_loss(residuals[, 1], 0.35, rows$w), check_loss(residuals[, 2], 0.6, rows$w)))
  inside <- latent > rows$floor + 1e-9 & latent < rows$cap - 1e-9
  expect_values(fit$informative, colSums(inside & rows$w > 0))
  peer <- lm(y ~ x + twice + z, rows, weights = w)
  expect_identical(c(nobs(fit), fit$rank, df.residual(fit)), c(nobs(peer), peer$rank, df.residual(peer)))
  expect_values(na.omit(weights(fit)), rows$w)
})

test_that("coef() leaves out collinear terms if asked, and estimates other quantiles as a new fit does", {
  one <- rough_fit(tau = 0.5)
  expect_identical(coef(one, complete = FALSE), coef(one)[-3])
  expect_identical(coef(one, FALSE), coef(one)[-3])
  expect_equal(coef(fit, taus = c(0.6, 0.5)), coef(rough_fit(tau = c(0.5, 0.6))))
  expect_equal(coef(fit, taus = 0.601), coef(rough_fit(tau = 0.601)))
  trimmed <- function(tau) rough_fit(tau = tau, method = "threestep", control = crq_control(trim = c(0.4, 0.3)))
  expect_equal(coef(trimmed(0.6), taus = 0.45), coef(trimmed(0.45)))
})

test_that("the design of new rows has the contrasts of the fit", {
  summed <- rough_fit(y ~ g + x, contrasts = list(g = "contr.sum"))
  expected <- model.matrix(~ g + x, rows, list(g = "contr.sum"))
  expect_values(model.matrix(summed), expected)
  expect_values(model.matrix(summed, rows[3:1, ]), expected[3:1, ])
  expect_values(predict(summed, rows, "latent"), expected %*% coef(summed))
})
