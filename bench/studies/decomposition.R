# Decompositions: bias, and the coverage of 95% intervals and of uniform bands. Each group has 400 rows, a bounded
# regressor and heteroskedastic errors, and the response is top-coded at one. The truth comes from 4 million draws.

source("bench/common.R")

probs <- c(0.1, 0.25, 0.5, 0.7)
regressor <- function(second) pnorm(rnorm(length(second), -0.4 * second))
response <- function(x, second) (1 - 0.3 * second) * x - 0.2 * second + (0.4 + 0.3 * x) * rnorm(length(x))

set.seed(1)
quantiles <- function(rows, fit) quantile(response(regressor(rep(rows, 4e6)), fit), probs, names = FALSE)
three <- cbind(quantiles(0, 0), quantiles(1, 0), quantiles(1, 1))
truth <- c(three[, c(3, 2, 3)] - three[, c(1, 1, 2)])

run <- simulate(samples(400), function() {
  data <- data.frame(second = rep(0:1, each = 400))
  data$x <- regressor(data$second)
  data$y <- pmin(response(data$x, data$second), 1)
  gap <- crq_decompose(crq_fit(y ~ x, data = data, right = 1, control = one_thread), ~second, probs)
  covers <- function(table) table$conf.low <= truth & truth <= table$conf.high
  c(gap$estimate - truth, covers(gap),
    colSums(!matrix(covers(generics::tidy(gap, uniform = TRUE)), 4), na.rm = TRUE) == 0)
})
means <- round(colMeans(run, na.rm = TRUE), 3)
report(data.frame(
  component = rep(c("total", "composition", "structure"), each = 4), prob = probs, truth = round(truth, 3),
  bias = means[1:12], coverage = means[13:24], band = rep(means[25:27], each = 4)
), "decomposition")
