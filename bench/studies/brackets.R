# Brackets on real populations: the tail method beside the uncensored sample,
# a quantile regression of midpoints, and a normal interval regression.

source("bench/common.R")
source("bench/populations.R")
source("bench/studies/truth-designs.R")

tau <- 1:3 / 4

# The two ends of each `y`, between these `edges` or beyond the first or last.
between <- function(y, edges) {
  edges <- c(-Inf, unique(edges), Inf)
  place <- findInterval(y, edges, left.open = TRUE)
  cbind(low = edges[place], high = edges[place + 1])
}

# The `ends` for the `chosen` rows, and exact values for the others.
only <- function(ends, y, chosen) {
  ends[!chosen, ] <- y[!chosen]
  ends
}

# Each takes a sample `y`, and `at`, which gives the population's quantiles.
codings <- list(
  `12 brackets` = function(y, at) between(y, at(1:11 / 12)),
  `6 brackets` = function(y, at) between(y, at(c(0.1, 0.25, 0.45, 0.65, 0.85))),
  `a third of the rows in 5 brackets` = function(y, at) {
    only(between(y, at(1:4 / 5)), y, runif(length(y)) < 1 / 3)
  },
  `15% undetected, 25% unquantified` = function(y, at) {
    only(between(y, at(c(0.15, 0.4))), y, y <= at(0.4))
  },
  `rounded to half a standard deviation` = function(y, at) {
    step <- sd(at(ppoints(999))) / 2
    step * outer(round(y / step), c(low = -0.5, high = 0.5), `+`)
  },
  `20% flagged on each side` = function(y, at) {
    only(between(y, at(c(0.2, 0.8))), y, y <= at(0.2) | y > at(0.8))
  },
  `6 brackets, a sixth open at each end` = function(y, at) between(y, at(1:5 / 6)),
  `4 brackets, 30% open at each end` = function(y, at) between(y, at(c(0.3, 0.5, 0.7)))
)

# An open bracket gets this `share` of the brackets' median width beyond its edge.
midpoints <- function(ends, share) {
  widths <- ends[, "high"] - ends[, "low"]
  half <- share * median(widths[is.finite(widths)])
  ifelse(ends[, "low"] == -Inf, ends[, "high"] - half,
         ifelse(ends[, "high"] == Inf, ends[, "low"] + half, rowMeans(ends)))
}

by_survreg <- function(x, ends) {
  fit <- survival::survreg(survival::Surv(ends[, 1], ends[, 2], type = "interval2") ~ 0 + x,
                           dist = "gaussian")
  coef(fit) + outer(seq_len(ncol(x)) == 1, fit$scale * qnorm(tau))
}

# An error is the mean square distance of the population's fitted quantiles from the true ones.
judge_sample <- function(population, coding, n, truth) {
  sample <- population$draw(n)
  at <- function(shares) quantile(population$y, shares, names = FALSE, type = 1)
  ends <- codings[[coding]](sample$y, at)
  plain <- function(y) coef(crq_fit_matrix(sample$x, y, tau, control = one_thread))
  fit <- crq_fit_matrix(sample$x, crq_censored(low = ends[, 1], high = ends[, 2]), tau,
                        method = "tail", control = one_thread)
  estimates <- list(uncensored = plain(sample$y), tail = coef(fit),
                    midpoints = plain(midpoints(ends, 0.5)), edges = plain(midpoints(ends, 0)),
                    survreg = by_survreg(sample$x, ends))
  intervals <- confint(fit)
  c(sapply(estimates, function(estimate) mean((population$x %*% (estimate - truth))^2)),
    coverage = mean(intervals[, 1] <= c(truth) & c(truth) <= intervals[, 2], na.rm = TRUE))
}

described <- real_populations()
is_trial <- length(commandArgs(trailingOnly = TRUE)) > 0
# A trial run sees the twelve that serve for development, and no others.
described <- if (is_trial) Filter(function(one) !one$held_out, described) else
  c(described, unseen_populations(), skewed_populations())
drawn <- lapply(described, as_drawn)
truths <- lapply(drawn, function(population) sapply(tau, population$truth))

cell <- function(n, coding, population) {
  results <- simulate(samples(if (n > 2000) 4 else 20), function() {
    judge_sample(drawn[[population]], coding, n, truths[[population]])
  })
  errors <- sqrt(colMeans(na.omit(results[, 1:5])))
  figures <- c(error = errors[-1] / errors[[1]], coverage = mean(results[, "coverage"], na.rm = TRUE),
               samples = nrow(results), whole = sum(!is.na(results[, "tail"])))
  as.list(round(setNames(figures, chartr(".", "_", names(figures))), 3))
}

report(over(rbind(
  grid(n = 2000, coding = names(codings), population = names(drawn)),
  if (!is_trial) grid(n = 20000, coding = names(codings)[1:2], population = names(drawn))
), cell), "brackets")
