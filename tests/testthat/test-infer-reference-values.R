# So few rows lie near each quantile that all of them count in the degrees of freedom.
data <- transform(example_data(150), w = pmin(w, 1.5) + 0.5)
fit <- crq_fit(latent ~ x + z, c(0.3, 0.6), data, weights = w)
three <- update(fit, tau = c(0.3, 0.6, 0.8))
x <- model.matrix(fit)
narrow <- function(verb, ...) quietly(verb(..., kernel = "uniform", bandwidth = 0.2))

# Each row's part in the density at quantile `j`, with a quarter for the rows that the fit passes through.
density_at <- function(j) {
  sizes <- abs(residuals(three)[, j])
  data$w * (sizes <= 0.2) * ifelse(sizes < 1e-9, 0.25, 1) / 0.4
}

# The degrees of freedom of `contrasts`, which is a list with their columns at each quantile.
density_df <- function(contrasts) {
  one <- function(j) sqrt(density_at(j)) * x %*% solve(crossprod(x, x * density_at(j)), t(contrasts[[j]]))
  leverages <- hat(do.call(rbind, lapply(seq_along(contrasts), one)), intercept = FALSE)
  count <- nrow(contrasts[[1]])
  count * (count + 1) / sum(leverages^2)
}

test_that("a robust error has twice as many degrees of freedom as its density has effective rows", {
  unit <- function(k) density_df(list(matrix(0, 1, 3), diag(3)[k, , drop = FALSE]))
  expect_values(narrow(summary, fit)[[2]]$df, vapply(1:3, unit, 0), tolerance = 0.01)
  new <- narrow(predict, fit, data.frame(x = 2, z = 1), interval = "confidence", level = 0.8, se.fit = TRUE)
  df <- density_df(list(rbind(c(1, 2, 1)), matrix(0, 1, 3)))
  expect_values(new$fit[, 2:3, 1], t_interval(new$fit[, 1, 1], new$se.fit[, 1], 0.8, df), tolerance = 1e-3)
})

test_that("a joint robust test has the degrees of freedom that match the noise of its covariance", {
  slopes <- diag(3)[-1, ]
  across <- narrow(crq_tests, fit, "slopes")
  expect_equal(across$p.value, pf(across$statistic / 2, 2, density_df(list(slopes, -slopes)), lower.tail = FALSE),
               tolerance = 1e-3)
  # For this purpose, the multiplicative model has slopes that are linear in the normal score of tau.
  bend <- diff(qnorm(c(0.6, 0.8, 0.3, 0.6)))
  scaled <- narrow(crq_tests, three, "multiplicative")
  df <- density_df(lapply(bend, `*`, slopes))
  expect_equal(scaled$p.value, pf(scaled$statistic / 2, 2, df, lower.tail = FALSE))
  nested <- narrow(anova, fit, update(fit, . ~ 1))
  df <- c(density_df(list(slopes, 0 * slopes)), density_df(list(0 * slopes, slopes)))
  expect_values(log(nested$p.value), pf(nested$statistic / 2, 2, df, lower.tail = FALSE, log.p = TRUE),
                tolerance = 0.01)
})

test_that("a bootstrap has degrees of freedom that depend on its rows, and not on its seed", {
  boot <- withr::with_seed(1, crq_boot(fit, 60))
  dfs <- function(fit) sapply(summary(fit), `[[`, "df")
  expect_lt(max(dfs(fit)), 147)
  df <- 1 / (1 / 147 + 1 / dfs(fit) + rep(1 / (4 + sqrt(fit$informative - 3) / 2), each = 3))
  expect_values(dfs(boot), df)
  expect_values(confint(boot, level = 0.8), t_interval(c(coef(fit)), errors_of(boot), 0.8, c(df)))
  new <- predict(boot, data.frame(x = 0, z = 0), interval = "confidence", se.fit = TRUE)
  expect_values(new$fit[, 2:3, 2], t_interval(new$fit[, 1, 2], new$se.fit[, 2], 0.95, df[1, 2]))
  tests <- crq_tests(boot, joint = FALSE)
  expect_values(tests$p.value, 2 * pt(-sqrt(tests$statistic), pmin(df[-1, 1], df[-1, 2])))
  # Terms that are tested together share the allowance, with the sandwich's own degrees of freedom for them.
  joint <- function(fit) with(anova(fit, update(fit, . ~ 1)), c(statistic, p.value))
  plain <- joint(crq_select(fit, fit$tau[1]))
  miss <- function(df) pf(plain[1] / 2, 2, df, lower.tail = FALSE, log.p = TRUE) - log(plain[2])
  own <- uniroot(miss, c(2, 147), tol = 1e-10)$root
  drawn <- joint(crq_select(boot, fit$tau[1]))
  own <- 1 / (1 / 147 + 1 / own + 1 / (4 + sqrt(fit$informative[1] - 3) / 2))
  expect_equal(log(drawn[2]), pf(drawn[1] / 2, 2, own, lower.tail = FALSE, log.p = TRUE), tolerance = 1e-6)
  clustered <- lapply(1:2, function(seed) dfs(withr::with_seed(seed, crq_boot(fit, 20, cluster = 1:150 %% 12))))
  expect_identical(clustered[[1]], clustered[[2]])
  expect_lt(max(clustered[[1]]), 1 / (1 / 11 + 1 / 10))
})

test_that("the bootstrap p-value of real wages keeps its order of magnitude between seeds", {
  wages <- crq_fit(log(wage) ~ education + smsa, 0.5, cps1988[1:5000, ], right = log(985))
  p_values <- withr::with_seed(1, replicate(4, coef(summary(crq_boot(wages)))[3, 4]))
  expect_lt(diff(range(log10(p_values))), 1.3)
})

test_that("a density from a single row still has two degrees of freedom, alone and in a joint test", {
  data$lone <- seq_len(150) == 1
  lone <- crq_fit(latent ~ lone, 0.5, data)
  expect_equal(narrow(summary, lone)$df[[2]], 2, tolerance = 0.1)
  expect_equal(narrow(anova, lone, update(lone, . ~ 1))$p.value, coef(narrow(summary, lone))[2, 4])
})
