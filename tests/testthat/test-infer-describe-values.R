skip_if_not_installed("survival")
skip_if_not_installed("survey")

all_statistics <- c("mean", "geometric mean", "gini", "p90/p10", "top10")
data <- transform(survey_data(), pay = exp(latent / 2), tied = round(latent, 1))
probs <- c(0.1, 0.25, 0.5, 0.75)

# The same five for values that are all known.
statistics_by_hand <- function(y) {
  deciles <- quantile(y, c(0.1, 0.9), type = 1, names = FALSE)
  c(mean(y), exp(mean(log(y))), mean(abs(outer(y, y, "-"))) / 2 / mean(y), deciles[2] / deciles[1],
    sum(utils::tail(sort(y), length(y) / 10)) / sum(y))
}

test_that("quantiles are those of quantile(type = 1), with the order statistics of the binomial as their ends", {
  for (y in list(data$latent, data$tied, data$latent[1:20])) {
    found <- crq_describe(y ~ 1, probs = probs, level = 0.9)
    expect_values(found$estimate, quantile(y, probs, type = 1))
    ranks <- c(qbinom(0.05, length(y), probs), qbinom(0.95, length(y), probs) + 1)
    expect_values(c(found$conf.low, found$conf.high), c(-Inf, sort(y), Inf)[ranks + 1])
  }
})

test_that("a limit changes no quantile or end inside it, and hides those beyond", {
  open <- crq_describe(latent ~ g, data, c(0.05, 0.5, 0.75, 0.9))
  found <- crq_describe(latent ~ g, data, c(0.05, 0.5, 0.75, 0.9), left = -0.5, right = 2)
  is_inside <- function(values) values > -0.5 & values < 2
  expect_identical(found$estimate, replace(open$estimate, !is_inside(open$estimate), NA))
  expect_identical(found$conf.low, ifelse(open$conf.low <= -0.5, -Inf, pmin(open$conf.low, 2)))
  expect_identical(found$conf.high, ifelse(open$conf.high >= 2, Inf, pmax(open$conf.high, -0.5)))
  expect_values(found$censored, rep(tapply(!is_inside(data$latent), data$g, sum), each = 4))
})

test_that("with several limits the shares are those of survfit(), also from below and with late entry", {
  lung <- transform(survival::lung, entry = pmin(time / 2, 100))
  probs <- c(0.11, 0.33, 0.52, 0.7)
  for (formula in c(survival::Surv(time, status) ~ sex, survival::Surv(entry, time, status) ~ sex)) {
    expected <- quantile(survival::survfit(formula, lung), probs)$quantile
    expect_values(crq_describe(formula, lung, probs)$estimate, t(expected))
  }
  above <- crq_describe(survival::Surv(time, status) ~ 1, lung, probs)
  below <- crq_describe(crq_censored(-time, below = status == 1) ~ 1, lung, 1 - probs)
  expect_values(rev(-below$estimate), above$estimate)
  expect_relative(rev(-c(below$conf.low, below$conf.high)), c(above$conf.low, above$conf.high), 0.01)
  usual <- quantile(survival::survfit(survival::Surv(time, status) ~ 1, lung, conf.type = "log-log"), probs)
  expect_relative(c(above$conf.low, above$conf.high), c(usual$lower, usual$upper), 0.03)
})

test_that("intervals hold their quantile where few rows have a low limit, also under weights", {
  rows <- withr::with_seed(1, data.frame(g = rep(1:500, each = 40), y = rlnorm(20000), w = runif(20000, 1, 2),
                                         lod = rep(c(0.1, 3), c(10, 30))))
  for (weighted in c(FALSE, TRUE)) {
    found <- quietly(crq_describe(pmax(y, lod) ~ g, rows, c(0.1, 0.25, 0.5), left = lod, weights = if (weighted) w))
    hits <- found$conf.low <= qlnorm(found$prob) & qlnorm(found$prob) <= found$conf.high
    expect_gt(min(tapply(hits, found$prob, mean)), 0.95)
  }
  # One detect says nothing of the 19 values under a higher limit.
  single <- quietly(crq_describe(crq_censored(c(0.2, rep(1, 19)), below = 1:20 > 1) ~ 1, probs = 0.5))
  expect_identical(single$conf.low, -Inf)
  expect_gt(single$conf.high, 0.2)
})

