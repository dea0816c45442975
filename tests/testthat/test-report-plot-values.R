rows <- rough_rows()
fit <- rough_fit(tau = c(0.35, 0.5, 0.6))
bounds <- function(table) cbind(table$conf.low, table$conf.high)

test_that("a panel draws the estimates, the band at its level and the fit that ignores censoring", {
  draw <- function() plot(fit, terms = "z", level = 0.8, naive = TRUE, se = "ker", cluster = ~firm)
  ends <- confint(fit, "z", 0.8, "ker", cluster = ~firm)
  band <- shapes_drawn(table <- draw(), "polygon")[[1]]
  expect_values(bounds(table), ends)
  expect_values(unlist(band[1:2]), c(fit$tau, rev(fit$tau), ends[, 1], rev(ends[, 2])))
  lines <- shapes_drawn(draw(), "plotXY")
  expect_path(lines, fit$tau, coef(fit)["z", ])
  expect_path(lines, fit$tau, table$naive)
  expect_true("80% interval" %in% text_drawn(draw()))
})

test_that("the plot of a summary has the intervals of the fit, at any level", {
  withr::local_pdf(NULL)
  expect_values(bounds(plot(summary(fit), c("z", "x"), 0.8)), confint(fit, c("z", "x"), 0.8))
  expect_true("80% interval" %in% text_drawn(plot(summary(fit), level = 0.8)))
  expect_values(bounds(plot(summary(fit), "z")), confint(fit, "z"))
  expect_values(bounds(plot(fit, terms = "z", taus = 0.45)), confint(rough_fit(tau = 0.45), "z"))
})

test_that("the share of informative rows is among those with weight", {
  shares <- fit$informative / sum(rows$w > 0)
  lines <- shapes_drawn(table <- plot(fit, "informative"), "plotXY")
  expect_values(unlist(table[1:3]), c(fit$tau, fit$informative, shares))
  expect_path(lines, fit$tau, shares)
})

test_that("the data plot draws the rows, and each quantile before and after clamping", {
  line <- crq_fit(latent ~ x, c(0.35, 0.6), rows, left = -0.3, right = 2.5)
  lines <- shapes_drawn(table <- plot(line, "data"), "plotXY")
  grid <- unique(table$x)
  latent <- cbind(1, grid) %*% coef(line)
  expect_equal(range(grid), range(rows$x))
  expect_values(unlist(table[-1]), c(line$tau[col(latent)], latent, pmin(pmax(latent, -0.3), 2.5)))
  expect_path(lines, rows$x, pmin(pmax(rows$latent, -0.3), 2.5))
  expect_path(lines, grid, latent[, 2])
  expect_path(lines, grid, pmin(pmax(latent[, 2], -0.3), 2.5))
})

test_that("effects are drawn against the variable with the most values", {
  effects <- crq_effects(rough_fit(y ~ x * z), "x", list(z = c(0.9, 0.1, 0.5)))
  own <- effects[effects$tau == 0.6, ][c(2, 3, 1), ]
  expect_path(shapes_drawn(plot(effects), "plotXY"), own$z, own$estimate)
  expect_values(shapes_drawn(plot(effects), "polygon")[[2]][[2]], c(own$conf.low, rev(own$conf.high)))
})

test_that("survival curves are one less tau against the sorted quantiles of each row", {
  skip_if_not_installed("survival")
  durations <- crq_fit(Surv(y, y < cap) ~ x, 0.5, rows, grid = 1:16 / 20)
  quantiles <- apply(crossprod(durations$process$coefficients, rbind(1, c(-9, 1))), 2, sort)
  lines <- shapes_drawn(table <- plot(durations, "survival", newdata = data.frame(x = c(-9, 1))), "plotXY")
  expect_identical(table$row, rep(c("x = -9", "x = 1"), each = 16))
  expect_values(unlist(table[-1]), c(rep(1:16 / 20, 2), quantiles, rep(1 - 1:16 / 20, 2)))
  expect_path(lines, quantiles[, 2], 1 - 1:16 / 20)
})

test_that("a Cox model's effect is b (1 - tau) log(1 - tau) times the slope of the mean quantile", {
  skip_if_not_installed("survival")
  withr::local_pdf(NULL)
  tau <- c(0.2, 0.3, 0.5, 0.6)
  durations <- crq_fit(Surv(y, y < cap) ~ x + z, tau, rows, grid = 1:9 / 10)
  cox <- survival::coxph(survival::Surv(y, y < cap) ~ z + x, rows)
  means <- c(1, mean(rows$x), mean(rows$z)) %*% coef(durations)
  slopes <- (means[c(2, 3, 4, 4)] - means[c(1, 1, 2, 3)]) / c(0.1, 0.3, 0.3, 0.1)
  table <- plot(summary(durations, R = 5), c("x", "z"), CoxPHit = cox)
  expect_values(table$naive, outer(coef(cox)[c("x", "z")], (1 - tau) * log(1 - tau) * slopes))
})

test_that("a process is drawn at its own quantiles, and at every twentieth within its grid", {
  skip_if_not_installed("survival")
  withr::local_pdf(NULL)
  drawn_at <- function(grid) plot(crq_fit(Surv(latent) ~ 1, 0.33, rows, grid = grid), "informative")$tau
  expect_equal(drawn_at(1:99 / 100), sort(c(1:19 / 20, 0.33)))
  expect_equal(drawn_at(22:48 / 100), sort(c(5:9 / 20, 0.33)))
})
