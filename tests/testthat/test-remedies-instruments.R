skip_if_not_installed("quantreg")

data <- instrumented_data()
effect <- function(instruments, formula = y ~ d + x, own = data) {
  coef(crq_fit(formula, 0.5, own, left = 0, instruments = instruments))[[2]]
}
fit <- withr::with_seed(1, crq_boot(crq_fit(y ~ d + x, 0.5, data, left = 0, instruments = d ~ z), 40))

test_that("instruments that are written as the message says remove the bias", {
  expect_gt(effect(NULL), 1.3)
  expect_remedy("as fixest writes instruments", effect(NULL, y ~ x | d ~ z), effect(d ~ z), 1, 0.08)
  expect_remedy("Only factors go after the bar", effect(NULL, y ~ d + x | z), effect(d ~ z), 1, 0.08)
  expect_remedy("Name each instrument", effect(d ~ .), effect(d ~ z + other), 1, 0.08)
  expect_remedy("is not in the formula. Add it there", effect(d ~ z, y ~ x), effect(d ~ z), 1, 0.08)
  expect_remedy("cannot be an instrument", effect(d ~ z | x), effect(d ~ z), 1, 0.08)
  expect_remedy("There is no excluded instrument", effect(d ~ x), effect(d ~ x + z), 1, 0.08)
  expect_remedy("Find stronger ones", effect(d ~ other), effect(d ~ z), 1, 0.08)
  linear <- function(instruments) {
    control <- crq_control(control_stage = "ols")
    crq_fit(y ~ d + x + I(d - z), 0.5, data, left = 0, instruments = instruments, control = control)
  }
  data$d <- data$d + data$other
  data$y <- pmax(0, 1 + data$d + data$error)
  expect_remedy("Use other instruments", linear(d ~ z), coef(linear(d ~ z + other))[c(2, 4)], c(1, 0), 0.1)
})

test_that("a regressor that the instruments determine needs none", {
  exact <- transform(data, d = 2 * z, y = pmax(0, 1 + 2 * z + error))
  expect_remedy("Fit the model without them", effect(d ~ z, own = exact), effect(NULL, own = exact), 1, 0.08)
})

test_that("an ordered regressor works as numbers", {
  data$grade <- ordered(round(2 * pmin(pmax(data$d, -4), 4)))
  data$y <- pmax(0, 0.5 * as.integer(data$grade) - 3.5 + data$error)
  expect_remedy("is an ordered factor", effect(grade ~ z, y ~ grade, data),
                effect(as.integer(grade) ~ z, y ~ as.integer(grade), data), 0.5, 0.04)
})

test_that("a regressor that is linear only in logs is a warning, and a first stage that fits removes the bias", {
  skip_if_not_installed("AER")
  people <- subset(get(utils::data("NMES1988", package = "AER", envir = environment())), income > 0)
  first <- lm(log(income) ~ school + married, people)
  withr::local_seed(4)
  rows <- sample(nrow(people), 30000, TRUE)
  error <- sample(residuals(first), 30000, TRUE)
  data <- data.frame(people[rows, c("school", "married")], d = exp(fitted(first)[rows] + error) / sd(people$income))
  data$y <- pmax(0, data$d + 0.8 * error + 0.8 * rnorm(30000))
  slope <- function(instruments) effect(instruments, y ~ d + married, data)
  expect_remedy(c("The first stage is not linear", "squares and cubes"), expect_gt(slope(d ~ school), 1.1),
                c(slope(log(d) ~ school), slope(d ~ poly(school, 3) * married)), 1, 0.06)
})

test_that("a column for the control moves a prediction to that rank of the error", {
  new <- data.frame(d = 1, x = 0, `(control)` = c(-1, 1), check.names = FALSE)
  expect_remedy("The control variable is set to zero", predict(fit, new[1:2]), predict(fit, new), 2 + c(-0.8, 0.8),
                0.12)
})

test_that("what instruments refuse is done as the message says", {
  expect_remedy("Compare fits under tighter limits", crq_check(fit), coef(update(fit, left = 1))[2:3], c(1, 0.5), 0.08)
  reduced <- crq_fit(y ~ d + x + z, 0.5, data, left = 0)
  expect_remedy("add the instruments as regressors", crq_impute(fit),
                mean(withr::with_seed(1, crq_impute(reduced, 5))[data$y == 0, ]), mean(data$latent[data$y == 0]), 0.08)
  expect_remedy("Fit the model without instruments", crq_decompose(fit, ~ other > 0),
                crq_decompose(update(fit, instruments = NULL), ~ other > 0, 0.6, R = 0)$estimate[1],
                diff(tapply(data$y, data$other > 0, quantile, 0.6)), 0.12)
  expect_remedy("Test terms with anova()", logLik(fit), anova(update(fit, . ~ . - x), fit)$statistic,
                wald_by_hand(fit, "x"))
  both <- withr::with_seed(1, crq_boot(update(fit, tau = c(0.5, 0.7)), 100))
  expect_remedy("Use type = \"md\".", crq_tests(both, type = "gmm", terms = "d"),
                crq_tests(both, type = "md", terms = "d")$statistic,
                diff(coef(both)["d", ])^2 / var(both$draws[, "tau0.7:d"] - both$draws[, "tau0.5:d"]))
  skip_if_not_installed("sandwich")
  expect_remedy(" Use vcov().", sandwich::sandwich(fit), vcov(fit), cov(fit$draws))
  skip_if_not_installed("effects")
  skip_if_not_installed("emmeans")
  expect_remedy("Use crq_effects() or emmeans()", effects::Effect("d", fit),
                list(crq_effects(fit, "d")$estimate,
                     diff(summary(emmeans::emmeans(fit, "d", at = list(d = 0:1)))$emmean)),
                1, 0.08)
})

test_that("a regressor that varies only between levels is fitted without their effects", {
  rows <- instrumented_data(400)[rep(1:400, 5), ]
  rows <- transform(rows, id = rep(1:400, 5), wave = rep(1:5, each = 400))
  expect_remedy("Drop those within which it is constant",
                crq_fit(latent ~ d + x | id + wave, 0.5, rows, instruments = d ~ z),
                coef(crq_fit(latent ~ d + x | wave, 0.5, rows, instruments = d ~ z))[["d"]], 1, 0.2)
})
