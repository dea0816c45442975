# How the time and memory of a fit to files grow with the number of quantiles, under a budget of 200 MB (Linux).

source("bench/common.R")
source("bench/timing.R")
source("bench/performance/large-designs.R")

budget <- 200
from_files <- bquote(crq_chunks(.(register_files(120000, tempdir(), 30000))))
taus <- lapply(c(7, 77), function(count) 0.8 * seq_len(count) / (count + 1))
runs <- race_registers(list(from_files, from_files), taus, memory = budget)
report(rbind(
  ratio_table("CPU seconds, 77 quantiles over 7", runs[[2]]$cpu, runs[[1]]$cpu, 11),
  ratio_table("megabytes added by 77 quantiles, over the budget", runs[[2]]$megabytes - runs[[2]]$start, budget, 1)
), "large-quantiles")
