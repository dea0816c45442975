# Table 2 of Stengos and Wang (2007): the points that their search checks, against
# the choose(n, k) of enumeration. Each figure is a median over samples. A gap is
# the percentage by which an objective exceeds the default's.

source("bench/common.R")
source("bench/solvers.R")

cell <- function(n, k) {
  run <- simulate(samples(5), function() {
    x <- matrix(runif(n * k, -2.5, 2.5), n)
    left <- runif(1, -1, 1)
    data <- list(x = x, y = pmax(left, rowSums(x) + rt(n, 5)), left = left)
    fits <- compare_on(data, c("powell", "critical", "quantreg"), time_limit = 5)
    c(
      points = fit_sample(data, "critical")$details[[1]]$points_checked, seconds = fits["seconds", -1],
      gap = 100 * (fits["objective", -1] / fits["objective", "powell"] - 1)
    )
  })
  medians <- signif(apply(run, 2, median, na.rm = TRUE), 3)
  c(
    list(enumeration = signif(choose(n, k), 3)), setNames(medians, sub(".", "_", names(medians), fixed = TRUE)),
    quantreg_answered = mean(!is.na(run[, "gap.quantreg"]))
  )
}

table <- over(grid(n = 1:4 * 500, k = c(2, 5, 10, 15, 20)), cell)
report(table, "stengos-wang")
