data <- example_data(600)
fit <- crq_fit(y ~ x + g, c(0.2, 0.5), data, left = 0, method = "tail")

test_that("a Surv() response gives the fit of the same limits, on either side", {
  skip_if_not_installed("survival")
  flagged <- crq_fit(survival::Surv(y, y > 0, type = "left") ~ x + g, c(0.2, 0.5), data, method = "tail")
  expect_identical(coef(flagged), coef(fit))
  expect_identical(vcov(flagged), vcov(fit))
  durations <- duration_data(500)
  known <- crq_fit(y ~ x, 0.7, durations, right = limit, method = "tail")
  flagged <- crq_fit(survival::Surv(y, event) ~ x, 0.7, durations, method = "tail")
  expect_identical(flagged[c("coefficients", "objective")], known[c("coefficients", "objective")])
  expect_values(coef(known), c(1 + qnorm(0.7), 1), tolerance = 0.1)
})

test_that("subsets, offsets, zero weights and collinear terms do what they do by hand", {
  rough <- quietly(rough_fit(method = "tail"))
  rows <- subset(rough_rows(), w > 0)
  by_hand <- quietly(crq_fit(I(y - o) ~ x + z, rough$tau, rows, weights = w, left = floor - o,
                             right = cap - o, method = "tail"))
  expect_equal(coef(rough)[-3, ], coef(by_hand))
  expect_identical(unname(coef(rough)["twice", ]), c(NA_real_, NA))
  expect_equal(vcov(rough, complete = FALSE), vcov(by_hand))
})

test_that("no estimate depends on the other quantiles, the threads or the coding of a factor", {
  expect_identical(coef(update(fit, tau = 0.2, control = crq_control(threads = 1))), coef(fit)[, 1])
  expect_equal(vcov(crq_select(fit, 0.2)), vcov(fit)[1:4, 1:4], ignore_attr = TRUE)
  recoded <- update(fit, . ~ 0 + g + I(x + 5))
  expect_equal(predict(recoded, data, "latent", se.fit = TRUE), predict(fit, data, "latent", se.fit = TRUE),
               tolerance = 1e-6)
})

test_that("tied data with many dummies are solved, whatever their units and order", {
  for (seed in 1:12) {
    rows <- withr::with_seed(seed, data.frame(g = factor(sample(40, 500, TRUE, 1 / 1:40)), x = rpois(500, 3)))
    rows$y <- withr::with_seed(seed, pmin(round(rows$x + as.integer(rows$g) %% 4 + rnorm(500, sd = 2)), 7))
    tied <- function(rows, unit) {
      quietly(crq_fit(I(unit * y) ~ x + g, c(0.31, 0.77), rows, right = 7 * unit, method = "tail"))
    }
    first <- tied(rows, 1)
    expect_identical(first$status, rep("converged", 2))
    expect_equal(coef(tied(rows[500:1, ], 3.7)) / 3.7, coef(first), tolerance = 1e-6)
  }
})

test_that("a wholly censored group is NA, and leaves the others as they are without it", {
  for (level in c("a", "c")) {
    lost <- transform(data, y = y * (g != level))
    open <- expect_caution(update(fit, data = lost), "undetermined", paste0("`g` = \"", level, "\" are all censored"))
    without <- update(fit, data = lost, subset = g != level)
    expect_true(all(is.na(coef(open)["gc", ])))
    predicted <- quietly(predict(open, lost, "latent", se.fit = TRUE))
    expect_true(all(is.na(predicted$fit[lost$g == level, ])))
    expect_equal(lapply(predicted[1:2], `[`, lost$g != level, ),
                 predict(without, lost[lost$g != level, ], "latent", se.fit = TRUE)[1:2], tolerance = 1e-6)
    drawn <- withr::with_seed(1, quietly(crq_boot(open, 100)))
    expect_values(quietly(errors_of(drawn))[2], errors_of(without)[2], tolerance = 0.2)
    imputed <- expect_caution(crq_impute(open, 2), "undetermined", "imputed values are a guess")
    expect_true(all(imputed[lost$g == level, ] < 0))
  }
})

test_that("a group far from the limit, or of one row, is no failure", {
  far <- transform(data, y = ifelse(g == "c", latent + 50, y), g = as.character(g))
  far[1, c("g", "y")] <- list("one", 0.1)
  kept <- expect_no_condition(update(fit, data = far))
  expect_identical(kept$status, rep("converged", 2))
  expect_near(coef(kept)[c("x", "gc"), ], rbind(1, c(50, 50)), 0.3)
})

test_that("data without noise are continued exactly", {
  x <- 1:60
  expect_values(coef(quietly(crq_fit(pmin(2 * x - 30, 50) ~ x, 0.5, right = 50, method = "tail"))), c(-30, 2),
                tolerance = 1e-3)
})

test_that("a doubt about the working model is told only at the quantiles that need it", {
  hours <- data.frame(y = pmin(c(seq(5, 39, length.out = 150), rep(40, 250), 41 + 1:100 / 5), 41))
  tail_fit <- function(tau, rows) crq_fit(y ~ 1, tau, rows, right = 41, method = "tail")
  expect_caution(tail_fit(0.9, hours), "heap", "heap at 40, just inside the right limit")
  expect_no_match(overheard(tail_fit(0.2, hours))$conditions, "takes its spread")
  few <- function(count) data.frame(y = c(seq(20, 40, length.out = count), rep(41, 20)))
  expect_threshold(tail_fit(0.8, few(24)), tail_fit(0.8, few(27)), "thin")
  expect_identical(quietly(tail_fit(c(0.2, 0.8), few(24)))$thin, c(FALSE, TRUE))
})

