skip_if_not_installed("survival")

rows <- transform(rough_rows(rough_data(200)), limit = 4 * (cap - 2.2))
rows <- transform(rows, time = pmin(latent, limit), event = latent <= limit)
used <- rows[rows$w > 0, ]
fit <- quietly(crq_fit(Surv(time, event) ~ x + twice, c(0.3, 0.555), rows, weights = w))

test_that("the support counts the events beyond the quantile, and the weight of the extrapolated rows", {
  latent <- cbind(1, used$x, 0) %*% known_coefficients(fit)
  outside <- latent > max(used$time) + 1e-9
  events <- colSums(used$event & used$time > latent + 1e-9)
  shares <- colSums(used$w * outside) / sum(used$w)
  expect_gt(min(shares), 0)
  expect_values(unlist(fit$support), c(fit$tau, events, colSums(!outside), shares))
  expect_values(fit$informative, colSums(!outside))
  expect_values(printed_numbers(fit, "Exact values beyond"), events)
  expect_values(printed_numbers(fit, "Rows extrapolated"), round(100 * shares))
  expect_values(printed_numbers(quietly(summary(fit, R = 5)), "tau = 0.555:"), c(events[2], round(100 * shares[2])))
  expect_equal(crq_select(fit, 0.555)$support, fit$support[2, ], ignore_attr = TRUE)
})

test_that("the counts of rows leave out those without weight, on either side", {
  censored <- sum(!used$event)
  expect_equal(fit$censored, c(left = 0, right = censored, beyond = 0))
  expect_equal(c(nobs(fit), fit$rank, df.residual(fit)), c(nrow(used), 2, nrow(used) - 2))
  mirrored <- quietly(update(fit, Surv(ifelse(event, -time, NA), -time, type = "interval2") ~ ., tau = 0.7))
  expect_equal(mirrored$censored, c(left = censored, right = 0, beyond = 0))
  expect_values(coef(mirrored), -coef(fit)[, 1])
})

test_that("an offset is taken out of censored times too", {
  with_offset <- quietly(update(fit, . ~ . + offset(o)))
  expect_equal(coef(with_offset), coef(quietly(update(fit, Surv(time - o, event) ~ .))))
})

test_that("a quantile is flagged once over half of the weight is extrapolated", {
  heavy <- quietly(crq_fit(Surv(pmin(time, 0.9), event & time < 0.9) ~ x, 10:70 / 100, rows, weights = w))
  shares <- heavy$support$extrapolated
  expect_true(any(shares > 0.45 & shares < 0.5, na.rm = TRUE) && any(shares > 0.5 & shares < 0.55, na.rm = TRUE))
  expect_identical(heavy$thin, is.na(shares) | shares > 0.5)
})

test_that("the printed range ends at the last quantile of the grid that has an estimate", {
  time <- pmin(1:100, 63)
  range_of <- function(response) printed_numbers(quietly(crq_fit(response ~ 1, 0.5, grid = 1:19 / 20)), "The data")
  expect_equal(range_of(survival::Surv(time, time < 63)), 0.6)
  expect_equal(range_of(survival::Surv(-time, time < 63, type = "left")), 0.4)
})

test_that("the process at a quantile of the grid is the fit there", {
  read <- quietly(predict(fit, used, taus = c(0.2, 0.45)))
  expect_values(read, cbind(1, used$x) %*% fit$process$coefficients[1:2, c(20, 45)])
  expect_equal(read, predict(quietly(update(fit, tau = c(0.2, 0.45))), used))
})

test_that("by default, standard errors come from 200 replicates under exponential weights", {
  coarse <- crq_fit(Surv(time, event) ~ x, 0.3, used[1:60, ], grid = 1:9 / 10)
  table <- summary(coarse)
  expect_match(table$label, "\"wxy\", 200 replicates", fixed = TRUE)
  expect_values(table$df, c(58, 58))
})

test_that("the printed count of censored rows follows a refit without those whose cluster is missing", {
  rows$firm[1:40] <- NA
  kept <- subset(rows, w > 0 & !is.na(firm))
  counts <- paste0("Of ", nrow(kept), " in all, .* and ", sum(!kept$event), " rows are at")
  printed <- function(formula) print(quietly(crq_boot(crq_fit(formula, 0.5, rows, weights = w), 2, cluster = ~firm)))
  expect_output(printed(Surv(time, event) ~ x), paste(counts, "least their value"))
  expect_output(printed(Surv(-time, event, type = "left") ~ x), paste(counts, "most their value"))
})

test_that("a quantile off the grid is climbed to by the method of the fit", {
  at <- function(method, tau) quietly(crq_fit(Surv(time, event) ~ x, tau, rows, weights = w, method = method))
  expected <- lapply(c("portnoy", "penghuang"), function(method) coef(at(method, 0.447)))
  expect_gt(max(abs(expected[[1]] - expected[[2]])), 1e-3)
  expect_values(coef(at("portnoy", 0.3), tau = 0.447), expected[[1]])
  expect_values(coef(at("penghuang", 0.3), tau = 0.447), expected[[2]])
})
