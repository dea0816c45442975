skip_if_not_installed("survival")
skip_if_not_installed("quantreg")

data <- duration_data()
fit <- crq_fit(Surv(y, event) ~ x, 0.5, data)
known <- crq_fit(y ~ x, 0.5, data, right = limit)

test_that("a response for random censoring is written as the message says", {
  expect_remedy("Transform the time inside Surv()", crq_fit(log(Surv(exp(y), event)) ~ x, 0.5, data),
                crq_fit(Surv(log(exp(y)), event) ~ x, 0.5, data), c(1, 1), 0.12)
  expect_remedy("Use a coarser `grid`.", update(fit, grid = 1:199999 / 2e5), update(fit, grid = 1:199 / 200), c(1, 1),
                0.12)
  expect_remedy(c("No method can combine", "Few levels need no bar"), crq_fit(Surv(y, event) ~ x | g, 0.5, data),
                crq_fit(Surv(y, event) ~ x + g, 0.5, data), c(1, 1, 0, 0), 0.2)
})

test_that("known limits open what random censoring refuses", {
  expect_remedy("It needs the limit of every row", crq_decompose(fit, ~ z > 0, R = 0),
                crq_decompose(known, ~ z > 0, 0.1, R = 0)$estimate, 0, 0.25)
  expect_remedy("If every row's limit is known", crq_fit(Surv(y, event) ~ x | g, 0.5, data),
                crq_fit(y ~ x | g, 0.5, data, right = limit), 1, 0.12)
})

test_that("the other refusals name a function that gives the answer", {
  expect_remedy("Use update(fit, method = \"penghuang\")", crq_compare(fit), update(fit, method = "penghuang"), c(1, 1),
                0.12)
  larger <- withr::with_seed(1, crq_boot(update(fit, . ~ . + z), 30))
  expect_remedy("Compare models with anova()", AIC(fit, larger), anova(fit, larger)$statistic,
                wald_by_hand(larger, "z"))
  both <- withr::with_seed(1, crq_boot(update(fit, tau = c(0.3, 0.5)), 40))
  expect_remedy("Use type = \"md\".", crq_tests(both, "slopes", "gmm"), crq_tests(both, "slopes", "md")$statistic,
                wald_by_hand(both, c(0, 1, 0, -1)))
  complete <- crq_fit(Surv(latent, rep(TRUE, 500)) ~ x, 0.5, data[1:500, ])
  skip_if_not_installed("sandwich")
  expect_remedy("Use vcov(), which takes `cluster`", sandwich::vcovCL(complete, cluster = 1:500),
                withr::with_seed(1, relative_errors(complete, cluster = 1:500, R = 60)), 1, 0.3)
  expect_remedy("This model has no use for it", vcov(complete, kernel = "gaussian"),
                withr::with_seed(1, relative_errors(complete, R = 60)), 1, 0.3)
})

test_that("a term without events is dropped, or its rows", {
  data$flag <- ifelse(data$event | data$z < 2, 0, data$z - 2.4)
  expect_remedy(c("No uncensored response", "bears on"), crq_fit(Surv(y, event) ~ x + abs(flag), 0.5, data),
                list(update(fit), update(fit, subset = flag == 0)), c(1, 1), 0.12)
})

test_that("a lower quantile rests on the data", {
  data$latent <- data$latent + 3 * data$x
  model <- Surv(pmin(latent, 0.5), latent < 0.5) ~ x
  expect_remedy("rest mostly on extrapolation", crq_fit(model, 0.5, data), crq_fit(model, 0.15, data),
                c(1 + qnorm(0.15), 4), 0.25)
})

test_that("a group with too few events is dropped, or seen at a lower quantile", {
  data$end <- ifelse(data$g == "c", 0.5, Inf)
  data$latent <- data$latent - data$x
  model <- Surv(pmin(latent, end), latent < end) ~ g
  expect_remedy("Drop that group, or try", crq_fit(model, 0.5, data),
                list(crq_fit(model, 0.5, data, subset = g != "c"), crq_fit(model, 0.2, data)),
                c(1, 0, 1 + qnorm(0.2), 0, 0), 0.2)
})

test_that("a group whose quantile lies beyond its last event is seen at a lower one", {
  data$end <- ifelse(data$g == "c", 0.7, Inf)
  model <- Surv(pmin(latent, end), latent < end) ~ x + g
  expect_remedy("that group's last uncensored value", crq_fit(model, 0.5, data), crq_fit(model, 0.2, data),
                c(1 + qnorm(0.2), 1, 0, 0),
                0.2)
})

test_that("what the steps refuse with a known limit is fitted as the message says", {
  stepped <- update(known, method = "portnoy")
  expect_remedy("Leave out one that no row reaches", update(stepped, left = -9),
                list(update(stepped), update(known, left = -9)), c(1, 1), 0.12)
  expect_remedy("Leave out `method`, or use", update(stepped, y ~ x | g),
                list(crq_fit(y ~ x | g, 0.5, data, right = limit), coef(update(stepped, . ~ . + g))["x"]), 1, 0.12)
  expect_remedy("whose result shows both methods", crq_check(stepped),
                attr(crq_check(update(stepped, method = "powell")), "path")$portnoy[1:2], stepped)
})
