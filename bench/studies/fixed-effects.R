# The bias from few rows per level, and the coverage of the default 95% interval. There are 100 levels whose effects
# are related to the regressor, the true slope is one, and about a third of the rows are censored from below.

source("bench/common.R")

cell <- function(tau, rows) {
  run <- simulate(samples(400), function() {
    data <- data.frame(id = rep(1:100, each = rows))
    effect <- rnorm(100, sd = 0.5)[data$id]
    data$x <- effect + rnorm(nrow(data))
    data$y <- pmax(0, 0.75 + data$x + effect + rnorm(nrow(data)))
    warned <- FALSE
    note <- function(warning) warned <<- TRUE
    fit <- withCallingHandlers(crq_fit(y ~ x | id, tau, data, left = 0, control = one_thread), cqrrs_warning = note)
    fits <- list(fit, update(fit, method = "threestep"))
    c(fit$informative / 100, warned, sapply(fits, function(fit) c(coef(fit), prod(confint(fit) - 1) <= 0)))
  })
  names <- c("informative", "warned", "slope", "coverage", "threestep_slope", "threestep_coverage")
  as.list(setNames(round(colMeans(run, na.rm = TRUE), c(1, 2, 3, 3, 3, 3)), names))
}

report(over(grid(tau = c(0.25, 0.5, 0.75), rows = c(3, 5, 10, 20, 50, 100)), cell), "fixed-effects")
