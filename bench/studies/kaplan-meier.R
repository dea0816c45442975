# Durations with one factor against each group's Kaplan-Meier quantiles, from rare events to common ones. Two quantiles
# agree if at most two events lie between them, or if the curve at ours is within 0.005, and a twentieth of tau, of tau.

source("bench/common.R")
library(survival)

tau <- c(0.002, 0.005, 0.01, 0.02, 0.035, 1:19 / 20)

# Three groups of unequal size and hazard, with limits scaled so that `rate` of all rows have an event.
duration_sample <- function(n, rate, censoring) {
  group <- factor(sample(c("a", "b", "c"), n, TRUE, c(0.6, 0.3, 0.1)))
  time <- rweibull(n, 1.3, c(1, 0.4, 3)[group])
  limit <- if (censoring == "uniform") runif(n) else rlnorm(n, c(0, 0.5, -1)[group])
  limit <- limit * quantile(time / limit, rate)
  data.frame(group, time = pmin(time, limit), event = time <= limit)
}

# Per group and quantile: whether the two agree, and whether just one of them is NA, beyond the same margins.
compare <- function(data, method) {
  fit <- crq_fit(Surv(time, event) ~ group, tau, data, method = method, control = one_thread)
  ours <- predict(fit, data.frame(group = levels(data$group)))
  one <- function(own, ours) {
    curve <- survfit(Surv(time, event) ~ 1, own, timefix = FALSE)
    theirs <- c(quantile(curve, tau, conf.int = FALSE))
    last <- max(0, own$time[own$event])
    share <- function(time) 1 - c(1, curve$surv)[findInterval(time, curve$time) + 1]
    events <- function(time) findInterval(time + 1e-9, sort(own$time[own$event]))
    # A missing quantile counts as one more event, after the last.
    ends <- lapply(list(ours, theirs), function(q) ifelse(is.na(q), last, q))
    apart <- abs(events(ends[[1]]) + is.na(ours) - events(ends[[2]]) - is.na(theirs))
    gap <- pmax(0, share(ends[[1]] - 1e-9) - tau, tau - share(ends[[1]] + 1e-9))
    cbind(known = !is.na(theirs), missed = apart > 2 & gap > pmin(0.005, tau / 20),
          one_na = is.na(ours) != is.na(theirs))
  }
  colSums(do.call(rbind, Map(one, split(data, data$group), split(ours, row(ours)))))
}

cell <- function(method, n, rate, censoring) {
  one <- function() compare(duration_sample(n, rate, censoring), method)
  as.list(colSums(simulate(samples(if (n > 1e4) 10 else 50), one)))
}

report(over(grid(method = c("portnoy", "penghuang"), n = c(500, 5000, 50000), rate = c(0.01, 0.05, 0.3, 0.9),
                 censoring = c("uniform", "lognormal")), cell), "kaplan-meier")
