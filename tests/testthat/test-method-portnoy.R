skip_if_not_installed("survival")

durations <- function(seed, n = 300, grain = identity) {
  withr::local_seed(seed)
  data <- data.frame(x = grain(rnorm(n)), g = factor(sample(c("a", "b", "c"), n, TRUE)), w = sample(3, n, TRUE))
  latent <- grain(3 + data$x + (data$g == "b") + 2 * rnorm(n))
  limit <- grain(5 + data$x / 2 + 3 * rnorm(n))
  transform(data, y = pmin(latent, limit), event = latent <= limit, latent = latent, firm = seq_len(n) %% 30)
}

estimators <- c("portnoy", "penghuang")

test_that("both estimators give the values of an independent implementation", {
  skip_if_not_installed("quantreg")
  uis <- get(utils::data("uis", package = "quantreg", envir = environment()))
  cases <- list(
    list(Surv(log(TIME), CENSOR) ~ ND1 + ND2 + IV3 + TREAT + FRAC + RACE + AGE * SITE, uis, "TREAT", 0.88,
         c(0.66614, 0.64936, 0.56058, 0.66574, 0.67442, 0.63939)),
    list(Surv(log(time), status == 2) ~ age + sex + ph.ecog, survival::lung, "sex", 0.92,
         c(0.39249, 0.48157, 0.30961, 0.39249, 0.47601, 0.29064)),
    list(Surv(log(time), status == 2) ~ age + edema + log(bili) + log(albumin) + log(protime), survival::pbc,
         "log(bili)", NA, c(-0.59820, -0.53043, -0.57791, -0.59713, -0.55461, -0.63664))
  )
  for (case in cases) {
    fits <- lapply(c("Por", "PengHuang"),
                   function(method) quietly(crq_fit(case[[1]], 1:3 / 4, case[[2]], method = method)))
    expect_values(sapply(fits, function(fit) coef(fit)[case[[3]], ]), case[[5]], tolerance = 2e-5)
    if (!is.na(case[[4]])) expect_output(print(fits[[2]]), paste("up to", case[[4]]))
  }
})

test_that("without censoring Portnoy's estimator is quantile regression, at small and large sizes", {
  for (n in c(301, 70001)) {
    data <- durations(1, n)
    tau <- c(0.004, 0.25, 0.333, 0.9)
    fit <- quietly(crq_fit(Surv(latent, rep(TRUE, n)) ~ x, tau, data))
    expect_equal(coef(fit), coef(quietly(crq_fit(latent ~ x, tau, data))), tolerance = 1e-8)
  }
})

test_that("with one factor it gives Kaplan-Meier quantiles, on tied data", {
  for (seed in 1:5) {
    data <- durations(seed, grain = round)
    tau <- c(0.1003, 0.2507, 0.5011, 0.7013)
    fit <- crq_fit(Surv(y, event) ~ 0 + g, tau, data, grid = 1:4999 / 5000)
    expect_values(coef(fit), quantile(survival::survfit(survival::Surv(y, event) ~ g, data), tau)$quantile)
  }
})

test_that("each step of Peng and Huang solves its estimating equation, also on a working set", {
  for (n in c(200, 80000)) {
    data <- durations(2, n)
    process <- crq_fit(Surv(y, event) ~ x + g, data = data, method = "penghuang")$process
    x <- model.matrix(~ x + g, data)
    hazard <- 0
    at_risk <- TRUE
    for (j in 1:80) {
      hazard <- hazard + at_risk * log((1.01 - j / 100) / (1 - j / 100))
      gap <- data$y - drop(x %*% process$coefficients[, j])
      on_plane <- data$event & abs(gap) < 1e-10
      shares <- solve(t(x[on_plane, ]), crossprod(x, hazard - (data$event & gap <= -1e-10)))
      expect_true(all(abs(shares - 0.5) < 0.5 + 1e-7))
      at_risk <- gap > -1e-9
    }
  }
})

