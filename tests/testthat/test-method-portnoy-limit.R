skip_if_not_installed("survival")

data <- transform(duration_data(600), w = 1 + (z > 0), firm = rep(1:60, 10), o = z / 3)

test_that("a known limit gives the coefficients and draws of the same data as a Surv() response", {
  data <- transform(data, floor = limit - 2, low = pmax(latent, limit - 2))
  for (method in c("portnoy", "penghuang")) {
    fit <- function(formula, ...) crq_fit(formula, c(0.3, 0.505), data, weights = w, method = method, ...)
    pairs <- list(
      list(fit(latent ~ x + g, right = 2), fit(Surv(pmin(latent, 2), latent < 2) ~ x + g)),
      list(fit(y ~ x + offset(o), right = limit, cluster = ~firm),
           fit(Surv(y, event) ~ x + offset(o), cluster = ~firm)),
      list(fit(low ~ x, left = floor), fit(Surv(low, low > floor, type = "left") ~ x))
    )
    for (pair in pairs) {
      expect_equal(coef(pair[[1]]), coef(pair[[2]]))
      expect_equal(pair[[1]]$process, pair[[2]]$process)
      draws <- lapply(pair, function(fit) withr::with_seed(1, crq_boot(fit, 5))$draws)
      expect_equal(draws[[1]], draws[[2]])
    }
  }
  by_matrix <- crq_fit_matrix(cbind(1, data$x), data$y, right = data$limit, method = "portnoy")
  expect_values(coef(by_matrix), coef(crq_fit(Surv(y, event) ~ x, 0.5, data)))
})

test_that("without censored rows Portnoy's estimate is rq()'s", {
  skip_if_not_installed("quantreg")
  tau <- c(0.105, 0.5, 0.87)
  expected <- by_rq(latent ~ x + z, tau, data, weights = data$w)
  fit <- function(...) coef(crq_fit(latent ~ x + z, tau, data, weights = w, method = "portnoy", ...))
  expect_values(fit(), expected)
  expect_values(fit(right = 20), expected)
  expect_values(fit(left = -20), expected)
})

test_that("the fit knows its limits", {
  data$w[1:20] <- 0
  fit <- crq_fit(y ~ x, c(0.4, 0.6), data, weights = w, right = limit, method = "portnoy")
  latent <- cbind(1, data$x) %*% coef(fit)
  clamped <- pmin(latent, data$limit)
  expect_values(predict(fit, type = "latent"), latent)
  expect_values(fitted(fit), clamped)
  expect_values(predict(fit, data.frame(x = 1, limit = 0.5)), c(0.5, 0.5))
  inside <- latent < data$limit - 1e-9
  expect_values(fit$informative, colSums(inside[-(1:20), ]))
  losses <- (data$y - clamped) * (rep(fit$tau, each = 600) - (data$y < clamped))
  expect_values(fit$objective, colSums(data$w * losses))
  fit <- withr::with_seed(1, crq_boot(fit, 20))
  expect_values(crq_effects(fit, "x")$estimate, coef(fit)["x", ])
  expect_values(crq_effects(fit, "x", scale = "observed")$estimate,
                coef(fit)["x", ] * apply(inside, 2, weighted.mean, data$w), tolerance = 0.01)
  expect_output(print(fit), "censored from above at limits that vary by row.*Informative rows")
  expect_equal(coef(fit, taus = 0.25), coef(update(fit, tau = 0.25)))
})

test_that("a group that is wholly censored is lost, and counts as lying at its limit", {
  data$latent <- data$latent + 10 * (data$g == "c")
  fit <- function(data) crq_fit(latent ~ x + g, 0.4, droplevels(data), right = 2.5, method = "portnoy")
  lost <- expect_caution(fit(data), "unidentified", "have too few uncensored values")
  rest <- fit(data[data$g != "c", ])
  expect_equal(coef(lost), c(coef(rest), gc = NA))
  expect_equal(lost[c("objective", "informative")], rest[c("objective", "informative")])
})

test_that("a quantile beyond the last step has no estimate, objective or informative row", {
  fit <- expect_caution(crq_fit(latent ~ x, c(0.1, 0.9), data, right = 0.3, method = "portnoy"), "unidentified", "0.9")
  expect_values(is.na(c(coef(fit)[2, ], fit$objective)), c(FALSE, TRUE, FALSE, TRUE))
  expect_identical(fit$informative[2], 0L)
})

test_that("crq_compare() puts the steps beside the methods for Powell's objective", {
  powell <- crq_fit(y ~ x, 0.5, data, right = limit)
  portnoy <- update(powell, method = "portnoy")
  for (fit in list(powell, portnoy)) {
    table <- crq_compare(fit, methods = c("portnoy", "powell"))
    expect_equal(table$objective, c(portnoy$objective, powell$objective))
    expect_gt(table$gap[1], 0)
  }
  expect_true(all(c("powell", "portnoy", "penghuang") %in% crq_compare(update(portnoy, data = data[1:60, ]))$method))
})

test_that("the fit that ignores the censoring is an ordinary quantile regression", {
  skip_if_not_installed("quantreg")
  fit <- crq_fit(y ~ x, 0.5, data, right = limit, method = "penghuang")
  expect_values(coef(ignore_censoring(fit)), by_rq(y ~ x, 0.5, data))
})

test_that("a decomposition pools the quantiles of Portnoy's steps", {
  data <- transform(data, group = z > 0, latent = latent + x^2)
  fit <- crq_fit(latent ~ x, 0.5, data, right = 3, method = "portnoy")
  tau <- (1:100 - 0.5) / 100
  first <- coef(quietly(update(fit, tau = tau, data = data[!data$group, ], grid = tau)))
  pool <- cbind(1, data$x[data$group]) %*% replace(first, is.na(first), Inf)[, !is.na(first[1, ])]
  # The steps that are missing lie above all these quantiles.
  expected <- quantile(c(pool, rep(Inf, sum(data$group) * sum(is.na(first[1, ])))), c(0.3, 0.6), type = 1)
  quantiles <- function(fit) attr(quietly(crq_decompose(fit, ~group, c(0.3, 0.6), R = 0)), "quantiles")$counterfactual
  expect_values(quantiles(fit), expected, tolerance = 1e-3)
  expect_gt(max(abs(quantiles(update(fit, method = "powell")) - expected)), 0.005)
})

test_that("two limits, fixed effects and instruments are refused", {
  for (method in c("portnoy", "penghuang")) {
    fit <- function(...) crq_fit(..., data = data, right = 2.5, method = method)
    expect_refusal(fit(latent ~ x, left = -1), "unsupported", "on one side only")
    expect_refusal(fit(latent ~ x | g), "unsupported", "cannot be combined with", "fixed effects")
    expect_refusal(fit(latent ~ x, instruments = x ~ z), "unsupported", "cannot be combined with", "instruments")
  }
})
