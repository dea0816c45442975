data <- transform(example_data(), cap = 1 + z)
fit <- crq_fit(latent ~ poly(x, 2) + g, c(0.4, 0.6), data, left = 0, right = cap)

test_that("limits that differ by row are looked up in newdata", {
  expect_equal(predict(fit, data[5:9, ]), fitted(fit)[5:9, ])
  new <- data.frame(x = c(-1.5, 2), g = "b", cap = c(9, 0.5))
  expect_values(predict(fit, new), c(0, 0.5, 0, 0.5))
  expect_values(predict(fit, new[1:2], right = 0.25), c(0, 0.25, 0, 0.25))
  expect_gt(min(predict(fit, new[2, 1:2], type = "latent")), 2)
  expect_refusal(predict(fit, new[1:2]), "limit", "`cap`", "latent")
})

test_that("an interval is the linear combination worked by hand", {
  one <- crq_fit(y ~ x, data = data, left = 0)
  interval <- predict(one, data.frame(x = 2), interval = "confidence", level = 0.9, se = "ker")
  margin <- qt(0.95, nobs(one) - 2) * sqrt(sum(vcov(one, "ker") * outer(1:2, 1:2)))
  expected <- sum(coef(one) * 1:2) + c(0, -1, 1) * margin
  expect_equal(interval[1, ], setNames(expected, c("fit", "lower", "higher")))
  expect_equal(predict(fit, data[1:3, ], interval = "confidence")[, , 2],
               predict(crq_select(fit, 0.6), data[1:3, ], interval = "confidence"))
})

test_that("rearranging sorts crossing quantiles", {
  many <- quietly(update(fit, tau = 8:14 / 20))
  crossing <- predict(many, type = "latent")
  expect_true(any(apply(crossing, 1, is.unsorted)))
  expect_values(predict(many, type = "latent", rearrange = TRUE), t(apply(crossing, 1, sort)))
})

test_that("bad new data are refused, and missing values give NA", {
  expect_refusal(predict(fit, data.frame(x = 1, g = "d", cap = 1)), "level", "`g`", "\"d\"")
  expect_refusal(predict(fit, data.frame(x = 1, cap = 1)), "variable", "`g`")
  expect_identical(unname(is.na(predict(fit, data.frame(x = 0, g = c("a", NA), cap = 1))[, 1])), c(FALSE, TRUE))
})

test_that("a limit that depends on the whole sample is not guessed for new rows", {
  top <- crq_fit(pmin(latent, 1 + (g == "a")) ~ x, data = data, right = ave(pmin(latent, 1 + (g == "a")), g, FUN = max))
  expect_refusal(predict(top, data[1:3, ]), "limit", "row by row")
})

test_that("an empty cell gives NA and a warning", {
  data$h <- factor(data$g != "c" & data$z > 0.5)
  cells <- crq_fit(latent ~ g * h, data = data)
  predicted <- expect_caution(predict(cells, data.frame(g = c("b", "c"), h = "TRUE")), "undetermined", "`gc:hTRUE`")
  expect_identical(unname(is.na(predicted)), c(FALSE, TRUE))
  effects <- expect_caution(crq_effects(cells, "h", list(g = c("b", "c"))), "undetermined", "empty cells")
  expect_identical(is.na(effects$estimate), c(FALSE, TRUE))
})

test_that("new data are matched by level and by column name", {
  coded <- crq_fit(latent ~ as.numeric(g) + relevel(g, "b"):x, data = data)
  row <- which(data$g == "c")[1]
  expect_values(predict(coded, data.frame(g = "c", x = data$x[row])), fitted(coded)[row])
  by_matrix <- crq_fit_matrix(cbind(1, x = data$x, z = data$z), data$latent)
  expect_values(predict(by_matrix, cbind(1, z = 2, x = 0)), sum(coef(by_matrix) * c(1, 0, 2)))
  expect_equal(model.matrix(fit, data[1:2, ])[, ], model.matrix(fit)[1:2, ])
})

test_that("standard errors come beside the predictions, wide or long", {
  new <- data[1:3, ]
  wide <- predict(fit, new, "latent", "confidence", se.fit = TRUE)
  x <- model.matrix(fit)[1:3, ]
  expect_values(wide$se.fit[, 1], sqrt(diag(x %*% vcov(crq_select(fit, fit$tau[1])) %*% t(x))))
  long <- predict(fit, new, "latent", "confidence", se.fit = TRUE, long = TRUE)
  expect_values(long$higher, wide$fit[, "higher", ])
  expect_values(long$se.fit, wide$se.fit)
  expect_identical(long$x, rep(new$x, length(fit$tau)))
})