test_that("weights are repeats, left is the mirror of right, and neither order nor other quantiles matter", {
  for (method in estimators) {
    for (seed in 1:4) {
      data <- durations(seed, c(150, 400, 3000, 70000)[seed], if (seed == 2) round else identity)
      fit <- function(data, ..., formula = Surv(y, event) ~ x + g, tau = c(0.25, 0.437, 0.6)) {
        coef(crq_fit(formula, tau, data, method = method, ...))
      }
      own <- fit(data)
      expect_equal(fit(data, weights = w), fit(data[rep(seq_len(nrow(data)), data$w), ]), tolerance = 1e-8)
      expect_equal(fit(data[rev(seq_len(nrow(data))), ], control = crq_control(1)), own, tolerance = 1e-8)
      expect_identical(fit(data, tau = 0.437), own[, 2])
      mirrored <- fit(data, formula = Surv(-y, event, type = "left") ~ x + g, tau = 1 - c(0.25, 0.437, 0.6))
      expect_values(-mirrored[, 3:1], own, tolerance = 1e-8)
    }
  }
})

test_that("offsets, subsets, missing values, stored responses and matrices work", {
  data <- durations(3)
  data$x[2] <- NA
  data$event[5] <- NA
  data$stored <- survival::Surv(data$y, data$event)
  fit <- crq_fit(stored ~ x + offset(2 * x), 0.5, data, subset = g != "c", na.action = na.exclude)
  kept <- na.omit(data[data$g != "c", ])
  same <- crq_fit_matrix(cbind(1, kept$x), kept$stored, 0.5)
  expect_values(coef(fit) + c(0, 2), coef(same), tolerance = 1e-8)
  expect_length(fitted(fit), sum(data$g != "c"))
  expect_values(coef(update(fit, . ~ x + I(2 * x))), c(coef(same), NA), tolerance = 1e-8)
})

test_that("taus reach the stored process, and predictions are functions of tau", {
  data <- durations(4)
  fit <- crq_fit(Surv(y, event) ~ x, data = data)
  expect_identical(fit$tau, 1:4 / 5)
  for (taus in list(c(0.1, 0.55), c(0.123, 0.5))) {
    expect_identical(coef(fit, taus = taus), coef(update(fit, tau = taus)))
  }
  new <- data.frame(x = c(-4, 4))
  expect_values(predict(fit, new, taus = 0.55), cbind(1, new$x) %*% coef(fit, 0.55))
  curves <- predict(fit, new, "stepfun")
  expect_values(curves[[2]](c(0.55, 0.995)), c(predict(fit, new, taus = 0.55)[2], NA))
  expect_true(is.unsorted(curves[[2]](1:80 / 100)))
  expect_false(is.unsorted(predict(fit, new, "stepfun", rearrange = TRUE)[[2]](1:80 / 100)))
  table <- coef(summary(fit, taus = 0.3, alpha = 0.1))
  expect_values(table[, c("Lower Bd", "Upper Bd")], confint(update(fit, tau = 0.3), level = 0.9))
})

test_that("quantiles beyond the data are NA, and extrapolated ones are flagged", {
  model <- Surv(log(futime), status) ~ age + male
  for (method in estimators) {
    fit <- expect_caution(crq_fit(model, c(0.05, 0.99), survival::nafld1, method = method), "unidentified", "up to 0.")
    expect_identical(unname(is.na(coef(fit)[1, ])), c(FALSE, TRUE))
    expect_identical(colSums(is.na(predict(fit, data.frame(age = 50, male = 1)))), c(0, 1), ignore_attr = TRUE)
    expect_true(expect_caution(update(fit, tau = 0.3), "extrapolated", "beyond every observed")$thin)
  }
  errors <- quietly(errors_of(fit, R = 10))
  expect_identical(unname(is.na(errors)), rep(c(FALSE, TRUE), each = 3))
})

test_that("a replicate is the fit under its weights, on any number of threads", {
  data <- durations(5)
  fit <- crq_fit(Surv(y, event) ~ x + g, c(0.3, 0.5), data, cluster = ~firm)
  draws <- lapply(1:2,
                  function(threads) withr::with_seed(1, crq_boot(update(fit, control = crq_control(threads)), 150)))
  expect_identical(draws[[1]]$draws, draws[[2]]$draws)
  by_hand <- withr::with_seed(1, replicate(150, c(coef(update(fit, weights = rexp(30)[firm + 1])))))
  expect_lt(max(abs(log(errors_of(draws[[1]]) / apply(by_hand, 1, sd)))), 0.3)
  expect_identical(coef(summary(draws[[1]], taus = c(0.4, 0.5)))[[2]], coef(summary(draws[[1]]))[[2]])
  expect_identical(vcov(fit), vcov(fit))
  late <- quietly(crq_fit(Surv(log(time), status == 2) ~ age + sex + ph.ecog, 0.9, survival::lung, method = "Pen"))
  expect_gt(expect_caution(withr::with_seed(1, crq_boot(late, 50)), "replicates", "ended early")$boot$incomplete, 0)
})

