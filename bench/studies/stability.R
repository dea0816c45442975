# Does descending from the three-step estimate cost accuracy? The error of a fit
# is the root mean square over its coefficients, on the Buchinsky-Hahn designs.

source("bench/common.R")

cell <- function(k, errors, n) {
  error <- simulate(samples(1000), function() {
    data <- hahn_sample(n, k, errors)
    vapply(c("threestep", "powell"), function(method) {
      fit <- crq_fit_matrix(data$x, data$y, left = data$left, method = method, control = one_thread)
      sqrt(mean((coef(fit) - data$beta)^2))
    }, 0)
  })
  middle <- apply(error, 2, median)
  tail <- apply(error, 2, quantile, 0.9)
  as.list(round(c(
    threestep_median = middle[[1]], default_median = middle[[2]], median_ratio = middle[[2]] / middle[[1]],
    threestep_p90 = tail[[1]], default_p90 = tail[[2]], p90_ratio = tail[[2]] / tail[[1]]
  ), 2))
}

report(over(grid(k = c(3, 6), errors = c("normal", "chi-squared"), n = c(100, 400)), cell), "stability")
