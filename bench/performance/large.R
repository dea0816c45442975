# Fits to files against the fit in memory, each with its standard errors and in a new R process (Linux). Name parts as
# arguments to run only those: memory, workers, growth. The files take 5 GB, in LARGE_FOLDER if that is set.

source("bench/common.R")
source("bench/timing.R")
source("bench/performance/large-designs.R")

folder <- Sys.getenv("LARGE_FOLDER", tempdir())
files <- register_files(1e7, folder)
from_files <- bquote(crq_chunks(.(files)))
tables <- list()

if (wanted("memory")) {
  for (tau in register_quantiles) {
    runs <- race_registers(list(bquote(register_frame(.(files))), from_files), tau)
    tables <- c(tables, list(compare_registers("files", tau, runs, cpu = 1.5, memory = 0.1)))
  }
}

if (wanted("workers")) {
  on_workers <- function(count) bquote(crq_chunks(.(files), cl = parallel::makeCluster(.(count))))
  runs <- race_registers(list(on_workers(1), on_workers(2)), 0.5)
  stopifnot(identical(runs[[1]]$objective, runs[[2]]$objective))
  tables <- c(tables,
              list(ratio_table("elapsed seconds, two workers over one", runs[[2]]$elapsed, runs[[1]]$elapsed, 0.7)))
}

if (wanted("growth")) {
  runs <- race_registers(list(from_files, bquote(crq_chunks(.(register_files(1e8, folder))))), 0.5, times = 1)
  growth <- function(measure, field, target) {
    ratio_table(paste0(measure, ", 1e8 rows over 1e7"), runs[[2]][[field]], runs[[1]][[field]], target)
  }
  tables <- c(tables, list(growth("CPU seconds", "cpu", 12), growth("peak megabytes", "megabytes", 10^(2 / 3)),
                           growth("rows in memory", "held", 10^(2 / 3)), growth("passes", "passes", 1)))
}

report(transform(do.call(rbind, tables), target = signif(target, 2)), "large")
