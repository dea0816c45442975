# Every method on random hostile problems; see tests/testthat/helper-stress.R.
# A crash loses a worker and a hang meets the time limit, and either stops the run.

source("bench/common.R")
for (helper in c("data", "oracles", "stress")) source(paste0("tests/testthat/helper-", helper, ".R"))

count <- samples(30000)
# One problem in 200 is large, for the methods that do not sort their rows.
large <- seq_len(count) %% 200 == 0
methods <- rep_len(all_methods, count)
methods[large] <- rep_len(c("powell", "powell", "threestep", "efficient"), sum(large))
extra_rows <- replace(numeric(count), large, rep_len(c(1e5, 1e5, 4e5), sum(large)))
one <- function(seed) {
  setTimeLimit(elapsed = 60)
  on.exit(setTimeLimit())
  began <- Sys.time()
  c(stress_outcome(seed, methods[seed], extra_rows[seed]), as.numeric(Sys.time() - began, units = "secs"))
}
runs <- vapply(parallel::mclapply(order(large), one, mc.cores = 2)[order(order(large))], identity, character(2))
failed <- runs[1, ] != "ok"

by_method <- function(values, statistic) as.vector(tapply(values, factor(methods, all_methods), statistic))
report(data.frame(
  method = all_methods, problems = by_method(failed, length), large = by_method(large, sum),
  failures = by_method(failed, sum),
  longest_seconds = round(by_method(as.numeric(runs[2, ]), max), 2)
), "stress")
if (any(failed)) {
  print(head(data.frame(seed = which(failed), method = methods[failed], outcome = runs[1, failed]), 40))
  quit(status = 1)
}
