skip_if_not_installed("marginaleffects")

data <- example_data()
one <- crq_fit(y ~ x + g, 0.6, data, left = 0)
several <- update(one, tau = c(0.5, 0.75))

test_that("slopes are those of crq_effects(), on the latent scale unless asked", {
  slopes <- marginaleffects::avg_slopes(several, variables = "x", vcov = ~firm)
  expected <- crq_effects(several, "x", cluster = ~firm)
  expect_values(c(slopes$estimate, slopes$std.error), c(expected$estimate, expected$std.error), tolerance = 1e-3)
  expect_values(marginaleffects::predictions(one)$estimate, fitted(one, "latent"))
  expect_values(marginaleffects::predictions(one, type = "response")$estimate, fitted(one))
  expect_refusal(marginaleffects::avg_slopes(one, cluster = ~firm), "argument", "vcov = ~ id")
})

test_that("only the `type` given to marginaleffects chooses the scale", {
  latent <- fitted(one, "latent")
  expect_values((function(type) marginaleffects::predictions(one)$estimate)("response"), latent)
  # hypotheses() has no `type` of its own.
  tested <- expect_silent((function(type) marginaleffects::hypotheses(one))("response"))
  expect_values(tested$std.error, errors_of(one), tolerance = 1e-4)
  expect_silent((function(type) marginaleffects::hypotheses(one))(stop("evaluated")))
  expect_values(marginaleffects::avg_predictions(one, type = "response")$estimate, mean(fitted(one)))
  expect_values(marginaleffects::avg_predictions(one)$estimate, mean(latent))
})

withr::local_options(marginaleffects_safe = FALSE)

test_that("with fixed effects, results that depend on them have no standard errors", {
  data$id <- factor(data$firm %% 5)
  within <- crq_fit(I(y + 3) ~ x + g | id, 0.6, data, left = 3)
  dummies <- crq_fit(I(y + 3) ~ x + g + id, 0.6, data, left = 3)
  compare <- function(fit, ...) marginaleffects::avg_comparisons(fit, variables = "x", ...)
  slope <- function(fit, ...) marginaleffects::avg_slopes(fit, variables = "x", ...)
  requests <- list(
    function(fit) compare(fit, comparison = "ratio"), function(fit) compare(fit, comparison = "lift"),
    function(fit) compare(fit, comparison = function(hi, lo) mean(hi) / mean(lo)),
    function(fit) compare(fit, type = "response"), function(fit) slope(fit, slope = "eyex"),
    function(fit) marginaleffects::avg_comparisons(fit, variables = c("x", "id"), cross = TRUE)
  )
  for (request in requests) {
    expect_null(expect_caution(request(within), "se", "before the bar")$std.error)
    expect_true(all(quietly(request(dummies))$std.error > 0))
  }
  ratio <- expect_silent(compare(within, comparison = "ratio", vcov = FALSE))
  at <- function(shift) mean(predict(within, transform(data, x = x + shift), type = "latent"))
  expect_values(ratio$estimate, at(1) / at(0))
  for (result in list(compare(within), slope(within), compare(within, comparison = function(hi, lo) mean(hi - lo)))) {
    expect_values(result$std.error, errors_of(within)["x"], tolerance = 1e-3)
  }
})

