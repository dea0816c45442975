two_groups <- function(n = 600, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(g = sample(c("a", "b"), n, TRUE), w = sample(3, n, TRUE), firm = sample(40, n, TRUE))
  data$x <- rnorm(n, 0.5 * (data$g == "b"))
  transform(data, y = data$x + 0.3 * (data$g == "b") + rnorm(n))
}

data <- two_groups()

test_that("the distributions are the weighted pools of fitted quantiles, offsets included", {
  fit <- crq_fit(y ~ x + offset(firm / 50), data = data, weights = w, right = 2.5)
  tau <- (1:100 - 0.5) / 100
  pool <- function(rows, coefficients) {
    rows <- data[rep(which(data$g == rows), data$w[data$g == rows]), ]
    own <- quietly(update(fit, tau = tau, subset = g == coefficients))
    quantile(predict(own, rows, "latent"), c(0.1, 0.5, 0.6), type = 1)
  }
  three <- cbind(pool("a", "a"), pool("b", "a"), pool("b", "b"))
  gap <- quietly(crq_decompose(fit, ~g, c(0.1, 0.5, 0.6), R = 0))
  expect_values(gap$estimate, three[, c(3, 2, 3)] - three[, c(1, 1, 2)])
  expect_named(gap, c("prob", "component", "estimate", "std.error", "conf.low", "conf.high"))
  mirrored <- crq_fit(-y ~ x + offset(-firm / 50), data = data, weights = w, left = -2.5)
  expect_values(quietly(crq_decompose(mirrored, data$g, 0.5, R = 0))$estimate, -gap$estimate[c(2, 5, 8)],
                tolerance = 1e-3)
})

test_that("it gives the values of an independent implementation for the wage gap", {
  fit <- crq_fit(log(wage) ~ education + experience + I(experience^2), data = cps1988, right = log(985))
  gap <- expect_caution(crq_decompose(fit, ~ethnicity, c(0.1, 0.5, 0.75, 0.9), R = 0), "fit", "\"cauc\"")
  expect_values(gap$estimate[5:12], c(-0.0532, -0.0644, -0.0926, NA, -0.2361, -0.2593, -0.2672, NA), tolerance = 1e-3)
  expect_output(print(gap), "afam less cauc.*limit hides")
})

test_that("it recovers a known split, and the bands hold the intervals", {
  fit <- crq_fit(y ~ x, data = two_groups(6000), right = 2.5)
  gap <- expect_silent(withr::with_seed(1, crq_decompose(fit, ~g, 1:3 / 4, R = 30)))
  expect_lt(max(abs(gap$estimate - rep(c(0.8, 0.5, 0.3), each = 3)) / gap$std.error), 3)
  # Composition is the difference between two means of x.
  expect_equal(gap$std.error[5], sqrt(4 / 6000), tolerance = 0.4)
  withr::local_pdf(NULL)
  band <- plot(gap, uniform = TRUE)
  expect_true(all(band$conf.high >= gap$conf.high) && any(band$conf.high > gap$conf.high))
  skip_if_not_installed("generics")
  expect_identical(generics::tidy(gap, uniform = TRUE)$conf.low, band$conf.low)
  expect_identical(generics::tidy(gap[4:6, ])$conf.low, gap$conf.low[4:6])
})

test_that("clusters widen the intervals, and threads change nothing", {
  data$y <- data$y + 2 * sin(data$firm) * (data$g == "b")
  errors <- function(threads, ...) {
    fit <- crq_fit(y ~ x, data = data, control = crq_control(threads), ...)
    withr::with_seed(1, crq_decompose(fit, ~g, 0.5, R = 40))$std.error
  }
  expect_identical(errors(1, cluster = ~firm), errors(2, cluster = ~firm))
  expect_gt(errors(2, cluster = ~firm)[3], 1.5 * errors(2)[3])
})

test_that("groups that cannot be compared are refused", {
  fit <- crq_fit(y ~ x, data = data, right = 2.5)
  expect_refusal(crq_decompose(fit, ~w), "group", "3 distinct values")
  expect_refusal(crq_decompose(fit), "group", "formula such as")
  expect_refusal(crq_decompose(fit, ~ x > 2.5), "group", "has only")
  expect_refusal(crq_decompose(update(fit, . ~ . + g), ~g), "group", "`gb`", "out of the formula")
  expect_refusal(crq_decompose(update(fit, . ~ . + I(g == "b" & w == 1)), ~g), "group", "does not determine")
  expect_refusal(crq_decompose(update(fit, . ~ . | w), ~g), "unsupported", "before the bar")
  expect_caution(crq_decompose(fit, replace(data$g, 1:3, NA), 0.5, R = 2), "missing", "3 rows")
})

test_that("a group that is one cluster has no standard error", {
  fit <- crq_fit(y ~ x, 0.7, example_data(), left = 0)
  expect_refusal(quietly(crq_decompose(fit, ~ z > 0.5, cluster = ~ I(z > 0.5))), "cluster", "single cluster")
})

test_that("a subset of the rows keeps its intervals, and can be plotted", {
  fit <- crq_fit(latent ~ x, data = example_data())
  gap <- withr::with_seed(1, crq_decompose(fit, ~ z > 0.5, probs = 1:3 / 4, R = 20))
  whole <- as.data.frame(gap)
  withr::local_pdf(NULL)
  parts <- list(`4:6` = subset(gap, component == "composition"), `1:2` = head(gap, 2), `c(6, 4, 5)` = gap[c(6, 4, 5), ],
                `7` = gap[7, 1:3], `1:3` = gap[ifelse(gap$component == "total", TRUE, NA), ])
  for (rows in names(parts)) {
    expect_values(as.matrix(plot(parts[[rows]])[-2]), as.matrix(whole[eval(str2lang(rows)), -2]))
  }
  expect_path(shapes_drawn(plot(parts[[3]]), "plotXY"), 1:3 / 4, whole$estimate[4:6])
  expect_output(print(parts[[1]]), "Gap by z > 0.5")
  expect_identical(class(gap[c("prob", "estimate")]), "data.frame")
  expect_identical(gap[, "estimate"], whole$estimate)
  expect_refusal(plot(gap[0, ]), "argument", "no rows")
})
