# A register of wages for bench/performance/large.R: rows of cps1988 drawn with replacement, jittered so that none
# repeat, and top-coded. The model has 18 coefficients.

register_model <- log(wage) ~ education * (parttime + ethnicity) + I(education^2) + region * smsa +
  splines::ns(experience, knots = c(8, 16, 27), Boundary.knots = c(-5, 65))

register_file_rows <- 250000

# The paths of uncompressed files with so many `rows` in all, which are written unless `folder` has them.
register_files <- function(rows, folder) {
  files <- file.path(folder, sprintf("part-%03d.rds", seq_len(rows / register_file_rows)))
  for (i in which(!file.exists(files))) {
    set.seed(i)
    part <- cqrrs::cps1988[sample(nrow(cqrrs::cps1988), register_file_rows, TRUE), ]
    part$wage <- pmin(985, part$wage * exp(stats::rnorm(register_file_rows, sd = 0.05)))
    part$experience <- part$experience + stats::runif(register_file_rows)
    part$weight <- stats::runif(register_file_rows, 1, 3)
    saveRDS(list2DF(part), files[i], compress = FALSE)
  }
  files
}

register_frame <- function(files) {
  list2DF(do.call(Map, c(c, lapply(files, readRDS))))
}

# Fits the `data`, and returns the seconds, the peak megabytes of this process (Linux), and the results.
measure_register <- function(data, tau, threads = 2) {
  force(data)
  invisible(gc())
  cat(5, file = "/proc/self/clear_refs")
  arguments <- list(register_model, tau, quote(data), weights = quote(weight), right = log(985),
                    control = cqrrs::crq_control(threads = threads))
  fitting <- system.time(fit <- do.call(cqrrs::crq_fit, arguments))
  both <- fitting + system.time(errors <- sqrt(diag(stats::vcov(fit))))
  cpu <- function(times) times[["user.self"]] + times[["sys.self"]]
  list(
    cpu = cpu(both), cpu_of_fit = cpu(fitting), elapsed = both[["elapsed"]], objective = fit$objective, errors = errors,
    megabytes = as.numeric(sub("kB", "", read.dcf("/proc/self/status", "VmHWM"))) / 1024, passes = c(fit$passes, NA)[1],
    held = c(fit$held, fit$n)[1] / fit$n
  )
}