test_that("averages with instruments are over the rows' own controls", {
  data <- endogenous_data()
  data$x[3] <- NA
  data$w[5] <- 0
  for (stage in c("scaled", "ols")) {
    fit <- crq_fit(y ~ d + x + g, 0.6, data, subset = firm > 4, weights = w, na.action = na.exclude, left = 0,
                   instruments = d ~ instrument, control = crq_control(control_stage = stage))
    fit <- withr::with_seed(1, crq_boot(fit, R = 30))
    for (type in c("latent", "response")) {
      ask <- function(verb, ...) {
        arguments <- list(fit, wts = "w", vcov = FALSE, type = if (type == "response") type, ...)
        do.call(verb, arguments)$estimate
      }
      effects <- crq_effects(fit, c("d", "g"), scale = if (type == "latent") type else "observed")$estimate
      average <- weighted.mean(fitted(fit, type), data$w[data$firm > 4], na.rm = TRUE)
      expect_values(ask(marginaleffects::avg_predictions), average)
      expect_values(ask(marginaleffects::avg_slopes, variables = "d"), effects[1], tolerance = 1e-3)
      expect_values(ask(marginaleffects::avg_comparisons, variables = "g"), effects[2:3])
      by_level <- ask(marginaleffects::avg_predictions, variables = list(g = c("a", "b", "c")))
      expect_values(by_level[2:3] - by_level[1], effects[2:3])
    }
  }
})

test_that("other rows get the weighted means of the controls", {
  data <- endogenous_data()
  fit <- crq_fit(y ~ d, 0.6, data, weights = w, left = 0, instruments = d ~ instrument)
  at <- function(d) weighted.mean(fitted(fit, "latent") - coef(fit)[["d"]] * data$d, data$w) + coef(fit)[["d"]] * d
  predicted <- function(...) expect_silent(marginaleffects::predictions(fit, ..., vcov = FALSE))$estimate
  expect_values(predicted(newdata = data), at(data$d))
  expect_values(predicted(newdata = marginaleffects::datagrid(model = fit, d = 1:2)), at(1:2))
  expect_values(predicted(newdata = "median"), at(median(data$d)))
  curve <- marginaleffects::plot_predictions(fit, condition = "d", vcov = FALSE, draw = FALSE)
  expect_values(curve$estimate, at(curve$d))
  expect_false("(control)" %in% c(names(insight::get_data(fit)), insight::find_predictors(fit, flatten = TRUE)))
})

test_that("beside a lost group, standard errors are those of predict()", {
  skip_if_not_installed("survival")
  new <- data.frame(extent = factor(2:4), age = 60)
  for (fit in list(lost_group_fit(), lost_group_fit(4:1), lost_group_fit(tau = c(0.1, 0.3)))) {
    expected <- quietly(predict(fit, new, "latent", se.fit = TRUE))
    result <- expect_caution(marginaleffects::predictions(fit, newdata = new), "undetermined", "lost a group")
    expect_values(c(result$estimate, result$std.error), unlist(expected), tolerance = 1e-4)
  }
  fit <- lost_group_fit()
  ask <- function(...) marginaleffects::predictions(fit, newdata = new, ...)
  expect_null(expect_caution(ask(vcov = quietly(vcov(fit, complete = FALSE))), "se", "vcov = ~ id")$std.error)
  expect_values(withr::with_seed(1, quietly(ask(vcov = ~id)))$std.error,
                withr::with_seed(1, quietly(predict(fit, new, "latent", se.fit = TRUE, cluster = ~id)))$se.fit,
                tolerance = 1e-4)
  # The solution behind the NAs is arbitrary, and must not show.
  expect_values(suppressWarnings(marginaleffects::hypotheses(fit))$estimate, coef(fit)[["age"]])
  own <- function(x) data.frame(term = "b", estimate = predict(x, new[1, ]))
  tested <- expect_caution(marginaleffects::hypotheses(fit, hypothesis = own), "se", "predictions()")
  expect_true(all(is.na(tested$std.error)))
})

test_that("a prediction for a group that is wholly censored is called a guess, once", {
  rows <- transform(example_data(), y = pmin(latent + 9 * (g == "c"), 3))
  fit <- quietly(crq_fit(y ~ x + g, 0.5, rows, right = 3))
  said <- overheard(marginaleffects::predictions(fit, newdata = data.frame(x = 0, g = c("a", "c"))))$conditions
  expect_identical(sum(grepl("are a guess; predict() says which", said, fixed = TRUE)), 1L)
})
