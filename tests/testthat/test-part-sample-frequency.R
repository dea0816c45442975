# Whatever a table of counts gives must be what its repeated rows give.

repeated <- function(table) table[rep(seq_len(nrow(table)), table$count), ]
table <- withr::with_seed(1, transform(invariant_data(), count = rpois(400, 2)))

# Fits both, and expects the same conditions and the same print of the data.
expect_as_repeated <- function(fit, table) {
  counted <- overheard(fit(table, frequency = table$count))
  rows <- overheard(fit(repeated(table)))
  expect_identical(counted$conditions, rows$conditions)
  fields <- c("coefficients", "n", "informative", "objective", "censored", "account", "dropped", "df.residual", "thin",
              "support", "effect_counts", "working_model")
  expect_equal(counted$value[fields], rows$value[fields], tolerance = 1e-6)
  list(counted = counted$value, rows = rows$value, conditions = rows$conditions)
}

test_that("every kind of model has the estimates, counts and standard errors of the repeated rows", {
  skip_on_cran()
  skip_if_not_installed("survival")
  kinds <- invariant_kinds[!grepl("stored|honore|survey|counts", names(invariant_kinds))]
  for (kind in kinds) {
    for (weighted in c(FALSE, TRUE)) {
      fits <- expect_as_repeated(function(data, ...) kind$fit(data, weights = if (weighted) data$w, ...), table)
      expect_equal(fits$counted$first_stage$statistic, fits$rows$first_stage$statistic)
      if (isTRUE(kind$resamples)) next
      for (cluster in list(NULL, ~firm)) {
        results <- function(fit) {
          summaries <- lapply(quietly(summary(fit, cluster = cluster)), `[`, c("cov", "df", "gap", "dependence"))
          list(summaries, quietly(crq_tests(fit, cluster = cluster))$p.value)
        }
        expect_equal(results(fits$counted), results(fits$rows), tolerance = 1e-5)
      }
    }
  }
})

plain <- expect_as_repeated(function(data, ...) crq_fit(latent ~ x + v, 0.6, data, right = 2, ...), table)

test_that("so do the other standard errors, the check, effects and the plot of the response", {
  withr::local_pdf(NULL)
  results <- function(fit) {
    list(lapply(c("ker", "iid", "nid", "order"), vcov, object = fit), vcov(fit, bandwidth = "cv"), AIC(fit),
         quietly(crq_check(fit))$statistic, crq_effects(fit, "x", scale = "observed")$std.error, plot(fit, "response"))
  }
  expect_equal(results(plain$counted), results(plain$rows), tolerance = 1e-6)
})

test_that("dependence within fixed effects is judged as for the repeated rows", {
  fits <- expect_as_repeated(function(data, ...) crq_fit(latent ~ x | firm, 0.5, data, ...), table)
  notes <- lapply(fits[1:2], function(fit) quietly(summary(fit))$dependence)
  expect_match(notes$rows, "dependent within")
  expect_identical(notes$counted, notes$rows)
})

test_that("a bootstrap draws each copy on its own", {
  skip_on_cran()
  table$count <- 5 * table$count
  fits <- expect_as_repeated(function(data, ...) crq_fit(latent ~ x, 0.5, data, ...), table)
  withr::local_seed(1)
  for (options in list(list(bsmethod = "xy"), list(bsmethod = "wxy"), list(bsmethod = "bcy"), list(mofn = 1000))) {
    errors <- function(fit) errors_of(do.call(crq_boot, c(list(fit, 600), options)))
    expect_relative(errors(fits$counted), errors(fits$rows), 0.12)
  }
  gaps <- lapply(fits[1:2], crq_decompose, ~group, 0.5, R = 100)
  expect_equal(gaps$counted$estimate, gaps$rows$estimate, tolerance = 1e-6)
  expect_relative(gaps$counted$std.error, gaps$rows$std.error, 0.3)
})

