# Speed and memory of short panels and late entry, as in speed.R.

source("bench/common.R")
source("bench/timing.R")
source("bench/performance/timed-designs.R")

model <- y ~ X1 + X2 + X3 + X4 + X5 + X6 + X7 + X8 + X9 + X10 | person

panel <- short_panel(2e5)
by_pairs <- function(threads, method = "honore") {
  crq_fit(model, data = panel, right = 0.9, method = method, control = crq_control(threads))
}

# Nine regressors. A fifth of the rows start at the origin, and about 30% are censored.
cohort <- local({
  set.seed(1)
  x <- matrix(rnorm(9 * 2e5), ncol = 9)
  time <- rowSums(x) / 6 + rnorm(2e5, sd = 0.7)
  entry <- runif(2e5) * (runif(2e5) > 0.2)
  exit <- pmin(time, log(entry + runif(2e5, 0, 4)))
  entry <- pmax(-9, log(entry))
  utils::head(data.frame(entry, exit, event = time == exit, x)[exit > entry, ], 1e5)
})
response <- survival::Surv(entry, exit, event) ~ .

report(rbind(
  timed("Honore, 200,000 persons", "the fixed-effects fit", 2, by_pairs, function() by_pairs(2, "powell"), times = 3),
  timed("late entry, n = 1e5", "coxph()", 1,
        function(threads) crq_fit(response, data = cohort, control = crq_control(threads)),
        function() survival::coxph(response, cohort), times = 5)
), "speed-designs")
peak <- time_and_memory(bquote(crq_fit(.(model), data = data, right = 0.9, method = "honore")),
                        bquote(data <- .(short_panel)(2e5)))[2]
report(ratio_table("peak MB, Honore with 200,000 persons, over 1,500", peak, 1500, 1), "scale-designs")
