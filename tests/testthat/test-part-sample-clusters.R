data <- invariant_data()
data$y <- pmin(data$latent, 2)
plain <- crq_fit(y ~ x + v, 1:2 / 3, data, right = 2)
clustered <- update(plain, cluster = ~firm)
seeded <- function(code) withr::with_seed(1, quietly(code))
drawn <- seeded(crq_boot(plain, 30, cluster = ~firm))

test_that("the clusters of a bootstrap hold for a sandwich, for new quantiles and for new draws", {
  expect_equal(vcov(drawn, se = "robust"), vcov(clustered))
  expect_equal(summary(drawn, se = "ker", taus = 0.4)$cov, summary(clustered, se = "ker", taus = 0.4)$cov)
  again <- seeded(crq_boot(drawn, 30))
  expect_identical(again$draws, drawn$draws)
  expect_equal(summary(again, taus = 0.4)$cov, summary(drawn, taus = 0.4)$cov)
  expect_equal(vcov(drawn, se = "robust", cluster = FALSE), vcov(plain))
})

test_that("a bootstrap leaves the clusters of the fit as they are, and a new one can turn its own off", {
  expect_identical(names(seeded(crq_boot(drawn, 30))), names(drawn))
  off <- seeded(crq_boot(drawn, 30, cluster = FALSE))
  expect_equal(expect_silent(vcov(off, se = "iid")), vcov(plain, se = "iid"))
  expect_equal(vcov(off, se = "robust"), vcov(plain))
  other <- seeded(crq_boot(crq_boot(clustered, 30, cluster = ~site), 30))
  expect_identical(other$clusters, clustered$clusters)
})

test_that("the argument comes before the bootstrap, and the bootstrap before the fit", {
  by_site <- update(plain, cluster = ~site)
  both <- seeded(crq_boot(by_site, 30, cluster = ~firm))
  expect_equal(vcov(both, se = "robust"), vcov(clustered))
  expect_equal(quietly(vcov(both, se = "robust", cluster = ~site)), quietly(vcov(by_site)))
  two_way <- seeded(crq_boot(plain, 30, cluster = ~ firm + site))
  expect_equal(quietly(crq_check(two_way)), quietly(crq_check(plain, cluster = ~ firm + site)))
})

test_that("those clusters follow rows without weight and rows that were dropped", {
  data$w[1:25] <- 0
  data$firm[26:30] <- NA
  fit <- crq_fit(y ~ x + v, 0.5, data, subset = z > -1.5, weights = w, right = 2)
  boot <- seeded(crq_boot(fit, 30, cluster = data$firm[data$z > -1.5]))
  expected <- update(fit, cluster = ~firm)
  expect_equal(vcov(boot, se = "robust"), vcov(expected))
  expect_equal(summary(boot, taus = 0.4)$cov, summary(seeded(crq_boot(expected, 30)), taus = 0.4)$cov)
})

test_that("a choice that cannot allow for the clusters of a bootstrap warns, until they are turned off", {
  expect_equal(expect_caution(vcov(drawn, se = "iid"), "dependence", "cluster = FALSE"), vcov(plain, se = "iid"))
  expect_silent(vcov(drawn, se = "iid", cluster = FALSE))
  scores <- withr::with_seed(1, expect_caution(crq_boot(drawn, 30, "pwy"), "dependence", "\"pwy\""))
  expect_identical(scores$draws, seeded(crq_boot(plain, 30, "pwy"))$draws)
  expect_caution(summary(drawn, se = "iid", taus = 0.4), "dependence", "\"iid\"")
  expect_refusal(vcov(seeded(crq_boot(clustered, 30)), se = "iid"), "cluster", "`firm`")
})

test_that("models that are compared share the clusters of a bootstrap", {
  small <- crq_fit(y ~ x, 0.5, data, right = 2)
  large <- update(small, . ~ . + v)
  boot <- seeded(crq_boot(small, 30, cluster = ~firm))
  expected <- anova(small, large, cluster = ~firm)
  expect_equal(anova(boot, large, se = "robust"), expected)
  expect_equal(seeded(anova(boot, large)), seeded(anova(small, large, R = 30, cluster = ~firm)))
  expect_equal(anova(boot, update(large, cluster = ~site), se = "robust"), expected)
  expect_refusal(anova(small, invariant_fit(invariant_kinds$survival, FALSE, data)), "test", "must share")
  skip_if_not_installed("lmtest")
  expect_equal(lmtest::waldtest(boot, large)[2, 4], expected$p.value)
})

test_that("later verbs keep the dependence of a block bootstrap", {
  blocks <- seeded(crq_boot(plain, 30, block = 8))
  runs <- rep(1:50, each = 8)
  expect_identical(seeded(crq_boot(blocks, 30))$draws, blocks$draws)
  expect_identical(seeded(crq_boot(blocks, 30, "xy"))$draws, seeded(crq_boot(plain, 30))$draws)
  for (verb in c("crq_check", "crq_impute", "crq_decompose")) {
    expect_equal(run_verb(verb, blocks), run_verb(verb, plain, cluster = runs))
    expect_equal(run_verb(verb, blocks, cluster = FALSE), run_verb(verb, plain))
  }
})

test_that("a group that is one cluster of the bootstrap is refused, and the remedy works", {
  boot <- seeded(crq_boot(plain, 30, cluster = ifelse(data$group == "old", 0, data$firm)))
  expect_refusal(run_verb("crq_decompose", boot), "cluster", "cluster = FALSE")
  expect_equal(run_verb("crq_decompose", boot, cluster = FALSE), run_verb("crq_decompose", plain))
})

test_that("the first stage is judged under the clusters in force", {
  skip_if_not_installed("sandwich")
  data <- withr::with_seed(6, transform(data, z = rnorm(40)[firm], year = rep(1:10, each = 40), e = rnorm(40)[firm]))
  data <- withr::with_seed(7, transform(data, d = 0.5 * z + e + rnorm(10)[year] + rnorm(400)))
  fit <- quietly(crq_fit(y ~ d, 0.5, data, right = 2, instruments = d ~ z))
  expect_gt(fit$first_stage$statistic, 10)
  first <- lm(d ~ z, data)
  variance <- function(cluster) sandwich::vcovCL(first, cluster, type = "HC0")["z", "z"]
  expected <- coef(first)[["z"]]^2 / variance(~firm)
  boot <- expect_caution(crq_boot(fit, 5, cluster = ~firm), "weak", "weak")
  expect_equal(boot$first_stage$statistic, expected)
  expect_output(print(quietly(summary(fit, cluster = ~firm, R = 5))), paste("statistic:", signif(expected, 3)))
  expect_equal(crq_boot(boot, 5, cluster = FALSE)$first_stage$statistic, fit$first_stage$statistic)
  expect_equal(quietly(crq_boot(fit, 5, block = 8))$first_stage$statistic,
               coef(first)[["z"]]^2 / variance(rep(1:50, each = 8)))
  two_way <- quietly(update(fit, cluster = ~ firm + year))$first_stage$statistic
  expect_equal(two_way, coef(first)[["z"]]^2 / max(variance(~ firm + year), (variance(~firm) + variance(~year)) / 2))
})

test_that("clusters that are given to a verb replace the blocks of a bootstrap", {
  blocks <- seeded(crq_boot(plain, 30, block = 8))
  expect_equal(seeded(vcov(blocks, cluster = ~firm)), vcov(drawn))
})