test_that("the checks of the coding see the heaps of the repeated rows", {
  skip_if_not_installed("survival")
  wages <- cps1988[1:3000, c("wage", "smsa")]
  top <- wages$wage >= 985
  count <- function(wage, ...) {
    rows <- data.frame(wage, smsa = wages$smsa, ...)
    cbind(unique(rows), count = tabulate(as_codes(do.call(paste, rows))))
  }
  limited <- function(right) function(data, ...) crq_fit(wage ~ smsa, 0.5, data, right = right, ...)
  flagged <- function(data, ...) crq_fit(survival::Surv(wage, seen) ~ smsa, 0.5, data, ..., grid = 1:9 / 10)
  by_row <- function(data, ...) crq_fit(wage ~ smsa, 0.5, data, right = cap, ...)
  capped <- pmin(wages$wage, 985)
  caps <- ifelse(wages$smsa == "yes", 985, 800)
  slips <- list(
    list(limited(NULL), count(capped), "sit at its maximum"),
    list(limited(985), count(replace(capped, 1:60, 9999)), "60 rows at 9999"),
    list(limited(1000), count(capped), "has a heap of"),
    list(limited(1500), count(replace(capped, top, 1500)), "has a gap"),
    list(limited(985), count(replace(capped, top, NA)), "is missing in"),
    list(limited(985), count(log(capped)), "log() of"),
    list(limited(985), count(round(pmin(qnorm(ppoints(3000), 700, 200), c(750, 985)))), "second limit"),
    list(by_row, count(pmin(capped, caps), cap = caps + 20), "has a heap of"),
    list(by_row, count(capped, cap = as.double(top)), "looks like a flag"),
    list(flagged, count(capped, seen = top), "may be reversed"),
    list(flagged, count(replace(capped, top, 2000), seen = !top), "has a gap")
  )
  for (slip in slips) {
    expect_match(paste(expect_as_repeated(slip[[1]], slip[[2]])$conditions, collapse = " "), slip[[3]], fixed = TRUE)
  }
  # A top code that was printed with fewer digits is found by its heap.
  printed <- expect_as_repeated(limited(log(985) + 1e-5), count(log(capped)))
  expect_equal(printed$counted$censored[["right"]], sum(top))
  tied <- expect_as_repeated(limited(1000), count(round(capped, -2)))
  expect_match(overheard(vcov(tied$rows))$conditions, "lie exactly on the fit")
  expect_identical(overheard(vcov(tied$counted))$conditions, overheard(vcov(tied$rows))$conditions)
})

test_that("a level whose counts are all zero is no level, and a dot leaves out the counts", {
  table <- transform(table[c("latent", "x", "site", "count")], count = count * (site != "a"))
  for (counts in expression(count, as.integer(count), table$count, table[["count"]], table[, 4])) {
    expect_equal(coef(eval(bquote(crq_fit(latent ~ ., data = table, frequency = .(counts))))),
                 coef(crq_fit(latent ~ x + site, data = repeated(table))))
  }
  totals <- list(x = table$count)
  for (counts in expression(count * (x > 0), ifelse(x > 0, 2, 1), totals$x)) {
    expect_true("x" %in% names(coef(eval(bquote(crq_fit(latent ~ ., data = table, frequency = .(counts)))))))
  }
})

test_that("a matrix takes counts too", {
  fit <- crq_fit_matrix(cbind(1, table$x, table$v), table$latent, 0.6, right = 2, frequency = table$count)
  expect_relative(vcov(fit), vcov(plain$rows), 1e-6)
  expect_equal(nobs(fit), sum(table$count))
})

test_that("counts beyond the integers are exact, and a second opinion takes a sample of the copies", {
  fit <- update(plain$counted, data = table, frequency = 1e9 * count)
  expect_equal(c(nobs(fit), fit$informative, fit$censored), 1e9 * c(nobs(plain$rows), plain$rows$informative,
                                                                    plain$rows$censored))
  expect_relative(quietly(vcov(fit, "ker", bandwidth = 1)) * 1e9, vcov(plain$rows, "ker", bandwidth = 1), 1e-6)
  opinion <- quietly(second_opinions(fit, NULL))
  expect_equal(opinion$rows, 20000)
  expect_true(is.finite(opinion$gap))
})

test_that("quantiles of counted values are those of quantile()", {
  withr::local_seed(1)
  values <- c(round(rnorm(20), 1), Inf)
  copies <- rpois(21, 2) + 1
  for (type in c(1, 7)) {
    expect_equal(sample_quantiles(values, 0:10 / 10, copies, type),
                 quantile(rep(values, copies), 0:10 / 10, names = FALSE, type = type))
  }
})
