data <- rough_data()
rows <- rough_rows(data)
fit <- crq_fit(y ~ x + z + offset(o), c(0.35, 0.37, 0.6), rows, weights = w, left = floor, right = cap, cluster = ~firm)
new <- data.frame(x = c(-1, 0.5, 1.6, 30, -30), z = c(0.5, 0.1, 0.9, -20, 20), o = 1:5 / 10, floor = -0.3, cap = 2:6)
x <- cbind(1, new$x, new$z)
latent <- x %*% coef(fit) + new$o
errors <- sapply(fit$tau, function(tau) sqrt(diag(x %*% vcov(crq_select(fit, tau), "ker") %*% t(x))))

test_that("an interval holds the offset, is clamped to each new row's limits, and keeps its latent error", {
  for (level in list(NULL, 0.8)) {
    ends <- t_interval(c(latent), c(errors), c(level, 0.95)[1], 11)
    table <- do.call(predict, c(list(fit, new, interval = "confidence", se = "ker", se.fit = TRUE, long = TRUE),
                                level = level))
    expect_values(unlist(table[c("fit", "lower", "higher")]), clamp_to(c(latent, ends), new))
    expect_values(unlist(table[c("row", "x", "tau", "se.fit")]),
                  c(row(latent), new$x[row(latent)], fit$tau[col(latent)], errors))
  }
})

test_that("given limits replace only their own side", {
  expect_values(predict(fit, new, left = 1:5 / 5), pmin(pmax(latent, 1:5 / 5), new$cap))
  expect_values(predict(fit, new, right = 1), pmin(pmax(latent, -0.3), 1))
  expect_values(predict(fit, new, left = Inf), pmin(latent, new$cap))
  expect_values(predict(fit, right = 1), pmin(fitted(fit), 1))
})

test_that("rearranging sorts the ends of the intervals too", {
  wide <- predict(fit, new, "latent", "confidence", 0.8, rearrange = TRUE, se = "ker")
  ends <- t_interval(c(latent), c(errors), 0.8, 11)
  sorted <- function(values) t(apply(matrix(values, 5), 1, sort))
  expect_false(isTRUE(all.equal(sorted(latent), latent, check.attributes = FALSE)))
  expect_values(wide[, "fit", ], sorted(latent))
  expect_values(wide[, "lower", ], sorted(ends[, 1]))
  expect_values(wide[, "higher", ], sorted(ends[, 2]))
})

test_that("a limit that is an expression is evaluated in the new rows, with the constants of the fit", {
  margin <- 0.7
  capped <- crq_fit(latent ~ x, 0.6, rows, right = 2 * z + margin)
  margin <- 99
  expect_values(predict(capped, new), pmin(cbind(1, new$x) %*% coef(capped), 2 * new$z + 0.7))
})

test_that("a step function holds each quantile up to its tau, and from it under censoring from below", {
  steps <- predict(fit, new[2, ], "stepfun")
  expect_values(steps(c(0.1, 0.35, 0.36, 0.6, 0.61)), c(latent[2, c(1, 1, 2, 3)], NA))
  expect_values(predict(fit, new[2, ], "stepfun", right = 0.1)(0.5), 0.1)
  skip_if_not_installed("survival")
  detected <- crq_fit(Surv(y, y > floor, type = "left") ~ x, c(0.4, 0.7), rows)
  steps <- predict(detected, new[2, ], "stepfun", taus = c(0.4, 0.7))
  expect_values(steps(c(0.39, 0.4, 0.69, 0.7, 0.9)), c(NA, c(1, 0.5) %*% coef(detected)[, c(1, 1, 2, 2)]))
})

test_that("a row is predicted only if it obeys the collinearity of the fit", {
  aliased <- rough_fit(y ~ x + twice, 0.6)
  predicted <- quietly(predict(aliased, data.frame(x = 1, twice = c(2, 2.001, 1.999)), "latent"))
  expect_values(predicted, c(sum(coef(aliased)[1:2]), NA, NA))
})

test_that("a standard error moves with its prediction when crossed quantiles are sorted", {
  fit <- crq_fit(y ~ x, c(0.55, 0.6, 0.65), example_data(150), left = 0)
  rows <- data.frame(x = c(-60, 60))
  crossed <- predict(fit, rows, "latent", se.fit = TRUE)
  orders <- t(apply(crossed$fit, 1, order))
  expect_true(any(apply(orders, 1, is.unsorted)))
  expected <- rbind(crossed$se.fit[1, orders[1, ]], crossed$se.fit[2, orders[2, ]])
  for (type in c("latent", "response")) {
    expect_values(predict(fit, rows, type, rearrange = TRUE, se.fit = TRUE)$se.fit, expected)
  }
  expect_values(predict(fit, rows, rearrange = TRUE, se.fit = TRUE, long = TRUE)$se.fit, expected)
})
