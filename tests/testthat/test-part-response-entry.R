skip_if_not_installed("survival")

data <- duration_data(800)
cohort <- cohort_data()

test_that("with all entries at the origin, the fit and its draws are Peng and Huang's", {
  data <- transform(data, time = exp(y), w = 1 + (z > 0))
  fit <- function(formula, ...) withr::with_seed(1, crq_boot(crq_fit(formula, 1:2 / 4, data, weights = w, ...), 3))
  # On this scale the early planes dip below zero.
  late <- fit(Surv(0 * time, time, event) ~ x + z)
  plain <- fit(Surv(time, event) ~ x + z, method = "penghuang")
  expect_identical(late[c("coefficients", "process", "draws")], plain[c("coefficients", "process", "draws")])
})

test_that("with one factor the quantiles are survfit()'s on two real cohorts", {
  cohorts <- list(
    with(subset(survival::flchain, futime > 0), data.frame(age, futime, event = death, group = sex)),
    with(survival::nafld1, data.frame(age, futime, event = status, group = factor(male)))
  )
  tau <- 1:9 / 10
  for (real in cohorts) {
    real <- transform(real, exit = age + futime / 365.25, w = 1 + (age %% 3 == 0))
    fit <- crq_fit(Surv(age, exit, event) ~ group, tau, real, weights = w)
    for (rows in split(real, real$group)) {
      curve <- survival::survfit(survival::Surv(age, exit, event) ~ 1, rows, weights = w)
      passed <- stepfun(curve$time, 1 - c(1, curve$surv))
      quantiles <- predict(fit, rows[1, ])
      expect_lt(max(passed(quantiles - 1e-8) - tau, tau - passed(quantiles + 1e-8)), 0.01)
    }
  }
})

test_that("the entries remove the bias of seeing only those who lasted", {
  fit <- crq_fit(Surv(entry, exit, event) ~ x, 0.5, cohort)
  expect_near(fit, c(1, 1), 0.08)
  expect_gt(coef(crq_fit(Surv(exit, event) ~ x, 0.5, cohort))[1], 1.15)
  expect_equal(coef(update(fit, . ~ . + offset(x / 2))), coef(fit) - c(0, 0.5), tolerance = 1e-3)
  response <- survival::Surv(cohort$entry, cohort$exit, cohort$event)
  expect_values(coef(crq_fit_matrix(cbind(1, cohort$x), response, 0.5)), coef(fit))
  expect_equal(coef(crq_fit(response ~ x, 0.5, cohort)), coef(fit))
  expect_identical(response_label(fit), "exit")
  expect_output(print(fit), paste(big(sum(is.finite(cohort$entry))), "rows entered late"))
  expect_refusal(update(fit, method = "portnoy"), "unsupported", "cannot be combined with", "late entry")
  expect_refusal(anova(fit, crq_fit(Surv(exit, event) ~ 1, 0.5, cohort)), "test", "must share")
})

test_that("short follow-up biases nothing, and neither does cutting it into pieces", {
  withr::local_seed(1)
  ages <- data.frame(time = rweibull(20000, 6, 80), entry = runif(20000, 30, 100))
  ages <- subset(transform(ages, exit = pmin(time, entry + 1), event = time <= entry + 1), time > entry)
  fit <- quietly(crq_fit(Surv(entry, exit, event) ~ 1, 1:3 / 4, ages))
  curve <- survival::survfit(survival::Surv(entry, exit, event) ~ 1, ages)
  expect_near(1 - summary(curve, c(coef(fit)))$surv, 1:3 / 4, 0.01)
  middle <- log((exp(cohort$entry) + exp(cohort$exit)) / 2)
  pieces <- rbind(transform(cohort, exit = middle, event = FALSE), transform(cohort, entry = middle))
  fits <- lapply(list(cohort, pieces), function(data) crq_fit(Surv(entry, exit, event) ~ x, 1:3 / 4, data))
  expect_near(fits[[2]], fits[[1]], 0.01)
})

