# Nothing that depends on an undetermined coefficient comes back without a word, and all else does.

# Group "c" is wholly censored.
data <- transform(example_data(), y = pmin(latent + 9 * (g == "c"), 3), h = factor(z > 0.5))
fit_to <- function(formula, rows = data, ...) crq_fit(formula, c(0.4, 0.6), rows, right = 3, ...)
as_baseline <- transform(data, g = relevel(g, "c"))
new <- data.frame(x = 0, g = c("a", "b", "c"))

# The fit with the group as a dummy and as the baseline, and from files by both routes.
lost_fits <- function() {
  in_passes <- function(rows) withr::with_options(list(cqrrs.collected_rows = 0), fit_to(y ~ x + g, in_parts(rows)))
  list(
    function() fit_to(y ~ x + g), function() fit_to(y ~ x + g, as_baseline),
    function() fit_to(y ~ x + g, transform(data, g = ordered(data$g))),
    function() fit_to(y ~ x + g, in_parts(as_baseline)), function() in_passes(as_baseline)
  )
}

test_that("the warning names the group, and a term only if it is that group's own", {
  for (fit in lost_fits()) {
    text <- expect_said("do not determine the quantile of the rows with `g` = \"c\"", fit())
    expect_false(grepl("Intercept|`ga`|`gb`|`g.L`", text))
  }
  expect_caution(fit_to(y ~ x + g), "undetermined", "For `gc`,")
  cell <- transform(data, y = pmin(latent + 9 * (g == "c" & z > 0.5), 3))
  expect_caution(fit_to(y ~ x + g * h, cell), "undetermined", "rows with `g:h` = \"c:TRUE\"")
})

test_that("predictions for that group are called a guess and have no standard error, and those for others hold", {
  others <- fit_to(y ~ x + g, data[data$g != "c", ])
  for (fit in lost_fits()) {
    fit <- quietly(fit())
    for (type in c("latent", "response")) {
      expect_caution(predict(fit, new, type), "undetermined", "other values for 1 prediction")
      expect_values(expect_silent(predict(fit, new[1:2, ], type)), predict(others, new[1:2, ], type))
    }
    expect_values(is.na(quietly(predict(fit, new, se.fit = TRUE))$se.fit), rep(c(FALSE, FALSE, TRUE), 2))
  }
})

test_that("the rows of the fit are known to lie beyond the limit, but not how far", {
  fit <- quietly(fit_to(y ~ x + g))
  expect_values(expect_silent(predict(fit))[data$g == "c", ], rep(3, 2 * sum(data$g == "c")))
  count <- counted(sum(data$g == "c"), "prediction")
  expect_caution(predict(fit, type = "latent"), "undetermined", count)
  expect_caution(predict(fit, right = 30), "undetermined", count)
  expect_caution(fitted(fit, "latent"), "undetermined", count)
  expect_caution(residuals(fit, "latent"), "undetermined", count)
  skip_if_not_installed("generics")
  expect_caution(generics::augment(fit), "undetermined", count)
})

test_that("the effect of that group is called a guess on either scale, with a sandwich or with draws", {
  fit <- quietly(fit_to(y ~ x + g))
  for (object in list(fit, withr::with_seed(1, quietly(crq_boot(fit, 30))))) {
    for (scale in c("latent", "observed")) {
      effects <- expect_caution(crq_effects(object, "g", scale = scale), "undetermined", "other values for 1 effect")
      expect_identical(is.na(effects$std.error), effects$contrast == "c - a")
    }
    expect_false(any(grepl("guess", overheard(crq_effects(object, "x"))$texts)))
  }
})

test_that("a level of fixed effects without an informative row is a guess too, although some are uncensored", {
  rows <- data
  rows$y[which(rows$g == "c")[1:5]] <- 2.9
  fit <- quietly(fit_to(y ~ x | g, rows))
  expect_identical(fit$effect_counts$censored, 0L)
  expect_caution(predict(fit, new), "level", "of 1 row are a guess")
  expect_silent(predict(fit, new[1:2, ], "latent"))
})

test_that("what is NA has no standard error beside it", {
  skip_if_not_installed("generics")
  collinear <- crq_fit(y ~ x + I(2 * x) + z + w, 0.4, transform(data, w = z), right = 3)
  rows <- quietly(generics::augment(collinear, newdata = data.frame(x = 1, z = 1, w = 1:2), se_fit = TRUE))
  expect_identical(is.na(c(rows$.fitted, rows$.se.fit)), c(FALSE, TRUE, FALSE, TRUE))
  skip_if_not_installed("survival")
  lost <- withr::with_seed(1, quietly(crq_boot(fit_to(y ~ x + g, method = "portnoy"), 20)))
  effects <- quietly(crq_effects(lost, "x", scale = "observed"))
  expect_identical(is.na(c(effects$estimate, effects$std.error)), rep(TRUE, 4))
})

test_that("a plot or another package that would get nothing but NA says so", {
  withr::local_pdf(NULL)
  collinear <- crq_fit(y ~ x + z + w, 0.4, transform(data, w = z), right = 3)
  expect_refusal(plot(quietly(crq_effects(collinear, "z"))), "tau", "no estimate to plot")
  expect_refusal(plot(summary(collinear), terms = "w"), "tau", "no estimate to plot")
  expect_values(is.na(plot(quietly(crq_effects(collinear, c("x", "z"))))$estimate), c(FALSE, TRUE))
  skip_if_not_installed("effects")
  expect_refusal(effects::Effect("x", collinear), "undetermined", "collinear")
})
