# Random censoring: bias and the coverage of the default 95% intervals. The errors are heteroskedastic, and about
# 30% of the rows are censored, more often where x1 is low and x2 is one.

source("bench/common.R")

tau <- c(0.25, 0.5)
truth <- c(rbind(1 + 0.5 * qnorm(tau), 1 + 0.5 * qnorm(tau), -0.5))

cell <- function(method, n) {
  run <- simulate(samples(if (n > 500) 400 else 1000), function() {
    x1 <- runif(n)
    x2 <- rbinom(n, 1, 0.5)
    time <- 1 + x1 - 0.5 * x2 + 0.5 * (1 + x1) * rnorm(n)
    limit <- 1.6 + 1.8 * x1 - x2 + rnorm(n)
    fit <- crq_fit(Surv(pmin(time, limit), time <= limit) ~ x1 + x2, tau, method = method, control = one_thread)
    ends <- confint(fit)
    c(coef(fit) - truth, ends[, 1] <= truth & truth <= ends[, 2], mean(time > limit))
  })
  means <- round(colMeans(run, na.rm = TRUE), 3)
  data.frame(tau = rep(tau, each = 3), term = c("(Intercept)", "x1", "x2"), censored = means[[13]], bias = means[1:6],
             coverage = means[7:12])
}

report(over(grid(method = c("portnoy", "penghuang"), n = c(200, 2000)), cell), "survival")
