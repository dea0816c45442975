skip_if_not_installed("ggplot2")

test_that("autoplot() draws both ends of the band at its level, and the fit that ignores censoring", {
  fit <- rough_fit(y ~ x + z)
  plot <- ggplot2::autoplot(fit, terms = "z", level = 0.8, naive = TRUE, taus = c(0.4, 0.6))
  layers <- ggplot2::ggplot_build(plot)$data
  expect_values(unlist(layers[[1]][c("x", "ymin", "ymax")]),
                c(0.4, 0.6, confint(rough_fit(y ~ x + z, c(0.4, 0.6)), "z", 0.8)))
  expect_values(layers[[3]]$y, coef(quietly(crq_fit(y ~ x + z, c(0.4, 0.6), rough_rows(), weights = w)))["z", ])
})