test_that("each wholly hidden group shows its own limit, and no message doubts it", {
  rows <- data.frame(g = rep(1:3, each = 20), y = c(1:20, rep(c(0.5, 100), each = 20)),
                     lod = rep(c(0, 0.5, 100), each = 20))
  found <- expect_silent(crq_describe(y ~ g, rows, c(0.5, 0.9), left = lod))
  expect_identical(description_details(found[6:3, ])$limit, c(100, 100, 0.5, 0.5))
  found$g <- letters[found$g]
  expect_false(is_intact(found))
  expect_true(is_intact(found[1:2, ]))
})

test_that("under a design, quantiles and means are survey's in each domain", {
  stratified <- survey::svydesign(~psu, strata = ~stratum, weights = ~w, fpc = ~units, data = data)
  for (design in list(stratified, survey::calibrate(stratified, ~1, 2000), survey::as.svrepdesign(stratified))) {
    found <- crq_describe(latent ~ I(z > 0), design, probs[-1], "mean")
    domain <- subset(design, z > 0)
    expected <- survey::svyquantile(~latent, domain, probs[-1])[[1]]
    expect_values(found$estimate[5:7], expected[, 1])
    # survey computes a share again under each replicate, where we use its influence.
    tolerance <- if (inherits(design, "svyrep.design")) 0.05 else 1e-8
    expect_values(as.matrix(found[5:7, c("conf.low", "conf.high", "std.error")]), expected[, 2:4],
                  tolerance = tolerance)
    mean <- survey::svymean(~latent, domain)
    expect_values(unlist(found[8, c("estimate", "std.error")]), c(coef(mean), survey::SE(mean)), tolerance = 0.01)
  }
})

test_that("weights and clusters give what their designs give", {
  numbers <- function(found) found[c("estimate", "std.error", "conf.low", "conf.high")]
  describe <- function(data, ...) numbers(crq_describe(pay ~ 1, data, probs, all_statistics, right = 3, ...))
  expect_equal(describe(data, weights = w), describe(survey::svydesign(~1, weights = ~w, data = data)))
  clustered <- survey::svydesign(~psu, weights = ~w, data = data)
  expect_equal(describe(data, weights = w, cluster = ~psu), describe(clustered))
  expect_equal(describe(data, cluster = ~ psu + row), describe(data, cluster = ~psu))
})

test_that("without censoring the statistics are the usual ones, with the errors of the jackknife", {
  y <- data$pay[1:200]
  found <- crq_describe(y ~ 1, probs = NULL, statistics = all_statistics)
  expect_values(found$estimate, statistics_by_hand(y))
  left_out <- vapply(seq_along(y), function(i) statistics_by_hand(y[-i])[1:3], numeric(3))
  expect_values(found$std.error[1:3] / sqrt(199^2 / 200 * apply(left_out, 1, var)), rep(1, 3), tolerance = 0.02)
})

test_that("the mean and its allowance are those of a censored lognormal fit to the values near the limit", {
  y <- pmin(data$pay, 3)
  cut <- quantile(y[y < 3], 2 / 3, type = 1)
  model <- survival::survreg(survival::Surv(ifelse(y < cut, NA, log(y)), ifelse(y == 3, NA, log(pmax(y, cut))),
                                            type = "interval2") ~ 1, dist = "gaussian")
  mean_under <- function(stretch) {
    density <- function(v) dnorm(v, coef(model), model$scale) / pnorm(log(3), coef(model), model$scale, FALSE)
    hidden <- integrate(function(v) 3 * exp(stretch * (v - log(3))) * density(v), log(3), 12)$value
    mean(replace(y, y == 3, hidden))
  }
  describe <- function(times) crq_describe(pay ~ 1, data, NULL, "mean", right = 3, allowance = times)
  expect_relative(describe(0)$estimate, mean_under(1), 1e-4)
  expect_relative(sqrt(describe(2)$std.error^2 - describe(0)$std.error^2),
                  mean_under(exp(0.2)) - mean_under(exp(-0.2)), 1e-3)
})

