data <- example_data()
clean <- crq_fit(y ~ x + g, data = data, left = 0)

test_that("a script written for quantreg runs after renaming", {
  expect_equal(coef(crq_fit(Curv(y, rep(0, 400)) ~ x + g, data = data, method = "Powell")), coef(clean))
  expect_equal(coef(crq_fit(Curv(y, 0, ctype = "left") ~ x + g, taus = 0.5, data = data, method = "Pow")), coef(clean))
  expect_equal(coef(crq_fit(Curv(-y, 0, "right") ~ x + g, data = data)), -coef(clean))
  expect_identical(crq_fit(y ~ x, data = data, left = 0, start = "global")$method, "global")
  expect_refusal(crq_fit(y ~ x, data = data, lft = 0), "argument", "`lft`")
  skip_if_not_installed("quantreg")
  expect_length(intersect(getNamespaceExports("cqrrs"), getNamespaceExports("quantreg")), 0)
  response <- quantreg::Curv(data$y, rep(0, 400))
  expect_equal(coef(crq_fit(response ~ x + g, data = data)), coef(clean))
})

test_that("the formula and matrix interfaces agree", {
  expect_equal(coef(crq_fit_matrix(model.matrix(clean), data$y, left = 0)), coef(clean))
  expect_equal(model.matrix(clean), model.matrix(lm(y ~ x + g, data)))
  expect_equal(model.frame(clean), model.frame(y ~ x + g, data), ignore_formula_env = TRUE)
  expect_equal(formula(clean), y ~ x + g, ignore_attr = TRUE)
  expect_identical(nobs(clean), 400L)
})

test_that("fitted values are clamped, and residuals are y less them on either side", {
  for (fit in list(clean, crq_fit(I(-y) ~ x + g, data = data, right = 0))) {
    latent <- drop(model.matrix(fit) %*% coef(fit))
    expect_equal(fitted(fit, type = "latent"), latent)
    expect_equal(fitted(fit), pmin(pmax(latent, fit$left), fit$right))
    expect_values(residuals(fit), model.frame(fit)[[1]] - fitted(fit))
    expect_identical(fit$informative, sum(abs(fitted(fit)) > 1e-9))
  }
})

test_that("limits and weights follow subset", {
  data$floor <- -data$z
  fit <- crq_fit(latent ~ x, data = data, subset = g != "a", weights = w, left = floor)
  kept <- data[data$g != "a", ]
  expect_equal(coef(fit),
               coef(crq_fit_matrix(cbind(`(Intercept)` = 1, x = kept$x), kept$latent, 0.5, kept$floor, NULL, kept$w)))
})

test_that("an offset moves the response and its limits", {
  fit <- crq_fit(y ~ x + offset(z), data = data, left = 0)
  shifted <- crq_fit(I(y - z) ~ x, data = data, left = -z)
  expect_equal(coef(fit), coef(shifted))
  expect_equal(vcov(fit), vcov(shifted))
  expect_equal(predict(fit, data), fitted(shifted) + data$z)
})

test_that("update() and contrasts work as for lm()", {
  expect_equal(coef(update(clean, . ~ . - g, tau = 0.7)), coef(crq_fit(y ~ x, 0.7, data, left = 0)))
  expect_equal(update(clean, contrasts = list(g = "contr.sum"))$objective, clean$objective)
  expect_equal(coef(update(crq_fit(Curv(y, 0) ~ x, data = data), . ~ . + g)), coef(clean))
})

test_that("an intercept alone gives the sample quantile, and a model without one fits too", {
  expect_values(coef(crq_fit(y ~ 1, 0.701, data, left = 0)), quantile(data$y, 0.701, type = 1))
  problem <- list(x = cbind(data$x), y = data$y, tau = 0.5, left = 0, right = Inf, weights = 1)
  expect_equal(crq_fit(y ~ x - 1, data = data, left = 0)$objective, brute_force(problem), tolerance = 1e-3)
})

test_that("a binary regressor with a tied, half top-coded response gives the group medians", {
  tied <- data.frame(d = rep(0:1, each = 100), y = c(rep(c(1, 2, 5), c(30, 25, 45)), rep(c(3, 4, 5), c(20, 32, 48))))
  for (method in c("powell", "global", "ipol", "brcens", "mbrcens", "ilpa", "milpa", "threestep", "efficient")) {
    expect_values(coef(quietly(crq_fit(y ~ d, data = tied, right = 5, method = method))), c(2, 2), info = method)
  }
})

test_that("collinear columns get NA as in lm(), in every result", {
  data$twice <- 2 * data$x
  fit <- crq_fit(y ~ x + twice + g, data = data, left = 0)
  expect_identical(is.na(coef(fit)), is.na(coef(lm(y ~ x + twice + g, data))))
  expect_equal(vcov(fit, complete = FALSE), vcov(clean))
  expect_equal(predict(fit, data), fitted(clean))
  expect_equal(coef(summary(fit))[-3, ], coef(summary(clean)))
  draws <- function(fit) withr::with_seed(1, crq_boot(fit, 20)$draws)
  expect_equal(draws(fit)[, -3], draws(clean))
})

test_that("a fit warns about the quantile and term that the data do not support", {
  data$capped <- ifelse(data$g == "c", 3, pmin(data$latent, 3))
  fit <- expect_caution(crq_fit(capped ~ x + g, data = data, right = 3), "undetermined", "`gc`")
  expect_identical(fit$undetermined, list("gc"))
  errors <- expect_caution(errors_of(fit), "se", "`gc`")
  expect_identical(unname(is.na(errors)), c(FALSE, FALSE, FALSE, TRUE))

  fit <- expect_caution(crq_fit(y ~ g, c(0.05, 0.7), data, left = 0), "censored", "tau = 0.05")
  expect_identical(fit$informative[1], 0L)
  expect_identical(coef(fit)[, 2], coef(crq_fit(y ~ g, 0.7, data, left = 0)))
  expect_caution(crq_fit(latent ~ x, data = data, left = 2.6), "thin", "tau = 0.5")
})

test_that("the printed fit counts censored rows, those beyond the limit, and informative rows", {
  fit <- crq_fit(latent ~ x + g, data = data, left = 0)
  expect_equal(coef(fit), coef(clean))
  expect_output(print(fit), paste(sum(data$latent < 0), "responses beyond the limit"))
  expect_output(print(fit), paste0("Informative rows +", fit$informative))
})

test_that("crq_select() takes a quantile out of a fit or bootstrap", {
  several <- withr::with_seed(1, crq_boot(update(clean, tau = c(0.5, 0.75)), 30))
  one <- crq_select(several, 0.5)
  expect_equal(one$draws, withr::with_seed(1, crq_boot(clean, 30))$draws)
  expect_equal(one[c("coefficients", "residuals", "objective")], clean[c("coefficients", "residuals", "objective")])
  expect_refusal(crq_select(several, 0.6), "tau", "0.6")
})
