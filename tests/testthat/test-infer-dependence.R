# A panel whose regressor and errors each follow a random walk, if they `persist`.
panel_data <- function(seed, periods, units = 1200 / periods, persist = FALSE) {
  withr::local_seed(seed)
  id <- rep(seq_len(units), each = periods)
  series <- function() ave(rnorm(length(id)), id, FUN = if (persist) cumsum else identity)
  data <- data.frame(id, year = seq_len(periods), x = series())
  transform(data, y = data$x + rnorm(units)[id] + series())
}

panel_fit <- function(data, ...) quietly(crq_fit(y ~ x | id + year, data = data, ...))

test_that("with two to four rows per level, standard errors match the spread of the estimates", {
  for (case in list(c(2, 0.5), c(3, 0.4), c(4, 0.5))) {
    runs <- sapply(1:80, function(seed) {
      fit <- panel_fit(panel_data(seed, case[1]), tau = case[2], right = 2.5)
      c(coef(fit), errors_of(fit), errors_of(fit, cluster = ~id))
    })
    expect_values(rowMeans(runs[-1, ]) / sd(runs[1, ]), c(1, 1), tolerance = 0.25)
  }
})

test_that("two periods give the standard error of the median regression of their differences", {
  data <- panel_data(1, 2, 4000)
  differences <- data[data$year == 2, ] - data[data$year == 1, ]
  expected <- errors_of(crq_fit(y ~ x, data = differences))[["x"]]
  expect_values(errors_of(panel_fit(data)) / expected, 1, tolerance = 0.1)
})

test_that("a summary notes dependence within levels, until clusters allow for it", {
  fit <- panel_fit(panel_data(1, 8, persist = TRUE))
  note <- summary(fit)$dependence
  expect_match(note, "dependent within the levels of `id`.*summary\\(fit, cluster = ~id\\)")
  expect_output(print(summary(fit)), "Note: the scores are dependent")
  raised <- as.numeric(sub(".* about ([0-9]+)%.*", "\\1", note)) / 100
  expect_values(1 + raised, errors_of(fit, cluster = ~id) / errors_of(fit), tolerance = 0.1)
  expect_identical(summary(fit, R = 5)$dependence, note)
  expect_identical(summary(fit, cluster = ~id)$dependence, NA_character_)
  expect_identical(quietly(summary(panel_fit(fit$data, cluster = ~id)))$dependence, NA_character_)
})

test_that("independent rows seldom get that note", {
  notes <- sapply(1:30, function(seed) summary(panel_fit(panel_data(seed, c(3, 8, 60)[seed %% 3 + 1])))$dependence)
  expect_lte(sum(!is.na(notes)), 1)
})

test_that("quantiles below one over the rows of a level are all one fit, and a warning", {
  data <- panel_data(1, 4)
  fit <- function(tau) suppressWarnings(crq_fit(y ~ x | id, tau, data), classes = "cqrrs_warning_effects")
  low <- expect_caution(fit(c(0.05, 0.2, 0.5)), "extreme", "At tau = 0.05 and 0.2 the quantile is too extreme")
  expect_equal(coef(low)[, 1], coef(low)[, 2], ignore_attr = TRUE)
  expect_caution(fit(0.8), "extreme", "above 3/4")
  expect_silent(fit(c(0.25, 0.75)))
})
