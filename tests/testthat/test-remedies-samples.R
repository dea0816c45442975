skip_if_not_installed("survey")
skip_if_not_installed("survival")
skip_if_not_installed("quantreg")

data <- transform(survey_data(), count = 1 + row %% 3)
rows <- data[rep(seq_len(nrow(data)), data$count), ]
design <- survey::svydesign(~psu, strata = ~pair, weights = ~w, data = data)
jackknife <- survey::as.svrepdesign(design)
fit <- crq_fit(latent ~ x, data = design)
line <- by_rq(latent ~ x, 0.5, data, weights = data$w)
counted <- crq_fit(latent ~ x, data = data, frequency = count)

test_that("a design is given as the messages say", {
  expect_remedy("cannot be used beside a survey design", update(fit, weights = w), fit, line)
  for (wrong in expression(update(fit, cluster = ~psu), update(fit, frequency = count), vcov(fit, cluster = ~pair))) {
    expect_refusal(eval(wrong), "survey", "cannot be used beside")
  }
  expect_equal(coef(update(fit, weights = NULL, cluster = NULL)), coef(fit))
  expect_remedy("`subset` repeats rows", update(fit, subset = c(1, 1:480)), update(fit, subset = row > 0), line)
  expect_remedy("lie in one sampling unit", vcov(update(fit, subset = psu == 1)), vcov(fit),
                vcov(update(fit, data = jackknife)))
  phases <- survey::twophase(list(~1, ~1), data = data, subset = ~ I(z > 0))
  expect_remedy("Give a single design", update(fit, data = phases), fit, line)

  totals <- c(sum(data$w), 1.2 * sum(data$w))
  raked <- survey::calibrate(design, ~x, totals, calfun = "raking")
  expect_remedy("negative or missing sampling weights", update(fit, data = survey::calibrate(design, ~x, totals)),
                update(fit, data = raked), by_rq(latent ~ x, 0.5, data, weights = weights(raked)))
})

test_that("a design in a database is read into memory", {
  skip_if_not_installed("RSQLite")
  file <- withr::local_tempfile()
  connection <- DBI::dbConnect(RSQLite::SQLite(), file)
  withr::defer(DBI::dbDisconnect(connection))
  DBI::dbWriteTable(connection, "sample", data)
  stored <- survey::svydesign(~psu, weights = ~w, data = "sample", dbtype = "SQLite", dbname = file)
  withr::defer(close(stored))
  read <- survey::svydesign(~psu, weights = ~w, data = DBI::dbReadTable(connection, "sample"))
  expect_remedy("design are in a database", update(fit, data = stored), update(fit, data = read), line)
})

test_that("what cannot be refitted under a design's replicates has another way", {
  durations <- crq_fit(survival::Surv(y, event) ~ x, 0.4, jackknife)
  errors <- errors_of(crq_fit(y ~ x, 0.4, design, right = 2))
  expect_remedy(c("give the strata and clusters to svydesign()", "a jackknife", "\"tail\""), summary(durations),
                list(errors_of(update(durations, method = "tail"), allowance = 0),
                     errors_of(update(durations, data = design))), errors, 0.3 * max(errors))
  expect_refusal(crq_boot(update(fit, data = jackknife)), "survey", "Use the default standard errors")
  expect_refusal(vcov(update(fit, data = jackknife, instruments = x ~ z)), "survey", "bootstrap or Fay")
  expect_refusal(crq_decompose(update(fit, data = jackknife), ~ z > 0), "survey", "R = 0")
  expect_equal(crq_decompose(update(fit, data = jackknife), ~ z > 0, R = 0)$estimate,
               crq_decompose(fit, ~ z > 0, R = 0)$estimate)
  other <- function(factors, scale) {
    survey::svrepdesign(data = data, weights = ~w, repweights = factors, type = "other", scale = scale, rscales = 1,
                        combined.weights = FALSE)
  }
  expect_refusal(vcov(update(durations, data = other(weights(jackknife), 0.5), subset = psu <= 16)), "survey", "little")
  slight <- survey::as.svrepdesign(design, "Fay", fay.rho = 0.75)
  for (own in list(slight, survey::calibrate(slight, ~z, c(sum(data$w), 0), calfun = "raking"))) {
    expect_refusal(vcov(update(durations, data = own)), "survey", "too little")
  }
  halves <- weights(survey::as.svrepdesign(design, "BRR"))
  expect_refusal(vcov(update(durations, data = other(2 * halves - 1, 1 / 128))), "survey", "negative for some rows")
  mild <- other(0.5 + halves / 2, 4 / ncol(halves))
  expect_equal(vcov(update(durations, data = `$<-`(mild, "type", "JK1"))), vcov(update(durations, data = mild)))
})

