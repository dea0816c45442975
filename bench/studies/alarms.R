# The rules on heaps and gaps: how often they fire where censoring is coded rightly, and how often where it is not.
# Each sample draws its side, its censored share and how its censored rows are stored.

source("bench/common.R")
source("bench/populations.R")
library(survival)

rules <- c("code", "heap", "gap", "reversed", "side")
sizes <- c(50, 100, 200, 500, 2000, 1e4, 1e5)

# The rules that fire. The solver is left out, since it plays no part.
fired <- function(y, ...) {
  data <- list(y = y, ...)
  if (inherits(y, "Surv")) {
    data <- list(y = y[, 1], event = y[, 2] == 1, side = attr(y, "type"))
  }
  classes <- character()
  note <- function(condition) classes <<- c(classes, sub(".*_", "", class(condition)[1]))
  labels <- list(response = "y", left = "left", right = "right")
  withCallingHandlers(cqrrs:::check_data(cbind(data$y), data, labels), warning = note, message = note)
  setNames(rules %in% classes, rules)
}

hours <- from_package("PSID1976", "AER")$hhours
responses <- list(
  normal = function(n) rnorm(n, 10),
  `rounded to a fifth of its spread` = function(n) round(rnorm(n, 30, 5)),
  `rounded to its spread` = function(n) round(rnorm(n, 10)),
  `log of whole numbers` = function(n) log(ceiling(rlnorm(n, 2.5))),
  lognormal = function(n) rlnorm(n),
  `lognormal, very skewed` = function(n) rlnorm(n, 0, 2),
  `lognormal, two digits` = function(n) signif(rlnorm(n), 2),
  Pareto = function(n) runif(n)^(-1 / 1.5),
  `two modes` = function(n) rnorm(n, 10 + 4 * rbinom(n, 1, 0.4)),
  counts = function(n) rnbinom(n, 1.5, mu = 8) + 0,
  `real wages` = function(n) log(sample(cps1988$wage, n, TRUE)),
  `real hours` = function(n) sample(hours, n, TRUE) + 0
)

# Limits are values that the response takes, so they often fall on a round number. `sign` is one for a top code.
sound_sample <- function(response, n) {
  sign <- sample(c(-1, 1), 1)
  latent <- responses[[response]](n)
  coding <- sample(c("at the limit", "as they are", "one value beyond", "limits by row", "Surv()"), 1)
  shares <- runif(if (coding %in% c("limits by row", "Surv()")) sample(4, 1) else 1, 0.02, 0.6)
  limits <- quantile(responses[[response]](2000), 0.5 + sign * (0.5 - shares), type = 1, names = FALSE)
  limit <- if (length(limits) == 1) limits else limits[sample(length(limits), n, TRUE)]
  censored <- sign * latent >= sign * limit
  if (mean(censored) > 0.9) {
    return(sound_sample(response, n))
  }
  stored <- switch(coding, `as they are` = latent, `one value beyond` = limit + sign * abs(limit) / 2, limit)
  y <- ifelse(censored, stored, latent)
  side <- if (sign > 0) "right" else "left"
  if (coding == "Surv()") fired(Surv(y, !censored, type = side)) else do.call(fired,
                                                                              setNames(list(y, limit), c("y", side)))
}

# Outcomes whose zeros are a kind of their own, and durations with a study's end.
others <- list(
  `zeros and spending` = function(n) fired(rbinom(n, 1, 0.7) * rlnorm(n, 5, runif(1, 0.5, 1.5)), left = 0),
  `the same, as log(1 + y)` = function(n) fired(log1p(rbinom(n, 1, 0.7) * rlnorm(n, 5, runif(1, 0.5, 1.5))), left = 0),
  `rare counts` = function(n) fired(rnbinom(n, 0.5, mu = runif(1, 0.3, 3)) + 0, left = 0),
  `durations, some without end` = function(n) {
    time <- ifelse(runif(n) < runif(1, 0, 0.6), Inf, rweibull(n, runif(1, 0.7, 3), 12))
    end <- sample(sample(12:60, sample(4, 1)) + numeric(4 * 3), n, TRUE)
    time <- if (runif(1) < 0.5) ceiling(time) else time
    fired(Surv(pmin(time, end), time <= end))
  },
  `durations with dropout, some seen at visits` = function(n) {
    time <- rweibull(n, runif(1, 0.7, 4), 12)
    visits <- sample(c(1, 3, 6), 1)
    time <- if (runif(1) < 0.5) visits * ceiling(time / visits) else time
    end <- if (runif(1) < 0.5) rexp(n, runif(1, 0.01, 0.1)) else runif(n, 0, runif(1, 15, 60))
    fired(Surv(pmin(time, end), time <= end))
  }
)

sound_cell <- function(response, n) {
  one <- function() if (response %in% names(others)) others[[response]](n) else sound_sample(response, n)
  run <- simulate(ceiling(samples(1000) / if (n > 2000) n / 5000 else 1), one)
  c(list(samples = nrow(run), any = sum(rowSums(run) > 0)), as.list(colSums(run)))
}

report(over(grid(response = c(names(responses), names(others)), n = sizes), sound_cell), "alarms")

# Slips in the coding of lognormal pay, of which a fifth is censored.
slips <- list(
  `a code for missing in 5%` = function(pay, top) {
    fired(log(ifelse(runif(pay) < 0.05, 9999, pmin(pay, top))), right = log(top))
  },
  `a ceiling stored 0.1% low` = function(pay, top) fired(log(pmin(pay, 0.999 * top)), right = log(top)),
  `the mean in place of the top code` = function(pay, top) {
    mean <- mean(pay[pay > top])
    fired(log(ifelse(pay > top, mean, pay)), right = log(mean))
  },
  `the same, in whole numbers` = function(pay, top) {
    mean <- mean(pay[pay > top])
    fired(log(ifelse(pay > top, mean, ceiling(pay))), right = log(mean))
  },
  `a code beyond values that run on` = function(pay, top) {
    fired(log(ifelse(runif(pay) < 0.05, 9999999, pay)), right = log(top))
  },
  `a second limit for 40%` = function(pay, top) {
    fired(log(pmin(pay, ifelse(runif(pay) < 0.4, 0.6 * top, top))), right = log(top))
  },
  `one flag for both ends` = function(pay, top) {
    fired(Surv(log(pmin(pmax(pay, top / 3), top)), pay > top / 3 & pay < top))
  },
  `non-detects at half their limit` = function(pay, top) {
    fired(Surv(log(ifelse(pay > top, 0.5 / top, 1 / pay)), pay <= top, type = "left"))
  },
  `the flag reversed` = function(pay, top) fired(Surv(log(pmin(pay, top)), pay > top)),
  `the side forgotten` = function(pay, top) fired(Surv(-log(pmin(pay, top)), pay <= top))
)

slip_cell <- function(slip, n) {
  one <- function() any(slips[[slip]](rlnorm(n, 3, 0.6), qlnorm(0.8, 3, 0.6)))
  list(noticed = round(mean(simulate(ceiling(samples(1000) / if (n > 2000) 50 else 5), one)), 2))
}

report(over(grid(slip = names(slips), n = sizes), slip_cell), "alarms-noticed")
