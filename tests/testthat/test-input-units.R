data <- coding_data(500)
data <- transform(data, days = round(10 * pay), window = rep_len(c(250, 300, 350), 500), wait = round(10 * level))
plain <- crq_fit(days ~ x + wait, 0.5, data, right = window)
hours <- function(days) as.difftime(24 * days, units = "hours")
timed <- transform(data, days = as.difftime(days, units = "days"), window = hours(window),
                   wait = as.difftime(wait, units = "days"))

test_that("limits, offsets and new data get the unit of the fit", {
  fit <- crq_fit(days ~ x + wait, 0.5, timed, right = window)
  expect_equal(coef(fit), coef(plain))
  expect_values(coef(crq_fit_matrix(model.matrix(fit), timed$days, right = timed$window)), coef(plain))
  expect_equal(coef(crq_fit(days ~ x + offset(hours(1:500)), 0.5, timed)),
               coef(crq_fit(days ~ x + offset(1:500), 0.5, data)))
  shifted <- crq_fit(days ~ offset(window), 0.5, timed)
  expect_values(predict(shifted, data.frame(window = hours(1:2))), coef(shifted) + 1:2)
  rows <- data.frame(x = c(0, 3), wait = 5, window = 260)
  expect_equal(predict(fit, transform(rows, wait = hours(wait), window = hours(window))), predict(plain, rows))
  expect_equal(predict(fit, rows, right = hours(200)), predict(plain, rows, right = 200))
  expect_values(as.matrix(crq_censored(low = timed$days[1], high = hours(999))), c(data$days[1], 999))
})

test_that("a Period counts with all its parts, in seconds", {
  withr::local_timezone("UTC")
  skip_if_not_installed("lubridate")
  spans <- data
  spans[c("days", "wait")] <- lapply(data[c("days", "wait")], lubridate::days)
  fit <- crq_fit(days ~ x + wait, 0.5, spans, right = hours(window))
  expect_equal(coef(fit), coef(plain) * c(86400, 86400, 1))
  expect_equal(predict(fit, timed[1:3, ], "latent"), 86400 * predict(plain, data[1:3, ], "latent"))
  lasting <- transform(data, wait = lubridate::ddays(wait))
  fit <- crq_fit(x ~ as.numeric(wait), 0.5, lasting)
  expect_values(predict(fit, timed[1:3, ]), fitted(fit)[1:3])
  expect_equal(coef(crq_fit(Surv(lubridate::dseconds(pay), b) ~ x, 0.2, data)),
               coef(crq_fit(Surv(pay, b) ~ x, 0.2, data)))
  expect_equal(predict(crq_fit(x ~ wait, 0.5, timed), spans[1:3, ]), predict(crq_fit(x ~ wait, 0.5, data), data[1:3, ]))
})

test_that("the units package converts its own", {
  skip_if_not_installed("units")
  measured <- function(values, unit) units::set_units(values, unit, mode = "standard")
  lengths <- transform(data, days = measured(days, "km"), wait = measured(wait, "km"),
                       window = measured(1000 * window, "m"))
  fit <- crq_fit(days ~ x + wait, 0.5, lengths, right = window)
  expect_equal(coef(fit), coef(plain))
  expect_values(predict(fit, data.frame(x = 0, wait = measured(5000, "m")), "latent"), sum(coef(plain) * c(1, 0, 5)))
  expect_equal(coef(crq_fit(measured(days, "days") ~ x + wait, 0.5, data, right = hours(window))), coef(plain))
  expect_refusal(update(fit, right = measured(3, "s")), "units", "(s)", "(km)")
  expect_refusal(predict(fit, timed, "latent"), "units", "`wait`")
})

test_that("different units within Surv(), or between files, are refused", {
  skip_if_not_installed("survival")
  expect_refusal(crq_fit(Surv(hours(0 * x), days, x > -1) ~ x, 0.5, timed), "units", "no single unit")
  parts <- list(timed, transform(timed, days = hours(data$days)))
  expect_error(crq_fit(days ~ x, 0.5, crq_chunks(parts, identity)), "values in hours", class = "cqrrs_error")
})
