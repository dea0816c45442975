# The tail method on real populations: its error, coverage and width beside the
# default's, and how well it serves as the default's second opinion.

source("bench/common.R")
source("bench/populations.R")
source("bench/studies/truth-designs.R")

# A row per quantile. An error is the root mean square distance of the
# population's fitted quantiles from the true ones. `far` is the default's
# largest distance from the truth, in its standard errors.
judge_sample <- function(population, n, tau, limit, truths) {
  sample <- population$draw(n)
  fit <- function(method, limits = setNames(list(limit), population$side)) {
    settings <- list(tau = tau, method = method, control = one_thread)
    do.call(crq_fit_matrix, c(sample, settings, limits))
  }
  whole <- fit("powell", NULL)
  sample$y <- (if (population$side == "right") pmin else pmax)(sample$y, limit)
  fits <- list(default = fit("powell"), tail = fit("tail"),
               portnoy = fit("portnoy"), uncensored = whole)
  one <- function(tau, truth) {
    own <- lapply(fits, crq_select, tau)
    error <- function(fit) sqrt(mean((population$x %*% (coef(fit) - truth))^2))
    ends <- list(default = confint(own$default), tail = confint(own$tail),
                 sampling = confint(own$tail, allowance = 0),
                 smaller = confint(own$tail, allowance = 0.8))
    covers <- function(ends) mean(ends[, 1] <= truth & truth <= ends[, 2], na.rm = TRUE)
    widths <- sapply(ends, function(ends) ends[, 2] - ends[, 1])
    summary <- summary(own$default)
    distances <- abs(coef(own$default) - truth) / coef(summary)[, "Std. Error"]
    data.frame(
      tau, error = t(sapply(own, error)), coverage = t(sapply(ends, covers)),
      width = exp(mean(log(widths[, "tail"] / widths[, "default"]), na.rm = TRUE)),
      far = sort(distances, TRUE)[1], noted = !is.na(summary$disagreement)
    )
  }
  do.call(rbind, Map(one, tau, truths))
}

# Errors are compared on the samples in which every method has every
# coefficient. Coverage counts all intervals that exist.
summarise_cell <- function(fits) {
  errors <- fits[startsWith(names(fits), "error.")]
  whole <- colSums(!is.na(errors))
  errors <- sqrt(colMeans(na.omit(errors)^2))
  counts <- function(name, rows) {
    setNames(c(length(rows), sum(fits$noted[rows])), paste0(name, c("", "_noted")))
  }
  figures <- c(
    errors[-1] / errors[1],
    colMeans(fits[startsWith(names(fits), "coverage.")], na.rm = TRUE),
    width = exp(mean(log(fits$width), na.rm = TRUE)),
    samples = nrow(fits), whole[c("error.tail", "error.portnoy")] |>
      setNames(c("whole_tail", "whole_portnoy")),
    noted = sum(fits$noted),
    counts("far", which(fits$far > 4)), counts("near", which(fits$far < 2.5))
  )
  names(figures) <- chartr(".", "_", names(figures))
  data.frame(tau = fits$tau[1], t(round(figures, 3)))
}

# The median, and the quartile near the limit unless that is hidden in most rows.
study <- function(populations, sizes, counts, median_only = FALSE,
                  sides = c("left", "right")) {
  cell <- function(population, side, n, censored) {
    population <- modifyList(populations[[population]], list(side = side))
    from_top <- side == "right"
    share <- if (from_top) 1 - censored else censored
    limit <- quantile(population$y, share, names = FALSE, type = 1)
    tau <- c(0.5, if (censored <= 0.25 && !median_only) 0.25 + 0.5 * from_top)
    truths <- lapply(tau, population$truth)
    fits <- simulate(samples(counts[match(n, sizes)]), function() {
      judge_sample(population, n, tau, limit, truths)
    })
    do.call(rbind, lapply(split(fits, fits$tau), summarise_cell))
  }
  shares <- c(0.1, 0.25, 0.4)
  over(grid(population = names(populations), side = sides, n = sizes, censored = shares), cell)
}

described <- real_populations()
held_out <- vapply(described, `[[`, TRUE, "held_out")
sets <- list(development = described[!held_out], `held out` = described[held_out],
             unseen = unseen_populations(), skewed = skewed_populations())
sets <- lapply(sets, lapply, as_drawn)
# A trial run sees the twelve that serve for development, and no others.
is_trial <- length(commandArgs(trailingOnly = TRUE)) > 0
report(over(grid(set = if (is_trial) "development" else names(sets)), function(set) {
  study(sets[[set]], c(1000, 5000, if (!is_trial) 25000), c(30, 16, 6))
}), "tail-real")

spreads <- list(constant = function(score) 1,
                growing = function(score) exp(0.5 * score),
                `U-shaped` = function(score) 0.5 + 0.5 * score^2)
report(over(grid(spread = names(spreads)), function(spread) {
  populations <- lapply(sets$development, with_true_model, spreads[[spread]])
  study(populations, 1000, 16, median_only = spread != "constant")
}), "tail-linear")
