test_that("objects of format version 1 give the results that they gave when saved", {
  saved <- readRDS(test_path("fixtures", "format-1.rds"))
  for (name in names(saved$objects)) {
    object <- saved$objects[[name]]
    expect_identical(object$format_version, 1L)
    covariance <- quietly(vcov(object, se = if (name != "boot") "ker"))
    expect_equal(list(coef = coef(object), vcov = covariance, fitted = predict(object)), saved$results[[name]])
    expect_output(print(summary(object)), "informative rows")
    expect_identical(nrow(quietly(crq_boot(object, 10))$draws), 10L)
  }
  boot <- saved$objects$boot
  expect_equal(crq_tests(boot, "slopes")$df, 6)
  expect_values(crq_effects(boot, "rate_marriage")$estimate, coef(boot)["rate_marriage", ])
  expect_values(predict(boot, data.frame(rate_marriage = 1, age = 20, religious = "less", cap = 0.1)), rep(0.1, 3))
})

test_that("objects of later format versions give the results that they gave when saved", {
  for (version in 2:7) {
    saved <- readRDS(test_path("fixtures", paste0("format-", version, ".rds")))
    for (name in setdiff(names(saved$objects), "streamed")) {
      object <- saved$objects[[name]]
      expect_identical(object$format_version, version)
      covariance <- quietly(vcov(object, se = if (is.null(object$draws)) "ker"))
      fitted <- if (name != "paired") predict(object)
      expect_equal(list(coef = coef(object), vcov = covariance, fitted = fitted), saved$results[[name]])
      expect_output(print(quietly(summary(object))), "Std. Error")
      expect_identical(nrow(quietly(crq_boot(object, 10))$draws), 10L)
    }
  }
})

test_that("fits saved by all three earlier releases print, test and plot as new ones do", {
  withr::local_pdf(NULL)
  for (version in c(1, 2, 6)) {
    objects <- readRDS(test_path("fixtures", paste0("format-", version, ".rds")))$objects
    for (object in Filter(function(object) !all(is.na(coef(object))), objects)) {
      expect_output(print(object), "those whose fitted quantile lies|Informative pairs: ")
      expect_output(print(quietly(crq_table(list(A = object, B = object)))), "Standard errors in parentheses")
      expect_values(quietly(plot(object, "coefficients"))$estimate, stats::na.omit(c(coef(object))))
    }
  }
  durations <- readRDS(test_path("fixtures", "format-2.rds"))$objects$survival
  rows <- as.data.frame(durations$data)[1, ]
  curve <- quietly(plot(durations, "survival", newdata = rows))
  expect_values(curve$quantile, sort(quietly(predict(durations, rows, taus = curve$tau))))
  expect_gt(sum(attr(curve, "axis")$conf.low < attr(curve, "axis")$time, na.rm = TRUE), 5)
})

test_that("a fit to files gives the results that it gave when saved", {
  for (version in 6:7) {
    saved <- readRDS(test_path("fixtures", paste0("format-", version, ".rds")))
    object <- saved$objects$streamed
    rows <- saved$results$streamed$rows
    expect_equal(list(coef = coef(object), vcov = vcov(object), fitted = predict(object, rows), rows = rows),
                 saved$results$streamed)
    expect_output(print(quietly(summary(object))), "40 clusters")
  }
})

test_that("a fit to files of format version 6 can be tested against a new one", {
  # That fit has stored the covariance of its release.
  local_common_bandwidth()
  saved <- readRDS(test_path("fixtures", "format-6.rds"))$objects
  women <- saved$fit$data
  files <- crq_chunks(split(women, women$cap), identity)
  fit_to <- function(formula) quietly(crq_fit(formula, c(0.8, 0.85), files, left = 0, right = cap, cluster = ~group))
  smaller <- fit_to(affairs ~ rate_marriage)
  expect_equal(quietly(anova(smaller, saved$streamed)),
               quietly(anova(smaller, fit_to(affairs ~ rate_marriage + religious))))
})

test_that("a saved fit and bootstrap work in a new process without the data", {
  skip_on_cran()
  skip_on_os("windows")
  file <- withr::local_tempfile()
  use <- quote(lapply(objects, function(object) {
    set.seed(1)
    list(
      confint(object), vcov(object, se = "ker", cluster = ~firm), crq_tests(object, "slopes")$statistic,
      crq_effects(object, "x")$estimate, predict(object, data.frame(x = 1, g = "b", z = 0.5)), crq_boot(object, 5)$draws
    )
  }))
  show <- bquote(cat(format(unlist(.(use)), digits = 12), sep = "\n"))
  run <- function(code) in_new_process(call("{", code, show))
  first <- run(bquote({
    data <- .(example_data(200))
    degree <- 2
    fit <- crq_fit(y ~ poly(x, degree) + g, c(0.6, 0.8), data, left = 0, right = 2 + z)
    objects <- list(fit, suppressWarnings(crq_boot(fit, 100)))
    saveRDS(objects, .(file))
  }))
  expect_gt(sum(is.finite(suppressWarnings(as.numeric(first)))), 300)
  expect_identical(run(bquote(objects <- readRDS(.(file)))), first)
})

test_that("every result that is a fit has today's format, and a later format is refused", {
  saved <- readRDS(test_path("fixtures", "format-2.rds"))$objects
  today <- crq_fit(y ~ x, data = example_data(), left = 0)
  for (object in saved) {
    for (derived in list(crq_select(object, object$tau[1]), quietly(crq_boot(object, 5)))) {
      expect_identical(derived$format_version, today$format_version)
      expect_named(derived$control, names(today$control))
    }
  }
  today$format_version <- today$format_version + 1L
  expect_refusal(summary(today), "argument", "later release", "Update the package")
})
