withr::local_pdf(NULL, .local_envir = teardown_env())

data <- transform(example_data(), date = as.Date("2020-01-01") + round(1000 * z), value = exp(y))
fit <- crq_fit(log(value) ~ date + x + g, c(0.5, 0.75), data, weights = w, left = 0)

test_that("the data go along a date, with the other regressors at typical values and the intervals of predict()", {
  drawn <- plot(fit, "data", level = 0.9)
  expect_identical(range(drawn$date), range(data$date))
  held <- attr(drawn, "held")
  expect_identical(as.character(held$g), names(which.max(tapply(data$w, data$g, sum))))
  expect_lt(abs(weighted.mean(data$x <= held$x, data$w) - 0.5), 0.01)
  expected <- predict(fit, data.frame(date = drawn$date[1:201], held), "latent", interval = "confidence", level = 0.9,
                      long = TRUE)
  expect_values(unlist(c(drawn["latent"], attr(drawn, "band"))), unlist(expected[c("fit", "lower", "higher")]))
})

test_that("a curve that leaves the range of the data stays on the page", {
  hidden <- crq_fit(crq_censored(y, below = y == 0) ~ x, 0.25, data, method = "tail")
  drawn <- plot(hidden, "data")
  expect_lt(min(drawn$fitted), -1)
  expect_lt(graphics::par("usr")[3], min(drawn$fitted))
})

test_that("another regressor can be chosen, the others can be given, and a logarithm can be undone", {
  row <- data.frame(date = as.Date("2021-01-01"), g = "c")
  drawn <- plot(fit, "data", along = "x", newdata = row, inverse = exp, log = "y", band = FALSE)
  expect_null(attr(drawn, "band"))
  expect_values(drawn$fitted, exp(predict(fit, data.frame(x = drawn$x[1:201], row))))
  expect_refusal(plot(fit, "data", along = "g"), "argument", "`along`")
  expect_refusal(plot(fit, "data", newdata = data), "argument", "one row")
})

test_that("the data are drawn without bands where the fit has no standard errors", {
  alone <- crq_fit(y ~ x, 0.5, data, left = 0, cluster = rep(1, nrow(data)))
  expect_null(attr(expect_caution(plot(alone), "se", "The plot has no bands"), "band"))
  expect_refusal(plot(fit, "data", se = "none"), "argument", "`se`")
})

test_that("fixed effects are held at their most common level, without bands", {
  drawn <- plot(crq_fit(y ~ x | g, data = data, left = 0), "data")
  expect_null(attr(drawn, "band"))
  expect_false(anyNA(drawn))
})

test_that("effects go along a factor or their contrasts, with zero on the scale", {
  model <- crq_fit(latent ~ x * g, data = data)
  effects <- crq_effects(model, "x", at = list(g = c("c", "a", "b")))
  expect_identical(plot(effects, along = "g", reference = "a")$estimate, effects$estimate)
  expect_true(par("usr")[3] < 0 && par("usr")[2] > 3)
  expect_refusal(plot(effects, along = "g", reference = "d"), "argument", "`reference`")
  expect_silent(plot(crq_effects(model, "g"), along = "contrast"))
})

test_that("a table can undo the logarithm, in its own base", {
  cells <- function(fit) crq_table(fit, terms = "x", exponentiate = TRUE, digits = 6)[1:2, 2]
  natural <- crq_select(fit, 0.5)
  factor <- exp(coef(natural)[["x"]])
  expect_values(as.double(gsub("[()]", "", cells(natural))), factor * c(1, errors_of(natural)[["x"]]), tolerance = 1e-5)
  expect_identical(cells(update(natural, log10(value) ~ .)), cells(natural))
})
