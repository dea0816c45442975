several <- crq_fit(y ~ x + g, c(0.5, 0.75), example_data(), left = 0)

test_that("autoplot() draws the estimates and their band", {
  skip_if_not_installed("ggplot2")
  layers <- ggplot2::ggplot_build(ggplot2::autoplot(several, terms = "x"))$data
  expect_values(layers[[1]]$ymin, confint(several, "x")[, 1])
  expect_values(layers[[2]]$y, coef(several)["x", ])
})
