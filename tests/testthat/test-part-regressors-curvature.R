# The slope, which is one, where `first` gives the first stage's mean and `extra` is left out of the outcome's model.
curved_slope <- function(seed, first, instruments = d ~ z, extra = function(x) 0, size = 1) {
  withr::local_seed(seed)
  id <- rep(seq_len(3000 / size), each = size)
  data <- data.frame(id, z = rexp(3000)[id], x = rnorm(3000)[id])
  error <- (rnorm(3000)[id] + rexp(3000) - 1) / sqrt(2)
  data$d <- first(data$z, data$x) + error
  data$y <- pmax(-1, data$d + data$x + extra(data$x) + 0.9 * error + 0.6 * rnorm(3000))
  coef(crq_fit(y ~ d + x, data = data, left = -1, instruments = instruments, cluster = if (size > 1) id))[["d"]]
}

test_that("curvature in a strong instrument is a warning, and its powers remove the bias", {
  first <- function(z, x) 0.5 * x - log(z + 0.05)
  for (seed in 1:3) {
    expect_gt(abs(expect_caution(curved_slope(seed, first), "curved", "squares and cubes to `instruments`") - 1), 0.05)
    expect_equal(expect_silent(curved_slope(seed, first, d ~ z + I(z^2) + I(z^3) + z:x)), 1, tolerance = 0.05)
  }
})

test_that("neither clusters nor a curve in another regressor raise the alarm", {
  for (seed in 1:8) {
    expect_false("curved" %in% cautions_of(curved_slope(seed, function(z, x) 0.6 * z + x, size = 60)))
    square <- function(x) 0.3 * x^2
    expect_false("curved" %in% cautions_of(curved_slope(seed, function(z, x) 0.4 * z + square(x), extra = square)))
  }
})
