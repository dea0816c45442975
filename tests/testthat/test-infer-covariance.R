data <- transform(example_data(1500), y = y * (g != "a"))
fit <- quietly(crq_fit(y ~ g + x, c(0.6, 0.7), data, left = 0))
recoded <- quietly(update(fit, . ~ relevel(g, "b") + x))
new <- data.frame(g = c("a", "b", "c"), x = 0)

test_that("with a wholly censored baseline group, the other groups keep their intervals", {
  intervals <- function(fit) quietly(predict(fit, new, "latent", "confidence"))
  expect_true(all(is.na(intervals(fit)[1, 2:3, ])))
  expect_equal(intervals(fit)[2:3, , ], intervals(recoded)[2:3, , ], tolerance = 1e-3)
  draws <- lapply(list(fit, recoded), function(fit) withr::with_seed(1, quietly(crq_boot(fit, 100))))
  expect_true(all(is.na(intervals(draws[[1]])[1, 2:3, ])))
  expect_equal(intervals(draws[[1]])[2:3, , ], intervals(draws[[2]])[2:3, , ], tolerance = 0.1)
  expect_equal(intervals(crq_select(draws[[1]], 0.7)), intervals(draws[[1]])[, , 2])
  skip_if_not_installed("emmeans")
  means <- summary(quietly(emmeans::emmeans(fit, ~ g | tau, at = list(x = 0))))
  expect_values(means$lower.CL, intervals(fit)[, 2, ])
})

test_that("the bootstrap of such a fit names the cause of its missing standard errors", {
  draws <- expect_silent(crq_boot(quietly(update(fit, . ~ g)), 30))
  expect_caution(summary(draws), "se", "the informative rows do not determine it")
  expect_identical(draws$boot$incomplete, c(0L, 0L))
})
