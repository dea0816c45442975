skip_if_not_installed("survey")

data <- survey_data()
design <- survey::svydesign(~psu, strata = ~pair, weights = ~w, data = data)
fit <- crq_fit(y ~ x + g, c(0.25, 0.4), design, right = 2)

test_that("the print names the design, and counts units with the same number in different strata", {
  nested <- survey::svydesign(~ I(psu %% 2), strata = ~pair, weights = ~w, data = data, nest = TRUE)
  expect_output(print(update(fit, data = nested)), "Survey design: 60 sampling units in 30 strata; 30 degrees of")
  expect_equal(vcov(update(fit, data = nested)), vcov(fit))
  expect_output(print(update(fit, data = survey::as.svrepdesign(design, "BRR"))), "32 replicate weights of type \"BRR")
  expect_output(print(crq_table(fit)), "under the survey design")
})

test_that("the design's covariance and degrees of freedom hold in tests, predictions, effects and plots", {
  one <- crq_select(fit, 0.4)
  expect_true(all(summary(one)$df <= 30))
  test <- crq_tests(fit, "slopes", terms = "x")
  expect_equal(test$statistic, wald_by_hand(fit, replace(numeric(14), c(2, 9), c(1, -1))))
  expect_gte(test$p.value, pf(test$statistic, 1, 30, lower.tail = FALSE) - 1e-12)
  expect_values(crq_effects(fit, "x")$std.error, errors_of(fit)[c(2, 9)])
  row <- data.frame(x = 0, g = "a")
  expect_values(predict(one, row, "latent", se.fit = TRUE)$se.fit, errors_of(one)[1])
  withr::local_pdf(NULL)
  expect_values(plot(fit, "coefficients")$conf.low, confint(fit)[, 1])
  path <- attr(quietly(crq_check(one)), "path")
  expect_true(all(path$df == 30))
  # A finite population of which 40% was drawn has 60% of the variance.
  checks <- lapply(list(NULL, ~units), function(fpc) {
    own <- survey::svydesign(~psu, strata = ~stratum, weights = ~w, fpc = fpc, data = data)
    quietly(crq_check(update(one, data = own)))
  })
  expect_equal(attr(checks[[2]], "path")$std.error^2, 0.6 * attr(checks[[1]], "path")$std.error^2)
  expect_equal(0.6 * checks[[2]]$statistic, checks[[1]]$statistic)
})

test_that("other packages get them too", {
  skip_if_not_installed("emmeans")
  skip_if_not_installed("lmtest")
  one <- crq_select(fit, 0.4)
  expect_values(lmtest::coeftest(one)[, c(2, 4)], coef(summary(one))[, c(2, 4)])
  expect_true(all(summary(emmeans::emmeans(one, ~g))$df <= 30))
})

test_that("few degrees of freedom get a warning, however many units there are", {
  expect_caution(vcov(update(fit, . ~ x, subset = psu <= 16)), "cluster", "only 8 degrees of freedom")
})

test_that("a lonely unit follows survey's option, with or without a refit", {
  lonely <- update(fit, data = survey::svydesign(~psu, strata = ~pair, weights = ~w, data = data[data$psu > 1, ]))
  withr::local_options(survey.lonely.psu = "fail")
  expect_error(summary(lonely), "has only one PSU")
  expect_error(crq_boot(lonely, 10), "has only one PSU")
  errors <- function(option) withr::with_options(list(survey.lonely.psu = option), errors_of(lonely))
  expect_true(all(errors("adjust") > errors("remove")))
})

test_that("a design with unequal probabilities has domains too", {
  utils::data("election", package = "survey", envir = environment())
  counties <- survey::svydesign(~1, fpc = ~p, data = election_pps, pps = survey::ppsmat(election_jointprob))
  fit_to <- function(...) quietly(crq_fit(log(Bush) ~ log(Kerry), ...))
  expect_equal(quietly(vcov(fit_to(data = counties, subset = Kerry > 1000))),
               quietly(vcov(fit_to(data = subset(counties, Kerry > 1000)))))
})

test_that("a design with srvyr's classes is read as survey's", {
  wrapped <- structure(design, class = c("grouped_svy", "tbl_svy", class(design)))
  expect_identical(update(fit, data = wrapped)$survey, fit$survey)
})

test_that("imputations can be analysed under the design", {
  for (own in list(design, survey::calibrate(design, ~1, 2000), survey::as.svrepdesign(design))) {
    imputed <- quietly(crq_impute(crq_fit(y ~ x, data = own, subset = z > -1, right = 2, method = "tail"), 2))
    means <- with(imputed, survey::svymean(~ .y + x, .design))$analyses[[2]]
    expected <- survey::svymean(~ .y + x, subset(update(own, .y = replace(imputed[, 2], z <= -1, 0)), z > -1))
    expect_values(c(coef(means), vcov(means)), c(coef(expected), vcov(expected)))
  }
})

test_that("fits under different designs are not compared", {
  other <- update(fit, . ~ x, data = survey::svydesign(~psu, weights = ~w, data = data))
  expect_refusal(anova(fit, other), "test", "design")
  within <- function(strata, ...) {
    update(fit, ..., data = survey::svydesign(~psu, strata = strata, weights = ~w, data = data))
  }
  expect_refusal(anova(within(~ I(psu %% 2), . ~ 1), within(~ I(psu > 30))), "test", "design")
  expect_equal(anova(within(~ I(psu %% 2), . ~ 1), within(~ I(1 - psu %% 2))),
               anova(within(~ I(psu %% 2), . ~ 1), within(~ I(psu %% 2))))
  finite <- function(size) survey::svydesign(~psu, weights = ~w, fpc = rep(size, nrow(data)), data = data)
  drawn <- function(seed) withr::with_seed(seed, survey::as.svrepdesign(finite(100), "bootstrap", replicates = 50))
  for (make in list(finite, drawn)) {
    compare <- function(first, second) anova(update(fit, . ~ 1, data = make(first)), update(fit, data = make(second)))
    expect_refusal(compare(100, 200), "test", "design")
    expect_s3_class(compare(100, 100), "data.frame")
  }
})

test_that("a saved fit holds no further variables, and prints without survey", {
  skip_on_cran()
  lean <- local({
    data$secret <- "not to be shared"
    crq_fit(y ~ x, data = survey::svydesign(~psu, weights = ~w, data = data), right = 2, keep_data = FALSE)
  })
  expect_length(grepRaw("not to be shared", serialize(lean$survey, NULL)), 0)
  file <- withr::local_tempfile()
  saveRDS(lean, file)
  output <- in_new_process(bquote({
    print(readRDS(.(file)))
    cat("loaded:", isNamespaceLoaded("survey"), "\n")
  }))
  expect_match(paste(output, collapse = " "), "Survey design: 60 sampling units.*loaded: FALSE")
})
