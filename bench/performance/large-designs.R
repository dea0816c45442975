# A register of wages for bench/performance/large.R: rows of cps1988 drawn with replacement, jittered so that none
# repeat, and top-coded. The model has 18 coefficients.

register_model <- log(wage) ~ education * (parttime + ethnicity) + I(education^2) + region * smsa +
  splines::ns(experience, knots = c(8, 16, 27), Boundary.knots = c(-5, 65))

register_quantiles <- list(0.5, c(0.1, 0.25, 0.5, 0.6, 0.75))

# The paths of uncompressed files with so many `rows` in all, which are written unless `folder` has them.
register_files <- function(rows, folder, each = 250000) {
  files <- file.path(folder, sprintf("part-%d-%03d.rds", each, seq_len(rows / each)))
  for (i in which(!file.exists(files))) {
    set.seed(i)
    part <- cqrrs::cps1988[sample(nrow(cqrrs::cps1988), each, TRUE), ]
    part$wage <- pmin(985, part$wage * exp(stats::rnorm(each, sd = 0.05)))
    part$experience <- part$experience + stats::runif(each)
    part$weight <- stats::runif(each, 1, 3)
    saveRDS(list2DF(part), files[i], compress = FALSE)
  }
  files
}

register_frame <- function(files) {
  list2DF(do.call(Map, c(c, lapply(files, readRDS))))
}

# Fits the `data`, and returns the seconds, the megabytes of this process at the `start` and at its peak (Linux), and
# the results.
measure_register <- function(data, tau, memory) {
  force(data)
  invisible(gc())
  cat(5, file = "/proc/self/clear_refs")
  peak <- function() as.numeric(sub("kB", "", read.dcf("/proc/self/status", "VmHWM"))) / 1024
  start <- peak()
  arguments <- list(register_model, tau, quote(data), weights = quote(weight), right = log(985),
                    control = cqrrs::crq_control(memory = memory))
  fitting <- system.time(fit <- do.call(cqrrs::crq_fit, arguments))
  both <- fitting + system.time(errors <- sqrt(diag(stats::vcov(fit))))
  cpu <- function(times) times[["user.self"]] + times[["sys.self"]]
  list(
    cpu = cpu(both), cpu_of_fit = cpu(fitting), elapsed = both[["elapsed"]], objective = fit$objective, errors = errors,
    start = start, megabytes = peak(), passes = c(fit$passes, NA)[1], held = c(fit$held, fit$n)[1]
  )
}

# The same for each of the `calls` that make data, in turns and in new processes. `tau` may be a list with the quantiles
# of each. Times and memory are medians.
race_registers <- function(calls, tau, times = 3, memory = 2000) {
  once <- function(call, tau) {
    result <- tempfile()
    script <- tempfile()
    writeLines(deparse(bquote({
      library(cqrrs)
      source("bench/performance/large-designs.R")
      saveRDS(measure_register(.(call), .(tau), .(memory)), .(result))
    })), script)
    system2(file.path(R.home("bin"), "Rscript"), script)
    readRDS(result)
  }
  rounds <- replicate(times, Map(once, calls, if (is.list(tau)) tau else list(tau)), simplify = FALSE)
  medians <- function(i) {
    fields <- stats::setNames(nm = c("cpu", "cpu_of_fit", "elapsed", "megabytes"))
    middle <- function(field) stats::median(vapply(rounds, function(round) round[[i]][[field]], 0))
    utils::modifyList(rounds[[1]][[i]], lapply(fields, middle))
  }
  lapply(seq_along(calls), medians)
}

# The second of two `runs` against the first, which was in memory.
compare_registers <- function(source, tau, runs, cpu, memory) {
  row <- function(measure, ...) ratio_table(paste0(source, ", ", length(tau), " tau: ", measure), ...)
  base <- runs[[1]]
  ours <- runs[[2]]
  rbind(
    row("largest excess of an objective", max(ours$objective / base$objective - 1), 1, 1e-8),
    row("largest change of a standard error", max(abs(ours$errors / base$errors - 1)), 1, 0.01),
    row("passes", ours$passes, 1, 7), row("rows in memory", ours$held, base$held, NA),
    row("peak megabytes", ours$megabytes, base$megabytes, memory), row("CPU seconds", ours$cpu, base$cpu, cpu),
    row("the same, over the fit without its standard errors", ours$cpu, base$cpu_of_fit, NA)
  )
}
