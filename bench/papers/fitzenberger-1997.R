# Tables 2 to 7 of Fitzenberger (1997), with the default, the global method, its
# search alone and quantreg as further columns. Counts are per 1,000 samples.

source("bench/common.R")
source("bench/solvers.R")
source("bench/papers/fitzenberger-designs.R")

methods <- c("ipol", "ilpa", "brcens", "mbrcens", "nlrq", "mnlrq", "powell", "global", "search", "quantreg")
cells <- grid(const = c(1, 0.5, 0), dgp = LETTERS[1:8])

# As in the paper, a sample whose exact solution is not unique is drawn again.
one_sample <- function(const, dgp) {
  repeat {
    data <- fitzenberger_sample(dgp, const)
    if (fit_sample(data, "ipol")$details[[1]]$unique == 1) break
  }
  fits <- compare_on(data, methods)
  hit <- reaches(fits["objective", ], fits["objective", "ipol"])
  c(
    censored = mean(data$y == data$right), converged = fits["converged", ], seconds = fits["seconds", ],
    hit = c(hit, ilpa_converged = hit[["ilpa"]] && fits["converged", "ilpa"]),
    intercept = fits["b1", ] - fits["b1", "ipol"], slope = fits["b2", ] - fits["b2", "ipol"]
  )
}

runs <- Map(function(const, dgp) simulate(samples(1000), function() one_sample(const, dgp)), cells$const, cells$dgp)

# A statistic of one measure, with a row per cell and a column per method.
measured <- function(measure, statistic, shown = methods[-1]) {
  values <- t(sapply(runs, function(run) apply(run[, paste(measure, shown, sep = ".")], 2, statistic)))
  cbind(cells, matrix(values, nrow(cells), dimnames = list(NULL, shown)))
}
per_thousand <- function(values) round(1000 * mean(values))

censored <- cbind(cells, censored = round(100 * vapply(runs, function(run) mean(run[, "censored"]), 0), 1))
report(censored, "fitzenberger-1997-censored")

converged <- measured("converged", per_thousand, c(methods[2:6], "quantreg"))
report(converged, "fitzenberger-1997-converged")
report(measured("hit", per_thousand, c("ilpa_converged", methods[-1])), "fitzenberger-1997-hits")

statistics <- list(
  rms = function(values) round(sqrt(mean(values^2, na.rm = TRUE)), 3),
  q90 = function(values) round(quantile(abs(values), 0.9, na.rm = TRUE), 3)
)
deviations <- over(grid(statistic = names(statistics), term = c("intercept", "slope")), function(statistic, term) {
  subset(measured(term, statistics[[statistic]], c(methods[2:7], "quantreg")), cells$const == 0.5)
})
report(deviations, "fitzenberger-1997-deviations")

# Whole calls from R, over that of BRCENS at Const = 1.
seconds <- measured("seconds", function(values) mean(values, na.rm = TRUE), methods)
seconds <- aggregate(seconds[methods], seconds["const"], mean)[3:1, ]
seconds[methods] <- round(seconds[methods] / seconds$brcens[1], 2)
report(seconds, "fitzenberger-1997-times")