test_that("a group that is one sampling unit has estimates alone, or an error once it is wider", {
  gap <- function(fit, group, count) quietly(crq_decompose(fit, group, 0.5, R = count))
  halves <- update(fit, data = survey::svydesign(~ pmin(stratum, 3), weights = ~w, data = data))
  expect_remedy("Use wider groups, or R = 0", crq_decompose(halves, ~ stratum >= 3),
                gap(halves, ~ stratum >= 3, 0)$estimate, gap(fit, ~ stratum >= 3, 0)$estimate)
  expect_true(all(is.finite(gap(fit, ~ stratum >= 3, 10)$std.error)))
})

test_that("what would ignore a design is replaced", {
  expect_remedy("The fit has a survey design", vcov(fit, "iid"), vcov(fit, "iid", cluster = FALSE),
                vcov(update(fit, data = data, weights = w), "iid"))
  expect_remedy("resampled whole", crq_boot(fit, mofn = 20), withr::with_seed(1, errors_of(crq_boot(fit, 200))),
                errors_of(fit), 0.3 * max(errors_of(fit)))
  skip_if_not_installed("sandwich")
  expect_remedy("which allows for the design", sandwich::vcovHC(fit), vcov(fit), vcov(update(fit, data = jackknife)))
  expect_remedy("regTermTest() takes its degrees", survey::regTermTest(fit, ~x),
                survey::regTermTest(fit, ~x, df = 30)$p, 2 * pt(-abs(coef(summary(fit))[2, 3]), 30), 1e-12)
  panel <- survey::svydesign(~psu, weights = ~ I(1 + stratum), data = data)
  expect_remedy("Give the design's variables", crq_fit(latent ~ x | psu, data = panel, method = "honore"),
                crq_fit(latent ~ x | psu, data = panel$variables, weights = 1 + stratum, cluster = ~psu,
                        method = "honore"), 0.5, 0.1)
  imputed <- function(data) withr::with_seed(1, crq_impute(crq_fit(y ~ x, data = data, right = 2, method = "tail"), 1))
  expect_remedy("There is no `.design`", with(imputed(data), survey::svymean(~.y, .design)),
                with(imputed(design), survey::svymean(~.y, .design))$analyses, weighted.mean(data$latent, data$w), 0.1)
})

test_that("counts are given as the messages say", {
  expect_remedy("must count identical rows", update(counted, frequency = w),
                update(counted, frequency = NULL, weights = w), line)
  expect_remedy("copies on average", vcov(update(counted, frequency = 1e6 * count)),
                vcov(update(counted, frequency = NULL, weights = 1e6 * count)),
                vcov(crq_fit(latent ~ x, data = data, weights = count)))
  expect_refusal(update(counted, frequency = -count), "weights", "`frequency = -count` is negative")
  expect_remedy("Read the table of counts", update(counted, data = crq_chunks(split(data, data$g), identity)), counted,
                by_rq(latent ~ x, 0.5, rows))
  repeated <- crq_fit(latent ~ x, data = rows)
  expect_remedy("Repeat the rows instead", crq_fit(latent ~ x | psu, data = data, frequency = count, method = "honore"),
                crq_fit(latent ~ x | psu, data = rows[rows$row <= 400, ], method = "honore"), 0.5, 0.1)
  mean_of <- function(fit) withr::with_seed(1, mean(crq_impute(fit, 2)))
  expect_remedy("Each copy needs a value", mean_of(update(counted, right = 2)),
                mean_of(update(repeated, right = 2)), mean(rows$latent), 0.1)
  expect_refusal(vcov(counted, "hac"), "unsupported", "`frequency`")
  expect_refusal(crq_boot(counted, bsmethod = "pwy"), "unsupported", "`frequency`")
  skip_if_not_installed("sandwich")
  expect_remedy("would count each row once", sandwich::vcovHC(counted), vcov(counted), vcov(repeated))
})

test_that("the copies of a rounded response are spread one by one", {
  rounded <- function(data, ...) crq_fit(round(latent) ~ x | stratum, data = data, ...)
  spread <- withr::with_seed(1, crq_fit(round(latent) + runif(length(latent), -0.5, 0.5) ~ x | stratum, data = rows))
  expect_remedy("so that each copy gets its own noise", vcov(rounded(transform(data, x = z > 0), frequency = count)),
                summary(spread)$coefficients[1], 0.5, 0.1)
})
