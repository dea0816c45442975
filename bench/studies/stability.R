# Does descending from the three-step estimate cost accuracy? The error of a fit
# is the root mean square over its coefficients, on the Buchinsky-Hahn designs. A fit is
# "wild" if its error is over five times the median error of the three-step estimate.

source("bench/common.R")

cell <- function(k, errors, n) {
  error <- simulate(samples(1000), function() {
    data <- hahn_sample(n, k, errors)
    fits <- lapply(c("threestep", "powell"), function(method) {
      crq_fit_matrix(data$x, data$y, left = data$left, method = method, control = one_thread)
    })
    warned <- fits[[2]]$thin || !is.null(fits[[2]]$details[[1]]$far_from_start)
    c(vapply(fits, function(fit) sqrt(mean((coef(fit) - data$beta)^2)), 0), warned)
  })
  warned <- error[, 3] == 1
  middle <- apply(error[, 1:2], 2, median)
  rmse <- function(rows) sqrt(colMeans(error[rows, 1:2]^2))
  wild <- error[, 2] > 5 * middle[[1]]
  as.list(round(c(
    threestep_median = middle[[1]], default_median = middle[[2]], median_ratio = middle[[2]] / middle[[1]],
    threestep_rmse = rmse(TRUE)[[1]], default_rmse = rmse(TRUE)[[2]], rmse_ratio = rmse(TRUE)[[2]] / rmse(TRUE)[[1]],
    rmse_ratio_unwarned = rmse(!warned)[[2]] / rmse(!warned)[[1]], percent_warned = 100 * mean(warned),
    percent_wild = 100 * mean(wild), percent_wild_unwarned = 100 * mean(wild & !warned)
  ), 2))
}

report(over(grid(k = c(3, 6), errors = c("normal", "chi-squared"), n = c(100, 400)), cell), "stability")
