skip_if_not_installed("survey")

data <- survey_data()
stratified <- survey::svydesign(~psu, strata = ~stratum, weights = ~w, data = data)
paired <- survey::svydesign(~psu, strata = ~pair, weights = ~w, data = data)
fit_to <- function(design, ...) quietly(crq_fit(y ~ x, 0.4, design, right = 2, ...))

# Each row's influence on an uncensored fit under a box kernel of half-width one, for the `share` of each leverage.
influence_by_hand <- function(fit, units, share) {
  x <- model.matrix(fit)
  is_on <- abs(residuals(fit)) < 1e-9
  density <- fit$weights * (abs(residuals(fit)) <= 1) / 2 * ifelse(is_on, 0.25, 1)
  scores <- x * fit$weights * (fit$tau - ifelse(is_on, 0.5, residuals(fit) < 0))
  for (own in split(seq_along(units), units)) {
    left <- crossprod(x * density, x) - share * crossprod(x[own, , drop = FALSE] * density[own], x[own, , drop = FALSE])
    scores[own, ] <- scores[own, , drop = FALSE] %*% solve(left)
  }
  scores
}

test_that("the covariance is survey's for the totals of the influence, in every kind of design", {
  withr::local_seed(1)
  totals <- c(sum(data$w), 1.1 * sum(data$w * data$x))
  designs <- list(
    stratified, paired, survey::svydesign(~ psu + row, strata = ~stratum, fpc = ~ units + rows, data = data),
    survey::calibrate(stratified, ~x, totals, calfun = "raking"), survey::as.svrepdesign(stratified),
    survey::as.svrepdesign(paired, "Fay", fay.rho = 0.5), survey::as.svrepdesign(paired, "BRR", mse = TRUE),
    survey::as.svrepdesign(stratified, "bootstrap", replicates = 80),
    # The factors within a unit are no longer equal.
    survey::calibrate(survey::as.svrepdesign(paired, "BRR"), ~1, totals[1])
  )
  for (design in designs) {
    fit <- crq_fit(latent ~ x, 0.4, design)
    influence <- influence_by_hand(fit, data$psu, survey::degf(design) / 59)
    expected <- vcov(survey::svytotal(influence / fit$weights, design))
    expect_relative(vcov(fit, kernel = "uniform", bandwidth = 1), expected, 1e-8)
  }
})

test_that("without leverage, it is the textbook formula for a stratified sample from a finite population", {
  fit <- crq_fit(latent ~ 1, 0.4, survey::svydesign(~psu, strata = ~stratum, weights = ~w, fpc = ~units, data = data))
  residuals <- residuals(fit)
  scores <- tapply(data$w * (0.4 - (residuals < 0) - 0.5 * (residuals == 0)), data$psu, sum)
  variance <- sum((1 - 10 / 25) * 10 * tapply(scores, 1:60 %% 6, var)) / sum(data$w * (abs(residuals) <= 1) / 2)^2
  expect_relative(vcov(fit, "ker", kernel = "uniform", bandwidth = 1), variance, 1e-8)
})

test_that("with one stratum, standard errors are those of the clusters within 5%", {
  for (seed in 1:3) {
    few <- survey_data(15, 30, seed)
    design <- survey::svydesign(~psu, weights = ~w, data = few)
    models <- list(list(y ~ x, right = 2), list(y ~ x | g, right = 2), list(y ~ x + g, right = 2),
                   list(y ~ x, right = 2, method = "tail"),
                   list(crq_censored(low = floor(latent), high = ceiling(latent)) ~ x))
    for (model in models) {
      errors <- function(...) quietly(errors_of(do.call(crq_fit, c(model, list(tau = c(0.3, 0.5), ...)))))
      clustered <- errors(data = few, weights = few$w, cluster = ~psu)
      expect_lt(max(abs(errors(data = design) / clustered - 1)), 0.05)
      expect_equal(errors(data = survey::as.svrepdesign(design)), errors(data = design))
    }
  }
})

test_that("an intercept alone agrees with svyquantile()", {
  design <- survey::svydesign(~psu, strata = ~stratum, weights = ~w, data = survey_data(300, 10))
  fit <- crq_fit(latent ~ 1, 1:3 / 4, design)
  expected <- survey::svyquantile(~latent, design, 1:3 / 4)
  expect_values(coef(fit), coef(expected))
  expect_relative(errors_of(fit), survey::SE(expected), 0.1)
})

test_that("a subset, missing values and a subset of the design are one domain", {
  inside <- data$z > -0.5 & data$psu > 8
  calibrated <- survey::calibrate(stratified, ~1, 2000)
  for (design in list(stratified, calibrated, survey::as.svrepdesign(paired, "BRR"))) {
    domain <- subset(design, inside)
    fit <- crq_fit(latent ~ x, 0.4, design, subset = inside)
    expect_equal(vcov(crq_fit(latent ~ x, 0.4, domain)), vcov(fit))
    expect_equal(vcov(crq_fit(latent ~ x, 0.4, design, subset = rev(which(inside)))), vcov(fit))
    expect_values(vcov(crq_fit(latent ~ ifelse(inside, x, NA), 0.4, design)), vcov(fit))
    # The units outside the domain count with totals of zero.
    influence <- matrix(0, nrow(data), 2)
    compared <- if (inherits(design, "svyrep.design")) survey::degf(domain) / 52 else 9 / 10
    influence[inside, ] <- influence_by_hand(fit, data$psu[inside], compared * 52 / 51)
    expected <- vcov(survey::svytotal(influence / weights(design, "sampling"), design))
    expect_relative(vcov(fit, kernel = "uniform", bandwidth = 1), expected, 1e-8)
  }
})

