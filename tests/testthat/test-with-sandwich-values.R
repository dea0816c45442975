skip_if_not_installed("sandwich")

rows <- rough_rows()
fit <- crq_fit(y ~ x + twice + z + offset(o), 0.6, rows, weights = w, left = floor, right = cap)
x <- cbind(1, rows$x, rows$z)
latent <- fitted(fit, "latent")
inside <- latent > rows$floor + 1e-9 & latent < rows$cap - 1e-9
scores <- sandwich::estfun(fit)

test_that("a score is the weight times tau less the sign, on informative rows", {
  off_plane <- abs(rows$y - latent) > 1e-9
  expect_values(scores[off_plane, ], (x * rows$w * inside * (0.6 - (rows$y < latent)))[off_plane, ])
})

test_that("the bread is the inverse of the mean density, and HC1 adds the factor for the coefficients", {
  width <- pmin(0.4, latent - rows$floor) + pmin(0.4, rows$cap - latent)
  near <- inside & abs(rows$y - latent) <= 0.4 & rows$y == rows$latent
  inverse <- solve(crossprod(x, x * ifelse(near, rows$w / width, 0)))
  n <- nrow(rows)
  expect_values(sandwich::bread(fit, kernel = "uniform", bandwidth = 0.4), n * inverse)
  expected <- inverse %*% crossprod(scores) %*% inverse
  expect_values(sandwich::vcovHC(fit, kernel = "uniform", bandwidth = 0.4), expected)
  expect_values(sandwich::vcovHC(fit, "HC1", kernel = "uniform", bandwidth = 0.4), expected * n / (n - 3))
  expect_values(sandwich::vcovHC(fit, sandwich = FALSE), crossprod(scores) / n)
  nid <- sandwich::bread(fit, se = "nid") / n
  expect_values(0.24 * nid %*% crossprod(x * rows$w * inside) %*% nid, vcov(fit, "nid", complete = FALSE))
})
