constant <- function(y, ...) quietly(crq_fit_matrix(cbind(rep(1, length(y))), y, ...))

# The counts of censored rows among responses `y` below an upper `limit`, checked against those of the mirror image.
censored_counts <- function(y, limit) {
  above <- constant(y, right = limit)
  below <- constant(-y, left = -limit)
  testthat::expect_equal(below$y, -above$y)
  testthat::expect_equal(unname(below$censored[c(2, 1, 3)]), unname(above$censored))
  unname(above$censored[c("right", "beyond")])
}

test_that("the counts of censored rows leave out those without weight", {
  data <- rough_data()
  data$mixed <- ifelse(data$id > 2, data$latent, data$y)
  fit <- rough_fit(mixed ~ x, data = data)
  rows <- rough_rows(data)
  used <- rows[rows$w > 0, ]
  expected <- with(used, c(left = sum(latent <= floor), right = sum(latent >= cap), beyond = sum(mixed != y)))
  expect_equal(fit$censored, expected)
  expect_values(fit$y, rows$y)
})

test_that("one response is censored within a millionth of its limit, and a heap within a ten-thousandth", {
  for (limit in c(10, -10)) {
    others <- limit - 5 * 1:20
    counts <- function(shares) censored_counts(c(others, limit - 10 * shares), limit)
    expect_equal(counts(0.9e-6), c(1, 0))
    expect_equal(counts(1.1e-6), c(0, 0))
    expect_equal(counts(c(0.9e-4, 0.9e-4)), c(2, 0))
    expect_equal(counts(c(1.1e-4, 1.1e-4)), c(0, 0))
    expect_equal(counts(c(0.9e-4, 0.9e-4, 0)), c(1, 0))
    expect_equal(counts(c(-0.9e-6, -1.1e-6)), c(2, 1))
  }
})

test_that("a gap is rounding only if it is also small beside the spread of the response", {
  others <- 1e6 - 1:99
  spread <- mean(abs(c(others, 1e6) - median(c(others, 1e6))))
  counts <- function(shares) censored_counts(c(others, 1e6 - spread * shares), 1e6)[1]
  expect_equal(c(counts(0.9e-5), counts(1.1e-5)), c(1, 0))
  expect_equal(c(counts(c(0.9e-3, 0.9e-3)), counts(c(1.1e-3, 1.1e-3))), c(2, 0))
})

test_that("either infinity means no limit on either side", {
  expect_equal(censored_counts(1:6, c(3, 3, -Inf, Inf, 3, 6)), c(2, 1))
})
