# A useless instrument whose first levels have these `sizes`, and values of `d` near `extreme`.
useless <- function(sizes, extreme = 1, copies = 1, ...) {
  withr::local_seed(1)
  rare <- rep(seq_along(sizes), sizes)
  data <- data.frame(id = 1:300, z = factor(c(rare, sample(c(98, 99), 300 - sum(sizes), TRUE))), d = rnorm(300))
  data$d[seq_along(rare)] <- extreme * (-1)^rare + rnorm(length(rare), sd = 0.001)
  data$y <- data$d + rnorm(300)
  crq_fit(y ~ d, data = data[rep(1:300, copies), ], instruments = d ~ z, ...)
}

test_that("levels of one or two rows cannot make an instrument strong, however extreme they are", {
  for (sizes in list(1, c(1, 1), c(2, 2), rep(2, 20))) {
    for (extreme in c(1, 100)) {
      expect_lt(quietly(useless(sizes, extreme))$first_stage$statistic, 6)
    }
  }
  expect_caution(useless(c(1, 1)), "weak", "F statistic")
})

test_that("nor can their copies within a cluster", {
  expect_lt(quietly(useless(c(1, 2), 100, copies = 5, cluster = ~id))$first_stage$statistic, 6)
})

test_that("a level of many rows counts in full", {
  expect_gt(useless(30, 3)$first_stage$statistic, 100)
})
