data <- example_data(1000)
smaller <- crq_fit(y ~ x, 0.6, data, left = 0)
larger <- crq_fit(y ~ x + z, 0.6, data, left = 0)
several <- crq_fit(y ~ x, c(0.5, 0.6, 0.7), data, left = 0)
of_z <- wald_by_hand(larger, "z")
equal_slopes <- function(fit, ...) {
  own <- rownames(coef(fit))[row(coef(fit))] == "x"
  wald_by_hand(list(coefficients = coef(fit)[own]), diff(diag(sum(own))), vcov(fit, ...)[own, own])
}

test_that("fits are made comparable as the message says", {
  both <- update(larger, tau = c(0.6, 0.7))
  expect_remedy("Nested fits must have the same `tau`", anova(smaller, both),
                c(anova(smaller, crq_select(both, 0.6))$statistic, anova(smaller, update(both, tau = 0.6))$statistic),
                of_z)
  gap <- transform(data, z = replace(z, 1, NA))
  expect_remedy("If missing values differ between them", anova(update(smaller, data = gap), update(larger, data = gap)),
                anova(update(smaller, data = na.omit(gap)), update(larger, data = na.omit(gap)))$statistic,
                wald_by_hand(update(larger, subset = -1), "z"))
  dummies <- update(smaller, . ~ . + g)
  expect_remedy("The fits must be of one kind", anova(smaller, update(smaller, . ~ . | g)),
                anova(smaller, dummies)$statistic, wald_by_hand(dummies, c("gb", "gc")))
  expect_remedy(c("The models are not nested", "It lacks `x`"), anova(smaller, update(smaller, . ~ z + w)),
                anova(smaller, larger)$statistic, of_z)
  expect_remedy("Leave out `test` for a Wald test", anova(smaller, larger, test = "LRT"),
                anova(smaller, larger)$statistic, of_z)
  expect_remedy("Use test = \"Wald\"", drop1(larger, test = "LRT"), drop1(larger, test = "Wald")["z", "Wald"], of_z)
  expect_remedy("would mix the quantiles of this fit", extractAIC(both),
                list(extractAIC(crq_select(both, 0.6)), extractAIC(update(both, tau = 0.6))), c(3, AIC(larger)))
})

test_that("a test of slopes gets what it lacks", {
  slopes <- function(fit, ...) crq_tests(fit, "slopes", ...)$statistic
  quartiles <- update(smaller, tau = c(0.25, 0.5, 0.75))
  expect_remedy("These tests compare quantiles", crq_tests(smaller), slopes(quartiles), equal_slopes(quartiles))
  expect_remedy("apply to the test of equal slopes only", crq_tests(several, "symmetry", terms = "x"),
                slopes(several, terms = "x"), equal_slopes(several))
  expect_remedy("needs a slope. Add a regressor", slopes(update(several, . ~ 1)), slopes(several),
                equal_slopes(several))
  bare <- update(several, . ~ 0 + g + x)
  expect_remedy("needs an intercept. Add one", slopes(bare),
                c(slopes(bare, terms = "x"), slopes(update(bare, . ~ . + 1), terms = "x")), equal_slopes(bare), 1e-4)
  within <- update(several, . ~ . | g)
  expect_remedy("which the fixed effects absorb", crq_tests(within, "multiplicative"), slopes(within),
                equal_slopes(within))
  expect_remedy("Use type = \"md\".", slopes(within, type = "gmm"), slopes(within, type = "md"), equal_slopes(within))
})

test_that("the tests of shape get what they lack", {
  fit <- crq_fit(latent ~ x, c(0.25, 0.5), data)
  three <- update(fit, tau = 1:3 / 4)
  symmetry <- function(...) wald_by_hand(three, kronecker(rbind(c(1, -2, 1)), diag(2)), vcov(three, ...))
  expect_remedy(c("needs the median and mirrored quantiles", "Add tau = 0.75."), crq_tests(fit, "symmetry"),
                crq_tests(three, "symmetry")$statistic, symmetry())
  expect_remedy("Use se = \"robust\" or \"ker\"", crq_tests(three, "symmetry", se = "iid"),
                sapply(c("robust", "ker"), function(se) crq_tests(three, "symmetry", se = se)$statistic),
                c(symmetry("robust"), symmetry("ker")))
  # The scale of the errors grows with `z`, which the test of slopes sees and this one allows.
  scaled <- crq_fit(I((1 + 3 * z) * (latent - x)) ~ z, c(0.25, 0.5), data)
  rejects <- function(...) crq_tests(update(scaled, tau = 1:3 / 4), c("slopes", "multiplicative"), ...)$p.value < 0.05
  expect_remedy("needs three or more quantiles", crq_tests(scaled, "multiplicative"), rejects(), c(TRUE, FALSE))
  expect_remedy("has no GMM form", rejects(type = "gmm"), rejects(type = "md"), c(TRUE, FALSE))
})

