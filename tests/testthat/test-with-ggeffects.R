skip_if_not_installed("ggeffects")
skip_if_not_installed("emmeans")

data <- example_data()
one <- crq_fit(y ~ x + g, 0.6, data, left = 0)
several <- update(one, tau = c(0.5, 0.75))

test_that("predictions are the latent ones, at the quantile and with the clusters asked for", {
  new <- data.frame(x = mean(data$x), g = c("a", "b", "c"))
  expected <- predict(several, new, "latent", "confidence", taus = 0.75, cluster = ~firm)
  for (method in list(ggeffects::ggpredict, ggeffects::ggemmeans)) {
    table <- as.data.frame(method(several, "g", tau = 0.75, cluster = ~firm))
    expect_values(as.matrix(table[c("predicted", "conf.low", "conf.high")]), expected, tolerance = 1e-3)
  }
  skip_if_not_installed("ggeffects", "2.0.0")
  table <- as.data.frame(ggeffects::ggpredict(several, "g"))
  expect_values(table$predicted[order(table$response.level)], predict(several, new, "latent"))
})

test_that("the level is the one given to ggeffects, and a covariance that it would drop is refused", {
  name <- intersect(c("ci_level", "ci.lvl"), names(formals(ggeffects::ggpredict)))[1]
  table <- do.call(ggeffects::ggpredict, c(list(one, "g"), stats::setNames(list(0.5), name)))
  new <- data.frame(x = mean(data$x), g = c("a", "b", "c"))
  expect_values(table$conf.low, predict(one, new, "latent", "confidence", level = 0.5)[, 2], tolerance = 1e-3)
  skip_if(packageVersion("ggeffects") >= "2.0.0", "ggeffects passes its covariance on")
  expect_refusal(ggeffects::ggpredict(one, "g", vcov.fun = "vcovHC"), "argument", "does not reach")
})