test_that("sampling errors are the spread of the estimates, with limits on either side and with brackets", {
  skip_on_cran()
  withr::local_seed(1)
  edges <- c(-Inf, 0.5, 0.8, 1.2, 1.7, 2.5, Inf)
  formulas <- list(crq_censored(pmin(y, 1.6), above = y > 1.6) ~ 1, crq_censored(pmax(y, lod), below = y < lod) ~ 1,
                   crq_censored(low = edges[findInterval(y, edges)], high = edges[findInterval(y, edges) + 1]) ~ 1)
  for (formula in formulas) {
    draws <- replicate(300, {
      sample <- list(y = rlnorm(400, sdlog = 0.6), lod = sample(c(0.5, 0.9), 400, TRUE))
      as.matrix(quietly(crq_describe(formula, sample, 0.5, all_statistics, allowance = 0))[c("estimate", "std.error")])
    })
    expect_lt(max(abs(rowMeans(draws[, 2, ]) / apply(draws[, 1, ], 1, sd) - 1)), 0.15)
    truth <- c(1, exp(0.18), 1, 2 * pnorm(0.6 / sqrt(2)) - 1, exp(1.2 * qnorm(0.9)), pnorm(0.6 - qnorm(0.9)))
    expect_lt(max(abs(rowMeans(draws[, 1, ]) / truth - 1)), 0.02)
  }
})

test_that("Woodruff's interval holds the quantile beside a heap", {
  y <- c(seq(0, 1, length.out = 98), rep(2, 50), 3:54)
  found <- crq_describe(y ~ 1, probs = 0.5, weights = rep(c(1, 1.1), 100))
  expect_identical(c(found$estimate, found$conf.high), c(2, 2))
  expect_lt(found$conf.low, 1)
})

test_that("counts give what the repeated rows give", {
  data$count <- data$row %% 4
  rows <- data[rep(data$row, data$count), ]
  for (cluster in list(NULL, ~psu)) {
    for (weighted in c(FALSE, TRUE)) {
      describe <- function(data, ...) {
        crq_describe(pay ~ g, data, probs, all_statistics, right = 3, weights = if (weighted) w, cluster = cluster, ...)
      }
      expect_equal(as.list(describe(data, frequency = count))[-1], as.list(describe(rows))[-1], tolerance = 1e-4)
    }
  }
})

test_that("it keeps the invariants of a fit's verbs", {
  data <- invariant_data()
  describe <- function(data) {
    side <- if (isTRUE(attr(data, "mirrored"))) "left" else "right"
    # The values near the limit are of both signs, so that the mirror image has the same working model.
    arguments <- list(latent ~ 1, data, c(0.27, 0.37, 0.63, 0.73)[if (side == "left") 3:4 else 1:2], "mean",
                      weights = data$w, cluster = ~firm)
    found <- do.call(crq_describe, c(arguments, stats::setNames(list(data$limit[1] / 8), side)))
    found[if (side == "left") c(2, 1, 3) else 1:3, c("estimate", "std.error")]
  }
  expected <- describe(data)
  for (change in invariant_changes) {
    found <- describe(change$change(data))
    unit <- c(change$unit, 1)[1]
    expect_values(found$estimate / unit, expected$estimate, tolerance = 1e-5)
    expect_values(found$std.error / abs(unit), expected$std.error, tolerance = 0.1)
  }
})