test_that("a test without a covariance gets one", {
  data$y <- pmax(0, data$latent - 0.7 * data$x - 2 * (data$g == "c"))
  lost <- quietly(crq_fit(y ~ x + g, c(0.5, 0.95, 0.97), data, left = 0))
  upper <- crq_select(lost, c(0.95, 0.97))
  expect_remedy("The test needs a standard error for", crq_tests(lost, "slopes"), crq_tests(upper, "slopes")$statistic,
                wald_by_hand(upper, cbind(0, diag(3), 0, -diag(3))))
  expect_near(quietly(crq_tests(lost, terms = "x"))$statistic, quietly(equal_slopes(lost)))
  wide <- crq_fit(latent ~ x + z + w, 1:5 / 6, data, cluster = ~ I(firm %% 10))
  ends <- crq_select(wide, c(1, 5) / 6)
  expect_remedy("Test fewer terms or quantiles", crq_tests(wide, "slopes"),
                c(crq_tests(wide, terms = "x")$statistic, crq_tests(ends, "slopes")$statistic),
                c(equal_slopes(wide), wald_by_hand(ends, cbind(0, diag(3), 0, -diag(3)))))
})

test_that("a test with too few draws gets more, or the sandwich", {
  boot <- function(count) withr::with_seed(1, crq_boot(several, count))
  remedies <- function(count) {
    c(crq_tests(boot(60), "slopes")$statistic, crq_tests(boot(count), "slopes", se = "robust")$statistic)
  }
  expected <- c(equal_slopes(boot(60)), equal_slopes(several))
  expect_remedy(c("needs more draws than that", "Run crq_boot() with R = ", "60 or more"), crq_tests(boot(5), "slopes"),
                remedies(5), expected)
  expect_remedy("restrictions, the test rejects too often", crq_tests(boot(8), "slopes"), remedies(8), expected)
})

test_that("a check of the limit gets something to test", {
  passes <- function(...) crq_check(...)$p.value > 0.05
  expect_remedy("The fit has no limit to tighten", crq_check(crq_fit(y ~ x, 0.6, data)), passes(smaller), TRUE)
  expect_remedy("Try another `keep`", crq_check(smaller, keep = 0.002), passes(smaller, keep = 0.7), TRUE)
})

test_that("a model that fails the check is mended by a spline, and errs less further from the limit", {
  data <- example_data(4000)
  data$bent <- with(data, latent - x + 2 * pmin(x, 0) + 0.5 * x + 1)
  straight <- crq_fit(bent ~ x, 0.5, data, left = 0)
  flexible <- update(straight, . ~ splines::bs(x, degree = 1, knots = 0))
  at <- data.frame(x = c(-0.3, 1))
  expect_remedy("Try a more flexible model: splines", print(crq_check(straight)), {
    print(crq_check(flexible))
    predict(flexible, at)
  }, 1.65 + c(-0.75, 0.5), 0.1)
  skip_if_not_installed("quantreg")
  miss <- function(tau) max(abs(coef(update(straight, tau = tau)) - by_rq(bent ~ x, tau, data)))
  expect_remedy("Or use a quantile further from the limit", print(crq_check(straight)), miss(0.95) / miss(0.5), 0, 0.6)
})

test_that("quantiles by two methods are compared once they are fitted in one call", {
  rows <- example_data()
  fit <- crq_fit(y ~ x, 0.5, rows, left = 0)
  both <- update(fit, tau = c(0.5, 0.75))
  expect_remedy("Fit all quantiles in one call", anova(fit, update(fit, tau = 0.75, method = "portnoy")),
                anova(both)$statistic, wald_by_hand(both, c(0, 1, 0, -1)))
})
