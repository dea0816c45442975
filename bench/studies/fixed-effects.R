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

# The errors spread out with the regressor, and 40% of the rows are censored. Coarser groups hold ten levels each.
spread_cell <- function(tau, rows) {
  run <- simulate(samples(200), function() {
    data <- data.frame(id = rep(1:100, each = rows))
    effect <- runif(100, 0, 2)[data$id]
    data$x <- effect + runif(nrow(data), 0, 2)
    data$y <- pmax(0, -2.3 + data$x + effect + (1 + 0.3 * data$x) * rnorm(nrow(data)))
    slope <- function(formula, ...) coef(crq_fit(formula, tau, data, left = 0, control = one_thread, ...))
    warned <- FALSE
    default <- withCallingHandlers(slope(y ~ x | id), cqrrs_warning = function(warning) warned <<- TRUE)
    c(100 * warned, 1 + 0.3 * qnorm(tau), default, slope(y ~ x | id, method = "threestep"), slope(y ~ x | I(id %% 10)))
  })
  names <- c("warned", "truth", "slope", "threestep_slope", "coarser_slope")
  as.list(setNames(round(colMeans(run, na.rm = TRUE), c(0, 2, 2, 2, 2)), names))
}

report(over(grid(tau = c(0.25, 0.5, 0.75), rows = c(5, 10, 20, 50)), spread_cell), "fixed-effects-spread")
