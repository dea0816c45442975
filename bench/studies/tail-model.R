# The tail method on simulated data: where its working model is true, and where
# it is known to fail.

source("bench/common.R")

# Normal errors whose log spread is linear, with a third censored from above.
# In clusters of ten rows, half of the variance of `x` and of the error is
# shared. The regressor `d` is endogenous if it has an instrument `z`.
true_data <- function(n, clustered = FALSE, spread = 0.25, endogenous = FALSE) {
  cluster <- ceiling(seq_len(n) / 10)
  draw <- function() {
    if (clustered) (rnorm(n) + rnorm(max(cluster))[cluster]) / sqrt(2) else rnorm(n)
  }
  data <- data.frame(cluster, x = draw(), d = rbinom(n, 1, 0.4), z = rnorm(n))
  error <- draw() * exp(spread * data$d)
  if (endogenous) {
    shared <- rnorm(n)
    data$d <- (data$z + shared) / 2
    error <- 0.6 * shared + 0.8 * rnorm(n)
  }
  cbind(data, y = data$x + 0.5 * data$d + error)
}

# A positive response could also be lognormal, which it is not.
fit_true <- function(data, tau, rows, ...) {
  shift <- if (rows == "positive") 8 else 0
  crq_fit(I(y + shift) ~ x + d, tau, data, right = 0.8 + shift, method = "tail", control = one_thread,
          cluster = if (rows == "clustered") data$cluster, ...)
}

coverage_cell <- function(rows, n, se) {
  tau <- c(0.5, 0.75, 0.9)
  is_endogenous <- rows == "instrumented"
  truth <- rbind(qnorm(tau) + 8 * (rows == "positive"), 1, 0.5 + qnorm(tau) * (exp(0.25) - 1))
  # Given its controls, only the slopes of an instrumented model are known.
  if (is_endogenous) truth[c(1, 3), ] <- c(NA, 0.5)
  hits <- simulate(samples(if (se == "boot") 150 else 500), function() {
    data <- true_data(n, rows == "clustered", endogenous = is_endogenous)
    fit <- fit_true(data, tau, rows, instruments = if (is_endogenous) d ~ z)
    fit <- if (se == "boot") crq_boot(fit, 60) else fit
    covers <- function(allowance) {
      ends <- confint(fit, 1:3, allowance = allowance)
      ends[, 1] <= truth & truth <= ends[, 2]
    }
    c(covers(0), covers(1))
  })
  shares <- matrix(colMeans(hits, na.rm = TRUE), ncol = 2)
  figures <- c(coverage = mean(shares[, 1], na.rm = TRUE),
               lowest = min(shares[, 1], na.rm = TRUE),
               highest = max(shares[, 1], na.rm = TRUE),
               with_allowance = mean(shares[, 2], na.rm = TRUE))
  as.list(round(figures, 3))
}

report(over(rbind(
  grid(rows = "independent", n = c(50, 200, 1000, 5000), se = "robust"),
  grid(rows = "positive", n = c(200, 1000, 5000), se = "robust"),
  grid(rows = "clustered", n = c(300, 1000, 5000), se = "robust"),
  grid(rows = c("independent", "clustered", "instrumented"), n = 1000, se = "boot")
), coverage_cell), "tail-coverage")

# The slopes are equal where the `spread` is zero.
test_cell <- function(rows, n, spread) {
  rejected <- simulate(samples(500), function() {
    fit <- fit_true(true_data(n, rows == "clustered", spread), 1:3 / 4, rows)
    p_value <- function(allowance) crq_tests(fit, "slopes", allowance = allowance)$p.value
    c(without_allowance = p_value(0), with_allowance = p_value(1)) < 0.05
  })
  as.list(colMeans(rejected))
}

designs <- grid(rows = c("independent", "clustered"), n = c(1000, 5000), spread = c(0, 0.25))
report(over(designs, test_cell), "tail-tests")

# Each design has its limit, and most have the median 1 + x. The first two are no failures.
shifted_exponential <- function(n) 1.5 * (rexp(n) - log(2))
failures <- list(
  `normal errors` = function(x, n) list(error = rnorm(n), limit = 1.8),
  `skewed errors` = function(x, n) list(error = shifted_exponential(n), limit = 1.8),
  `a U-shaped spread` = function(x, n) list(error = rnorm(n) * (0.3 + x^2), limit = 1.8),
  `skewed errors, a limit parallel to x` = function(x, n) {
    list(error = shifted_exponential(n), limit = 1 + x + ifelse(x > 0.8, -0.3, 0.4))
  },
  `lognormal, not logged` = function(x, n) list(error = exp(x + rnorm(n) / 2) - 1 - x, limit = 2.1),
  `a heap just inside the limit` = function(x, n) {
    latent <- 1 + x + rnorm(n)
    list(error = ifelse(latent > 0.8 & latent < 1.8, 1.75, latent) - 1 - x, limit = 1.8)
  }
)

failure_cell <- function(design, n) {
  draw <- function(n) {
    x <- runif(n, -1.7, 1.7)
    drawn <- failures[[design]](x, n)
    data.frame(x, y = 1 + x + drawn$error, limit = drawn$limit)
  }
  truth <- coef(crq_fit(y ~ x, data = withr::with_seed(1, draw(1e6))))
  results <- simulate(samples(100), function() {
    data <- draw(n)
    judge <- function(method) {
      fit <- crq_fit(y ~ x, data = data, right = data$limit, method = method,
                     control = one_thread)
      covers <- function(ends) mean(ends[, 1] <= truth & truth <= ends[, 2])
      c(square = sum((coef(fit) - truth)^2), coverage = covers(confint(fit)),
        sampling = if (method == "tail") covers(confint(fit, allowance = 0)),
        noted = !is.na(summary(fit)$disagreement))
    }
    c(default = judge("powell"), tail = judge("tail"))
  })
  means <- colMeans(results, na.rm = TRUE)
  figures <- c(error_tail = sqrt(means[["tail.square"]] / means[["default.square"]]),
               coverage_default = means[["default.coverage"]],
               coverage_tail = means[["tail.coverage"]], coverage_sampling = means[["tail.sampling"]],
               noted = means[["default.noted"]])
  as.list(round(figures, 3))
}

report(over(grid(design = names(failures), n = c(1000, 5000)), failure_cell), "tail-failures")
