# Shared by the scripts in the folders below. Run them from the package root.

suppressPackageStartupMessages(library(cqrrs))

# The number of samples: the script's first argument, else `default`.
samples <- function(default) {
  given <- commandArgs(trailingOnly = TRUE)
  if (length(given) > 0) as.integer(given[1]) else default
}

one_thread <- crq_control(threads = 1)

# Runs `one` for seeds 1 to `count` on two cores, and binds the results by row.
simulate <- function(count, one) {
  run <- function(seed) {
    set.seed(seed)
    suppressMessages(suppressWarnings(one()))
  }
  results <- parallel::mclapply(seq_len(count), run, mc.cores = 2)
  failed <- Filter(function(result) inherits(result, "try-error"), results)
  if (length(failed) > 0) stop(failed[[1]])
  do.call(rbind, results)
}

# Applies `cell` to each row of `grid`, and binds its results beside that row.
over <- function(grid, cell) {
  rows <- lapply(seq_len(nrow(grid)), function(i) {
    data.frame(grid[i, , drop = FALSE], do.call(cell, grid[i, , drop = FALSE]), row.names = NULL, check.names = FALSE)
  })
  do.call(rbind, rows)
}

grid <- function(...) {
  expand.grid(rev(list(...)), stringsAsFactors = FALSE)[...length():1]
}

# Adds the paper's figures, if there are any of that name, to the rows that they match.
beside_published <- function(table, name) {
  file <- file.path("bench", "papers", "published", paste0(name, ".csv"))
  if (!file.exists(file)) {
    return(table)
  }
  published <- utils::read.csv(file)
  keys <- intersect(names(table), names(published))
  rows <- match(do.call(paste, table[keys]), do.call(paste, published[keys]))
  cbind(table, published[rows, setdiff(names(published), keys), drop = FALSE], row.names = NULL)
}

# Prints a result. A full run also stores it, where vignette("evidence") reads it.
report <- function(table, name) {
  table <- beside_published(table, name)
  options(width = 200)
  cat("\n", name, "\n", sep = "")
  print(table, row.names = FALSE)
  if (length(commandArgs(trailingOnly = TRUE)) == 0) {
    utils::write.csv(table, file.path("inst", "results", paste0(name, ".csv")), row.names = FALSE)
  }
}

cps_model <- log(wage) ~ education + I(education^2) + experience + I(experience^2) + education:experience +
  region * smsa + parttime + ethnicity + ethnicity:(education + experience + parttime)

# The designs of Buchinsky and Hahn (1998), as Rajab et al. (2011, section 3.2) give them.
hahn_sample <- function(n, k, errors) {
  x <- matrix(stats::qnorm(stats::runif(n * (k - 1), stats::pnorm(-2), stats::pnorm(2))), n)
  u <- if (errors == "normal") stats::rnorm(n, sd = 5) else stats::rchisq(n, 4) - stats::qchisq(0.5, 4)
  beta <- c(1, 1, 0.5, -1, -0.5, 0.25)[seq_len(k)]
  scale <- 1 + rowSums(0.5 * x + 0.5 * x^2)
  list(x = cbind(1, x), y = pmax(-0.75, drop(cbind(1, x) %*% beta) + u * scale), beta = beta, left = -0.75)
}
