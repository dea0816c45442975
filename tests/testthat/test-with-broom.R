skip_if_not_installed("broom")

data <- example_data()
several <- crq_fit(y ~ x + g, c(0.5, 0.75), data, left = 0)
columns <- c("term", "estimate", "std.error", "statistic", "p.value", "tau")

test_that("tidy() agrees with summary(), in one shape for every model", {
  table <- broom::tidy(several, conf.int = TRUE, se = "nid")
  expect_named(table, c(columns, "conf.low", "conf.high"))
  expect_values(as.matrix(table[2:5]), do.call(rbind, coef(summary(several, se = "nid"))))
  expect_values(as.matrix(table[7:8]), confint(several, se = "nid"))
  b <- crq_boot(several, 40)
  expect_values(broom::tidy(b, conf.int = TRUE, type = "basic")$conf.low, confint(b, type = "basic")[, 1])
  expect_identical(broom::tidy(several, se.type = "iid"), broom::tidy(several, se = "iid"))
  expect_identical(table$tau, rep(c(0.5, 0.75), each = 4))
  for (tau in list(0.5, c(0.5, 0.75))) {
    table <- generics::tidy(crq_fit(y ~ 1, tau, data, left = 0))
    expect_named(table, columns)
    expect_identical(table$term, rep("(Intercept)", length(tau)))
  }
})

test_that("glance() and augment() have a block per quantile", {
  expect_equal(broom::glance(several)$objective, several$objective)
  rows <- broom::augment(several, data = data)
  expect_values(rows$.resid, residuals(several))
  expect_identical(rows$firm, rep(data$firm, 2))
  new <- broom::augment(several, newdata = data.frame(x = 0, g = "a"), se_fit = TRUE, se = "iid")
  expect_values(new$.se.fit, errors_of(several, se = "iid")[c(1, 5)])
  expect_identical(new$.tau, c(0.5, 0.75))
})

test_that("mice pools one quantile by Rubin's rules, and refuses to mix several", {
  skip_if_not_installed("mice")
  data$x[1:40] <- NA
  imputed <- mice::mice(data[c("y", "x", "z")], m = 3, maxit = 1, seed = 1, printFlag = FALSE)
  fits <- with(imputed, crq_fit(y ~ x, left = 0))
  estimates <- sapply(fits$analyses, coef)
  pooled <- summary(mice::pool(fits))
  expect_values(pooled$estimate, rowMeans(estimates))
  expect_values(pooled$std.error^2, rowMeans(sapply(fits$analyses, errors_of)^2) + 4 / 3 * apply(estimates, 1, var))
  expect_error(mice::pool(with(imputed, crq_fit(y ~ x, c(0.5, 0.75), left = 0))), "crq_select")
  # The user's own call mixes nothing, although mice runs it.
  tables <- with(imputed, generics::tidy(crq_fit(y ~ x, c(0.5, 0.75), left = 0)))
  expect_identical(tables$analyses[[1]]$tau, rep(c(0.5, 0.75), each = 2))
})

test_that("no argument that would change the numbers is ignored in silence", {
  clustered <- vcov(several, cluster = ~firm)
  for (vcov in list(clustered, clustered[8:1, 8:1], ~firm, function(fit) clustered)) {
    expect_values(broom::tidy(several, vcov = vcov)$std.error, sqrt(diag(clustered)))
  }
  expect_identical(broom::tidy(several, tau = 0.75)$estimate, unname(coef(several)[, 2]))
  expect_identical(broom::glance(several, tau = 0.75)$objective, several$objective[2])
  expect_values(broom::augment(several, tau = 0.75)$.fitted, fitted(several, tau = 0.75))
  expect_identical(residuals(several, tau = 0.5), residuals(several)[, 1])
  expect_caution(broom::tidy(several, conf.int = TRUE, level = 0.9), "argument", "`level`")
  expect_caution(fitted(several, newdata = data[1:2, ]), "argument", "`newdata`")
  expect_refusal(broom::tidy(several, vcov = clustered, se = "iid"), "argument", "not both")
})

test_that("a covariance matrix is not carried to other quantiles", {
  fit <- crq_fit(y ~ x, 0.7, example_data(), left = 0)
  expect_refusal(generics::tidy(fit, vcov = vcov(fit), taus = 0.9), "argument", "belongs to the quantiles")
})
