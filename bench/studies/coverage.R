# Coverage of confidence intervals: the bootstraps on the design of Rajab et al.
# (2011, Table 1), the kernels at n = 1,000, and the clustered and dependent variants.

source("bench/common.R")
count <- samples(1000)

# NA where the fit warns that it does not determine the coefficient.
covers <- function(fit, truth, ...) {
  ends <- confint(fit, names(truth), ...)
  ends[, 1] <= truth & truth <= ends[, 2]
}

# Bootstraps ------------------------------------------------------------------

# The three of the paper, of which "xy" is the default, and "bcy" as this package has it.
schemes <- list(
  xy = list(bsmethod = "xy"), pwy = list(bsmethod = "pwy", beyond = 0), bcy = list(beyond = 0),
  `bcy, moved` = list(bsmethod = "bcy")
)

bootstrap_cell <- function(errors, bsmethod) {
  intervals <- grid(level = c(0.95, 0.9, 0.85), type = c("t", "normal", "percentile"))
  hits <- simulate(count, function() {
    x <- cbind(one = 1, x1 = sample(c(-1, 1), 100, TRUE), x2 = rnorm(100))
    scale <- switch(errors, normal = 1, mixture = ifelse(runif(100) < 0.75, 1, 2), heteroskedastic = 1 + x[, "x2"])
    fit <- crq_fit_matrix(x, pmax(0, rowSums(x) + scale * rnorm(100)), left = 0, control = one_thread)
    fit <- do.call(crq_boot, c(list(fit), schemes[[bsmethod]]))
    both <- function(level, type) covers(fit, c(x1 = 1, x2 = 1), level = level, type = type)
    c(mapply(both, intervals$level, intervals$type))
  })
  shares <- matrix(round(colMeans(hits, na.rm = TRUE), 3), 2)
  cbind(intervals, x1_undetermined = round(mean(is.na(hits[, 1])), 3), x1 = shares[1, ], x2 = shares[2, ])
}

table <- over(grid(errors = c("normal", "mixture", "heteroskedastic"), bsmethod = names(schemes)), bootstrap_cell)
report(table, "coverage-bootstrap")

# Half censored at n = 2,000: the mean standard error over the spread of the estimates, and coverage.
large_cell <- function(bsmethod) {
  run <- simulate(count, function() {
    x <- cbind(one = 1, x = rnorm(2000))
    fit <- crq_fit_matrix(x, pmax(0, x[, "x"] + rnorm(2000)), left = 0, control = one_thread)
    fit <- do.call(crq_boot, c(list(fit, 300), schemes[[bsmethod]]))
    c(coef(fit)[["x"]], sqrt(vcov(fit)["x", "x"]), covers(fit, c(x = 1)))
  })
  list(se_ratio = round(mean(run[, 2]) / sd(run[, 1]), 2), coverage = mean(run[, 3]))
}

report(over(grid(bsmethod = names(schemes)), large_cell), "coverage-large")

# Kernels ---------------------------------------------------------------------

kernels <- c(list(default = list()), lapply(list(
  epanechnikov = list(), uniform = list(kernel = "uniform"), gaussian = list(kernel = "gaussian"),
  bofinger = list(bandwidth = "bofinger"), cv = list(bandwidth = "cv")
), c, se = "ker"), list(nid = list(se = "nid")))

kernel_cell <- function(limits, design, tau) {
  spread <- if (design == "plain") 0 else 1
  truth <- c(x1 = 1 + spread * qnorm(tau), x2 = 1)
  hits <- simulate(count, function() {
    x <- cbind(one = 1, x1 = runif(1000), x2 = rnorm(1000))
    y <- x[, "x1"] + x[, "x2"] + (1 - spread / 2 + spread * x[, "x1"]) * rnorm(1000)
    fit <- crq_fit_matrix(
      x, y, tau, left = if (limits != "right") -0.5, right = if (limits != "left") 1.75,
      weights = if (design == "weighted") runif(1000, 0.25, 2), control = one_thread
    )
    width <- function(...) drop(confint(fit, names(truth), ...) %*% c(-1, 1))
    c(vapply(kernels, function(options) do.call(covers, c(list(fit, truth), options)), logical(2)),
      width() / width(se = "ker"))
  })
  shares <- matrix(round(colMeans(hits), 3)[seq_len(2 * length(kernels))], 2, dimnames = list(NULL, names(kernels)))
  data.frame(term = names(truth), shares, width_ratio = round(apply(hits[, ncol(hits) - 1:0], 2, median), 3))
}

designs <- grid(limits = c("left", "right", "both"), design = c("plain", "heteroskedastic", "weighted"), tau = 1:3 / 4)
report(over(designs, kernel_cell), "coverage-kernel")

# Dependent rows --------------------------------------------------------------

dependent_cell <- function(dependence) {
  firm <- rep(1:100, each = 20)
  correlated <- switch(dependence,
    clusters = function() sqrt(0.5) * (rnorm(100)[firm] + rnorm(2000)),
    serial = function() sqrt(1 - 0.8^2) * c(arima.sim(list(ar = 0.8), 2000))
  )
  robust <- switch(dependence,
    clusters = list(list(cluster = firm), list(se = "boot", cluster = firm)),
    serial = list(list(se = "hac"), list(bsmethod = "block"))
  )
  hits <- simulate(count, function() {
    x <- cbind(one = 1, x = correlated())
    fit <- crq_fit_matrix(x, pmax(0, 0.75 + x[, "x"] + correlated()), left = 0, control = one_thread)
    one <- function(options) do.call(covers, c(list(fit, c(x = 1)), options))
    vapply(c(list(list(), list(se = "boot")), robust), one, TRUE)
  })
  as.list(setNames(round(colMeans(hits), 3), c("plain_kernel", "plain_bootstrap", "robust_kernel", "robust_bootstrap")))
}

report(over(grid(dependence = c("clusters", "serial")), dependent_cell), "coverage-dependence")
