# The default standard error of a slope beside a factor with many levels, written in three ways: after a bar, as a
# factor among the regressors, and as doubled dummies, which the package takes for ordinary columns. Each cell gives
# the mean standard error over the true one, and the coverage of the 95% interval.

source("bench/common.R")

# The true slope is one, and about a third of the rows are censored from below.
simulated <- function(levels, rows, tau) {
  draw <- function() {
    data <- data.frame(id = rep(seq_len(levels), each = rows))
    effect <- rnorm(levels, sd = 0.5)[data$id]
    data$x <- effect + rnorm(nrow(data))
    data$y <- pmax(0, 0.75 + data$x + effect + rnorm(nrow(data)))
    data
  }
  list(draw = draw, left = 0, truth = 1)
}

# Schooling beside a level for each span of experience. The truth is the fit to all workers.
wages <- function(levels, rows, tau) {
  experience <- pmin(pmax(cps1988$experience, 0), 40)
  workers <- data.frame(y = log(cps1988$wage), x = cps1988$education, id = cut(experience, levels))
  truth <- coef(crq_fit(y ~ x | id, tau, workers, right = log(985)))
  list(draw = function() workers[sample(nrow(workers), levels * rows, TRUE), ], right = log(985), truth = truth)
}

cell <- function(design, tau, levels, rows) {
  world <- match.fun(design)(levels, rows, tau)
  settings <- list(tau = tau, left = world$left, right = world$right, control = one_thread)
  run <- simulate(samples(300), function() {
    data <- world$draw()
    fits <- lapply(c(y ~ x | id, y ~ x + factor(id)), function(model) {
      do.call(crq_fit, c(list(model, data = data), settings))
    })
    columns <- model.matrix(fits[[2]])
    columns[, -(1:2)] <- 2 * columns[, -(1:2)]
    fits[[3]] <- do.call(crq_fit_matrix, c(list(columns, data$y), settings))
    c(sapply(fits, function(fit) {
      row <- coef(summary(fit, alpha = 0.05))["x", ]
      c(row[1:2], prod(row[5:6] - world$truth) <= 0)
    }))
  })
  ways <- c("bar", "factor", "columns")
  ratios <- colMeans(run[, c(2, 5, 8)], na.rm = TRUE) / apply(run[, c(1, 4, 7)], 2, sd, na.rm = TRUE)
  coverage <- colMeans(run[, c(3, 6, 9)], na.rm = TRUE)
  as.list(setNames(c(round(ratios, 2), round(coverage, 3)), paste0(rep(c("ratio_", "coverage_"), each = 3), ways)))
}

cells <- grid(design = c("simulated", "wages"), tau = c(0.5, 0.75), levels = c(10, 40), rows = c(20, 60, 200))
report(over(cells[cells$levels == 10 | cells$rows < 200, ], cell), "dummies")
