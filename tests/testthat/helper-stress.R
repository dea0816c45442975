# Small hostile problems, shared with bench/studies/stress.R.

# Ties, near-collinearity, extreme scales and quantiles, and 0% to 100% censoring.
hostile_problem <- function(seed, extra_rows = 0) {
  withr::local_seed(seed)
  k <- sample(4, 1)
  n <- k + sample(c(0:3, 8, 20, 40), 1) + extra_rows
  values <- function(count) {
    switch(sample(5, 1), rnorm(count), round(rnorm(count)), rbinom(count, 1, 0.2), rcauchy(count), rexp(count))
  }
  x <- matrix(replicate(k, values(n)), n)
  x[, 1] <- if (runif(1) < 0.8 || all(x[, 1] == 0)) 1 else x[, 1]
  if (k > 2 && runif(1) < 0.25) {
    x[, k] <- x[, k - 1] + sample(c(0, 1e-12, 1e-7, 1e-5, 1e-3), 1) * rnorm(n)
  }
  y <- drop(x %*% round(rnorm(k))) + values(n) * (runif(1) < 0.95)
  limit <- function() quantile(y, sample(c(0, 1, runif(4)), 1), names = FALSE) + if (runif(1) < 0.3) values(n) else 0
  side <- sample(c("none", "left", "right", "both"), 1, prob = c(1, 3, 3, 3))
  left <- if (side %in% c("left", "both")) limit() else -Inf
  right <- if (side %in% c("right", "both")) pmax(limit(), left + 0.5) else Inf
  scale <- function(count) 10^sample(c(0, 0, 0, -8, -3, 3, 8), count, TRUE)
  unit <- scale(1)
  list(
    x = t(t(x) * scale(k)), y = unit * pmin(pmax(y, left), right), left = unit * left, right = unit * right,
    tau = sample(c(1e-4, 0.02, 0.25, 0.5, 0.5, 0.75, 0.98, 1 - 1e-4, runif(1)), 1),
    weights = switch(sample(4, 1), rep(1, n), rep(1, n), sample(3, n, TRUE), exp(3 * rnorm(n)))
  )
}

# What is wrong with the fit of one hostile problem by `method`; "ok" if nothing.
stress_outcome <- function(seed, method, extra_rows = 0) {
  problem <- hostile_problem(seed, extra_rows)
  control <- brief_control(method)
  control$exact <- seed %% 2 == 0
  control$first_stage <- if (seed %% 2 == 0) "probit" else "kernel"
  fit <- tryCatch(withr::with_seed(seed, fit_problem(problem, method = method, control = control)), error = identity)
  if (inherits(fit, "error")) {
    return(paste("error:", conditionMessage(fit)))
  }
  beta <- stats::coef(fit)
  if (!all(is.finite(c(beta[!is.na(beta)], fit$objective, fit$fitted.values))) || sum(!is.na(beta)) != fit$rank) {
    return("not finite")
  }
  # The allowance is the rounding error of computing x'b in R.
  problem$y <- fit$y
  sizes <- abs(problem$y) + abs(problem$x) %*% abs(replace(beta, is.na(beta), 0))
  gap <- abs(fit$objective - powell_objective(problem, beta))
  allowance <- 1e-9 * fit$objective + 1e-12 * sum(problem$weights * (sizes + mean(sizes)))
  if (gap > allowance) {
    return("objective differs")
  }
  reversed <- if (extra_rows > 0) {
    fit_problem(take_rows(problem, rev(seq_along(problem$y))), method = method, control = control)
  }
  if (isTRUE(abs(reversed$objective - fit$objective) > 2 * allowance)) "order matters" else "ok"
}
