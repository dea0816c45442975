# Tables 2 and 3 of Rajab et al. (2011): errors of the intercept and of the second
# slope on the Buchinsky-Hahn designs. Their CV is "kernel" here, PR is "twostep" and
# CR, Powell's estimator, is "powell". MAE is the median absolute error. VNS gets one pass of its neighbourhoods;
# its published columns come from an objective that holds the true errors, and are left out.

source("bench/common.R")
source("bench/solvers.R")

methods <- c("kernel", "twostep", "ilpa", "threestep", "powell", "vns", "quantreg")
statistics <- list(
  rmse = function(error) sqrt(mean(error^2)), mean_bias = mean, mae = function(error) median(abs(error)),
  median_bias = median
)

cell <- function(k, errors, n) {
  run <- simulate(samples(400), function() {
    data <- hahn_sample(n, k, errors)
    error <- compare_on(data, methods)[c("b1", "b3"), ] - data$beta[c(1, 3)]
    c(intercept = error[1, ], slope = error[2, ])
  })
  table <- over(grid(term = c("intercept", "slope"), statistic = names(statistics)), function(term, statistic) {
    one <- function(method) round(statistics[[statistic]](na.omit(run[, paste(term, method, sep = ".")])), 2)
    lapply(setNames(nm = methods), one)
  })
  cbind(table, quantreg_answered = round(mean(!is.na(run[, "slope.quantreg"])), 2))
}

table <- over(grid(k = c(3, 6), errors = c("normal", "chi-squared"), n = c(100, 400, 600)), cell)
report(table, "rajab")
