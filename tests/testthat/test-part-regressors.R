# Fixed effects together with instruments.

# The effect of `d` is one. A county moves `d`, its instrument and the response, and `v` moves `d` and the response.
county_data <- function(counties = 20, size = 40) {
  withr::local_seed(1)
  n <- counties * size
  data <- data.frame(county = rep(seq_len(counties), size), year = sample(3, n, TRUE), x = rnorm(n), v = rnorm(n))
  level <- rnorm(counties)[data$county]
  data$w <- sample(0:3, n, TRUE, c(1, 4, 3, 2))
  data$z <- rnorm(n) + level
  data$d <- data$z + level + data$year / 2 + data$v * exp(0.1 * data$z)
  data$latent <- data$d + 0.5 * data$x + level + data$v + rnorm(n, sd = 0.7)
  transform(data, y = pmin(data$latent, 5))
}

data <- county_data()
fit_to <- function(formula, stage = "scaled", rows = data, ...) {
  quietly(crq_fit(formula, 0.47, rows, weights = rows$w, instruments = d ~ z,
                  control = crq_control(control_stage = stage), ...))
}

test_that("each first stage, its strength and the slopes are those of the model with dummies", {
  for (stage in c("scaled", "ols", "quantile")) {
    bar <- fit_to(latent ~ d + x | county + year, stage, cluster = ~county)
    dummies <- fit_to(latent ~ d + x + factor(county) + factor(year), stage, cluster = ~county)
    # A quantile regression with dummies often has many solutions.
    within <- if (stage == "quantile") 0.05 else 1e-6
    expect_near(bar$first_stage, dummies$first_stage, within)
    expect_near(coef(bar), coef(dummies)[names(coef(bar))], within)
  }
  expect_equal(fit_to(latent ~ d | county + year)$first_stage$statistic,
               fit_to(latent ~ d + factor(county) + factor(year))$first_stage$statistic)
})

test_that("so are the draws of a bootstrap, and the predictions for new rows", {
  bar <- fit_to(latent ~ d + x | county + year)
  dummies <- fit_to(latent ~ d + x + factor(county) + factor(year))
  draws <- function(fit) withr::with_seed(1, quietly(crq_boot(fit, 20)))$draws[, c("d", "x")]
  expect_equal(draws(bar), draws(dummies), tolerance = 1e-6)
  new <- transform(data[data$w > 0, ][1:20, ], d = d + 1, z = 2 * z)
  new[["(control)"]] <- 1.5
  expect_equal(predict(bar, new), predict(dummies, new), tolerance = 1e-6)
})

test_that("a thousand levels give the true slope, which neither the effects nor the instrument give alone", {
  many <- county_data(1000, 25)
  fit <- fit_to(y ~ d + x | county, rows = many, right = 5)
  expect_near(coef(fit)[c("d", "x")], c(1, 0.5), 0.05)
  expect_gt(coef(quietly(crq_fit(y ~ d + x | county, 0.47, many, right = 5)))[["d"]], 1.3)
  expect_gt(coef(fit_to(y ~ d + x, rows = many, right = 5))[["d"]], 1.2)
  expect_output(print(fit), "county, 1,000 levels.*Instruments: d ~ z")
})

test_that("an instrument that the effects absorb is no instrument", {
  expect_refusal(fit_to(y ~ d | county, rows = transform(data, z = sin(county))), "instruments", "no excluded")
})

test_that("a censored variable that the formula takes out again is no regressor", {
  rows <- data[c("y", "x")]
  rows$spell <- survival::Surv(data$y, data$y < 5)
  expect_equal(coef(crq_fit(y ~ . - spell, 0.47, rows, right = 5)), coef(crq_fit(y ~ x, 0.47, rows, right = 5)))
})