test_that("a risk set that is thin in one cell, or empty between two waves, gets the warning", {
  cells <- transform(cohort, entry = pmax(entry, -2), a = seq_along(x) %% 2, b = seq_along(x) %% 3 > 0)
  cells <- subset(cells, exit > entry & (entry > -1 | a == 0 | !b))
  cells <- rbind(cells, data.frame(x = 0, entry = -2, exit = -1.9, event = TRUE, a = 1, b = TRUE))
  expect_caution(crq_fit(Surv(entry, exit, event) ~ a * b, 0.5, cells), "early", "with `a:b` = \"1:TRUE\"")
  waves <- rbind(transform(cohort, exit = pmin(exit, 0.5), event = event & exit < 0.5),
                 transform(cohort, entry = pmax(entry, 0.8)))
  expect_caution(crq_fit(Surv(entry, exit, event) ~ x, 0.5, subset(waves, entry < exit)), "early", "Up to 0.8,")
})

test_that("printouts and tables repeat a doubt about the risk set, and name the thinnest group", {
  sound <- subset(transform(cohort, entry = pmax(entry, -2), g = seq_along(x) %% 2), exit > entry)
  thin <- rbind(sound, data.frame(x = 0, entry = -9, exit = c(-8, -7, rep(3, 9)), event = TRUE, g = rep(1:0, c(2, 9))))
  fit <- quietly(crq_fit(Surv(entry, exit, event) ~ g + x, 0.5, thin))
  drawn <- quietly(crq_boot(update(fit, tau = c(0.3, 0.5)), 20))
  printouts <- quietly(list(fit, summary(fit, R = 20), crq_table(fit, R = 20), summary(drawn), crq_table(drawn),
                            crq_effects(drawn, "x"), crq_tests(drawn), anova(drawn)))
  for (shown in printouts) {
    expect_match(gsub(" +", " ", paste(capture.output(shown), collapse = " ")), "Caution: .* at worst 0 with `g` = 1")
  }
  expect_no_match(capture.output(update(fit, data = sound)), "Caution")
})

test_that("rows that differ only in their entry are not merged", {
  ages <- data.frame(entry = c(0, 0, 0, 0, 2.5, 2.5, 2.5, 2.5), exit = c(1, 2, 3, 4, 3, 3, 4, 4), event = TRUE)
  # The hazards are 1/4, 1/3 and 3/6.
  jumps <- 1 - exp(-cumsum(c(1 / 4, 1 / 3, 1 / 2)))
  fit <- quietly(crq_fit(Surv(entry, exit, event) ~ 1, sort(c(jumps - 0.02, jumps + 0.02)), ages))
  expect_values(coef(fit), c(1, 2, 2, 3, 3, 4))
})

test_that("a group without events is set aside although it enters late", {
  lost <- transform(cohort[1:30, ], entry = 3, exit = 4, event = FALSE, g = "b")
  fit <- quietly(crq_fit(Surv(entry, exit, event) ~ x + g, 0.5, rbind(transform(cohort, g = "a"), lost)))
  expect_values(coef(fit), c(coef(crq_fit(Surv(entry, exit, event) ~ x, 0.5, cohort)), NA), tolerance = 0.01)
})

test_that("rows whose entry is not before their exit are counted, and follow na.action", {
  cohort$entry[1:5] <- c(cohort$exit[1:3] + 0:2, NA, NA)
  fit <- function(...) crq_fit(Surv(entry, exit, event) ~ x, 0.5, cohort, ...)
  said <- overheard(fit(na.action = na.exclude))
  expect_match(said$texts[1], "In 3 rows the entry is not before the exit")
  expect_length(said$texts, 2)
  expect_identical(unname(which(is.na(fitted(said$value)))), 1:5)
  expect_silent(fit(subset = -(1:3)))
  expect_refusal(quietly(fit(na.action = na.fail)), "missing", "(entry)")
  cohort$status <- replace(cohort$event + 0, 6:9, 2)
  expect_refusal(crq_fit(Surv(exit - 1, exit, status) ~ x, 0.5, cohort), "survival", "takes only 0 and 1")
})

test_that("clusters of different subjects raise no warning of chains, even with ages in whole years", {
  real <- transform(survival::nafld1, exit = age + ceiling(futime / 365.25), clinic = id %% 500)
  expect_false(any(grepl("enter where another exits", overheard(
    crq_fit(Surv(age, exit, status) ~ male, 0.3, real, cluster = ~clinic)
  )$texts)))
})

test_that("the survival curve is drawn on the scale of the exit", {
  withr::local_pdf(NULL)
  fit <- crq_fit(Surv(entry, exit, event) ~ x, 0.5, cohort)
  curve <- plot(fit, "survival", newdata = data.frame(x = 0))
  expect_near(curve$survival, pnorm(curve$quantile, 1, 0.7, lower.tail = FALSE), 0.05)
})
