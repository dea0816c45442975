withr::local_pdf(NULL)
data <- coding_data(1000)

test_that("each row is drawn once, as what it was taken for and where it was given", {
  data$y <- replace(pmax(data$pay, 12), 1:20, 999)
  bars <- plot(quietly(crq_fit(y ~ x, 0.5, data, left = 12, right = 40)), "response")
  expect_values(colSums(bars[-(1:2)]), with(data, c(sum(y > 12 & y < 40), sum(y == 12), sum(y >= 40), 0)))
  expect_equal(bars$right[bars$from < 999 & bars$to >= 999], 20)
  expect_equal(attr(bars, "heaps"), data.frame(value = c(12, 999), count = c(sum(data$y == 12), 20)))
})

test_that("a bracket is spread evenly, and rows without weight are left out", {
  response <- crq_censored(low = rep(c(NA, 0, 1, 4), 50), high = rep(c(0, 1, 4, NA), 50))
  bars <- plot(crq_fit_matrix(cbind(rep(1, 200)), response, 0.5, weights = rep(0:1, c(40, 160))), "response")
  expect_values(colSums(bars[-(1:2)]), c(0, 40, 40, 80))
  inside <- bars[bars$from > 1 & bars$to < 4, ]
  expect_values(inside$bracket, 40 * (inside$to - inside$from) / 3)
})

test_that("whole numbers fill the bars evenly, and a constant response has one", {
  bars <- plot(crq_fit(rep(1:100, 10) ~ x, 0.5, data), "response")
  expect_length(unique(head(bars$exact[bars$exact > 0], -1)), 1)
  expect_equal(max(plot(quietly(crq_fit(0 * x ~ 1, 0.5, data)), "response")$exact), 1000)
  expect_refusal(plot(crq_fit(pay ~ x, 0.5, in_parts(data)), "response"), "unsupported")
})
