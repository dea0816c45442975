test_that("each minimum of a global search has the objective and the informative rows of its coefficients", {
  data <- rough_data(70, seed = 2)
  rows <- rough_rows(data)
  control <- crq_control(exact = FALSE, max_iterations = 60)
  fit <- withr::with_seed(1, quietly(rough_fit(tau = c(0.15, 0.85), data = data, method = "global", control = control)))
  for (j in 1:2) {
    minima <- fit$minima[[j]]
    coefficients <- minima$coefficients[, -3, drop = FALSE]
    latent <- tcrossprod(cbind(1, rows$x, rows$z), coefficients) + rows$o
    expect_gt(nrow(minima), 1)
    expect_false(is.unsorted(round(minima$objective, 8)))
    expect_values(minima$objective, apply(rows$y - clamp_to(latent, rows), 2, check_loss, fit$tau[j], rows$w))
    expect_values(minima$informative, colSums(latent > rows$floor + 1e-9 & latent < rows$cap - 1e-9 & rows$w > 0))
    expect_true(all(minima$thin[minima$informative < 15]))
    expect_identical(minima$thin[1], fit$thin[j])
    expect_equal(minima$coefficients[1, ], coef(fit)[, j])
  }
})

test_that("an offset moves both limits, also beside rows without weight", {
  data <- rough_data()
  moved <- transform(data, y = y - o, floor = floor - o, cap = cap - o)
  expect_values(coef(rough_fit())[-3, ], coef(rough_fit(y ~ x + z, data = moved[moved$w > 0, ])))
})

test_that("the random searches draw on R's generator", {
  data <- example_data(60)
  for (method in c("vns", "ta")) {
    search <- function(seed) {
      withr::with_seed(seed, quietly(coef(crq_fit(y ~ x + z, data = data, left = 0, method = method, maxit = 1))))
    }
    expect_false(identical(search(1), search(2)), label = method)
  }
})
