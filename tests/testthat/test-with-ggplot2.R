several <- crq_fit(y ~ x + g, c(0.5, 0.75), example_data(), left = 0)

test_that("autoplot() draws the estimates and their band", {
  skip_if_not_installed("ggplot2")
  layers <- ggplot2::ggplot_build(ggplot2::autoplot(several, terms = "x"))$data
  expect_values(layers[[1]]$ymin, confint(several, "x")[, 1])
  expect_values(layers[[2]]$y, coef(several)["x", ])
})

test_that("geom_smooth() draws the quantile and its band", {
  data <- example_data()
  smooth <- function(tau) {
    layer <- ggplot2::geom_smooth(method = crq_fit, formula = y ~ x, method.args = list(tau = tau, left = 0))
    ggplot2::layer_data(ggplot2::ggplot(data, ggplot2::aes(x, y)) + layer)
  }
  drawn <- smooth(0.7)
  expected <- predict(crq_fit(y ~ x, 0.7, data, left = 0), drawn["x"], interval = "confidence")
  expect_values(as.matrix(drawn[c("y", "ymin", "ymax")]), expected)
  expect_warning(smooth(c(0.5, 0.7)), "mix the quantiles")
})