test_that("what the method cannot take is refused, with a remedy", {
  expect_refusal(update(fit, . ~ x | g), "unsupported", "cannot be combined with fixed effects", "write the factors")
  expect_refusal(update(fit, data = in_parts(data)), "unsupported", "cannot be combined with data in files")
  expect_refusal(crq_fit(Surv(entry, exit, event) ~ x, data = cohort_data(500), method = "tail"), "unsupported",
                 "cannot be combined with late entry")
  expect_refusal(vcov(fit, se = "ker"), "unsupported", "Use \"robust\", \"boot\" or \"percentile\"")
  expect_refusal(logLik(fit), "unsupported", "anova()")
})

test_that("with instruments it finds the slope, and has an allowance", {
  rows <- instrumented_data(1500)
  instrumented <- crq_fit(y ~ d + x, 0.25, rows, left = 0, instruments = d ~ z, method = "tail")
  expect_near(coef(instrumented)[c("d", "x")], c(1, 0.5), 0.08)
  drawn <- withr::with_seed(1, crq_boot(instrumented, 40))
  expect_near(colMeans(drawn$draws)[c("d", "x")], coef(instrumented)[c("d", "x")], 0.02)
  plain <- crq_fit_matrix(model.matrix(instrumented), rows$y, 0.25, left = 0, method = "tail")
  expect_equal(vcov(drawn) - vcov(drawn, allowance = 0), vcov(plain) - vcov(plain, allowance = 0))
  task <- list(statistic = "multipliers", data = list(rows = 1500),
               request = boot_request(plain, NULL, seed = drawn$boot$seed))
  rows$w <- c(run_replicates(task, 1, 1, NULL, FALSE)$values)
  expect_values(drawn$draws[1, 1:3], coef(update(instrumented, weights = w))[1:3], tolerance = 1e-6)
})

test_that("the printout counts the hidden rows and the values that the model rests on", {
  hidden <- colSums(data$y == 0 & predict(fit, type = "latent") < 0)
  expect_values(printed_numbers(fit, "Hidden rows  "), hidden)
  cut <- -least_quantile(-data$y[data$y > 0], rep(1, sum(data$y > 0)), 2 / 3)
  expect_values(printed_numbers(fit, "Working model"), c(sum(data$y > 0 & data$y <= cut), cut), tolerance = 1e-3)
})

test_that("methods are compared by Powell's objective", {
  table <- crq_compare(fit)
  losses <- sapply(1:2, function(j) check_loss(fit$residuals[, j], fit$tau[j]))
  expect_values(table$objective[table$method == "tail"], losses)
})

test_that("a rounded response with few cells gives what it gives without its ties", {
  latent <- outer(qnorm(ppoints(5000)), c(1, 3)) + rep(0:1, each = 5000)
  rows <- data.frame(y = pmin(round(c(latent), 1), 1.55), g = rep(0:1, each = 5000))
  slope <- function(rows) coef(quietly(crq_fit(y ~ g, 0.9, rows, right = 1.55, method = "tail")))[["g"]]
  untied <- transform(rows, y = y - (y < 1.55) * seq_along(y) * 1e-11)
  expect_near(slope(rows), slope(untied), 0.02)
  expect_near(slope(rows), 1 + 2 * qnorm(0.9), 0.3)
})

test_that("a positive limit alone seldom makes a normal response lognormal", {
  is_logged <- function(seed, n, limit) {
    rows <- withr::with_seed(seed, transform(data.frame(x = rnorm(n)), y = limit + pmax(0, x + rnorm(n))))
    quietly(crq_fit(y ~ x, 0.25, rows, left = limit, method = "tail"))$working_model$ends$left$logged
  }
  expect_lte(sum(vapply(1:40, is_logged, TRUE, 500, 3)), 3)
  # So many rows start from a sample, which may favour either scale.
  expect_lte(sum(vapply(1:40, is_logged, TRUE, 3000, 15)), 3)
})

test_that("a duration that is censored at zero changes next to nothing", {
  skip_if_not_installed("survival")
  rows <- transform(duration_data(), y = exp(y))[c("y", "event", "x")]
  fit_to <- function(rows) quietly(crq_fit(survival::Surv(y, event) ~ x, 0.9, rows, method = "tail"))
  fits <- list(fit_to(rows), fit_to(rbind(rows, list(0, FALSE, 0))))
  expect_true(fits[[2]]$working_model$ends$right$logged)
  expect_equal(coef(fits[[2]]), coef(fits[[1]]), tolerance = 0.01)
  expect_equal(errors_of(fits[[2]]), errors_of(fits[[1]]), tolerance = 0.05)
})

test_that("a heap among few values is told too", {
  hours <- c(seq(20, 38, length.out = 30), rep(40, 18), rep(45, 12))
  expect_caution(crq_fit(hours ~ 1, 0.9, right = 45, method = "tail"), "heap", "heap at 40")
})
