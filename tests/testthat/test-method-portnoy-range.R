skip_if_not_installed("survival")

deaths <- subset(survival::colon, etype == 2)

test_that("with rare events, quantiles are within two events of each group's Kaplan-Meier curve, and NA beyond it", {
  tau <- c(0.002, 0.005, 0.01, 0.02, 0.05, 0.2)
  for (case in list(c(3000, 0.05), c(50000, 0.01))) {
    withr::local_seed(6)
    group <- factor(sample(c("a", "b", "c"), case[1], TRUE, c(0.6, 0.3, 0.1)))
    time <- rweibull(case[1], 1.3, c(1, 0.4, 3)[group])
    limit <- runif(case[1])
    limit <- limit * quantile(time / limit, case[2])
    data <- data.frame(group, time = pmin(time, limit), event = time <= limit)
    ours <- predict(quietly(crq_fit(Surv(time, event) ~ group, tau, data)), data.frame(group = c("a", "b", "c")))
    theirs <- quantile(survival::survfit(survival::Surv(time, event) ~ group, data, timefix = FALSE), tau)$quantile
    expect_identical(c(is.na(ours)), c(is.na(theirs)))
    for (g in 1:3) {
      passed <- function(times) findInterval(times + 1e-12, sort(data$time[data$event & as.integer(group) == g]))
      allowed <- pmax(2, passed(theirs[g, ]) / 20)
      expect_true(all(abs(passed(ours[g, ]) - passed(theirs[g, ])) <= allowed, na.rm = TRUE))
    }
  }
})

test_that("the first percentile of real ages at death is Kaplan-Meier's", {
  ages <- transform(survival::nafld1, exit = age + futime / 365.25)
  expected <- quantile(survival::survfit(survival::Surv(exit, status) ~ 1, ages), 0.01)$quantile
  expect_lt(abs(coef(crq_fit(Surv(exit, status) ~ 1, 0.01, ages)) - expected), 0.25)
})

test_that("a lost group makes only its own results NA, whichever level is the baseline", {
  last <- expect_caution(crq_fit(Surv(log(time), status) ~ factor(4 - extent) + age, c(0.1, 0.3), deaths),
                         "unidentified", "At tau = 0.3 the rows with `factor(4 - extent)` = \"3\" have too few")
  first <- quietly(update(last, . ~ factor(extent) + age))
  expect_identical(c(is.na(coef(last))), 1:10 == 9)
  expect_identical(c(is.na(coef(first))), 1:10 %in% 6:9)
  expect_identical(unname(is.na(fitted(first)[, 2])), deaths$extent == 1)
  new <- data.frame(extent = 1:4, age = 60)
  expected <- replace(cbind(1, new$extent == 3, new$extent == 2, new$age) %*% coef(last)[-4, 2], 1, NA)
  shown <- function(fit) quietly(predict(fit, new, taus = 0.3, se.fit = TRUE, R = 20))
  both <- lapply(list(first, last), function(fit) withr::with_seed(1, shown(fit)))
  expect_values(both[[1]]$fit, expected)
  expect_values(both[[1]]$se.fit[-2], both[[2]]$se.fit[-2], tolerance = 1e-6)
  expect_identical(unname(is.na(both[[1]]$se.fit)), 1:4 == 1)
  expect_values(quietly(crq_effects(first, "age", R = 10))$estimate, coef(last)["age", ])
  expect_values(predict(first, new, "stepfun")[[3]](0.3), expected[3])
  expect_equal(quietly(predict(first, new, taus = 0.35)), quietly(predict(update(last, tau = 0.35), new)))
  # The remedy.
  expect_false(anyNA(coef(crq_fit(Surv(log(time), status) ~ factor(pmax(extent, 2)) + age, 0.3, deaths))))
})

test_that("groups without any event leave the fit of the others, on either side and for both estimators", {
  deaths$status[deaths$extent %in% c(1, 4)] <- 0
  others <- deaths[deaths$extent %in% 2:3, ]
  for (method in c("portnoy", "penghuang")) {
    fit <- function(formula, tau, data) quietly(crq_fit(formula, tau, data, method = method))
    expected <- predict(fit(Surv(time, status) ~ factor(extent) * age, 0.2, others), others)
    expect_values(predict(fit(Surv(time, status) ~ factor(extent) * age, 0.2, deaths), others), expected,
                  tolerance = 0.01)
    mirrored <- fit(Surv(-time, status, type = "left") ~ factor(extent) * age, 0.8, deaths)
    expect_values(-predict(mirrored, others), expected, tolerance = 0.01)
    expect_true(all(is.na(fitted(mirrored)[deaths$extent == 4])))
  }
})

test_that("rearranging leaves the missing quantiles of a lost group where they are", {
  fit <- quietly(crq_fit(Surv(-time, status, type = "left") ~ factor(extent), c(0.7, 0.9, 0.95), deaths))
  new <- data.frame(extent = 1:2)
  expect_true(is.na(predict(fit, new)[1, 1]))
  expect_identical(predict(fit, new, rearrange = TRUE), predict(fit, new))
})

test_that("an arm that never reaches its median is named", {
  arms <- function(tau) crq_fit(Surv(log(time), status) ~ rx + age + nodes, tau, deaths)
  expect_caution(arms(0.5), "extrapolated", "most rows with `rx` = \"Lev+5FU\" lies beyond")
  expect_silent(arms(0.3))
})

test_that("the printed range ends before any group is extrapolated", {
  fit <- quietly(crq_fit(Surv(log(futime), status) ~ age + male, 0.05, survival::nafld1))
  printed <- paste(capture.output(print(fit)), collapse = " ")
  end <- as.numeric(sub(".*identify quantiles up to ([0-9.]+) for all groups.*", "\\1", printed))
  expect_lt(end, 1 - min(survival::survfit(survival::Surv(futime, status) ~ 1, survival::nafld1)$surv))
  expect_silent(update(fit, tau = end))
  expect_caution(update(fit, tau = end + 0.01), "extrapolated", "`male` = 0")
  expect_match(printed, "Further estimates, up to 0.[89]")
})

test_that("a lost group ends its own survival curve, and not the others", {
  fit <- quietly(crq_fit(Surv(time, status) ~ factor(extent), 0.1, deaths))
  withr::local_pdf(NULL)
  drawn <- stats::na.omit(plot(fit, "survival", newdata = data.frame(extent = c(1, 4))))
  ends <- summary(survival::survfit(survival::Surv(time, status) ~ extent, deaths), times = 1e4, extend = TRUE)$surv
  expect_values(tapply(drawn$survival, drawn$row, min), ends[c(1, 4)], tolerance = 0.011)
})
