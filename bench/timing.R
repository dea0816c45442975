# Timing and memory, for the scripts in bench/performance.

parts <- commandArgs(trailingOnly = TRUE)
wanted <- function(part) length(parts) == 0 || part %in% parts

# The median seconds of each function, called in turns so that drift affects all alike.
race <- function(..., times = 7) {
  runners <- list(...)
  once <- function(runner) {
    gc()
    began <- Sys.time()
    suppressMessages(suppressWarnings(runner()))
    as.numeric(Sys.time() - began, units = "secs")
  }
  apply(matrix(replicate(times, vapply(runners, once, 0)), length(runners)), 1, median)
}

speed_data <- function(n, k, shift = 0.5, regressor = stats::rnorm) {
  set.seed(1)
  x <- matrix(regressor(n * (k - 1)), n)
  data.frame(y = pmax(0, shift + rowSums(x) / sqrt(k - 1) + stats::rt(n, 5)), x)
}

# One row: our time on two threads and on one, over that of the fastest peer.
timed <- function(work, peer, target, ours, ..., times = 7, per_peer = 1) {
  seconds <- race(function() ours(2), function() ours(1), ..., times = times)
  peer_seconds <- min(seconds[-(1:2)] * per_peer)
  ratios <- signif(seconds[1:2] / peer_seconds, 2)
  data.frame(
    work, peer, seconds = signif(seconds[1], 2), peer_seconds = signif(peer_seconds, 2), ratio = ratios[1],
    one_thread = ratios[2], target = signif(target, 2), met = seconds[1] / peer_seconds <= target
  )
}

# A function of the threads, after checking that they do not change the result.
on_threads <- function(fit) {
  stopifnot(identical(coef(fit(1)), coef(fit(2))))
  fit
}

# The model matrix as quantreg's sparse solver takes it.
sparse_design <- function(formula, data) {
  dummies <- Matrix::sparse.model.matrix(formula, data, transpose = TRUE)
  methods::new("matrix.csr", ra = dummies@x, ja = dummies@i + 1L, ia = dummies@p + 1L, dimension = rev(dim(dummies)))
}

# The seconds and the peak megabytes of `call` in a new R process (Linux), beyond those that `setup` leaves.
time_and_memory <- function(call, setup, times = 3) {
  code <- bquote({
    library(cqrrs)
    set.seed(1)
    .(setup)
    memory <- function(field) as.numeric(sub("kB", "", read.dcf("/proc/self/status", field))) / 1024
    invisible(gc())
    cat(5, file = "/proc/self/clear_refs")
    before <- memory("VmRSS")
    cat(system.time(.(call))[["elapsed"]], memory("VmHWM") - before)
  })
  script <- tempfile()
  writeLines(deparse(code), script)
  apply(replicate(times, scan(text = system2("Rscript", script, stdout = TRUE), quiet = TRUE)), 1, median)
}

ratio_table <- function(measure, value, base, target) {
  data.frame(measure, value = signif(value, 3), base = signif(base, 3), ratio = signif(value / base, 3), target,
             met = value / base <= target)
}
