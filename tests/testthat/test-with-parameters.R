skip_if_not_installed("parameters")

data <- example_data()
one <- crq_fit(y ~ x + g, 0.6, data, left = 0)
several <- update(one, tau = c(0.5, 0.75))

test_that("model_parameters() gives the summary, with a block per quantile", {
  table <- parameters::model_parameters(several, cluster = ~firm, ci = 0.9)
  expect_values(as.matrix(table[c("Coefficient", "SE", "t", "p")]),
                do.call(rbind, coef(summary(several, cluster = ~firm))))
  expect_values(table$CI_low, confint(several, level = 0.9, cluster = ~firm)[, 1])
  expect_output(print(table), "tau = 0.75")
  handed_back <- insight::get_varcov(one, vcov = "CL", vcov_args = list(cluster = ~firm))
  expect_values(parameters::p_value(one, vcov = handed_back)$p, coef(summary(one, cluster = ~firm))[, 4])
  expect_values(parameters::standard_error(one)$SE, errors_of(one))
})

test_that("compare_parameters() takes the tables of fits", {
  large <- crq_fit(y ~ x + z, 0.6, example_data(), left = 0)
  fits <- list(small = update(large, . ~ x), large = large)
  table <- parameters::compare_parameters(lapply(fits, parameters::model_parameters))
  expect_values(table$Coefficient.small, c(coef(fits$small), NA))
  expect_values(cbind(table$CI_low.large, table$CI_high.large), confint(large))
})
