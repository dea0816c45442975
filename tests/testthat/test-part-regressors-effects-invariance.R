# Short panels have many local minima, so any dependence on labels, order, sign or units shows in them.

short_panel <- function(seed) {
  withr::local_seed(seed)
  grain <- if (seed %% 2 == 0) round else identity
  periods <- sample(c(3, 6, 15), 1)
  data <- data.frame(id = rep(1:40, each = periods), year = seq_len(periods))
  n <- nrow(data)
  data$x <- grain(rnorm(n) + rnorm(40)[data$id])
  data$y <- grain(data$x + rnorm(40)[data$id] + rt(n, 4))
  cbind(data, z = grain(2 * runif(n)), w = sample(3, n, TRUE))
}

test_that("a fit with fixed effects depends on the content of its rows alone", {
  for (seed in 1:12) {
    data <- short_panel(seed)
    formula <- if (seed %% 3 == 0) y ~ x + z | id else y ~ x + z | id + year
    method <- if (seed %% 4 == 1) "threestep" else "powell"
    result <- function(data, ...) {
      fit <- quietly(crq_fit(formula, data = data, weights = w, method = method, ...))
      unname(c(coef(fit), fitted(fit)[order(data$row)][!duplicated(sort(data$row))]))
    }
    data$row <- seq_len(nrow(data))
    expected <- result(data, tau = 0.4, right = 1)
    changed <- withr::with_seed(seed, list(
      transform(data, id = sample(1000)[id], year = sample(letters)[year]), data[sample(nrow(data)), ],
      transform(data[rep(data$row, data$w), ], w = 1), transform(data, w = 0.37 * w)
    ))
    for (other in changed) {
      expect_equal(result(other, tau = 0.4, right = 1), expected, tolerance = 1e-7)
    }
    expect_equal(-result(transform(data, y = -y), tau = 0.6, left = -1), expected, tolerance = 1e-7)
    expect_equal(result(transform(data, y = 7.3 * y), tau = 0.4, right = 7.3) / 7.3, expected, tolerance = 1e-7)
  }
})

test_that("a fit with many dummies mirrors its response", {
  for (seed in 1:12) {
    data <- short_panel(seed)
    above <- quietly(crq_fit(y ~ x + z + factor(id), 0.4, data, right = 1))
    below <- quietly(crq_fit(-y ~ x + z + factor(id), 0.6, data, left = -1))
    expect_equal(coef(below), -coef(above))
  }
})
