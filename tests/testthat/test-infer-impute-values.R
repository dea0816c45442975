data <- transform(rough_data(400), floor = floor - 0.5, cap = cap + 0.5)
data$y <- clamp_to(data$latent, data)
impute <- function(fit, ...) withr::with_seed(1, quietly(crq_impute(fit, ...)))
imputed <- impute(rough_fit(data = data))
used <- data$keep & !is.na(data$x) & data$w > 0
censored <- used & data$y != data$latent

test_that("ten imputations by default move with the offset, and leave the other rows as they are", {
  expect_identical(dim(imputed), c(400L, 10L))
  expect_values(imputed[!censored, 10], ifelse(used, data$y, NA)[!censored])
  expect_identical(c(imputed), c(impute(rough_fit(data = data, method = "threestep"), tail = "normal")))
  moved <- transform(data, y = y - o, floor = floor - o, cap = cap - o)
  # Rounding can put a fitted quantile on the other side of its limit, which moves an imputation a little.
  gaps <- imputed - impute(rough_fit(y ~ x + z, data = moved)) - data$o
  expect_lt(mean(abs(gaps[censored, ])), 0.02)
  expect_values(printed_numbers(imputed, "10 imputations of y"), c(sum(censored), sum(used)))
  expect_values(printed_numbers(imputed, "Trusted"), range(attr(imputed, "trusted")))
  first <- which(censored)[1]
  expect_values(printed_numbers(imputed, paste0(first, " "))[1:3], imputed[first, 1:3], tolerance = 1e-3)
  expect_true(all(sign(imputed - data$y)[censored, ] == sign(data$latent - data$y)[censored]))
  expect_values(t(imputed)[3, ], imputed[, 3])
})

test_that("the trusted quantiles are those of the grid at which half of the rows are informative", {
  rows <- rough_rows(data)
  trusted <- function(...) attr(impute(crq_fit(latent ~ x, data = rows, ...), 1), "trusted")
  expect_equal(trusted(right = 3.5), c(1:19 / 20, 0.975, 0.99))
  expect_equal(trusted(left = -1.5), c(0.01, 0.025, 1:19 / 20))
  process <- quietly(crq_fit(latent ~ x, 1:19 / 20, rows, right = 1.5))
  expect_equal(trusted(right = 1.5), process$tau[process$informative >= nrow(rows) / 2])
  expect_lt(max(trusted(right = 1.5)), 0.9)
  mirrored <- impute(crq_fit(-latent ~ x, data = rows, left = -1.5), 1)
  expect_equal(attr(mirrored, "trusted"), rev(1 - trusted(right = 1.5)))
})

test_that("the trusted quantiles must span 0.3 around the median", {
  y <- qnorm(1:200 / 201)
  between <- function(low, high) impute(crq_fit(y ~ 1, left = qnorm(low), right = qnorm(high)), 1)
  expect_equal(attr(between(0.32, 0.68), "trusted"), 7:13 / 20)
  expect_refusal(between(0.38, 0.68), "imputation", "70% of the 200 rows")
})

test_that("with() analyses each imputation among the rows with weight", {
  means <- with(imputed, weighted.mean(.y * z, w))$analyses
  expect_values(unlist(means), apply(imputed[used, ] * data$z[used], 2, weighted.mean, data$w[used]))
})

test_that("each bar of the plot is the weighted density of the observed or the imputed values in it", {
  boxes <- shapes_drawn(bars <- plot(imputed), "rect")
  height <- function(from, to, rows) {
    inside <- imputed[rows, ] >= from & imputed[rows, ] < to
    sum(data$w[rows] * rowMeans(inside)) / sum(data$w[used]) / (to - from)
  }
  expect_values(bars$observed, mapply(height, bars$from, bars$to, list(used & !censored)))
  expect_values(bars$imputed, mapply(height, bars$from, bars$to, list(censored)))
  ends <- quantile(imputed[used, ], c(0.001, 0.999))
  expect_equal(findInterval(ends + c(1e-9, -1e-9), c(bars$from, max(bars$to))), c(1, nrow(bars)))
  expect_values(unlist(boxes[[1]][1:4]), c(bars$from, 0, bars$to, bars$observed))
  expect_values(unlist(boxes[[2]][1:4]), c(bars$from, bars$observed, bars$to, bars$observed + bars$imputed))
})

test_that("a limit of all rows lies between two bars, on either side", {
  rows <- rough_rows(data)
  withr::local_pdf(NULL)
  for (limit in list(list(left = -0.4), list(right = 2.3))) {
    bars <- plot(impute(do.call(crq_fit, c(list(latent ~ x, data = rows), limit)), 2))
    expect_gte(nrow(bars), 12)
    expect_equal(min(abs(bars$to - limit[[1]])), 0)
    expect_equal(sum((bars$observed + bars$imputed) * (bars$to - bars$from)), 1, tolerance = 0.005)
  }
})

test_that("an imputation refits the quantiles by the method of the fit", {
  # The quantiles are curves, which each method straightens in its own way.
  rows <- withr::with_seed(1, transform(data.frame(x = rnorm(1500)), latent = x + x^2 / 3 + rnorm(1500)))
  top <- rows$latent > 1.5
  error <- function(method) {
    imputed <- impute(crq_fit(latent ~ x, data = rows, right = 1.5, method = method), 20)
    mean(imputed[top, ]) - mean(rows$latent[top])
  }
  errors <- sapply(c("powell", "threestep", "portnoy", "tail"), error)
  expect_identical(errors[["threestep"]], errors[["powell"]])
  expect_true(all(abs(errors[c("portnoy", "tail")] - errors[["powell"]]) > 1e-3) && all(abs(errors) < 0.5))
})
