skip_if_not_installed("quantreg")

data <- example_data()
fit <- crq_fit(latent ~ x + g, 0.47, data)
beta <- by_rq(latent ~ x + g, 0.47, data)
several <- crq_fit(latent ~ x, 1:3 / 4, data)
paths <- matrix(by_rq(latent ~ x, 1:3 / 4, data), 2)
effect <- function(formula, ..., own = data) crq_effects(crq_fit(formula, 0.47, own), ...)$estimate

test_that("variables are put so that they have an effect", {
  data$both <- cbind(data$x, data$z)
  expect_remedy("Put its columns in the data", effect(latent ~ both, "both", own = data),
                effect(latent ~ x + z, c("x", "z")), by_rq(latent ~ x + z, 0.47, data)[-1])
  data$band <- cut(data$x, c(-9, 0, 9))
  expect_remedy("enters only through steps", effect(latent ~ z + cut(x, c(-9, 0, 9)), "x"),
                effect(latent ~ z + band, "band", own = data), by_rq(latent ~ z + band, 0.47, data)[3])
  expect_remedy("`at` gives text", crq_effects(fit, "x", list(x = "1")), crq_effects(fit, "x", list(x = 1))$estimate,
                beta[2])
  expect_remedy("The model has no derivative in", effect(latent ~ log(w), "w", list(w = 0)),
                effect(latent ~ log(w), "w", list(w = 2)), by_rq(latent ~ log(w), 0.47, data)[2] / 2)
  expect_remedy("Remove it from `at`", crq_effects(fit, "g", list(g = "a")), crq_effects(fit, "g")$estimate, beta[3:4])
  expect_remedy("depends on the whole sample, so it cannot", effect(latent ~ I(x - mean(x)), "x"),
                list(effect(latent ~ scale(x), "x"), effect(latent ~ poly(x, 1), "x"),
                     effect(latent ~ I(x - 0.04), "x")),
                by_rq(latent ~ x, 0.47, data)[2])
})

test_that("step functions and their intervals are asked for as the message says", {
  new <- data.frame(x = 1)
  expect_remedy("Use `taus` with another type", predict(several, new, "stepfun", "confidence"),
                predict(several, new, "latent", "confidence", taus = 0.25)[, "fit"], sum(paths[, 1]))
  expect_remedy("A function of tau needs two", predict(crq_select(several, 0.5), new, "stepfun"),
                predict(crq_select(several, 0.5), new, "stepfun", taus = 1:3 / 4)(1:3 / 4), colSums(paths))
})

test_that("tables are asked for as the message says", {
  slopes <- function(table) as.numeric(unlist(table[table$term == "x", -1]))
  one <- crq_select(several, 0.5)
  expect_remedy("Give several models as a list", crq_table(fit, one), slopes(crq_table(list(A = fit, B = one))),
                c(beta[2], paths[2, 2]), 1e-3)
  skip_if_not_installed("knitr")
  expect_remedy("for a caption, pass the table", crq_table(fit, caption = "Slopes"), {
    text <- paste(knitr::kable(crq_table(fit), caption = "Slopes"), collapse = " ")
    c(grepl("Slopes", text), grepl(sprintf("%.3f", beta[2]), text))
  }, TRUE)
})

test_that("plots are asked for as the message says", {
  withr::local_pdf(NULL)
  expect_remedy("with `terms`, not `parm`", plot(several, parm = "x"), plot(several, terms = "x")$estimate, paths[2, ])
  expect_remedy("or a single one for the page", plot(several, main = c("a", "b", "c")),
                list(plot(several, main = c("a", "b"))$estimate, plot(several, main = "a")$estimate),
                plot(several)$estimate)
  levels <- update(fit, . ~ g)
  expect_remedy("For factors, plot crq_effects()", plot(levels, "data"), plot(crq_effects(levels, "g"))$estimate,
                coef(levels)[-1])
  expect_remedy("Give it to summary()", plot(summary(several), se = "ker"),
                plot(summary(several, se = "ker"), "x")$conf.low, confint(several, se = "ker")[c(2, 4, 6), 1])
  twice <- update(several, . ~ . + I(2 * x))
  expect_remedy("Choose other quantiles or terms", plot(twice, terms = "I(2 * x)"), plot(twice, terms = "x")$estimate,
                paths[2, ])
})

test_that("plots of durations are asked for as the message says", {
  skip_if_not_installed("survival")
  withr::local_pdf(NULL)
  data <- duration_data(600)
  fit <- crq_fit(Surv(y, event) ~ x, 0.5, data)
  median_at <- function(new) with(plot(fit, "survival", newdata = new), quantile[tau == 0.5])
  expect_remedy("draws a curve for each row", plot(fit, "survival"), median_at(data.frame(x = 0)), 1, 0.15)
  expect_remedy("Fill in its missing values", median_at(data.frame(x = NA_real_)), median_at(data.frame(x = 0)), 1,
                0.15)
  early <- update(fit, Surv(y - 50, event) ~ .)
  curve_of <- function(...) plot(early, "survival", newdata = data.frame(x = 0), band = FALSE, ...)
  expect_remedy("Leave out `log`", curve_of(log = "x"), with(curve_of(), quantile[tau == 0.5]), 1 - 50, 0.15)
  short <- function(tau) crq_fit(Surv(pmin(latent, 1.5), latent < 1.5) ~ x, tau, transform(data, latent = latent - x))
  expect_remedy("There is no estimate to plot. Choose other quantiles", plot(short(0.95), "data"),
                mean(plot(short(0.3), "data")$latent), 1 + qnorm(0.3), 0.15)
  # Under proportional hazards with a log time, the Cox model implies the same effect at every quantile.
  data$time <- data$x + withr::with_seed(1, log(rexp(600)))
  hazards <- crq_fit(Surv(time, time < Inf) ~ x, 0.5, data)
  cox <- survival::coxph(survival::Surv(exp(time)) ~ x, data)
  implied <- function(...) plot(withr::with_seed(1, summary(hazards, R = 5, ...)), "x", CoxPHit = cox)$naive
  expect_remedy("needs a summary of three or more", implied(), median(implied(taus = 1:19 / 20)), 1, 0.15)
})