test_that("a unit that is certain to be drawn gives way to its own units", {
  data$units <- ifelse(data$stratum == 0, 10, 25)
  units <- sampling_units(survey::svydesign(~ psu + row, strata = ~stratum, fpc = ~ units + rows, data = data))
  expect_identical(as_codes(units$unit), as_codes(ifelse(data$stratum == 0, -data$row, data$psu)))
  expect_values(units$fraction, ifelse(data$stratum == 0, 8 / 20, 0))
})

test_that("the many units within a certain one take nothing from the leverage of the others", {
  few <- transform(survey_data(12, 15), stratum = 1, units = 1e6)
  certain <- transform(few, psu = 0, stratum = 2, units = 1, rows = 1000, w = 1e-9)
  errors <- function(data) {
    design <- survey::svydesign(~ psu + row, strata = ~stratum, weights = ~w, fpc = ~ units + rows, data = data)
    errors_of(crq_fit(latent ~ x, 0.4, design), bandwidth = 1)
  }
  expect_relative(errors(rbind(few, transform(certain, latent = latent + 0.01))), errors(few), 0.02)
})

test_that("negative replicate weights need no refit", {
  fay <- survey::as.svrepdesign(paired, "Fay", fay.rho = 0.5)
  wider <- survey::svrepdesign(data = data, weights = ~w, repweights = 1 + 3 * (weights(fay) - 1), type = "other",
                               scale = fay$scale / 9, rscales = 1, combined.weights = FALSE)
  expect_lt(min(weights(wider)), 0)
  expect_equal(vcov(fit_to(wider)), vcov(fit_to(fay)))
})

test_that("estimators without a sandwich have the variance of their refits under the replicates", {
  skip_if_not_installed("survival")
  for (mse in c(FALSE, TRUE)) {
    design <- survey::as.svrepdesign(paired, "Fay", fay.rho = 0.3, mse = mse)
    fit <- quietly(crq_fit(survival::Surv(y, event) ~ x, 0.4, design))
    expect_relative(vcov(fit), vcov(refitted_by_survey(design, survival::Surv(y, event) ~ x)), 1e-6)
  }
  control <- crq_control(control_stage = "ols")
  fit <- quietly(crq_fit(latent ~ x, 0.4, design, instruments = x ~ z, control = control))
  expected <- refitted_by_survey(design, latent ~ x, instruments = x ~ z, control = control)
  expect_relative(vcov(fit), vcov(expected), 1e-6)
})

test_that("the bootstrap of a design gives a total survey's variance, also in a domain and with a lonely unit", {
  finite <- survey::svydesign(~psu, strata = ~stratum, weights = ~w, fpc = ~units, data = data)
  lonely <- survey::svydesign(~psu, strata = ~ ifelse(psu == 1, -1, stratum), weights = ~w, data = data)
  cases <- list(fail = paired, fail = finite, fail = subset(paired, psu %% 3 == 0), adjust = lonely, remove = lonely)
  for (j in seq_along(cases)) {
    withr::local_options(survey.lonely.psu = names(cases)[j])
    fit <- fit_to(cases[[j]])
    values <- fit$weights * (1 + 20 * (fit$data$psu == 1))
    # Scores sum to zero. For other totals, versions of survey centre a lonely unit differently.
    values <- values - mean(values)
    drawn <- survey_replicates(fit, seq_along(fit$y), 4000, 1, "")
    expect_relative(var(c(crossprod(drawn$factors[drawn$index, ], values))), survey_variance(fit, cbind(values)), 0.08)
  }
})

test_that("the draws of a design follow the seed, and leave R's generator alone by default", {
  fit <- fit_to(paired, method = "portnoy")
  expect_identical(withr::with_seed(1, crq_boot(fit, 10))$draws, withr::with_seed(1, crq_boot(fit, 10))$draws)
  expect_false(identical(crq_boot(fit, 10)$draws, crq_boot(fit, 10)$draws))
  state <- .Random.seed
  expect_identical(vcov(fit), vcov(fit))
  expect_identical(.Random.seed, state)
})

test_that("a decomposition has the variance of its refits under the replicates", {
  skip_on_cran()
  gap <- function(fit, count) quietly(crq_decompose(fit, ~ z > 0, 0.5, R = count))
  for (mse in c(FALSE, TRUE)) {
    design <- survey::as.svrepdesign(subset(paired, psu <= 22), "Fay", fay.rho = 0.5, mse = mse)
    expected <- survey::withReplicates(design, function(weights, data) {
      gap(crq_fit(latent ~ x, data = data, weights = weights), 0)$estimate
    })
    found <- gap(crq_fit(latent ~ x, data = design), 100)
    expect_relative(found$std.error, survey::SE(expected), 0.01)
    expect_equal(generics::tidy(found[2:3, ])$std.error, found$std.error[2:3])
    expect_equal(attr(found, "df"), 11)
  }
})
