# The standard error of one group's median, where its spread is a share of that of three others.

source("bench/common.R")

cell <- function(share, rows) {
  run <- simulate(samples(1000), function() {
    data <- data.frame(g = gl(4, rows), y = stats::rnorm(4 * rows) * rep(c(1, 1, 1, share), each = rows))
    fit <- crq_fit(y ~ g - 1, 0.5, data, control = one_thread)
    judge <- function(bandwidth) coef(summary(fit, bandwidth = bandwidth))["g4", c("Std. Error", "Pr(>|t|)")]
    c(coef(fit)[["g4"]], judge("by-row"), judge("hall-sheather"))
  })
  ratios <- round(apply(run[, c(2, 4)], 2, stats::median) / stats::sd(run[, 1]), 2)
  coverage <- colMeans(run[, c(3, 5)] > 0.05)
  list(ratio = ratios[[1]], coverage = coverage[[1]], common_ratio = ratios[[2]], common_coverage = coverage[[2]])
}

report(over(grid(share = c(0.1, 1, 10), rows = c(50, 500)), cell), "spreads")
