# Late entry: bias and coverage in a simulation, and agreement with survfit() on two cohorts with age as the time scale.

source("bench/common.R")

tau <- c(0.25, 0.5)
truth <- c(rbind(1 + 0.5 * qnorm(tau), 1 + 0.3 * qnorm(tau), -0.5))

# Log times. Only those who last until their entry are seen, and they are followed for a random time.
draw_cohort <- function(n, at_origin) {
  x1 <- runif(4 * n)
  x2 <- rbinom(4 * n, 1, 0.5)
  time <- exp(1 + x1 - 0.5 * x2 + (0.5 + 0.3 * x1) * rnorm(4 * n))
  entry <- runif(4 * n, 0, 5) * (runif(4 * n) > at_origin)
  exit <- pmin(time, entry + runif(4 * n, 0, 12))
  utils::head(data.frame(x1, x2, entry = log(entry), exit = log(exit), event = time == exit)[time > entry, ], n)
}

cell <- function(at_origin, n) {
  run <- simulate(samples(200), function() {
    cohort <- draw_cohort(n, at_origin)
    fit <- crq_fit(Surv(entry, exit, event) ~ x1 + x2, tau, cohort, control = one_thread)
    ignoring <- crq_fit(Surv(exit, event) ~ x1 + x2, tau, cohort, method = "penghuang", control = one_thread)
    ends <- confint(fit, R = 40)
    c(coef(fit) - truth, ends[, 1] <= truth & truth <= ends[, 2], coef(ignoring) - truth)
  })
  means <- matrix(round(colMeans(run, na.rm = TRUE), 3), 6, dimnames = list(NULL, c("bias", "coverage", "ignoring")))
  data.frame(tau = rep(tau, each = 3), term = c("(Intercept)", "x1", "x2"), means)
}

cohorts <- list(
  flchain = with(subset(survival::flchain, futime > 0), data.frame(age, futime, event = death, group = sex)),
  nafld1 = with(survival::nafld1, data.frame(age, futime, event = status, group = factor(male)))
)

# The farthest that the Kaplan-Meier curve lies from a fitted quantile, in probability.
agreement <- function(data) {
  cohort <- cohorts[[data]]
  cohort$exit <- cohort$age + cohort$futime / 365.25
  levels <- 1:18 / 20
  fit <- suppressWarnings(crq_fit(Surv(age, exit, event) ~ group, levels, cohort))
  distance <- function(rows) {
    curve <- survival::survfit(survival::Surv(age, exit, event) ~ 1, rows)
    passed <- stepfun(curve$time, 1 - c(1, curve$surv))
    quantiles <- predict(fit, rows[1, ])
    max(passed(quantiles - 1e-8) - levels, levels - passed(quantiles + 1e-8))
  }
  list(distance = round(max(vapply(split(cohort, cohort$group), distance, 0)), 4))
}

report(over(grid(data = names(cohorts)), agreement), "late-entry-curves")
report(over(grid(at_origin = c(0.2, 0), n = 1000), cell), "late-entry")
