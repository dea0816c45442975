# The global search without its exact route on problems with four coefficients, and
# the global method on the real data. fitzenberger-1997.R has its hit rates for two.

source("bench/common.R")
source("bench/solvers.R")
source("tests/testthat/helper-data.R")

cell <- function(side, design) {
  hits <- simulate(samples(500), function() {
    x <- cbind(1, matrix(rnorm(180), 60))
    y <- drop(x %*% c(0, rep(if (design == "flat") 0 else 0.5, 3))) + rnorm(60)
    if (design == "tied") y <- round(2 * y)
    data <- list(x = x, y = if (side == "left") pmax(y, 0) else pmin(y, 0))
    data[[side]] <- 0
    fits <- compare_on(data, c("ipol", "search", "powell", "quantreg"))
    reaches(fits["objective", -1], fits["objective", "ipol"])
  })
  as.list(round(100 * colMeans(hits), 1))
}

report(over(grid(side = c("left", "right"), design = c("flat", "sloped", "tied")), cell), "global-simulated")

models <- real_models()
real_case <- function(data, j) {
  model <- models[[data]]
  model$arguments[[2]] <- model$arguments[[2]][j]
  fit <- function(...) suppressWarnings(do.call(crq_fit, c(model$arguments, list(...))))
  set.seed(1)
  seconds <- system.time(global <- fit(method = "global"))[["elapsed"]]
  timed <- if (data == "redbook" && j <= 2) fit(method = "global", control = crq_control(time_limit = 60))
  problem <- c(list(x = model.matrix(global), y = global$y), Filter(is.finite, global[c("left", "right")]))
  peer <- quantreg_fit(problem, 60, global$tau)
  list(
    tau = global$tau, default = round(fit()$objective, 4), global = round(global$objective, 4),
    informative = global$informative, seconds = round(seconds, 1), in_a_minute = round(c(timed$objective, NA)[1], 4),
    lowest_known = model$lowest[j], quantreg = round(objective_at(problem, peer$coefficients, global$tau), 4)
  )
}

cases <- do.call(rbind, lapply(names(models), function(data) data.frame(data, j = seq_along(models[[data]]$lowest))))
report(over(cases, real_case)[-2], "global-real")