test_that("the other functions work, or say what to use", {
  data <- durations(6)
  fit <- quietly(withr::with_seed(1, crq_boot(crq_fit(Surv(y, event) ~ x + g, 1:3 / 4, data), 130)))
  errors <- errors_of(fit)
  expect_identical(crq_tests(fit)$df, c(6, 4, 3))
  expect_values(crq_effects(fit, "x")$std.error, errors[c(2, 6, 10)])
  expect_output(print(crq_table(fit)), "Exact values beyond")
  expect_identical(anova(fit, update(fit, . ~ x))$df, rep(2L, 3))
  expect_refusal(crq_check(fit), "unsupported", "limit of every row")
  expect_refusal(vcov(fit, "ker"), "unsupported", "\"boot\"")
  withr::local_pdf(NULL)
  expect_identical(plot(fit, "survival", newdata = data[1:2, ])$survival[1], 0.99)
  expect_gt(length(unique(quietly(plot(update(fit, tau = 0.5), terms = "x"))$tau)), 15)
  cox <- survival::coxph(survival::Surv(y, event) ~ x + g, data)
  drawn <- subset(plot(summary(fit), CoxPHit = cox), term == "x")
  expect_equal(drawn$naive, drawn$estimate, tolerance = 0.35)
  skip_if_not_installed("emmeans")
  expect_values(summary(pairs(emmeans::emmeans(fit, ~ g | tau)))$SE[1], errors[3])
})

test_that("what the estimators cannot take is refused with the remedy", {
  data <- transform(durations(7), days = pmax(round(y), 0))
  fit <- function(formula, ...) crq_fit(formula, 0.3, data, ...)
  expect_refusal(fit(Surv(y, event & FALSE) ~ x), "survival", "no exact value")
  expect_refusal(fit(Surv(y, event & x < 1) ~ pmax(x, 1)), "survival", "No uncensored response bears on")
  expect_refusal(fit(Surv(y, event) ~ x, right = 9), "survival", "beside a Surv()")
  expect_refusal(fit(Surv(log(days), event) ~ x), "nonfinite", "time of zero")
  expect_refusal(fit(Surv(y, event) ~ x | g), "unsupported", "before it")
  expect_refusal(fit(Surv(y, event) ~ x, method = "Powell"), "unsupported", "\"portnoy\"")
  expect_refusal(fit(y ~ x, grid = 1:9 / 10), "argument", "`grid`")
  expect_equal(coef(fit(Surv(y, ifelse(event, y, NA), type = "interval2") ~ x)), coef(fit(Surv(y, event) ~ x)))
})

test_that("slips in coding non-detects are warnings", {
  data <- transform(durations(8), limit = ifelse(g == "a", 1, 1.5))
  data <- transform(data, y = pmax(latent, limit), detected = latent > limit)
  expect_silent(crq_fit(Surv(y, detected, type = "left") ~ x, 0.5, data))
  expect_caution(crq_fit(Surv(ifelse(detected, y, NA), detected, type = "left") ~ x, 0.5, data), "limit", "are dropped")
  expect_caution(crq_fit(Surv(y, detected) ~ x, 0.5, data), "limit", "below = nondetect")
  expect_caution(crq_fit(Surv(y, !detected, type = "left") ~ x, 0.5, data), "limit", "flag may be reversed")
  expect_said("The limit is missing", crq_fit(y ~ x, 0.5, data, left = ifelse(detected, NA, limit)))
  expect_refusal(crq_fit(log(Surv(y, detected)) ~ x, 0.5, data), "survival", "inside Surv()")
})

test_that("a row with a missing value has a quantile function that is missing", {
  fit <- quietly(crq_fit(survival::Surv(time, status) ~ age, data = survival::lung))
  curves <- predict(fit, data.frame(age = c(NA, 60)), "stepfun")
  expect_identical(curves[[1]](c(0, 0.3, 0.5, 1)), rep(NA_real_, 4))
  expect_equal(curves[[2]](0.3), predict(fit, data.frame(age = 60), "stepfun")(0.3))
  withr::local_pdf(NULL)
  expect_refusal(plot(fit, type = "survival", newdata = data.frame(age = NA_real_)), "argument", "has a curve")
})
